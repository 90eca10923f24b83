-- From judgements to runs: the unbroken stretches in which a cause was an alert of one severity.

CREATE OR REPLACE FUNCTION anyrtt_store.sorted_set(items anyarray)
RETURNS anyarray LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT DISTINCT item FROM unnest(items) item WHERE item IS NOT NULL ORDER BY 1)
$$;

-- A cause has the severity of its worst row at each moment.
-- A run that lasts to the last judgement has no end. Its share and message are of its worst moment.
CREATE OR REPLACE FUNCTION anyrtt_store.runs(judgements anyrtt_store.judgement[])
RETURNS SETOF anyrtt_store.incident LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH moments AS MATERIALIZED (
        SELECT at, memory, row_number() OVER by_time AS number, lead(at) OVER by_time AS next_at
        FROM unnest(judgements) WINDOW by_time AS (ORDER BY at)
    ), alerts AS (
        SELECT at, number, next_at, kind, place, cause, incident, service, family, message,
               (sign).query_share, min(severity) OVER (PARTITION BY at, cause) AS severity,
               sum((sign).query_share) OVER (PARTITION BY at, cause, kind, service, family) share,
               place = min(place) OVER (PARTITION BY at, cause) AS leads
        FROM (SELECT * FROM moments WHERE memory <> '{}') felt, anyrtt_store.shown(memory, at)
    ), numbered AS (
        SELECT *, number - dense_rank() OVER (PARTITION BY cause, severity ORDER BY at) AS run
        FROM alerts
    ), ranked AS (
        SELECT *, row_number() OVER (PARTITION BY cause, severity, run
                                     ORDER BY leads DESC, share DESC NULLS LAST, at,
                                              query_share DESC NULLS LAST, message) = 1 AS is_worst
        FROM numbered)
    SELECT min(incident), cause, severity, min(at),
           CASE WHEN count(next_at) = count(*) THEN max(next_at) END, array_agg(DISTINCT kind),
           array_remove(array_agg(DISTINCT service), NULL),
           array_remove(array_agg(DISTINCT family), NULL), min(at) FILTER (WHERE is_worst),
           round(max(share) FILTER (WHERE is_worst) * 100000) / 100000,
           min(message) FILTER (WHERE is_worst)
    FROM ranked GROUP BY cause, severity, run;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.kinds_text(kinds text[]) RETURNS text
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
RETURN (SELECT string_agg(kind, ',' ORDER BY place) FROM anyrtt_store.alert_kind
        WHERE kind = ANY (kinds));

-- NULL unless only one family was hit.
CREATE OR REPLACE FUNCTION anyrtt_store.only_family(families smallint[])
RETURNS smallint LANGUAGE sql IMMUTABLE
RETURN CASE WHEN cardinality(families) = 1 THEN families[1] END;
