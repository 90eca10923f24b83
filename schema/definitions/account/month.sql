-- The month's account. All of it is read from what is kept for ever, or as long as retention.sites.

CREATE OR REPLACE FUNCTION anyrtt.month_span(
    month date = NULL, OUT since timestamptz, OUT until timestamptz)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET TimeZone = 'UTC' AS $$
DECLARE
    -- The judge is always a minute or two behind the clock, which is no gap in the watch.
    usual_lag CONSTANT interval := '5 minutes';
    recorded timestamptz := (SELECT recorded_until FROM anyrtt_store.judge);
BEGIN
    since := date_trunc('month', coalesce(month, now() - interval '1 month'));
    IF NOT isfinite(since) OR since > now() THEN
        RAISE invalid_parameter_value USING MESSAGE = 'that month has not begun';
    END IF;
    until := greatest(since, least(since + interval '1 month', CASE
        WHEN recorded > now() - usual_lag THEN recorded ELSE date_trunc('minute', now()) END));
END $$;

COMMENT ON FUNCTION anyrtt.month_span IS
    'The UTC month that holds a date, as far as it has come. By default it is the last whole one.';

CREATE OR REPLACE FUNCTION anyrtt.month_gaps(
    month date = NULL, OUT is_unjudged boolean, OUT recorded_days bigint)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT EXISTS (SELECT FROM anyrtt_store.report
                   WHERE minute >= greatest(since, (SELECT recorded_until FROM anyrtt_store.judge))
                     AND minute < until),
           (SELECT count(*) FROM anyrtt_store.finding_day WHERE day >= since AND day < until)
    FROM anyrtt.month_span(month)
$$;

COMMENT ON FUNCTION anyrtt.month_gaps IS
    'Whether a month has minutes that ''anyrtt db judge'' has yet to judge, and for how many of '
    'its days ''anyrtt db maintain'' has recorded the findings.';

