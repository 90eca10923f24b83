-- Queries a minute, now and in the oldest 45 of the last 100 minutes: long enough ago for an alert
-- to last an hour, and too near for a tide. A minute counts only if the site's usual number of
-- servers watched all of it, so a restart or a minute in transit is no drop in traffic.
-- `lately` is the rate of the 20 minutes before the window.
CREATE OR REPLACE FUNCTION anyrtt_store.query_rates(watched anyrtt_store.series[], at timestamptz)
RETURNS TABLE (series anyrtt_store.series, before double precision, before_low double precision,
               before_high double precision, lately double precision, recent double precision[],
               is_reporting boolean)
LANGUAGE sql STABLE AS $$
    WITH by_server AS (
        SELECT site_id, minute, observed_ms, is_busy,
               avg((is_busy IS TRUE)::integer) OVER (PARTITION BY server_id) AS busy_share
        FROM (SELECT site_id, server_id, minute, sum(observed_ms) AS observed_ms
              FROM anyrtt_store.report WHERE minute >= at - interval '100 minutes' AND minute < at
              GROUP BY 1, 2, 3) reported
        LEFT JOIN (SELECT server_id, minute,
                          bool_or(udp_queries + samples + retransmitted > 0) AS is_busy
                   FROM anyrtt_store.service_minute
                   WHERE minute >= at - interval '100 minutes' AND minute < at
                   GROUP BY 1, 2) counted USING (server_id, minute)
    ), by_site AS (
        -- In a capture, a restart looks like a minute without queries.
        SELECT site.name AS site, minute, count(*) AS servers, min(observed_ms) AS observed_ms
        FROM by_server JOIN anyrtt_store.site ON site.id = site_id
        WHERE is_busy OR busy_share < 0.75
        GROUP BY 1, 2
    ), whole AS (
        SELECT site, array_agg(minute ORDER BY minute DESC) FILTER (
                   WHERE servers = usual AND observed_ms >= 50000) AS minutes,
               max(minute) AS last_report
        FROM by_site
        JOIN (SELECT site, mode() WITHIN GROUP (ORDER BY servers) AS usual
              FROM by_site GROUP BY site) usually USING (site)
        GROUP BY site)
    SELECT watched[place], q[2], q[1], q[3], lately, recent, last_report >= since
    FROM generate_subscripts(watched, 1) place
    JOIN whole ON whole.site = (watched[place]).site,
    LATERAL (SELECT watched[place] AS one, (watched[place]).window_minutes AS width,
                    at - make_interval(mins => (watched[place]).window_minutes + 2) AS since) own,
    LATERAL (
        SELECT percentile_cont('{0.25,0.5,0.75}'::double precision[]) WITHIN GROUP (
                   ORDER BY coalesce(queries, 0))
                   FILTER (WHERE age > greatest(width, cardinality(minutes) - 45)) AS q,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY coalesce(queries, 0))
                   FILTER (WHERE age BETWEEN width + 1 AND width + 20) AS lately,
               array_agg(coalesce(queries, 0)) FILTER (WHERE age <= width AND minute >= since)
                   AS recent
        FROM unnest(minutes) WITH ORDINALITY counted (minute, age)
        LEFT JOIN (SELECT minute, sum(udp_queries + samples + retransmitted)::double precision
                   FROM anyrtt_store.series_minutes(one, at - interval '100 minutes', at)
                   GROUP BY minute) traffic (minute, queries) USING (minute)) rates
    WHERE cardinality(minutes) - width
          >= anyrtt.setting('alert.min_history', (one).service, (one).site) / 60
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.odds(share double precision)
RETURNS double precision LANGUAGE sql IMMUTABLE
RETURN (share + 0.001) / (1.001 - share);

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

CREATE OR REPLACE FUNCTION anyrtt_store.shifted_shares(
    watched anyrtt_store.series[], at timestamptz)
RETURNS TABLE (series anyrtt_store.series, share double precision, share_before double precision)
LANGUAGE sql STABLE AS $$
    WITH rates AS (
        -- A site that reports, but not wholly, is taken to go on as before.
        SELECT *, coalesce(mean, CASE WHEN is_reporting THEN before ELSE 0 END) AS now
        FROM anyrtt_store.query_rates(watched, at),
             LATERAL (SELECT avg(rate) AS mean, min(rate) AS low, max(rate) AS high
                      FROM unnest(recent) rate) summary
    ), shares AS (
        SELECT *, now / nullif(sum(now) OVER peers, 0) AS share,
               before / nullif(sum(before) OVER peers, 0) AS share_before,
               lately / nullif(sum(lately) OVER peers, 0) AS share_lately,
               sum(now) OVER peers AS all_now, sum(lately) OVER peers AS all_lately
        FROM rates WINDOW peers AS (PARTITION BY (series).service_id, (series).family))
    SELECT series, share, share_before
    FROM shares, anyrtt.setting('alert.shift_ratio', (series).service, (series).site) ratio
    -- A site without any query is left to site_silent.
    WHERE cardinality(recent) = (series).window_minutes AND high > 0
      AND abs(share - share_before) * 100
          >= anyrtt.setting('alert.shift_points', (series).service, (series).site)
      AND abs(ln(anyrtt_store.odds(share) / anyrtt_store.odds(share_before))) >= ln(ratio)
      -- Its own traffic has moved, in every minute: a flood elsewhere shifts nobody here.
      AND CASE WHEN share > share_before THEN low > greatest(before * cbrt(ratio), before_high)
               ELSE high < least(before / cbrt(ratio), before_low) END
      -- By six standard deviations of a Poisson count, or by four in one clear step.
      AND (abs(sqrt(now) - sqrt(before)) * sqrt(cardinality(recent)) >= 3
           OR abs(sqrt(now) - sqrt(lately)) * sqrt(cardinality(recent)) >= 2
              AND anyrtt_store.evidence(share, all_now * cardinality(recent),
                                        share_lately, all_lately * 20) >= 18)
      AND greatest(now, before) * cardinality(recent) >= (series).min_samples
$$;
