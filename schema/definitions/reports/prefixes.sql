CREATE OR REPLACE FUNCTION anyrtt.report_prefixes(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, for_country text = NULL,
    ipv4_length integer = NULL, ipv6_length integer = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (service text, family smallint, prefix cidr, asn bigint, as_name text, country text,
               queries bigint, query_share float8, sites bigint, top_site text,
               top_site_share float8,
               samples bigint, retransmitted bigint, retransmit_rate float8, few_samples boolean,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, excess_ms bigint, cost_ms float8, top_neighbour text)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns));
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    IF ipv4_length NOT BETWEEN 0 AND 24 OR ipv6_length NOT BETWEEN 0 AND 56 THEN
        RAISE invalid_parameter_value
            USING MESSAGE = 'a length is at most 24 for IPv4, and at most 56 for IPv6';
    END IF;
    RETURN QUERY
    WITH counted AS (
        SELECT * FROM anyrtt_store.prefix_counts(scope, for_country, ipv4_length, ipv6_length)
    ), timed AS (
        SELECT * FROM anyrtt_store.prefix_quantiles(
            scope, for_country, ipv4_length, ipv6_length,
            CASE WHEN sort_by = 'queries' AND max_rows IS NOT NULL THEN ARRAY(
                SELECT prefix FROM counted WHERE prefix IS NOT NULL
                ORDER BY queries DESC FETCH FIRST (coalesce(max_rows, 0)) ROWS WITH TIES) END)
    ), chosen AS (
        SELECT *, -top[2]::integer AS site_id, anyrtt_store.priority(
                      sort_by, queries, q, samples, retransmitted, min_samples, target_ms)
        FROM counted
        LEFT JOIN timed USING (service_id, family, prefix)
        JOIN anyrtt_store.ranked_services() USING (service_id)
        WHERE prefix IS NOT NULL
        ORDER BY priority DESC, service, family, prefix
        LIMIT max_rows
    ), arrivals AS (
        SELECT service_id, family, prefix, site_id, neighbour.name
        FROM (SELECT service_id, family, prefix, site_id, neighbour_id
              FROM anyrtt_store.prefix_neighbours(
                  scope, for_country, ipv4_length, ipv6_length,
                  CASE WHEN max_rows IS NOT NULL THEN ARRAY(SELECT prefix FROM chosen) END,
                  ARRAY(SELECT DISTINCT asn FROM chosen WHERE max_rows IS NOT NULL))) main
        JOIN (SELECT id, name FROM anyrtt_store.neighbour) neighbour ON id = neighbour_id
    )
    SELECT service, family, prefix, asn, anyrtt_store.name_of_as(asn, site.id),
           country COLLATE "default", queries::bigint, anyrtt_store.share(queries, total), sites,
           site.name, anyrtt_store.share(top[1], queries),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           anyrtt_store.cost(queries, q[3], target_ms, total), arrivals.name
    FROM chosen
    JOIN (SELECT service_id, family, sum(queries) AS total FROM counted GROUP BY 1, 2) totals
        USING (service_id, family)
    JOIN anyrtt_store.site ON site.id = site_id
    LEFT JOIN arrivals USING (service_id, family, prefix, site_id)
    ORDER BY priority DESC, 1, 2, 3;
END $$;

CALL anyrtt_store.tune('anyrtt.report_prefixes');
COMMENT ON FUNCTION anyrtt.report_prefixes IS
    'Ranks the clients'' /24s and /56s for each service and family over the ended hours that the '
    'span touches, by queries, median, iqr, excess or retransmissions. With ipv4_length or '
    'ipv6_length it ranks the shorter prefixes that hold them. top_neighbour is the main one at '
    'top_site.';
