CREATE OR REPLACE FUNCTION anyrtt_store.span_holds(span anyrtt_store.span)
RETURNS boolean LANGUAGE sql STABLE
RETURN (SELECT (count(*), sum(revision)) = (cardinality((span).parts), (span).revisions)
        FROM anyrtt_store.part WHERE id = ANY ((span).parts) AND NOT forgotten);

-- NULL if no span lies within that time.
CREATE OR REPLACE FUNCTION anyrtt_store.cover_of(
    level_name text, start timestamptz, finish timestamptz)
RETURNS anyrtt_store.cover LANGUAGE plpgsql STABLE AS $$
DECLARE
    cover anyrtt_store.cover;
    span anyrtt_store.span;
    edge timestamptz := finish;
BEGIN
    FOR span IN SELECT * FROM anyrtt_store.span
                WHERE level = level_name AND since >= start AND until <= finish
                ORDER BY until DESC, since
    LOOP
        IF span.until <= edge AND anyrtt_store.span_holds(span) THEN
            cover.spans := cover.spans || span.id;
            edge := span.since;
        END IF;
    END LOOP;
    IF cover.spans IS NULL THEN
        RETURN NULL;
    END IF;
    SELECT coalesce(array_agg(DISTINCT hour), '{}'), coalesce(array_agg(id), '{}')
    INTO cover.hours, cover.parts
    FROM anyrtt_store.part
    JOIN (SELECT id FROM anyrtt_store.part
          WHERE hour >= start AND hour < finish AND closed AND NOT forgotten
          EXCEPT SELECT unnest(parts) FROM anyrtt_store.span WHERE id = ANY (cover.spans)) loose
        USING (id);
    RETURN cover;
END $$;

-- The same scope, read from spans where it can be. Their rows give the scope's start as their hour.
CREATE OR REPLACE FUNCTION anyrtt_store.with_spans(scope anyrtt_store.scope)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
BEGIN
    scope.service_cover := anyrtt_store.cover_of('service_hour', scope.since, scope.until);
    scope.as_cover := anyrtt_store.cover_of('as_hour', scope.since, scope.until);
    scope.prefix_cover := anyrtt_store.cover_of('prefix_hour', scope.since, scope.until);
    RETURN scope;
END $$;

-- Whether an hour row is in none of the cover's spans.
CREATE OR REPLACE FUNCTION anyrtt_store.is_loose(
    cover anyrtt_store.cover, hour timestamptz, part_id bigint)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (cover).spans IS NULL OR hour = ANY ((cover).hours) AND part_id = ANY ((cover).parts);
