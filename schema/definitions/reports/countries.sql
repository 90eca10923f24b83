CREATE OR REPLACE FUNCTION anyrtt.report_countries(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, for_country text = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (service text, family smallint, country text, queries bigint, query_share float8,
               ases bigint, resolvers bigint, sites bigint, top_site text, top_site_share float8,
               samples bigint, retransmitted bigint, retransmit_rate float8, few_samples boolean,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, excess_ms bigint, cost_ms float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns));
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, country, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted, count(*) AS sites,
               max(ARRAY[queries, -site_id]) AS top,
               sum(sum(queries)) OVER (PARTITION BY service_id, family) AS total
        FROM (SELECT service_id, family, country, site_id, sum(queries) AS queries,
                     sum(samples) AS samples, sum(retransmitted) AS retransmitted
              FROM anyrtt_store.country_rows(scope) GROUP BY 1, 2, 3, 4) by_site
        GROUP BY 1, 2, 3
    ), timed AS (
        SELECT service_id, family, country,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT service_id, family, country, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT service_id, family, country, unnest(histogram) AS entry
                    FROM anyrtt_store.country_rows(scope)) entries
              GROUP BY 1, 2, 3, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3
    ), networks AS (
        SELECT service_id, family, country, count(*) AS ases
        FROM (SELECT DISTINCT service_id, family, country, unnest(asns)
              FROM anyrtt_store.country_rows(scope)) distinct_ases
        GROUP BY 1, 2, 3
    ), clients AS (
        SELECT service_id, family, country,
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END AS sketch
        FROM anyrtt_store.country_rows(scope) WHERE anyrtt_store.takes_all(scope) GROUP BY 1, 2, 3
    )
    SELECT service, family, nullif(country, '') COLLATE "default", queries::bigint,
           anyrtt_store.share(queries, total), coalesce(ases, 0), anyrtt.resolvers_count(sketch),
           sites, site.name, anyrtt_store.share(top[1], queries),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           anyrtt_store.cost(queries, q[3], target_ms, total)
    FROM counted
    LEFT JOIN timed USING (service_id, family, country)
    LEFT JOIN networks USING (service_id, family, country)
    LEFT JOIN clients USING (service_id, family, country)
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    WHERE for_country IS NULL OR country = upper(for_country)
    ORDER BY anyrtt_store.priority(
                 sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC, 1, 2, 3
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_countries');
COMMENT ON FUNCTION anyrtt.report_countries IS
    'Ranks the clients'' countries for each service and family over the ended hours that the span '
    'touches, by queries, median, iqr, excess or retransmissions. A NULL country is all that has '
    'none. With for_asn or for_neighbour, resolvers is NULL.';
