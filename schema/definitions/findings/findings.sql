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

CREATE OR REPLACE FUNCTION anyrtt_store.findings(scope anyrtt_store.scope)
RETURNS TABLE (service text, service_queries float8, finding anyrtt_store.finding,
               neighbour text, neighbour_ids integer[], is_other boolean)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    routes anyrtt_store.route[];
    faults anyrtt_store.finding[];
    service_id integer;
BEGIN
    FOR service_id, routes IN SELECT route.service_id, array_agg(route)
                              FROM anyrtt_store.routes(scope) route GROUP BY 1
    LOOP
        service := (SELECT name FROM anyrtt_store.service WHERE id = service_id);
        scope.service_ids := ARRAY[service_id];
        service_queries := (SELECT sum(queries) FROM anyrtt_store.country_rows(scope));
        faults := ARRAY(SELECT one FROM anyrtt_store.judge_service(
            scope, routes, anyrtt_store.thresholds_of(service)) one);
        RETURN QUERY
        SELECT service, service_queries, faults[place], session.neighbour, ids, session.is_other
        FROM generate_subscripts(faults, 1) place
        LEFT JOIN anyrtt_store.sessions_of(faults, scope) session USING (place);
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.report_findings(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'excess', max_rows bigint = NULL, for_country text = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (kind text, service text, family smallint, site text, asn bigint, country text,
               as_name text, ases integer, queries bigint, site_share float8, samples bigint,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, reference_ms float8, reference_site text, excess_ms bigint,
               advice text, cost_ms float8, remedy text, neighbour text)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    -- The evidence lies at other sites, in other ASes and in the other family.
    everything anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, NULL, NULL));
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns);
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows, '{queries,median,iqr,excess}');
    RETURN QUERY
    SELECT kind, service, family, anyrtt_store.site_name(site_id), asn,
           nullif(country, '') COLLATE "default", anyrtt_store.name_of_as(asn, site_id),
           cardinality(asns), queries::bigint, anyrtt_store.share(site_share, 1), samples::bigint,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q), round(reference_ms * 1000) / 1000,
           anyrtt_store.site_name(reference_site_id), excess_ms::bigint,
           anyrtt_store.advice(finding, neighbour, is_other),
           anyrtt_store.share(excess_ms, service_queries), anyrtt_store.remedy(finding, neighbour),
           neighbour
    FROM (SELECT *, (finding).*, anyrtt_store.five_quantiles((finding).histogram) AS q
          FROM anyrtt_store.findings(everything) OFFSET 0) judged
    WHERE (site_ids && wanted.site_ids) IS NOT FALSE AND (asns && wanted.asns) IS NOT FALSE
      AND (for_family IS NULL OR family = for_family)
      AND (for_neighbour IS NULL OR neighbour_ids && wanted.neighbour_ids)
      AND (for_country IS NULL OR country = upper(for_country))
    ORDER BY CASE sort_by WHEN 'queries' THEN queries WHEN 'median' THEN q[3]
                          WHEN 'iqr' THEN anyrtt_store.iqr(q) ELSE excess_ms END DESC, 1, 2, 3, 5, 6
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_findings');
COMMENT ON FUNCTION anyrtt.report_findings IS
    'Routing faults in the ended hours that the span touches, the most costly first: '
    'polarization, detour and distant_land, each with its evidence and what to try. Findings '
    'of one service with the same remedy are mended by one change. neighbour is the session by '
    'which most of it arrives.';
