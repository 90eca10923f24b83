-- The newest minutes with samples: a window of them times `stretch`, or as many more of the last
-- hour as it takes to have enough samples. They come whole and in thirds, as a change that is
-- missing from one third is a burst, or is over. With too few, all is NULL.
CREATE OR REPLACE FUNCTION anyrtt_store.recent_samples(
    series anyrtt_store.series, stretch integer,
    OUT start timestamptz, OUT samples bigint, OUT histogram bigint[],
    OUT first bigint[], OUT second bigint[], OUT third bigint[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    minutes timestamptz[];
    reach interval;
BEGIN
    -- A busy site is spared the reading of an hour.
    FOREACH reach IN ARRAY ARRAY[make_interval(mins => series.window_minutes * stretch + 2),
                                 interval '1 hour'] LOOP
        SELECT array_agg(minute ORDER BY minute), sum(own) INTO minutes, samples
        FROM (SELECT minute, sum(part.samples) AS own, row_number() OVER newest AS place,
                     sum(sum(part.samples)) OVER newest AS so_far
              FROM anyrtt_store.series_minutes(series, series.as_of - reach, series.as_of) part
              WHERE part.samples > 0
              GROUP BY minute WINDOW newest AS (ORDER BY minute DESC)) counted
        WHERE place <= series.window_minutes * stretch
           OR so_far - own < series.min_samples * stretch;
        EXIT WHEN samples >= series.min_samples * stretch
              AND cardinality(minutes) >= series.window_minutes * stretch;
    END LOOP;
    IF (samples >= series.min_samples AND cardinality(minutes) >= series.window_minutes
        AND minutes[cardinality(minutes)] >= series.as_of - interval '10 minutes') IS NOT TRUE THEN
        samples := NULL;
        RETURN;
    END IF;
    start := minutes[1];
    SELECT anyrtt.rtt_merge(part.histogram),
           anyrtt.rtt_merge(part.histogram) FILTER (WHERE piece = 0),
           anyrtt.rtt_merge(part.histogram) FILTER (WHERE piece = 1),
           anyrtt.rtt_merge(part.histogram) FILTER (WHERE piece = 2)
    INTO histogram, first, second, third
    FROM anyrtt_store.series_minutes(series, start, series.as_of) part,
         div((array_position(minutes, minute) - 1) * 3, cardinality(minutes)) piece;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.share_above(histogram bigint[], ms double precision)
RETURNS double precision LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT (coalesce(sum(samples) FILTER (WHERE rtt_ms >= ms), 0) / sum(samples))::double precision
    FROM anyrtt.rtt_buckets(histogram)
$$;

-- From the quantile `low` to the quantile 1 - `low`.
CREATE OR REPLACE FUNCTION anyrtt_store.spread(histogram bigint[], low double precision)
RETURNS double precision LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT q[2] - q[1] FROM anyrtt.rtt_quantiles(histogram, ARRAY[low, 1 - low]) q
$$;

-- A figure for a sentence.
CREATE OR REPLACE FUNCTION anyrtt_store.rounded(number double precision)
RETURNS text LANGUAGE sql IMMUTABLE
RETURN trim_scale(round(number::numeric, CASE WHEN number < 10 THEN 1 ELSE 0 END))::text;
