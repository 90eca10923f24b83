-- The history of a series: its first minutes as one row, so that a baseline needs no whole hour of
-- the clock, and then its hours. Rows with too few samples join the next.
CREATE OR REPLACE FUNCTION anyrtt_store.rtt_history(
    series anyrtt_store.series, oldest timestamptz, finish timestamptz)
RETURNS TABLE (start timestamptz, histogram bigint[]) LANGUAGE plpgsql STABLE AS $$
DECLARE
    seed interval := anyrtt.setting_interval('alert.min_history', series.service, series.site);
    first_hour timestamptz := coalesce(
        (SELECT min(hour) FROM anyrtt_store.series_hours(series, oldest, finish)),
        date_trunc('hour', finish, 'UTC'));
    first_minute timestamptz := (
        SELECT min(minute)
        FROM anyrtt_store.series_minutes(series, first_hour, first_hour + interval '1 hour')
        WHERE samples > 0);
    piece record;
    held bigint := 0;
BEGIN
    IF first_minute + seed > finish THEN
        RETURN;
    END IF;
    FOR piece IN
        SELECT first_minute AS start, 0 AS turn, sum(samples) AS samples,
               anyrtt.rtt_merge(part.histogram) AS histogram
        FROM anyrtt_store.series_minutes(series, first_minute, first_minute + seed) part
        HAVING sum(samples) > 0
        UNION ALL
        SELECT hour, 1, sum(samples), anyrtt.rtt_merge(part.histogram)
        FROM anyrtt_store.series_hours(series, coalesce(first_minute, oldest), finish) part
        GROUP BY hour
        ORDER BY start, turn
    LOOP
        start := CASE WHEN held = 0 THEN piece.start ELSE start END;
        histogram := CASE WHEN held = 0 THEN piece.histogram ELSE anyrtt.rtt_merge_finish(
            anyrtt.rtt_merge_step(histogram, piece.histogram)) END;
        held := held + piece.samples;
        IF held >= series.min_samples THEN
            RETURN NEXT;
            held := 0;
        END IF;
    END LOOP;
END $$;

-- A low guess at the baseline from a few hours, which spares most series the walk through all.
CREATE OR REPLACE FUNCTION anyrtt_store.lowest_median(
    series anyrtt_store.series, oldest timestamptz, finish timestamptz)
RETURNS double precision LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT min(anyrtt.rtt_quantile(histogram, 0.5))
        FROM (SELECT histogram, dense_rank() OVER (ORDER BY hour) AS place,
                     hour > finish - interval '2 hours' AS is_last
              FROM anyrtt_store.series_hours(series, oldest, finish)) hours
        WHERE place % 8 = 1 OR place = 2 OR is_last);
END $$;

-- The log-likelihood ratio (half of G) for two shares being different.
CREATE OR REPLACE FUNCTION anyrtt_store.evidence(
    share double precision, count double precision,
    other_share double precision, other_count double precision)
RETURNS double precision LANGUAGE sql IMMUTABLE AS $$
    SELECT sum(size * seen * ln(seen / expected))
    FROM (SELECT (share * count + other_share * other_count) / (count + other_count)) pool (pooled),
         LATERAL (VALUES (count, share, pooled), (count, 1 - share, 1 - pooled),
                         (other_count, other_share, pooled),
                         (other_count, 1 - other_share, 1 - pooled)) cell (size, seen, expected)
    WHERE seen > 0
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.latency_jump(series anyrtt_store.series, recent record)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    ratio double precision := anyrtt.setting('alert.jump_ratio', series.service, series.site);
    minimum double precision := anyrtt.setting('alert.jump_ms', series.service, series.site);
    hold interval := anyrtt.setting_interval('alert.jump_hold', series.service, series.site);
    median double precision := anyrtt.rtt_quantile(recent.histogram, 0.5);
    lowest double precision;
    past record;
    found record;
    calm bigint[];
    threshold double precision;
    slow_before double precision;
    slow_now double precision;
BEGIN
    IF median < minimum THEN
        RETURN;
    END IF;
    lowest := anyrtt_store.lowest_median(series, recent.start - hold - interval '4 hours',
                                         recent.start);
    IF median < greatest(lowest * sqrt(ratio), lowest + minimum / 2) THEN
        RETURN;
    END IF;

    -- Twice the hold, so that a dip at the start of the history has been outlived by now.
    SELECT array_agg(start) AS times, array_agg(q[1]) AS lows, array_agg(q[2]) AS medians,
           array_agg(q[3]) AS highs, array_agg(histogram::text) AS histograms INTO past
    FROM anyrtt_store.rtt_history(
             series, recent.start - greatest(2 * hold, '60 hours') - interval '4 hours',
             recent.start),
         anyrtt.rtt_quantiles(histogram, '{0.4,0.5,0.6}') q;
    SELECT * INTO found FROM anyrtt_store.find_baseline(
        past.times, past.medians, past.lows, past.highs, ratio, minimum, hold, false);
    calm := past.histograms[found.upper];
    threshold := greatest(past.medians[found.upper] * ratio, past.medians[found.upper] + minimum);
    slow_before := anyrtt_store.share_above(calm, threshold);
    slow_now := anyrtt_store.share_above(recent.histogram, threshold);

    -- With about as many far clients as near ones the median leaps by chance, so the share of slow
    -- samples must have grown too. Chance gives evidence of 15 less than once in ten million.
    IF median >= threshold AND slow_now - slow_before >= 0.2
       AND EXISTS (
           SELECT FROM unnest('{1,4,16}'::integer[]) stretch,
                       anyrtt_store.recent_samples(series, stretch) longer,
                       anyrtt_store.share_above(longer.histogram, threshold) slow
           WHERE slow - slow_before >= 0.2 AND anyrtt_store.evidence(
               slow, longer.samples, slow_before,
               (SELECT sum(samples) FROM anyrtt.rtt_buckets(calm))) >= 15)
       AND least(anyrtt_store.share_above(recent.first, threshold),
                 anyrtt_store.share_above(recent.second, threshold),
                 anyrtt_store.share_above(recent.third, threshold))
           >= slow_before + (slow_now - slow_before) / 3
       AND NOT anyrtt_store.is_daily(past.times, past.medians, median / sqrt(ratio), series.as_of,
                                     found.incident_at) THEN
        RETURN NEXT ROW(
            'latency_jump', series.service, series.site, series.family, median,
            past.medians[found.upper], threshold,
            format('The median RTT of %s rose from %s ms to %s ms.',
                   anyrtt_store.series_name(series),
                   anyrtt_store.rounded(past.medians[found.upper]), anyrtt_store.rounded(median)),
            found.calm_at)::anyrtt_store.verdict;
    END IF;
END $$;
