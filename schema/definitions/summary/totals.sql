-- The median of each service and family, and of all together, in a scope.
CREATE OR REPLACE FUNCTION anyrtt_store.summary_medians(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, median_ms float8) LANGUAGE sql STABLE AS $$
    SELECT service_id, family, anyrtt.rtt_quantile(anyrtt_store.best_histogram(
               anyrtt.rtt_merge(weighted), anyrtt.rtt_merge(plain)), 0.5)
    FROM (SELECT service_id, family, anyrtt.rtt_merge(weighted_histogram) AS weighted,
                 anyrtt.rtt_merge(histogram) FILTER (WHERE weighted_histogram IS NULL) AS plain
          FROM anyrtt_store.weighed_rows(scope) GROUP BY 1, 2) each_service
    GROUP BY ROLLUP ((service_id, family))
$$;

-- As long as the scope, and just before it. A long one is made of whole hours, which are cheaper.
CREATE OR REPLACE FUNCTION anyrtt_store.span_before(scope anyrtt_store.scope, step interval)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
DECLARE
    length_s float8 := extract(epoch FROM scope.until) - extract(epoch FROM scope.since);
BEGIN
    IF length_s = 'infinity' THEN
        length_s := 0;
    ELSIF length_s > 6 * 3600 THEN
        length_s := floor(length_s / 3600) * 3600;
    END IF;
    RETURN anyrtt_store.over_span(
        scope, scope.since - length_s * interval '1 s', scope.since, step);
END $$;

CREATE OR REPLACE FUNCTION anyrtt.report_summary(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (service text, family smallint, site text, queries bigint, query_share float8,
               ases bigint, samples bigint, retransmitted bigint, few_samples boolean,
               is_weighted boolean, p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8,
               p90_ms float8, iqr_ms float8, median_before_ms float8, query_coverage float8,
               udp_answers bigint, failed_answers bigint, data_from timestamptz,
               data_to timestamptz, unanswered_queries bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.summary_scope(anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns), from_time, to_time);
    step interval := anyrtt_store.step_of('sites', scope.asns[1], NULL);
    clients anyrtt_store.scope := anyrtt_store.from_hour_start(scope, step);
    before anyrtt_store.scope := anyrtt_store.span_before(scope, step);
    extent record := anyrtt_store.extent_of(scope);
BEGIN
    RETURN QUERY
    WITH each_site AS (
        SELECT service_id, family, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted,
               anyrtt.rtt_merge(weighted_histogram) AS weighted,
               anyrtt.rtt_merge(histogram) FILTER (WHERE weighted_histogram IS NULL) AS plain,
               sum(udp_answers) AS answers, sum(servfail_answers + refused_answers) AS failed,
               sum(udp_queries) FILTER (WHERE udp_answers IS NOT NULL) AS counted,
               sum(hidden_ms) AS hidden
        FROM anyrtt_store.weighed_rows(scope) GROUP BY 1, 2, 3 HAVING sum(queries) > 0
    ), networks AS (
        SELECT service_id, family, site_id,
               anyrtt_store.count_distinct(anyrtt_store.gather(asns)) AS ases
        FROM anyrtt_store.site_rows(clients) GROUP BY 1, 2, 3
    ), levels AS (
        SELECT service_id, family, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted,
               nullif(anyrtt.rtt_merge(weighted), '{}') AS weighted,
               anyrtt.rtt_merge(plain) AS plain, sum(answers) AS answers, sum(failed) AS failed,
               sum(counted - least(answers, counted)) AS unanswered, sum(hidden) AS hidden
        FROM each_site GROUP BY ROLLUP ((service_id, family), site_id) HAVING count(*) > 0
    ), figures AS MATERIALIZED (
        SELECT *, anyrtt_store.five_quantiles(anyrtt_store.best_histogram(weighted, plain)) AS q,
               max(queries) OVER (PARTITION BY service_id, family) AS of_service,
               max(queries) OVER () AS of_all
        FROM levels
    )
    SELECT service, figures.family, site.name,
           anyrtt_store.unless_hidden(queries, CASE WHEN site_id IS NOT NULL THEN hidden END),
           anyrtt_store.share(queries, CASE WHEN site_id IS NULL THEN of_all ELSE of_service END),
           ases, samples::bigint, retransmitted::bigint,
           samples < coalesce(min_samples, anyrtt.setting('report.min_samples')),
           weighted IS NOT NULL, q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           earlier.median_ms,
           CASE WHEN scope.asns IS NULL AND (weighted IS NOT NULL OR samples = 0)
                     AND (hidden > 0) IS NOT TRUE
                THEN anyrtt_store.query_coverage(weighted, queries) END,
           answers::bigint, failed::bigint, extent.first, extent.last, unanswered::bigint
    FROM figures
    LEFT JOIN networks USING (service_id, family, site_id)
    LEFT JOIN anyrtt_store.summary_medians(before) earlier
        ON site_id IS NULL AND coalesce(earlier.service_id, 0) = coalesce(figures.service_id, 0)
       AND coalesce(earlier.family, 0) = coalesce(figures.family, 0)
    LEFT JOIN anyrtt_store.ranked_services() ranked ON ranked.service_id = figures.service_id
    LEFT JOIN anyrtt_store.site ON site.id = site_id
    ORDER BY site_id IS NOT NULL, service IS NOT NULL, queries DESC, 1, 2, 3;
END $$;

CALL anyrtt_store.tune('anyrtt.report_summary');
COMMENT ON FUNCTION anyrtt.report_summary IS
    'What queries get over a span: a row for all traffic, one for each '
    'service and family, and one for each of their sites. The RTTs are weighted by queries where '
    'is_weighted. median_before_ms is of the span before. failed_answers are SERVFAIL and REFUSED. '
    'unanswered_queries are the UDP queries that got no answer, where answers are counted. '
    'A site whose UDP queries are hidden has NULL queries, and an estimate in the sums and shares.';
