CREATE OR REPLACE FUNCTION anyrtt_store.summary_scope(
    wanted anyrtt_store.scope, from_time timestamptz, to_time timestamptz)
RETURNS anyrtt_store.scope LANGUAGE sql STABLE AS $$
    SELECT anyrtt_store.over_span(wanted, from_time, to_time,
                                  anyrtt_store.step_of('sites', wanted.asns[1], NULL))
$$;

-- From the first to the last minute of a scope that any server watched. An hour whose minutes have
-- expired counts whole. Without any data it is the whole scope.
CREATE OR REPLACE FUNCTION anyrtt_store.extent_of(
    scope anyrtt_store.scope, OUT first timestamptz, OUT last timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT greatest(scope.since, first_hour, (
               SELECT min(minute) FROM anyrtt_store.report
               WHERE minute >= first_hour AND minute < first_hour + interval '1 hour')),
           least(scope.until, last_hour + interval '1 hour', (
               SELECT max(minute) + interval '1 minute' FROM anyrtt_store.report
               WHERE minute >= last_hour AND minute < last_hour + interval '1 hour'))
    FROM (SELECT min(hour) AS first_hour, max(hour) AS last_hour FROM anyrtt_store.part
          WHERE hour > scope.since - interval '1 hour' AND hour < scope.until AND NOT forgotten
            AND (scope.site_ids IS NULL OR site_id = ANY (scope.site_ids))) hours
$$;

-- What queries get, where that is known. One AS has no weighted histogram, nor has an old daemon.
CREATE OR REPLACE FUNCTION anyrtt_store.best_histogram(weighted bigint[], plain bigint[])
RETURNS bigint[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(nullif(weighted, '{}'), plain);

-- The first reported minute that is still kept, and the last one within a span.
CREATE OR REPLACE FUNCTION anyrtt_store.kept_minutes(
    since timestamptz, until timestamptz, OUT first timestamptz, OUT last timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT (SELECT min(minute) FROM anyrtt_store.report),
           (SELECT max(minute) FROM anyrtt_store.report WHERE minute BETWEEN since AND until)
$$;
