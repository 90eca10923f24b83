-- latency_high and spread_high: the plain thresholds, on what a site's queries get. Each network
-- stands for its calm queries with its three quartiles. Until a site has a history, it stands for
-- the queries that it sends now.

-- The median and IQR of each step, at the 50% and 25% to 75% marks and a little inside and outside
-- them. Near and far clients can be so evenly matched that a quantile leaps by chance.
CREATE OR REPLACE FUNCTION anyrtt_store.site_quantiles(
    reading anyrtt_store.series[], calm anyrtt_store.calm, sites anyrtt_store.symptom[],
    at timestamptz)
RETURNS TABLE (service_id integer, family smallint, site text, step interval, start timestamptz,
               median_ms float8, low_median_ms float8, high_median_ms float8,
               iqr_ms float8, low_iqr_ms float8, high_iqr_ms float8)
LANGUAGE sql STABLE AS $$
    WITH far AS MATERIALIZED (
        SELECT DISTINCT service_id, family, site, step,
               (service_id, family, site) IN (SELECT service_id, family, site
                                              FROM unnest(calm.servers))
                   AS has_calm
        FROM unnest(sites)
    ), points AS (
        SELECT service_id, family, site, step, anyrtt_store.step_start(minute, step) AS start,
               samples, CASE WHEN has_calm THEN weight ELSE queries END AS weight,
               unnest(ARRAY[p25_ms, median_ms, p75_ms]) AS ms
        FROM anyrtt_store.compared_networks(reading, calm.by_as, calm.networks)
        JOIN far USING (service_id, family, site)
        WHERE samples > 0 AND minute < anyrtt_store.step_start(at, step)
    ), bins AS (
        -- Bins of 5 ms leave few rows to sort.
        SELECT service_id, family, site, step, start, sum(samples) AS samples,
               sum(weight) AS weight, sum(weight * ms) / sum(weight) AS ms
        FROM points WHERE weight > 0 GROUP BY 1, 2, 3, 4, 5, (ms / 5)::integer
    ), ranked AS (
        SELECT *, sum(weight) OVER (whole ORDER BY ms ROWS UNBOUNDED PRECEDING)
                  / sum(weight) OVER whole AS mark
        FROM bins WINDOW whole AS (PARTITION BY start, service_id, family, site))
    SELECT service_id, family, site, step, start, min(ms) FILTER (WHERE mark >= 0.5),
           min(ms) FILTER (WHERE mark >= 0.4), min(ms) FILTER (WHERE mark >= 0.7),
           min(ms) FILTER (WHERE mark >= 0.75) - min(ms) FILTER (WHERE mark >= 0.25),
           min(ms) FILTER (WHERE mark >= 0.7) - min(ms) FILTER (WHERE mark >= 0.3),
           min(ms) FILTER (WHERE mark >= 0.85) - min(ms) FILTER (WHERE mark >= 0.15)
    FROM ranked JOIN unnest(reading) one USING (service_id, family, site)
    GROUP BY service_id, family, site, step, start, min_samples, window_minutes
    -- Each network's samples are there three times, and a step needs a third of its share.
    HAVING sum(samples) >= min_samples::float8 / window_minutes
$$;

-- Either starts with its low figure above the threshold, and ends with its high one a tenth below.
-- It also ends once the figure itself has stayed that low for a quarter of an hour.
CREATE OR REPLACE FUNCTION anyrtt_store.threshold_runs(
    reading anyrtt_store.series[], calm anyrtt_store.calm, sites anyrtt_store.symptom[],
    at timestamptz, is_first boolean)
RETURNS SETOF anyrtt_store.symptom LANGUAGE sql STABLE AS $$
    SELECT kind, service_id, family, site, NULL, limit_ms, step, run.*
    FROM (SELECT kind, service_id, family, site, step, limit_ms, window_minutes,
                 array_agg(start ORDER BY start) AS starts,
                 array_agg(low_ms > limit_ms ORDER BY start) AS are_bad,
                 array_agg((high_ms >= 0.9 * limit_ms)::integer::float8 ORDER BY start) AS levels,
                 array_agg(ms ORDER BY start) AS measures
          FROM anyrtt_store.site_quantiles(reading, calm, sites, at)
          JOIN unnest(reading) one USING (service_id, family, site),
          LATERAL (VALUES ('latency_high', median_limit_ms, median_ms, low_median_ms,
                           high_median_ms),
                          ('spread_high', iqr_limit_ms, iqr_ms, low_iqr_ms, high_iqr_ms))
              rule (kind, limit_ms, ms, low_ms, high_ms)
          GROUP BY 1, 2, 3, 4, 5, 6, 7 HAVING max(ms) >= 0.9 * limit_ms OR is_first) steps,
         anyrtt_store.follow_run(starts, are_bad, levels, measures, window_minutes,
                                 window_minutes) run
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.threshold_alerts(
    watched anyrtt_store.series[], calm anyrtt_store.calm, symptoms anyrtt_store.symptom[],
    at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    unsettled anyrtt_store.symptom[] :=
        ARRAY(SELECT one FROM unnest(symptoms) one WHERE kind = 'far');
    reading anyrtt_store.series[];
    latest anyrtt_store.symptom[];
BEGIN
    -- Sites often stay near these thresholds for good, so no more than 60 steps are read.
    FOR depth IN 1 .. 3 LOOP
        EXIT WHEN unsettled = '{}';
        reading := ARRAY(
            SELECT anyrtt_store.series_between(
                       one, greatest(anyrtt_store.reach_back(at, step, window_minutes, depth),
                                     anyrtt_store.step_start(at, step) - step * 60), at)
            FROM unnest(watched) one
            JOIN (SELECT DISTINCT service_id, family, site, step FROM unnest(unsettled)) far
                USING (service_id, family, site));
        latest := ARRAY(
            SELECT run FROM anyrtt_store.threshold_runs(reading, calm, unsettled, at, depth = 1) run
            WHERE depth = 1 OR (kind, service_id, family, site) IN (
                SELECT kind, service_id, family, site FROM unnest(unsettled)));
        unsettled := ARRAY(SELECT run FROM unnest(latest) run WHERE NOT fires AND NOT is_whole);
        RETURN QUERY
        SELECT verdict.*
        FROM unnest(latest) run JOIN unnest(watched) one USING (service_id, family, site),
             anyrtt_store.new_verdict(
                 kind, 'site:' || site, service, site, family,
                 format('The %s of the queries of %s is %s ms, above %s ms.',
                        CASE kind WHEN 'latency_high' THEN 'median RTT' ELSE 'IQR of the RTT' END,
                        anyrtt_store.series_name(service, site, family),
                        anyrtt_store.rounded(value), threshold),
                 value, 'ms', threshold => threshold,
                 query_share => anyrtt_store.calm_share(calm.servers, service, family,
                                                        site)) verdict
        WHERE fires;
    END LOOP;
END $$;
