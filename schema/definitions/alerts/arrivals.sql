-- The AS rows of a service and family from `start` on that had ended by `finish`. A part that was
-- closed early, as by a restart, ends its last row early.
CREATE OR REPLACE FUNCTION anyrtt_store.ended_periods(
    series anyrtt_store.series, start timestamptz, finish timestamptz)
RETURNS TABLE (period timestamptz, site_id integer, asn bigint, queries float8, histogram bigint[])
LANGUAGE sql STABLE AS $$
    SELECT period, site_id, asn, queries, histogram
    FROM anyrtt_store.service_periods(series.service_id, series.family, start, finish)
    WHERE period <= finish - interval '5 minutes' OR part_id NOT IN (
          SELECT part_id FROM anyrtt_store.report
          WHERE minute >= finish AND minute < finish + interval '5 minutes')
$$;

-- The five ASes that brought the site the most new queries, comparing its newest five minutes with
-- the quarter of an hour from `calm_at`.
CREATE OR REPLACE FUNCTION anyrtt_store.arrivals(series anyrtt_store.series, calm_at timestamptz)
RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    newest timestamptz := (
        SELECT max(period)
        FROM anyrtt_store.ended_periods(series, series.as_of - interval '15 minutes', series.as_of)
        WHERE site_id = ANY (series.site_ids));
    calm_start timestamptz := date_bin('5 minutes', calm_at, 'epoch');
    calm_end timestamptz := least(calm_start + interval '15 minutes', newest);
    calm_periods integer := (
        SELECT count(DISTINCT period) FROM anyrtt_store.ended_periods(series, calm_start, calm_end)
        WHERE site_id = ANY (series.site_ids));
BEGIN
    RETURN (
        WITH traffic AS (
            SELECT asn, site_id, site_id = ANY (series.site_ids) AS is_here, true AS is_now, queries
            FROM anyrtt_store.ended_periods(series, newest, series.as_of) WHERE period = newest
            UNION ALL
            SELECT asn, site_id, site_id = ANY (series.site_ids), false,
                   queries / greatest(calm_periods, 1)
            FROM anyrtt_store.ended_periods(series, calm_start, calm_end)
        ), by_as AS (
            SELECT asn, sum(queries) FILTER (WHERE is_here AND is_now) AS now,
                   coalesce(sum(queries) FILTER (WHERE is_here AND NOT is_now), 0) AS before,
                   sum(queries) FILTER (WHERE is_now) AS all_now,
                   sum(queries) FILTER (WHERE NOT is_now) AS all_before
            FROM traffic WHERE asn > 0 GROUP BY asn
        ), gained AS (
            -- A tide may double an AS's queries, but does not change where it sends them.
            SELECT asn, now, now - before AS gain FROM by_as
            WHERE sqrt(now) - sqrt(before) >= 1.5 AND EXISTS (SELECT FROM traffic WHERE NOT is_now)
              AND (now >= 5 * before OR now / all_now - before / all_before >= 0.2)
        ), arrived AS (
            SELECT * FROM gained WHERE gain >= (SELECT max(gain) FROM gained) / 20
            ORDER BY gain DESC, asn LIMIT 5)
        SELECT jsonb_agg(jsonb_build_object(
            'asn', asn,
            'as_name', anyrtt_store.name_of_as(asn),
            'from_site', (SELECT name FROM traffic JOIN anyrtt_store.site ON site.id = site_id
                          WHERE traffic.asn = arrived.asn AND NOT is_here GROUP BY name
                          HAVING sum(CASE WHEN is_now THEN -queries ELSE queries END) > 0
                              OR NOT bool_or(is_now)
                          ORDER BY sum(CASE WHEN is_now THEN -queries ELSE queries END) DESC, name
                          LIMIT 1),
            'queries', now::bigint,
            'median_ms', (SELECT anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5)
                          FROM anyrtt_store.ended_periods(series, newest, series.as_of) own
                          WHERE period = newest AND own.asn = arrived.asn
                            AND site_id = ANY (series.site_ids))) ORDER BY gain DESC, asn)
        FROM arrived);
END $$;
