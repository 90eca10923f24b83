CALL anyrtt_store.define_setting('change.min_ms', 'number', '1',
    'A change is better or worse only if it comes to at least this much for each query.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('change.max_doubt_ms', 'number', '3',
    'A change has no effect only if its interval stays within this much of zero.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');

-- Which rows serve best. The routes of the minutes follow any moment, and the alerts judge them.
-- They are many, so a long span takes whole hours, which leave out the hour that the moment lies
-- within. Where a daemon sent no routes, its busiest prefixes stand in for them.
CREATE OR REPLACE FUNCTION anyrtt.change_spans(
    moment timestamptz, span interval = '1 hour', OUT before_start timestamptz,
    OUT before_end timestamptz, OUT after_start timestamptz, OUT after_end timestamptz,
    OUT source text)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET TimeZone = 'UTC' AS $$
DECLARE
    short CONSTANT interval := '2 hours';
    hours interval := greatest(floor(extract(epoch FROM span) / 3600), 1) * interval '1 hour';
    has_minutes boolean := EXISTS (
        SELECT FROM anyrtt_store.network_minute
        WHERE minute >= moment - least(span, short) AND minute < moment);
    last_minute timestamptz;
BEGIN
    IF (isfinite(moment) AND span >= '5 minutes') IS NOT TRUE THEN
        RAISE invalid_parameter_value
            USING MESSAGE = 'give a moment, and a span of at least five minutes';
    END IF;
    before_end := date_trunc('hour', moment);
    before_start := before_end - hours;
    after_start := date_trunc('hour', moment + interval '3599.999999 s');
    last_minute := (SELECT max(minute) FROM anyrtt_store.report
                    WHERE minute >= moment - span AND minute < after_start + hours + span);
    -- A capture's last hour is closed, however little of it the capture holds.
    after_end := (SELECT max(hour) + interval '1 hour' FROM anyrtt_store.part
                  WHERE hour >= after_start AND hour < after_start + hours AND closed
                    AND NOT forgotten AND hour + interval '1 hour' <= now()
                    AND (hour + interval '55 minutes' <= last_minute) IS NOT FALSE);
    IF NOT has_minutes
       OR span > short AND after_end - after_start >= short
    THEN
        after_end := coalesce(after_end, after_start);
        source := CASE
            WHEN span > short AND EXISTS (SELECT FROM anyrtt_store.network_hour
                                          WHERE hour >= before_start AND hour < before_end)
            THEN 'busiest_hourly' ELSE 'all_hourly' END;
        RETURN;
    END IF;
    span := date_trunc('minute', least(span, short));
    before_end := date_trunc('minute', moment);
    before_start := before_end - span;
    after_start := date_trunc('minute', moment + interval '59.999999 s');
    after_end :=
        greatest(after_start, least(after_start + span, last_minute + interval '1 minute'));
    source := CASE WHEN EXISTS (SELECT FROM anyrtt_store.service_minute
                                WHERE minute >= before_start AND minute < after_end
                                  AND unfinished IS NULL)
                   THEN 'busiest_minutely' ELSE 'routes_minutely' END;
END $$;

COMMENT ON FUNCTION anyrtt.change_spans IS
    'The two spans that report_change compares, as far as their data has come, and the rows that '
    'it reads: routes_minutely, busiest_minutely, all_hourly or busiest_hourly.';
