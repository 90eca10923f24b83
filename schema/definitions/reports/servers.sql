CREATE OR REPLACE FUNCTION anyrtt.report_servers(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, for_sites text[] = NULL)
RETURNS TABLE (service text, family smallint, site text, server text, queries bigint,
               query_share float8, site_share float8,
               samples bigint, retransmitted bigint, retransmit_rate float8, few_samples boolean,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, excess_ms bigint,
               weighted_median_ms float8, weighted_iqr_ms float8, weighted_mean_ms float8,
               query_coverage float8, {{answers: @ bigint}},
               cost_ms float8, answered_share float8, {{counters: @ bigint}})
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, NULL),
        NULL, for_sites);
    scope anyrtt_store.scope := anyrtt_store.over_span(wanted, from_time, to_time, '1 minute');
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, stored.site_id, server.name AS server,
               sum({{queries}} * scale) AS queries,
               sum(hidden_ms) AS hidden,
               sum(udp_queries)::float8 AS udp_queries, sum(samples)::float8 AS samples,
               sum(retransmitted)::float8 AS retransmitted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(histogram)) AS q,
               anyrtt.rtt_merge(weighted_histogram) AS weighted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(weighted_histogram)) AS w,
               {{service: @sum AS @}}
        FROM anyrtt_store.server_rows(scope) stored
        LEFT JOIN anyrtt_store.hidden_sites(scope) USING (service_id, family, site_id)
        JOIN anyrtt_store.server ON server.id = server_id,
        LATERAL (SELECT anyrtt_store.hidden_scale(
                     hidden_ms, {{queries}},
                     samples + retransmitted,
                     queries_a_handshake) AS scale) its
        GROUP BY 1, 2, 3, 4
    ), totalled AS (
        SELECT *, sum(queries) OVER (PARTITION BY service_id, family) AS total,
               sum(queries) OVER (PARTITION BY service_id, family, site_id) AS at_site
        FROM counted
    )
    SELECT service, family, site.name, server, anyrtt_store.unless_hidden(queries, hidden),
           anyrtt_store.share(queries, total),
           anyrtt_store.share(queries, at_site), samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           w[3], anyrtt_store.iqr(w), anyrtt.rtt_mean(weighted),
           anyrtt_store.query_coverage(weighted, anyrtt_store.unless_hidden(queries, hidden)),
           {{answers: @}},
           anyrtt_store.cost(queries, q[3], target_ms, total),
           anyrtt_store.share(udp_answers, udp_queries), {{counters: @}}
    FROM totalled
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = site_id
    ORDER BY anyrtt_store.priority(
                 sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC,
             1, 2, 3, 4
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_servers');
COMMENT ON FUNCTION anyrtt.report_servers IS
    'Ranks the servers of each service and family over a span, exact to the minute, by queries, '
    'median, iqr, excess or retransmissions.';
