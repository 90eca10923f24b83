CREATE OR REPLACE FUNCTION anyrtt.report_sites(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, for_country text = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (service text, family smallint, site text, queries bigint, query_share float8,
               ases bigint, resolvers bigint,
               samples bigint, retransmitted bigint, retransmit_rate float8, few_samples boolean,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, excess_ms bigint,
               weighted_median_ms float8, weighted_iqr_ms float8, weighted_mean_ms float8,
               query_coverage float8, {{answers: @ bigint}},
               cost_ms float8, {{counters: @ bigint}})
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns);
    step interval := anyrtt_store.step_of('sites', wanted.asns[1], for_country);
    scope anyrtt_store.scope := anyrtt_store.over_span(wanted, from_time, to_time, step);
    clients anyrtt_store.scope := anyrtt_store.from_hour_start(scope, step);
    all_sites anyrtt_store.scope := scope;
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    all_sites.site_ids := NULL;
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted, sum(hidden_ms) AS hidden,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(histogram)) AS q,
               anyrtt.rtt_merge(weighted_histogram) AS weighted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(weighted_histogram)) AS w,
               {{service: @sum AS @}}
        FROM anyrtt_store.site_rows_from(scope, for_country) GROUP BY 1, 2, 3
    ), distinct_clients AS (
        SELECT service_id, family, site_id,
               anyrtt_store.count_distinct(anyrtt_store.gather(asns)) AS ases,
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END AS sketch
        FROM anyrtt_store.site_rows_from(clients, for_country) GROUP BY 1, 2, 3
    ), totals AS (
        SELECT service_id, family, sum(queries) AS total
        FROM anyrtt_store.site_rows_from(all_sites, for_country) GROUP BY 1, 2
    )
    SELECT service, family, site.name, anyrtt_store.unless_hidden(queries, hidden),
           anyrtt_store.share(queries, total), ases, anyrtt.resolvers_count(sketch),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           w[3], anyrtt_store.iqr(w), anyrtt.rtt_mean(weighted),
           CASE WHEN scope.asns IS NULL AND for_country IS NULL AND (hidden > 0) IS NOT TRUE
                THEN anyrtt_store.query_coverage(weighted, queries) END,
           {{answers: @}},
           anyrtt_store.cost(queries, q[3], target_ms, total), {{counters: @}}
    FROM counted
    LEFT JOIN distinct_clients USING (service_id, family, site_id)
    JOIN totals USING (service_id, family)
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = site_id
    ORDER BY anyrtt_store.priority(
                 sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC, 1, 2, 3
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_sites');
COMMENT ON FUNCTION anyrtt.report_sites IS
    'Ranks the sites of each service and family over a span, exact to the minute, by queries, '
    'median, iqr, excess or retransmissions. With for_asn or for_country: where those clients go '
    'and their RTT there, exact to five minutes or to the hour, without weighted figures or '
    'answers. With for_neighbour: what comes by it, without answers or ASes.';
