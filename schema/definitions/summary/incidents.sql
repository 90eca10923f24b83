-- What a replay of the alerts costs depends on the fleet, the machine and how much went wrong, so
-- it cannot be known beforehand. This replays pieces from the end backwards, and times them.

-- Returns rows of anyrtt.incidents(). One that reaches the end of an earlier piece ends there.
CREATE OR REPLACE FUNCTION anyrtt_store.replay_backwards(
    first timestamptz, last timestamptz, patience interval,
    OUT reached timestamptz, OUT pieces jsonb)
LANGUAGE plpgsql AS $$
DECLARE
    deadline timestamptz := clock_timestamp() + patience;
    step interval :=
        least(greatest((last - first) / 24, anyrtt.setting_interval('alert.window')), '1 hour');
    length interval := '15 minutes';
    piece_end timestamptz;
    began timestamptz;
    pieces_left float8;
BEGIN
    reached := last;
    pieces := '[]';
    LOOP
        began := clock_timestamp();
        piece_end := reached;
        reached := greatest(first, date_trunc('minute', piece_end - length));
        SELECT pieces || coalesce(jsonb_agg(to_jsonb(one) || jsonb_build_object(
                   'ended', coalesce(ended, nullif(piece_end, last)))), '[]')
        INTO pieces FROM anyrtt.incidents(reached, piece_end, step) one;

        pieces_left := extract(epoch FROM deadline - clock_timestamp())
                       / greatest(extract(epoch FROM clock_timestamp() - began), 0.001);
        length := least(length * least(pieces_left, 3), '100 days');
        EXIT WHEN reached = first OR length < '10 minutes';
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.recent_incidents(
    since timestamptz = now() - interval '1 day', until timestamptz = now(),
    patience interval = NULL)
RETURNS TABLE (searched_from timestamptz, cause text, severity text, kinds text,
               started timestamptz, ended timestamptz, query_share float8, message text)
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    kept record := anyrtt_store.kept_minutes(since, until);
    -- An hour after the last data only the silence is left, and replaying more would waste time.
    last timestamptz := date_trunc('minute', least(until, now(), kept.last + interval '1 hour'));
    first timestamptz :=
        least(date_trunc('minute', greatest(since, coalesce(kept.first, last))), last);
    replay record := anyrtt_store.replay_backwards(first, last, patience);
BEGIN
    RETURN QUERY
    WITH pieces AS (
        SELECT *, started IS DISTINCT FROM lag(ended) OVER by_time AS is_new
        FROM jsonb_to_recordset(replay.pieces) AS piece(
            cause text, severity text, kinds text, started timestamptz, ended timestamptz,
            query_share float8, message text)
        WINDOW by_time AS (PARTITION BY cause, severity ORDER BY started, ended)
    ), runs AS (
        SELECT *, count(*) FILTER (WHERE is_new) OVER by_time AS run FROM pieces
        WINDOW by_time AS (PARTITION BY cause, severity ORDER BY started, ended)
    ), joined AS (
        SELECT cause, severity, string_to_array(string_agg(kinds, ','), ',') AS kinds,
               min(started) AS started, (array_agg(ended ORDER BY ended DESC))[1] AS ended,
               max(query_share) AS query_share,
               (array_agg(message ORDER BY query_share DESC NULLS LAST, started))[1] AS message
        FROM runs GROUP BY cause, severity, run
    )
    SELECT replay.reached, cause, severity,
           (SELECT string_agg(kind, ',' ORDER BY place) FROM anyrtt_store.alert_kinds()
            WHERE kind = ANY (kinds)),
           started, ended, query_share, message
    FROM (SELECT) always_a_row LEFT JOIN joined ON true
    ORDER BY started, severity, cause;
END $$;

COMMENT ON FUNCTION anyrtt.recent_incidents IS
    'The rows of anyrtt.incidents() for as much of the end of a span as takes about `patience` to '
    'replay; with NULL, for all of it that still has minutes. searched_from says how far back that '
    'is. If nothing fired, one row has searched_from alone. It looks no further than an hour past '
    'the last data.';
