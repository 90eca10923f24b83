-- One cause gives one finding: each kind takes its ASes or countries out before the next looks.
CREATE OR REPLACE FUNCTION anyrtt_store.judge_service(
    scope anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
DECLARE
    worldwide anyrtt_store.worldwide_as[] :=
        ARRAY(SELECT one FROM anyrtt_store.worldwide_ases(scope, routes, limits) one);
    local_routes anyrtt_store.route[] := ARRAY(
        SELECT route FROM unnest(routes) route
        WHERE asn NOT IN (SELECT asn FROM unnest(worldwide) WHERE is_certain));
    lands text[] := ARRAY(SELECT * FROM anyrtt_store.distant_countries(local_routes, limits));
BEGIN
    RETURN QUERY SELECT * FROM anyrtt_store.distant_lands(lands, local_routes, limits);
    -- With one site there is no other to go to.
    IF (SELECT min(site_id) = max(site_id) FROM anyrtt_store.site_rows(scope)) THEN
        RETURN;
    END IF;
    RETURN QUERY SELECT * FROM anyrtt_store.polarizations(
        ARRAY(SELECT one FROM unnest(worldwide) one WHERE is_certain OR country <> ALL (lands)),
        routes, limits);
    RETURN QUERY SELECT * FROM anyrtt_store.detours(
        ARRAY(SELECT route FROM unnest(local_routes) route
              WHERE samples > 0 AND country <> ALL (lands)
                AND asn NOT IN (SELECT asn FROM unnest(worldwide))),
        limits);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.findings(scope anyrtt_store.scope)
RETURNS TABLE (service text, finding anyrtt_store.finding) LANGUAGE plpgsql STABLE AS $$
DECLARE
    routes anyrtt_store.route[];
    service_id integer;
BEGIN
    FOR service_id, routes IN SELECT route.service_id, array_agg(route)
                              FROM anyrtt_store.routes(scope) route GROUP BY 1
    LOOP
        service := (SELECT name FROM anyrtt_store.service WHERE id = service_id);
        scope.service_ids := ARRAY[service_id];
        RETURN QUERY SELECT service, one FROM anyrtt_store.judge_service(
            scope, routes, anyrtt_store.thresholds_of(service)) one;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.report_findings(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'excess', max_rows bigint = NULL)
RETURNS TABLE (kind text, service text, family smallint, site text, asn bigint, country text,
               as_name text, ases integer, queries bigint, site_share float8, samples bigint,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, reference_ms float8, reference_site text, excess_ms bigint,
               advice text)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    -- The evidence lies at other sites, in other ASes and in the other family.
    everything anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, NULL, NULL));
    wanted anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn);
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    SELECT kind, service, family, anyrtt_store.site_name(site_id), asn,
           nullif(country, '') COLLATE "default", anyrtt_store.name_of_as(asn, site_id),
           cardinality(asns), queries::bigint, anyrtt_store.share(site_share, 1), samples::bigint,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q), round(reference_ms * 1000) / 1000,
           anyrtt_store.site_name(reference_site_id), excess_ms::bigint, advice
    FROM (SELECT service, (finding).*, anyrtt_store.five_quantiles((finding).histogram) AS q
          FROM anyrtt_store.findings(everything) OFFSET 0) judged
    WHERE (for_site IS NULL OR site_ids && wanted.site_ids)
      AND (for_family IS NULL OR family = for_family) AND (for_asn IS NULL OR for_asn = ANY (asns))
    ORDER BY CASE sort_by WHEN 'queries' THEN queries WHEN 'median' THEN q[3]
                          WHEN 'iqr' THEN anyrtt_store.iqr(q) ELSE excess_ms END DESC, 1, 2, 3, 5, 6
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_findings');
COMMENT ON FUNCTION anyrtt.report_findings IS
    'Routing faults in the ended hours that the span touches, the most costly first: '
    'polarization, detour and distant_land, each with its evidence and what to try.';
