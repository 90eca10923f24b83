-- Some ASes, among which are those of the `max_rows` rows with the most queries; NULL if it cannot
-- tell. Only stored rows above a floor are added up, which few are. As an AS has one row a batch,
-- the rest can add no more than `slack` to its sum.
CREATE OR REPLACE FUNCTION anyrtt_store.busiest_ases(scope anyrtt_store.scope, max_rows bigint)
RETURNS SETOF bigint[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    slack float8 := (SELECT sum(total) FROM anyrtt_store.totals(scope)) / (40 * max_rows + 1);
    least_queries float8 := slack / (
        SELECT sum(CASE WHEN summed OR id = ANY (scope.open_parts) THEN 12 ELSE 1 END)
        FROM anyrtt_store.part
        WHERE hour > scope.since - interval '1 hour' AND hour < scope.until);
BEGIN
    RETURN QUERY
    WITH sums AS (
        SELECT asn, sum(queries) AS queries FROM anyrtt_store.as_rows(scope)
        WHERE asn IS NOT NULL AND queries > least_queries GROUP BY asn, service_id, family
    ), last_place AS (
        SELECT queries FROM sums ORDER BY queries DESC OFFSET greatest(max_rows - 1, 0) LIMIT 1
    )
    SELECT array_agg(DISTINCT asn) FROM sums
    WHERE (TABLE last_place) > slack AND queries + slack >= (TABLE last_place);
END $$;

CALL anyrtt_store.push_down('anyrtt_store.busiest_ases');

CREATE OR REPLACE FUNCTION anyrtt.report_ases(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, for_country text = NULL,
    with_resolvers boolean = true,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (service text, family smallint, asn bigint, as_name text, queries bigint,
               query_share float8, resolvers bigint, sites bigint, top_site text,
               top_site_share float8,
               samples bigint, retransmitted bigint, retransmit_rate float8, few_samples boolean,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, excess_ms bigint, cost_ms float8, top_neighbour text,
               {{as_counters: @ bigint}})
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns);
    step interval := anyrtt_store.step_of('ases', wanted.asns[1], for_country);
    scope anyrtt_store.scope := anyrtt_store.over_span(wanted, from_time, to_time, step);
    all_ases anyrtt_store.scope := scope;
    clients anyrtt_store.scope;
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    IF max_rows <= 200 AND sort_by = 'queries' AND anyrtt_store.takes_all(scope)
       AND for_country IS NULL THEN
        scope.asns := (SELECT * FROM anyrtt_store.busiest_ases(scope, max_rows));
    END IF;
    all_ases.asns := NULL;
    clients := anyrtt_store.from_hour_start(scope, step);
    RETURN QUERY
    WITH chosen AS (
        SELECT *, anyrtt_store.priority(
                      sort_by, queries, q, samples, retransmitted, min_samples, target_ms)
        FROM anyrtt_store.as_counts(scope, for_country)
        LEFT JOIN anyrtt_store.as_quantiles(scope, for_country) USING (service_id, family, asn)
        JOIN anyrtt_store.ranked_services() USING (service_id)
        ORDER BY priority DESC, service, family, asn
        LIMIT max_rows
    ), keys AS (
        SELECT ARRAY(SELECT anyrtt_store.as_key(service_id, family, asn) FROM chosen)
        WHERE max_rows IS NOT NULL
    ), sketched AS (
        SELECT * FROM anyrtt_store.as_resolvers(clients, (TABLE keys))
        WHERE with_resolvers AND for_country IS NULL
    ), totals AS (
        SELECT * FROM anyrtt_store.as_totals(all_ases) WHERE for_country IS NULL
        UNION ALL
        SELECT * FROM anyrtt_store.country_totals(all_ases, for_country)
    )
    SELECT service, family, asn, anyrtt_store.name_of_as(asn, site.id), queries::bigint,
           anyrtt_store.share(queries, total), resolvers, sites, site.name,
           anyrtt_store.share(top[1], queries),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           anyrtt_store.cost(queries, q[3], target_ms, total), neighbour.name, {{as_counters: @}}
    FROM chosen
    JOIN anyrtt_store.as_sites(scope, for_country, (TABLE keys)) USING (service_id, family, asn)
    LEFT JOIN sketched USING (service_id, family, asn)
    LEFT JOIN totals USING (service_id, family)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    LEFT JOIN anyrtt_store.neighbour ON neighbour.id = top[3]::integer
    ORDER BY priority DESC, 1, 2, 3;
END $$;

CALL anyrtt_store.tune('anyrtt.report_ases');
COMMENT ON FUNCTION anyrtt.report_ases IS
    'Ranks the clients'' ASes for each service and family over a span, exact to five minutes, '
    'by queries, median, iqr, excess or retransmissions. With for_country it covers the ended '
    'hours that the span touches, and resolvers is NULL. It is also NULL if with_resolvers is '
    'false, which is quicker. top_neighbour is the main one at top_site.';
