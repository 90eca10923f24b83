-- Each service, site and family that has had queries and is not retired. `active_until` is the end
-- of its last minute with queries or, if that is hours ago, of its last such hour.
CREATE OR REPLACE FUNCTION anyrtt_store.watched_series(at timestamptz)
RETURNS SETOF anyrtt_store.series LANGUAGE plpgsql STABLE AS $$
DECLARE
    recent timestamptz := date_trunc('hour', at - interval '15 minutes', 'UTC');
    oldest timestamptz := at - anyrtt.setting_interval('alert.silence_hold') - interval '1 hour';
BEGIN
    RETURN QUERY
    WITH seen AS (
        SELECT service_id, site_id, family, max(minute) + interval '1 minute' AS until
        FROM anyrtt_store.service_minute
        WHERE minute >= recent AND minute < at AND udp_queries + samples + retransmitted > 0
        GROUP BY 1, 2, 3
        UNION ALL
        SELECT service_id, site_id, family, max(hour) + interval '1 hour'
        FROM anyrtt_store.service_hour_rows
        WHERE hour >= oldest AND hour < recent AND udp_queries + samples + retransmitted > 0
        GROUP BY 1, 2, 3
    ), named AS MATERIALIZED (
        SELECT service.name AS service, site.name AS site, family, service_id, max(until) AS until
        FROM seen
        JOIN anyrtt_store.service ON service.id = service_id
        JOIN anyrtt_store.site ON site.id = site_id
        GROUP BY 1, 2, 3, 4)
    SELECT service, site, family, service_id, ids, until,
           CASE WHEN late = '0' THEN at ELSE greatest(at - late, (
               SELECT max(minute) + interval '1 minute' FROM anyrtt_store.report
               WHERE site_id = ANY (ids) AND minute >= at - late AND minute < at)) END,
           ceil(anyrtt.setting('alert.window', service, site) / 60)::integer,
           anyrtt.setting('alert.min_samples', service, site)::integer
    FROM named, anyrtt.setting_interval('alert.late', service, site) late,
         LATERAL (SELECT array_agg(id) AS ids FROM anyrtt_store.site known
                  WHERE known.name = named.site) same_name
    WHERE NOT anyrtt.setting_flag('alert.retired', service, site);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.series_minutes(
    series anyrtt_store.series, start timestamptz, finish timestamptz)
RETURNS SETOF anyrtt_store.service_minute LANGUAGE sql STABLE AS $$
    SELECT * FROM anyrtt_store.service_minute
    WHERE minute >= start AND minute < finish AND site_id = ANY (series.site_ids)
      AND service_id = series.service_id AND family = series.family
$$;

-- The hours that lie wholly between the two times, in parts.
CREATE OR REPLACE FUNCTION anyrtt_store.series_hours(
    series anyrtt_store.series, start timestamptz, finish timestamptz)
RETURNS TABLE (hour timestamptz, samples bigint, histogram bigint[]) LANGUAGE sql STABLE AS $$
    SELECT hour, samples, histogram FROM anyrtt_store.service_hour_rows
    WHERE hour >= start AND hour <= finish - interval '1 hour' AND site_id = ANY (series.site_ids)
      AND service_id = series.service_id AND family = series.family AND samples > 0
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.series_name(series anyrtt_store.series)
RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('%s at %s over IPv%s', series.service, series.site, series.family)
$$;
