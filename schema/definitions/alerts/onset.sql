-- The past of one slower network, which tells when its fault began and whether it comes daily.

CREATE OR REPLACE FUNCTION anyrtt_store.is_slower_in(
    packed_prefixes bigint[], medians real[], witness anyrtt_store.witness)
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT medians[array_position(packed_prefixes, witness.prefix)]
           >= (witness.calm_ms + witness.limit_ms) / 2
$$;

-- `since` comes in as the earliest bad step that was read. It is daily if, on each of the last two
-- days that the history reaches, it came at this time and lasted for 3 to 14 hours.
CREATE OR REPLACE FUNCTION anyrtt_store.past_of(
    series anyrtt_store.series, witness anyrtt_store.witness, is_whole boolean,
    INOUT since timestamptz, OUT is_daily boolean)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    this_hour timestamptz := date_trunc('hour', series.as_of, 'UTC');
    first_hour timestamptz;
    slow_hours timestamptz[];
    calm_hour timestamptz := this_hour - interval '1 hour';
BEGIN
    SELECT min(hour),
           array_agg(DISTINCT hour)
               FILTER (WHERE anyrtt_store.is_slower_in(prefixes, median_ms, witness))
    INTO first_hour, slow_hours
    FROM anyrtt_store.network_hour
    WHERE hour >= this_hour - interval '60 hours' AND hour < this_hour
      AND site_id = ANY (series.site_ids) AND service_id = series.service_id
      AND family = series.family;

    IF NOT is_whole THEN
        WHILE calm_hour = ANY (slow_hours) LOOP
            calm_hour := calm_hour - interval '1 hour';
        END LOOP;
        WITH minutes AS (
            SELECT minute,
                   bool_or(anyrtt_store.is_slower_in(prefixes, median_ms, witness)) AS is_slower
            FROM anyrtt_store.network_minute
            WHERE minute >= calm_hour AND minute < least(calm_hour + interval '2 hours', since)
              AND site_id = ANY (series.site_ids) AND service_id = series.service_id
              AND family = series.family
            GROUP BY minute)
        SELECT least(since, min(minute)) INTO since FROM minutes
        WHERE is_slower AND minute > ALL (SELECT minute FROM minutes WHERE NOT is_slower);
    END IF;

    SELECT coalesce(bool_and(is_on_time AND hours BETWEEN 3 AND 14), false) INTO is_daily
    FROM (VALUES (series.as_of - interval '24 hours'),
                 (series.as_of - interval '48 hours')) day (moment),
         LATERAL (SELECT count(*) AS hours,
                         bool_or(hour BETWEEN moment - interval '90 minutes'
                                          AND moment + interval '1 hour') IS TRUE AS is_on_time
                  FROM unnest(slow_hours) hour
                  WHERE hour < date_trunc('hour', since, 'UTC')
                    AND hour BETWEEN moment - interval '12 hours'
                                 AND moment + interval '12 hours') counted
    WHERE moment >= first_hour;
END $$;
