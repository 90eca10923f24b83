-- A series with its settings.
CREATE OR REPLACE FUNCTION anyrtt_store.new_series(
    service_id integer, service text, site text, family smallint, active_until timestamptz)
RETURNS anyrtt_store.series LANGUAGE plpgsql STABLE AS $$
DECLARE
    made anyrtt_store.series;
BEGIN
    made.service := service;
    made.site := site;
    made.family := family;
    made.service_id := service_id;
    made.site_ids := ARRAY(SELECT id FROM anyrtt_store.site known WHERE known.name = made.site);
    made.active_until := active_until;
    made.lag := anyrtt.setting_interval('alert.late', service, site);
    made.window_minutes := ceil(anyrtt.setting('alert.window', service, site) / 60);
    made.silence_minutes := ceil(anyrtt.setting('alert.silence', service, site) / 60);
    made.min_samples := anyrtt.setting('alert.min_samples', service, site);
    made.jump_ratio := anyrtt.setting('alert.jump_ratio', service, site);
    made.jump_ms := anyrtt.setting('alert.jump_ms', service, site);
    made.median_limit_ms := anyrtt.setting('alert.median_ms', service, site);
    made.iqr_limit_ms := anyrtt.setting('alert.iqr_ms', service, site);
    RETURN made;
END $$;

-- Each service, site and family that is not retired, and has had queries by the end of the hour
-- that starts at `this_hour`. Here `active_until` is the end of its last earlier hour with queries,
-- and `lag` the longest that it may have.
CREATE OR REPLACE FUNCTION anyrtt_store.known_series(this_hour timestamptz)
RETURNS anyrtt_store.series[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    oldest timestamptz :=
        this_hour - anyrtt.setting_interval('alert.silence_hold') - interval '1 hour';
BEGIN
    RETURN ARRAY(
        WITH seen AS MATERIALIZED (
            SELECT service_id, site_id, family,
                   max(hour) FILTER (WHERE hour < this_hour) + interval '1 hour' AS until
            FROM anyrtt_store.service_hour_rows
            WHERE hour BETWEEN oldest AND this_hour AND udp_queries + samples + retransmitted > 0
            GROUP BY 1, 2, 3)
        SELECT anyrtt_store.new_series(service_id, service.name, site.name, family, max(until))
        FROM seen
        JOIN anyrtt_store.service ON service.id = service_id
        JOIN anyrtt_store.site ON site.id = site_id
        GROUP BY service_id, service.name, site.name, family
        HAVING NOT anyrtt.setting_flag('alert.retired', service.name, site.name));
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.is_in_stride(minute timestamptz, stride integer)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN stride = 1 OR date_bin(make_interval(mins => stride), minute, 'epoch') = minute;

CREATE OR REPLACE FUNCTION anyrtt_store.series_minutes(
    series anyrtt_store.series, start timestamptz, finish timestamptz)
RETURNS SETOF anyrtt_store.service_minute LANGUAGE sql STABLE AS $$
    SELECT * FROM anyrtt_store.service_minute
    WHERE minute >= start AND minute < finish AND site_id = ANY (series.site_ids)
      AND service_id = series.service_id AND family = series.family
    -- This keeps the planner to the index, one series at a time.
    OFFSET 0
$$;

-- Those of the known series that have had queries before a moment, as they stand then.
-- `active_until` becomes the end of the last minute with queries, unless that has expired.
CREATE OR REPLACE FUNCTION anyrtt_store.series_at(known anyrtt_store.series[], at timestamptz)
RETURNS anyrtt_store.series[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    watched anyrtt_store.series[] := '{}';
    one anyrtt_store.series;
    start timestamptz;
    newest timestamptz;
BEGIN
    FOREACH one IN ARRAY known LOOP
        -- A busy series is spared the reading of an hour.
        FOREACH start IN ARRAY ARRAY[at - interval '2 minutes', date_trunc('hour', at, 'UTC'),
                                     one.active_until - interval '1 hour'] LOOP
            SELECT max(minute) INTO newest
            FROM anyrtt_store.series_minutes(one, start, least(start + interval '1 hour', at))
            WHERE udp_queries + samples + retransmitted > 0;
            EXIT WHEN newest IS NOT NULL;
        END LOOP;
        one.active_until := coalesce(newest + interval '1 minute', one.active_until);
        CONTINUE WHEN one.active_until IS NULL;
        one.as_of := at;
        IF one.lag > '0' THEN
            one.as_of := greatest(at - one.lag, (
                SELECT max(minute) + interval '1 minute' FROM anyrtt_store.report
                WHERE site_id = ANY (one.site_ids) AND minute >= at - one.lag AND minute < at));
        END IF;
        one.lag := at - one.as_of;
        watched := watched || one;
    END LOOP;
    RETURN watched;
END $$;

-- The series, set to be read between two moments. For a late one they lie that much earlier.
CREATE OR REPLACE FUNCTION anyrtt_store.series_between(
    series anyrtt_store.series, since timestamptz, until timestamptz, stride integer = 1)
RETURNS anyrtt_store.series LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    series.since := since - series.lag;
    series.until := until - series.lag;
    series.stride := stride;
    RETURN series;
END $$;
