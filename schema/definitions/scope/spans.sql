-- A span is followed as closely as the rows allow: its whole hours come from the hour rows, and its
-- ends from the minutes or five-minute periods, just as the running hour does.

-- Whether all that was stored for an hour is still there in rows of `step`.
CREATE OR REPLACE FUNCTION anyrtt_store.has_rows_of(step interval, start timestamptz)
RETURNS boolean LANGUAGE plpgsql STABLE SET enable_nestloop = on AS $$
DECLARE
    finish timestamptz := start + interval '1 hour';
BEGIN
    RETURN step < '1 hour' AND NOT EXISTS (
        SELECT FROM (SELECT DISTINCT ON (part_id) part_id, service_id FROM anyrtt_store.service_hour
                     WHERE hour = start
                       AND {{queries}} > 0
                     ORDER BY part_id, udp_queries DESC OFFSET 0) whole
        WHERE CASE step
            WHEN '1 minute' THEN NOT EXISTS (
                SELECT FROM anyrtt_store.service_minute
                WHERE part_id = whole.part_id AND minute >= start AND minute < finish
                LIMIT 1 OFFSET 0)
            ELSE NOT anyrtt_store.part_has_periods(part_id, service_id, start, finish)
            END);
END $$;

-- Rounds to `step` where those rows are still kept, and otherwise to the hour.
CREATE OR REPLACE FUNCTION anyrtt_store.span_edge(
    moment timestamptz, step interval, upwards boolean)
RETURNS timestamptz LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    start timestamptz := date_trunc('hour', moment, 'UTC');
BEGIN
    IF moment = start THEN
        RETURN moment;
    ELSIF NOT anyrtt_store.has_rows_of(step, start) THEN
        step := '1 hour';
    END IF;
    IF upwards THEN
        moment := moment + step - interval '1 us';
    END IF;
    RETURN date_bin(step, moment, start);
END $$;

-- The rows that a report reads. Only prefix rows know countries, and only AS rows know ASes.
CREATE OR REPLACE FUNCTION anyrtt_store.step_of(report text, for_asn bigint, for_country text)
RETURNS interval LANGUAGE sql IMMUTABLE
RETURN CASE WHEN for_country IS NOT NULL THEN interval '1 hour'
            WHEN report IN ('sites', 'servers', 'neighbours') AND for_asn IS NULL THEN '1 minute'
            WHEN report IN ('sites', 'neighbours', 'ases', 'moves') THEN '5 minutes'
            ELSE '1 hour' END;

-- The scope's whole hours, with their summaries.
CREATE OR REPLACE FUNCTION anyrtt_store.whole_hours(scope anyrtt_store.scope)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
BEGIN
    scope.since := date_trunc('hour', scope.since + interval '3599.999999 s', 'UTC');
    scope.until := date_trunc('hour', scope.until, 'UTC');
    RETURN anyrtt_store.with_summaries(scope);
END $$;

-- The scope's filters over a span, which is widened to multiples of `step`.
CREATE OR REPLACE FUNCTION anyrtt_store.over_span(
    scope anyrtt_store.scope, from_time timestamptz, to_time timestamptz, step interval)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
DECLARE
    since timestamptz := coalesce(anyrtt_store.span_edge(from_time, step, false), '-infinity');
    until timestamptz := coalesce(anyrtt_store.span_edge(to_time, step, true), 'infinity');
    hours anyrtt_store.scope := scope;
BEGIN
    hours.since := since;
    hours.until := until;
    hours := anyrtt_store.whole_hours(hours);
    scope := hours;
    scope.since := since;
    scope.until := until;
    SELECT array_agg(id), min(hour) INTO scope.open_parts, scope.open_since
    FROM anyrtt_store.part
    WHERE hour >= date_trunc('hour', since, 'UTC') AND hour < until AND NOT forgotten
      AND (NOT closed OR hour < hours.since OR hour >= hours.until);
    scope.service_cover :=
        anyrtt_store.with_short_summaries(scope.service_cover, 'service_hour', '1 minute', scope);
    scope.as_cover :=
        anyrtt_store.with_short_summaries(scope.as_cover, 'as_hour', '5 minutes', scope);
    IF EXISTS (SELECT FROM anyrtt_store.neighbour) THEN
        scope.neighbour_cover := anyrtt_store.with_short_summaries(
            scope.neighbour_cover, 'neighbour_hour', '1 minute', scope);
    END IF;
    RETURN scope;
END $$;

-- Minutes and periods hold only the clients that are new in their hour, so distinct ASes and
-- resolvers can be counted only from an hour's start.
CREATE OR REPLACE FUNCTION anyrtt_store.from_hour_start(scope anyrtt_store.scope, step interval)
RETURNS anyrtt_store.scope LANGUAGE sql STABLE AS $$
    SELECT anyrtt_store.over_span(scope, date_trunc('hour', scope.since, 'UTC'), scope.until, step)
$$;

CREATE OR REPLACE FUNCTION anyrtt.report_spans(
    report text, from_time timestamptz, to_time timestamptz, before_from timestamptz = NULL,
    before_to timestamptz = NULL, for_asn bigint = NULL, for_country text = NULL,
    OUT before_start timestamptz, OUT before_end timestamptz, OUT after_start timestamptz,
    OUT after_end timestamptz)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET TimeZone = 'UTC' AS $$
DECLARE
    step interval := anyrtt_store.step_of(report, for_asn, for_country);
BEGIN
    IF NOT (isfinite(from_time) AND isfinite(to_time) AND isfinite(before_from)
            AND isfinite(before_to)) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'a period needs a start and an end';
    END IF;
    after_start := anyrtt_store.span_edge(from_time, step, false);
    after_end := anyrtt_store.span_edge(to_time, step, true);
    before_end := coalesce(anyrtt_store.span_edge(before_to, step, false), after_start);
    before_start := anyrtt_store.span_edge(
        coalesce(before_from, before_end - (after_end - after_start)), step, false);
    IF (before_start < before_end AND after_start < after_end) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE =
            'a period must end after it starts, by at least one of the rows that are kept of it';
    END IF;
END $$;

COMMENT ON FUNCTION anyrtt.report_spans IS
    'The span of a report and the earlier one that it is compared with, rounded to the rows that '
    'the report reads. By default the earlier one is as long, and lies just before.';
