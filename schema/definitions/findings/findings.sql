-- One service's findings with their states and sessions. Without `routes` of a last hour, the span
-- is the present. The session is that of the last hour, unless the finding is mended or has no
-- sample there.
CREATE OR REPLACE FUNCTION anyrtt_store.service_findings(
    findings anyrtt_store.finding[], span_queries float8, span anyrtt_store.scope,
    last_hour anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS TABLE (finding anyrtt_store.finding, is_mended boolean, cost_ms float8, cost_now_ms float8,
               neighbour text, ids integer[], is_other boolean)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH by_hours AS MATERIALIZED (
        SELECT * FROM anyrtt_store.with_states(findings, span_queries, last_hour, routes, limits)
        WHERE routes IS NOT NULL
        UNION ALL
        SELECT one, false, excess_ms / span_queries, excess_ms / span_queries
        FROM unnest(findings) one WHERE routes IS NULL
    ), judged AS MATERIALIZED (
        SELECT row_number() OVER () AS place, finding,
               is_mended OR gone.asn IS NOT NULL AS is_mended, cost_ms,
               CASE WHEN gone.asn IS NULL THEN cost_now_ms ELSE 0 END AS cost_now_ms
        FROM by_hours LEFT JOIN anyrtt_store.departures(span, ARRAY(
            SELECT (finding).asn FROM by_hours WHERE NOT is_mended AND (finding).asn > 0)) gone
            ON (gone.family, gone.asn, gone.site_id)
             = ((finding).family, (finding).asn, (finding).site_id)
    ), latest AS MATERIALIZED (
        SELECT * FROM anyrtt_store.sessions_of(ARRAY(
            SELECT CASE WHEN NOT is_mended AND routes IS NOT NULL THEN finding END
            FROM judged ORDER BY place), last_hour)
    ), sessions AS (
        TABLE latest
        UNION ALL
        SELECT * FROM anyrtt_store.sessions_of(ARRAY(
            SELECT CASE WHEN place NOT IN (SELECT place FROM latest) THEN finding END
            FROM judged ORDER BY place), span)
    )
    SELECT finding, is_mended, cost_ms, cost_now_ms, neighbour, ids, is_other
    FROM judged LEFT JOIN sessions USING (place);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.findings(scope anyrtt_store.scope)
RETURNS TABLE (service text, finding anyrtt_store.finding, is_mended boolean, cost_ms float8,
               cost_now_ms float8, excess_now_ms float8, neighbour text, neighbour_ids integer[],
               is_other boolean)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    hour timestamptz := anyrtt_store.last_hour_of(scope);
    last_hour anyrtt_store.scope := anyrtt_store.scope_of(
        coalesce(hour, scope.since), hour + interval '1 hour', NULL, NULL, NULL, NULL);
    chosen anyrtt_store.scope;
    -- All services' findings, and whose each is.
    faults anyrtt_store.finding[] := '{}';
    owners integer[] := '{}';
    own anyrtt_store.finding[];
    one record;
    queries float8;
BEGIN
    last_hour.service_ids := scope.service_ids;
    chosen := last_hour;
    FOR one IN SELECT id, name, routes FROM anyrtt_store.service JOIN (
                   SELECT service_id AS id, array_agg(route) AS routes
                   FROM anyrtt_store.routes(scope) route GROUP BY 1) listed USING (id)
    LOOP
        scope.service_ids := ARRAY[one.id];
        own := ARRAY(SELECT fault FROM anyrtt_store.judge_service(
            scope, one.routes, anyrtt_store.thresholds_of(one.name)) fault);
        faults := faults || own;
        owners := owners || array_fill(one.id, ARRAY[cardinality(own)]);
    END LOOP;
    chosen.asns := ARRAY(SELECT unnest(asns) FROM unnest(faults) WHERE hour IS NOT NULL
                         UNION
                         SELECT * FROM anyrtt_store.costly_ases(last_hour) WHERE hour IS NOT NULL);
    FOR one IN SELECT id, name, routes FROM anyrtt_store.service LEFT JOIN (
                   SELECT service_id AS id, array_agg(route) AS routes
                   FROM anyrtt_store.routes(chosen) route GROUP BY 1) listed USING (id)
               WHERE id = ANY (owners) OR routes IS NOT NULL
    LOOP
        scope.service_ids := ARRAY[one.id];
        last_hour.service_ids := scope.service_ids;
        queries := (SELECT sum(its.queries) FROM anyrtt_store.country_rows(scope) its);
        own := ARRAY(SELECT faults[place] FROM unnest(array_positions(owners, one.id)) place);
        RETURN QUERY
        SELECT one.name, finding, is_mended, cost_ms, cost_now_ms, cost_now_ms * queries, neighbour,
               ids, is_other
        FROM anyrtt_store.service_findings(own, queries, scope, last_hour, one.routes,
                                           anyrtt_store.thresholds_of(one.name));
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
               advice text, cost_ms float8, remedy text, neighbour text, state text,
               cost_now_ms float8, excess_now_ms bigint)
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
           anyrtt_store.share(cost_ms, 1), anyrtt_store.remedy(finding, neighbour, is_other),
           neighbour, CASE WHEN is_mended THEN 'mended' ELSE 'present' END,
           anyrtt_store.share(cost_now_ms, 1), least(excess_now_ms, 9e18)::bigint
    FROM (SELECT *, (finding).*, anyrtt_store.five_quantiles((finding).histogram) AS q
          FROM anyrtt_store.findings(everything) OFFSET 0) judged
    WHERE (site_ids && wanted.site_ids) IS NOT FALSE AND (asns && wanted.asns) IS NOT FALSE
      AND (for_family IS NULL OR family = for_family)
      AND (for_neighbour IS NULL OR neighbour_ids && wanted.neighbour_ids)
      AND (for_country IS NULL OR country = upper(for_country))
    ORDER BY is_mended,
             CASE sort_by WHEN 'queries' THEN queries WHEN 'median' THEN q[3]
                          WHEN 'iqr' THEN anyrtt_store.iqr(q) ELSE excess_now_ms END DESC,
             excess_ms DESC, 1, 2, 3, 5, 6
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_findings');
COMMENT ON FUNCTION anyrtt.report_findings IS
    'Routing faults in the ended hours that the span touches: polarization, detour and '
    'distant_land, each with its evidence and what to try. Those whose state is present in the '
    'last of those hours come first, by what they cost then, and the mended ones follow. Findings '
    'of one service with the same remedy are mended by one change. neighbour is the session by '
    'which most of it arrives.';
