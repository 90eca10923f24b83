-- latency_high and spread_high: plain thresholds on what a site's queries get. A route without a
-- sample in this minute stands at its usual RTT. Until a site has a history, each route weighs as
-- much as it sends.
--
-- Near and far clients can be so evenly matched that a quantile leaps by chance. So an alert starts
-- only when quantiles a little inside the true ones pass the threshold, and holds while those a
-- little outside do.
CREATE OR REPLACE FUNCTION anyrtt_store.threshold_rule(rule text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    margin CONSTANT float8 := anyrtt_store.quantile_margin();
BEGIN
    RETURN QUERY
    WITH sites AS MATERIALIZED (
        SELECT site, bool_or(is_known) AS is_known, sum(share) FILTER (WHERE is_known) AS share,
               min((limits).median_ms) AS median_limit, min((limits).iqr_ms) AS iqr_limit
        FROM unnest(series.servers) GROUP BY site
    ), points AS MATERIALIZED (
        SELECT site, coalesce(rtt_ms, usual_ms) AS ms, samples,
               CASE WHEN is_known THEN weight ELSE listed_weight END AS weight,
               coalesce(rtt_ms, usual_ms) >= least(median_limit, iqr_limit) * (1 - margin) AS is_far
        FROM unnest(series.routes) JOIN sites USING (site)
        WHERE coalesce(rtt_ms, usual_ms) IS NOT NULL AND queries > 0
    ), ranked AS (
        SELECT *, sum(weight) OVER (whole ORDER BY ms) / sum(weight) OVER whole AS rank
        FROM points
        WHERE weight > 0 AND site IN (
            SELECT site FROM points GROUP BY site
            HAVING sum(weight) FILTER (WHERE is_far) >= sum(weight) * (0.25 - margin))
        WINDOW whole AS (PARTITION BY site)
    ), figures AS (
        SELECT site, sum(samples) AS samples,
               ARRAY[min(ms) FILTER (WHERE rank >= 0.5 - margin),
                     min(ms) FILTER (WHERE rank >= 0.5),
                     min(ms) FILTER (WHERE rank >= 0.5 + margin)] AS medians,
               ARRAY[min(ms) FILTER (WHERE rank >= 0.75 - margin)
                         - min(ms) FILTER (WHERE rank >= 0.25 + margin),
                     min(ms) FILTER (WHERE rank >= 0.75) - min(ms) FILTER (WHERE rank >= 0.25),
                     min(ms) FILTER (WHERE rank >= 0.75 + margin)
                         - min(ms) FILTER (WHERE rank >= 0.25 - margin)] AS iqrs
        FROM ranked GROUP BY site)
    SELECT verdict.*
    FROM figures JOIN sites USING (site),
    LATERAL (VALUES ('latency_high', 'median RTT', medians, median_limit),
                    ('spread_high', 'IQR of the RTT', iqrs, iqr_limit))
        figure (kind, name, ms, limit_ms),
    anyrtt_store.new_verdict(
        figure.kind, series.service, series.family, 'site:' || site,
        CASE WHEN ms[1] > limit_ms THEN 1 ELSE anyrtt_store.holding_level() END,
        anyrtt_store.limits_at(series.limits, site),
        anyrtt_store.one_sign(
            site, format('The %s of the queries of %s is %s ms; the threshold is %s ms.', name,
                         anyrtt_store.series_name(series.service, site, series.family),
                         anyrtt_store.rounded(ms[2]), limit_ms),
            ms[2], threshold => limit_ms, query_share => share),
        evidence => samples) verdict
    WHERE ms[3] >= limit_ms * (1 - margin);
END $$;
