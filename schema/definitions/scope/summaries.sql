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
    RETURN scope;
END $$;

-- Whether an hour row is in none of the cover's summaries.
CREATE OR REPLACE FUNCTION anyrtt_store.is_loose(
    cover anyrtt_store.cover, hour timestamptz, part_id bigint)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (cover).summaries IS NULL OR hour = ANY ((cover).hours) AND part_id = ANY ((cover).parts);