-- The queries with a known RTT, and those of them within each limit. Rows of batch version 1 have
-- only their handshakes.
CREATE OR REPLACE FUNCTION anyrtt_store.rtt_shares(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, timed float8, within_100 float8, within_500 float8,
               within_1500 float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, sum(queries), sum(queries * (rtt_ms <= 100)::integer),
           sum(queries * (rtt_ms <= 500)::integer), sum(queries * (rtt_ms <= 1500)::integer)
    FROM (SELECT service_id, anyrtt.rtt_bucket_ms(anyrtt_store.bucket_of(entry)::integer) AS rtt_ms,
                 sum(anyrtt_store.count_of(entry)) AS queries
          FROM (SELECT service_id, unnest(coalesce(weighted_histogram, histogram)) AS entry
                FROM anyrtt_store.weighed_rows(scope)) entries
          GROUP BY 1, anyrtt_store.bucket_of(entry)) buckets
    GROUP BY 1
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.month_figures(month date, for_service text)
RETURNS TABLE (service_id integer, availability float8, down_minutes integer,
               incident_minutes integer, planned_minutes integer, unwatched_minutes integer,
               watched_minutes integer, queries bigint, lost_queries bigint,
               planned_queries bigint, within_100ms_share float8, within_500ms_share float8,
               within_1500ms_share float8, query_coverage float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    span record := anyrtt.month_span(month);
    scope anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(span.since, span.until, for_service, NULL, NULL, NULL));
    minutes integer := anyrtt_store.minutes_in(span.until - span.since);
BEGIN
    RETURN QUERY
    WITH account AS (
        SELECT service_id, sum(watched_minutes) AS watched, sum(down_minutes) AS down,
               sum(incident_minutes) AS incident, sum(planned_minutes) AS planned,
               sum(queries) AS due, sum(lost_queries) AS lost, sum(planned_queries) AS given_up
        FROM anyrtt_store.account_hour
        WHERE hour >= span.since AND hour < span.until
          AND (service_id = ANY (scope.service_ids)) IS NOT FALSE
        GROUP BY 1
    ), arrived AS (
        SELECT service_id, sum(queries) AS total FROM anyrtt_store.weighed_rows(scope) GROUP BY 1
    )
    -- A short fault is a few parts in a million of a month, so this share keeps more digits.
    SELECT service_id, round((1 - lost / nullif(due - given_up, 0)) * 1e9) / 1e9,
           coalesce(down, 0)::integer, coalesce(incident, 0)::integer,
           coalesce(planned, 0)::integer, greatest(minutes - coalesce(watched, 0), 0)::integer,
           coalesce(watched, 0)::integer, due::bigint,
           lost::bigint, given_up::bigint, anyrtt_store.share(within_100, timed),
           anyrtt_store.share(within_500, timed), anyrtt_store.share(within_1500, timed),
           anyrtt_store.share(coalesce(timed, 0), total)
    FROM account FULL JOIN arrived USING (service_id)
    LEFT JOIN anyrtt_store.rtt_shares(scope) USING (service_id);
END $$;

CREATE OR REPLACE FUNCTION anyrtt.report_availability(month date = NULL, for_service text = NULL)
RETURNS TABLE (service text, availability float8, down_minutes integer, incident_minutes integer,
               planned_minutes integer, unwatched_minutes integer, watched_minutes integer,
               queries bigint, lost_queries bigint, planned_queries bigint,
               within_100ms_share float8, within_500ms_share float8, within_1500ms_share float8,
               query_coverage float8, previous_availability float8, previous_down_minutes integer,
               previous_incident_minutes integer, previous_planned_minutes integer,
               previous_unwatched_minutes integer, previous_within_100ms_share float8,
               previous_within_500ms_share float8, previous_within_1500ms_share float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET TimeZone = 'UTC' AS $$
#variable_conflict use_column
DECLARE
    span record := anyrtt.month_span(month);
    minutes integer := anyrtt_store.minutes_in(span.until - span.since);
BEGIN
    RETURN QUERY
    -- A service that has only the month before was not watched in this one.
    SELECT name, this.availability, coalesce(this.down_minutes, 0),
           coalesce(this.incident_minutes, 0), coalesce(this.planned_minutes, 0),
           coalesce(this.unwatched_minutes, minutes), coalesce(this.watched_minutes, 0),
           this.queries, this.lost_queries, this.planned_queries, this.within_100ms_share,
           this.within_500ms_share, this.within_1500ms_share, this.query_coverage,
           last.availability, last.down_minutes, last.incident_minutes, last.planned_minutes,
           last.unwatched_minutes, last.within_100ms_share, last.within_500ms_share,
           last.within_1500ms_share
    FROM anyrtt_store.month_figures(span.since::date, for_service) this
    FULL JOIN anyrtt_store.month_figures((span.since - interval '1 month')::date, for_service) last
        USING (service_id)
    JOIN anyrtt_store.service ON id = service_id
    ORDER BY 1;
END $$;

CALL anyrtt_store.tune('anyrtt.report_availability');
COMMENT ON FUNCTION anyrtt.report_availability IS
    'For each service in a UTC month, beside the month before: the share of the queries that were '
    'served, the minutes by their state, and the share of the queries within 100, 500 and '
    '1,500 ms. availability covers the watched minutes alone, leaves planned work out, and is NULL '
    'if no minute was watched.';

CREATE OR REPLACE FUNCTION anyrtt.month_changes(month date = NULL, for_service text = NULL)
RETURNS TABLE (id bigint, since timestamptz, until timestamptz, text text, is_planned boolean,
               service text, family smallint, verdict text, change_ms float8, lost_share float8)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    -- An event has the worst verdict of the services and families.
    SELECT DISTINCT ON (event.since, id) id, event.since, event.until, text, mutes,
           judged.service, family, verdict, change_ms, lost_share
    FROM anyrtt_store.event
    JOIN anyrtt.month_span(month) span
        ON event.since < span.until AND coalesce(event.until, event.since) >= span.since
    LEFT JOIN anyrtt_store.event_verdict judged
        ON event_id = id AND (judged.service = for_service) IS NOT FALSE
    WHERE (event.service = for_service) IS NOT FALSE
    ORDER BY event.since, id, array_position('{worse,better,too_early,no_effect}', verdict),
             abs(lost_share) DESC NULLS LAST, abs(change_ms) DESC NULLS LAST, 6, 7
$$;

COMMENT ON FUNCTION anyrtt.month_changes IS
    'The events of a month, each with the worst verdict that ''anyrtt db maintain'' has recorded '
    'for it, and the service and family that got that one. Planned work has none.';

CREATE OR REPLACE FUNCTION anyrtt.month_findings(month date = NULL, for_service text = NULL)
RETURNS TABLE (service text, family smallint, kind text, site text, asn bigint, country text,
               state text, first_day date, last_day date, cost_ms float8, advice text)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET TimeZone = 'UTC' AS $$
    WITH days AS (
        SELECT day, findings, day = max(day) OVER () AS is_last
        FROM anyrtt_store.finding_day, anyrtt.month_span(month) WHERE day >= since AND day < until)
    SELECT service, family, kind, anyrtt_store.site_name(site_id), asn, country,
           CASE WHEN bool_or(is_last AND is_present) THEN 'present' ELSE 'mended' END,
           min(day)::date, max(day)::date, (array_agg(cost_ms ORDER BY day DESC))[1],
           (array_agg(advice ORDER BY day DESC))[1]
    FROM days, unnest(findings) WHERE service = coalesce(for_service, service)
    GROUP BY 1, 2, 3, 4, 5, 6
    ORDER BY 7 DESC, 10 DESC, 1, 2, 3, 4, 5, 6
$$;

COMMENT ON FUNCTION anyrtt.month_findings IS
    'The findings that ''anyrtt db maintain'' has recorded for the days of a month. One is present '
    'if it was at the end of the last of those days. cost_ms and advice are of its own last day.';
