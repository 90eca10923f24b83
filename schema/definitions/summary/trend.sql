-- The shortest round step, of at least `shortest_s`, that divides a time into at most 100.
CREATE OR REPLACE FUNCTION anyrtt_store.trend_step(length_s float8, shortest_s float8)
RETURNS integer LANGUAGE sql IMMUTABLE
RETURN coalesce(
    (SELECT min(step)
     FROM unnest('{60,120,300,600,900,1800,3600,7200,10800,21600,43200}'::integer[]) step
     WHERE step >= shortest_s AND step * 100 >= length_s),
    ceil(length_s / 100 / 86400)::integer * 86400);

-- A curve of few samples a step shows only noise. This is the part of the time in which an average
-- service and family has 100, but a curve keeps at least about 20 steps.
CREATE OR REPLACE FUNCTION anyrtt_store.part_for_steady_step(scope anyrtt_store.scope)
RETURNS float8 LANGUAGE sql STABLE AS $$
    SELECT least(100.0 * count(DISTINCT (service_id, family)) / nullif(sum(samples), 0), 1 / 24.0)
    FROM anyrtt_store.site_rows(scope) WHERE samples > 0
$$;

-- Minute rows show more, but a large fleet has too many of them to merge while someone waits.
CREATE OR REPLACE FUNCTION anyrtt_store.has_few_minutes(scope anyrtt_store.scope)
RETURNS boolean LANGUAGE sql STABLE
RETURN (SELECT count(*) <= 40000 FROM (
    SELECT FROM anyrtt_store.service_minute
    WHERE anyrtt_store.in_scope(scope, minute, service_id, site_id, family) LIMIT 40001) some_rows);

CREATE OR REPLACE FUNCTION anyrtt.report_trend(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (start timestamptz, seconds integer, service text, family smallint,
               queries_per_second float8, p25_ms float8, median_ms float8, p75_ms float8,
               mean_ms float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.summary_scope(anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns), from_time, to_time);
    extent record := anyrtt_store.extent_of(scope);
    is_fine boolean :=
        anyrtt_store.has_fine_rows(scope, extent.first) AND anyrtt_store.has_few_minutes(scope);
    length_s float8 :=
        least(extract(epoch FROM extent.last) - extract(epoch FROM extent.first), 1e10);
    shortest_s float8 := CASE
        WHEN NOT is_fine THEN 3600
        ELSE greatest(CASE WHEN scope.asns IS NULL THEN 60 ELSE 300 END,
                      least(length_s * anyrtt_store.part_for_steady_step(scope), 3600)) END;
    step_s integer := anyrtt_store.trend_step(length_s, shortest_s);
    step interval := step_s * interval '1 s';
BEGIN
    -- A summary has no hours.
    scope.service_cover := NULL;
    scope.as_cover := NULL;
    scope.neighbour_cover := NULL;
    RETURN QUERY
    WITH stored AS (
        SELECT start, service_id, family, queries, histogram, weighted_histogram
        FROM anyrtt_store.fine_rows(scope) WHERE step_s < 3600
        UNION ALL
        SELECT hour, service_id, family, queries, histogram, weighted_histogram
        FROM anyrtt_store.weighed_rows(scope) WHERE step_s >= 3600
    ), merged AS MATERIALIZED (
        SELECT date_bin(step, start, '1970-01-01Z') AS start, service_id, family,
               sum(queries) AS queries,
               anyrtt_store.best_histogram(
                   anyrtt.rtt_merge(weighted_histogram),
                   anyrtt.rtt_merge(histogram) FILTER (WHERE weighted_histogram IS NULL)
               ) AS histogram
        FROM stored GROUP BY 1, 2, 3
    )
    SELECT start, step_s, service.name, family,
           queries / greatest(60, extract(epoch FROM least(start + step, extent.last)
                                                     - greatest(start, extent.first)))::float8,
           q[1], q[2], q[3], anyrtt.rtt_mean(histogram)
    FROM (SELECT *, anyrtt.rtt_quantiles(histogram, '{0.25,0.5,0.75}') AS q
          FROM merged OFFSET 0) steps
    JOIN anyrtt_store.service ON service.id = service_id
    ORDER BY 1, 3, 4;
END $$;

CALL anyrtt_store.tune('anyrtt.report_trend');
COMMENT ON FUNCTION anyrtt.report_trend IS
    'The quartiles and mean of report_summary''s RTTs, and the rate of queries, in at most about '
    '100 steps. These are whole hours where the minute rows have expired or are very many.';
