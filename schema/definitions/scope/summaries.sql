CREATE OR REPLACE FUNCTION anyrtt_store.summary_holds(summary anyrtt_store.summary)
RETURNS boolean LANGUAGE sql STABLE
RETURN (SELECT (count(*), sum(revision)) = (cardinality((summary).parts), (summary).revisions)
        FROM anyrtt_store.part WHERE id = ANY ((summary).parts) AND NOT forgotten);

-- NULL if no summary lies within that time.
CREATE OR REPLACE FUNCTION anyrtt_store.cover_of(
    level_name text, start timestamptz, finish timestamptz)
RETURNS anyrtt_store.cover LANGUAGE plpgsql STABLE AS $$
DECLARE
    cover anyrtt_store.cover;
    summary anyrtt_store.summary;
    edge timestamptz := finish;
BEGIN
    FOR summary IN SELECT * FROM anyrtt_store.summary
                WHERE level = level_name AND since >= start AND until <= finish
                  AND until - since >= '1 hour'
                ORDER BY until DESC, since
    LOOP
        IF summary.until <= edge AND anyrtt_store.summary_holds(summary) THEN
            cover.summaries := cover.summaries || summary.id;
            edge := summary.since;
        END IF;
    END LOOP;
    IF cover.summaries IS NULL THEN
        RETURN NULL;
    END IF;
    SELECT coalesce(array_agg(DISTINCT hour), '{}'), coalesce(array_agg(id), '{}')
    INTO cover.hours, cover.parts
    FROM anyrtt_store.part
    JOIN (SELECT id FROM anyrtt_store.part
          WHERE hour >= start AND hour < finish AND closed AND NOT forgotten
          EXCEPT
          SELECT unnest(parts) FROM anyrtt_store.summary WHERE id = ANY (cover.summaries)) loose
        USING (id);
    RETURN cover;
END $$;

-- The same scope, read from summaries where it can be. Their rows have its start as their hour.
CREATE OR REPLACE FUNCTION anyrtt_store.with_summaries(scope anyrtt_store.scope)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
BEGIN
    scope.service_cover := anyrtt_store.cover_of('service_hour', scope.since, scope.until);
    scope.as_cover := anyrtt_store.cover_of('as_hour', scope.since, scope.until);
    scope.prefix_cover := anyrtt_store.cover_of('prefix_hour', scope.since, scope.until);
    scope.country_cover := anyrtt_store.cover_of('country_hour', scope.since, scope.until);
    IF EXISTS (SELECT FROM anyrtt_store.neighbour) THEN
        scope.neighbour_cover := anyrtt_store.cover_of('neighbour_hour', scope.since, scope.until);
    END IF;
    RETURN scope;
END $$;

-- A short summary adds up the minutes or periods of less than an hour. It holds while that hour has
-- the same parts, and they have had no further batch for that time.

-- The batches are numbered as in user/window/batch.h. That of the hour may hold rows of any time.
CREATE OR REPLACE FUNCTION anyrtt_store.batches_within(
    since timestamptz, until timestamptz, OUT parts bigint[], OUT batches bigint)
LANGUAGE sql STABLE AS $$
    SELECT array_agg(id ORDER BY id), sum(summed::integer + (
        SELECT count(*) FROM unnest(applied) number
        WHERE number = 0 OR tstzrange(since, until) @> hour + make_interval(
                  mins => CASE WHEN number <= 60 THEN number - 1 ELSE (number - 61) * 5 END)
        ))::bigint
    FROM anyrtt_store.part WHERE hour = date_trunc('hour', since, 'UTC') AND NOT forgotten
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.with_short_summaries(
    cover anyrtt_store.cover, level_name text, step interval, scope anyrtt_store.scope)
RETURNS anyrtt_store.cover LANGUAGE plpgsql STABLE AS $$
DECLARE
    summary anyrtt_store.summary;
    covered tstzmultirange := '{}';
BEGIN
    FOR summary IN SELECT * FROM anyrtt_store.summary
                   WHERE level = level_name AND since >= scope.since AND until <= scope.until
                     AND until - since < '1 hour' AND parts <@ scope.open_parts
                   ORDER BY until - since DESC
    LOOP
        CONTINUE WHEN covered && tstzrange(summary.since, summary.until);
        IF (SELECT (parts, batches) = (summary.parts, summary.revisions)
            FROM anyrtt_store.batches_within(summary.since, summary.until)) THEN
            cover.summaries := cover.summaries || summary.id;
            covered := covered + tstzmultirange(tstzrange(summary.since, summary.until));
        END IF;
    END LOOP;
    IF covered <> '{}' THEN
        cover.starts := ARRAY(
            SELECT start
            FROM (SELECT DISTINCT hour FROM anyrtt_store.part
                  WHERE id = ANY (scope.open_parts)) hours,
                 generate_series(hour, hour + interval '1 hour' - step, step) start
            WHERE NOT covered @> start AND start >= scope.since AND start < scope.until);
    END IF;
    RETURN cover;
END $$;
