-- The time line of the summary: as many of a span's incidents as are stored, or quick to judge.
CREATE OR REPLACE FUNCTION anyrtt.recent_incidents(
    since timestamptz = now() - interval '1 day', until timestamptz = now(),
    patience interval = NULL)
RETURNS TABLE (searched_from timestamptz, cause text, severity text, kinds text,
               started timestamptz, ended timestamptz, query_share float8, message text,
               incident text, family smallint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    budget CONSTANT interval := '10 seconds'; -- what affordable_steps() plans for
    kept record := anyrtt_store.kept_minutes(since, until);
    -- An hour after the last data only the silence is left.
    last timestamptz := date_trunc('minute', least(until, now(), kept.last + interval '1 hour'));
    first timestamptz :=
        least(date_trunc('minute', greatest(since, coalesce(kept.first, last))), last);
    stored record := anyrtt_store.stored_stretch(first, last);
    reach interval;
BEGIN
    IF patience IS NOT NULL THEN
        reach := anyrtt_store.minutes(anyrtt_store.affordable_steps(
            last, anyrtt_store.minutes_in(patience) / anyrtt_store.minutes_in(budget)));
        first := greatest(first, CASE WHEN stored.until >= last - reach
                                      THEN least(stored.since, last) ELSE last END - reach);
    END IF;
    RETURN QUERY
    SELECT first, cause, severity, kinds, started, ended, query_share, message, incident, family
    FROM (SELECT) always_a_row LEFT JOIN anyrtt.incidents(first, last) ON true
    ORDER BY started, severity, cause;
END $$;

COMMENT ON FUNCTION anyrtt.recent_incidents IS
    'The rows of anyrtt.incidents() for as much of the end of a span as is stored, or takes a '
    'common machine about `patience` to judge; with NULL, for all of it that still has minutes. '
    'searched_from says how far back that is. If nothing fired, one row has searched_from alone. '
    'It looks no further than an hour past the last data.';
