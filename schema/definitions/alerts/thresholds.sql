-- A median or IQR of few samples strays over its threshold by chance. So the quantiles are moved
-- inwards by their sampling error, and must still be over it in the window or in a longer one.

CREATE OR REPLACE FUNCTION anyrtt_store.latency_high(series anyrtt_store.series, recent record)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    threshold double precision := anyrtt.setting('alert.median_ms', series.service, series.site);
    median double precision := anyrtt.rtt_quantile(recent.histogram, 0.5);
BEGIN
    IF median <= threshold THEN
        RETURN;
    END IF;
    IF least(anyrtt.rtt_quantile(recent.first, 0.75), anyrtt.rtt_quantile(recent.second, 0.75),
             anyrtt.rtt_quantile(recent.third, 0.75)) > threshold
       AND EXISTS (
           SELECT FROM unnest('{1,4,16}'::integer[]) stretch,
                       anyrtt_store.recent_samples(series, stretch)
           WHERE anyrtt.rtt_quantile(histogram, greatest(0.5 - 1.6 / sqrt(samples), 0)) > threshold)
    THEN
        RETURN NEXT ROW(
            'latency_high', series.service, series.site, series.family, median, NULL, threshold,
            format('The median RTT of %s is %s ms, above %s ms.', anyrtt_store.series_name(series),
                   anyrtt_store.rounded(median), threshold), NULL)::anyrtt_store.verdict;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.spread_high(series anyrtt_store.series, recent record)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    threshold double precision := anyrtt.setting('alert.iqr_ms', series.service, series.site);
    iqr double precision := anyrtt_store.spread(recent.histogram, 0.25);
BEGIN
    IF iqr <= threshold THEN
        RETURN;
    END IF;
    -- A window across a step in latency is wide, but its thirds are not.
    IF least(anyrtt_store.spread(recent.first, 0.1), anyrtt_store.spread(recent.second, 0.1),
             anyrtt_store.spread(recent.third, 0.1)) > threshold
       AND EXISTS (
           SELECT FROM unnest('{1,4,16}'::integer[]) stretch,
                       anyrtt_store.recent_samples(series, stretch)
           WHERE anyrtt_store.spread(histogram, least(0.25 + 1 / sqrt(samples), 0.45)) > threshold)
    THEN
        RETURN NEXT ROW(
            'spread_high', series.service, series.site, series.family, iqr, NULL, threshold,
            format('The IQR of the RTT of %s is %s ms, above %s ms.',
                   anyrtt_store.series_name(series), anyrtt_store.rounded(iqr), threshold),
            NULL)::anyrtt_store.verdict;
    END IF;
END $$;
