-- An AS gives one detour for each family: its costliest. Where both kinds of evidence point at the
-- same site, that from its own country is the better one, as it names the site to go to.
CREATE OR REPLACE FUNCTION anyrtt_store.costliest_detours(
    scope anyrtt_store.scope, placed anyrtt_store.route[], misplaced anyrtt_store.route[],
    places anyrtt_store.site_place[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
DECLARE
    global_routes anyrtt_store.route[] := misplaced || ARRAY(
        SELECT route FROM unnest(placed) route
        WHERE asn IN (SELECT asn FROM unnest(misplaced)
                      UNION
                      SELECT asn FROM unnest(placed) WHERE median_ms <= limits.near_ms GROUP BY asn
                      HAVING min(country) < max(country) AND min(site_id) < max(site_id)));
    overseas bigint[] := ARRAY(
        SELECT asn FROM unnest(misplaced) WHERE country <> ''
        UNION
        SELECT * FROM anyrtt_store.intercontinental_ases(global_routes, places, limits));
BEGIN
    RETURN QUERY
    WITH by_witness AS (
        SELECT * FROM anyrtt_store.detours(
            ARRAY(SELECT route FROM unnest(placed) route WHERE samples > 0), limits)
    )
    SELECT DISTINCT ON (family, asn) *
    FROM (TABLE by_witness
          UNION ALL
          SELECT * FROM anyrtt_store.global_detours(scope, global_routes, overseas, limits)
          WHERE (family, asn, site_id) NOT IN (SELECT family, asn, site_id FROM by_witness)) found
    ORDER BY family, asn, excess_ms DESC, site_id, country;
END $$;

-- One cause gives one finding: each kind takes its ASes or countries out before the next looks.
CREATE OR REPLACE FUNCTION anyrtt_store.judge_service(
    scope anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
DECLARE
    places anyrtt_store.site_place[] :=
        ARRAY(SELECT one FROM anyrtt_store.site_places(routes, limits) one);
    worldwide anyrtt_store.worldwide_as[] :=
        ARRAY(SELECT one FROM anyrtt_store.worldwide_ases(scope, routes, limits) one);
    -- Those whose country can be believed, and the others.
    placed anyrtt_store.route[];
    misplaced anyrtt_store.route[];
    lands text[];
    polarized anyrtt_store.worldwide_as[];
BEGIN
    SELECT array_agg(route) FILTER (WHERE NOT is_misplaced),
           array_agg(route) FILTER (WHERE is_misplaced)
    INTO placed, misplaced
    FROM (SELECT route, asn IN (SELECT asn FROM unnest(worldwide) WHERE is_certain)
                 OR (asn, country) IN (
                     SELECT * FROM anyrtt_store.misplaced_ases(routes, places, limits))
                 AS is_misplaced
          FROM unnest(routes) route OFFSET 0) judged;
    lands := ARRAY(SELECT * FROM anyrtt_store.distant_countries(placed, limits));
    RETURN QUERY SELECT * FROM anyrtt_store.distant_lands(
        ARRAY(SELECT route FROM unnest(placed) route WHERE country = ANY (lands)), places, limits);
    -- With one site there is no other to go to.
    IF (SELECT min(site_id) = max(site_id) FROM anyrtt_store.site_rows(scope)) THEN
        RETURN;
    END IF;
    polarized := ARRAY(SELECT one FROM unnest(worldwide) one
                       WHERE site_share >= limits.polarization_share
                         AND (is_certain OR country <> ALL (lands)));
    RETURN QUERY SELECT * FROM anyrtt_store.polarizations(polarized, routes, limits);
    placed := ARRAY(SELECT route FROM unnest(placed) route WHERE country <> ALL (lands));
    RETURN QUERY
    SELECT * FROM anyrtt_store.costliest_detours(scope, placed, misplaced, places, limits)
    WHERE asn NOT IN (SELECT asn FROM unnest(polarized));
END $$;
