-- Replays the alerts. Judging every minute would take too long, so it judges a moment every `step`,
-- and those of turning_points.sql.
-- Where the causes at two moments differ, it halves the gap until it has the minute of the change.

-- The row that leads each cause at a moment.
CREATE OR REPLACE VIEW anyrtt_store.sighting AS
SELECT NULL::timestamptz AS at, NULL::text AS cause, NULL::text AS severity, NULL::text[] AS kinds,
       NULL::float8 AS query_share, NULL::text AS message
WHERE false;

CREATE OR REPLACE FUNCTION anyrtt_store.sightings(
    known anyrtt_store.series[], calm anyrtt_store.calm, at timestamptz)
RETURNS anyrtt_store.sighting[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(at, cause, min(severity), array_agg(DISTINCT kind),
                   (array_agg(share ORDER BY place, share DESC NULLS LAST))[1],
                   (array_agg(message ORDER BY place, share DESC NULLS LAST,
                              query_share DESC NULLS LAST))[1])::anyrtt_store.sighting
        FROM (SELECT *, sum(query_share) OVER (PARTITION BY cause, kind, service, family) AS share
              FROM anyrtt_store.verdicts(known, calm, at, 2)) verdict
        JOIN anyrtt_store.alert_kinds() USING (kind)
        GROUP BY cause ORDER BY cause);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.causes_of(seen anyrtt_store.sighting[])
RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT severity || cause FROM unnest(seen))
$$;

-- The moments that it judges between two, each with its sightings.
CREATE OR REPLACE FUNCTION anyrtt_store.sightings_between(
    known anyrtt_store.series[], calm anyrtt_store.calm, first timestamptz, at_first text[],
    last timestamptz, at_last text[])
RETURNS TABLE (moment timestamptz, seen anyrtt_store.sighting[]) LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF at_first = at_last OR last - first <= interval '1 minute' THEN
        RETURN;
    END IF;
    moment := date_trunc('minute', first + (last - first) / 2);
    seen := anyrtt_store.sightings(known, calm, moment);
    RETURN NEXT;
    RETURN QUERY
    SELECT * FROM anyrtt_store.sightings_between(known, calm, first, at_first, moment,
                                                 anyrtt_store.causes_of(seen))
    UNION ALL
    SELECT * FROM anyrtt_store.sightings_between(known, calm, moment, anyrtt_store.causes_of(seen),
                                                 last, at_last);
END $$;

-- What is calm is learnt once for each stretch in which it cannot change.
CREATE OR REPLACE FUNCTION anyrtt_store.replay(first timestamptz, last timestamptz, step interval)
RETURNS TABLE (moment timestamptz, seen anyrtt_store.sighting[]) LANGUAGE plpgsql STABLE AS $$
DECLARE
    needs_turns boolean := step > anyrtt.setting_interval('alert.window') AND step <= '1 hour';
    known anyrtt_store.series[];
    calm anyrtt_store.calm;
    known_before anyrtt_store.series[];
    calm_before anyrtt_store.calm;
    turns timestamptz[] := '{}';
    before timestamptz := first;
    causes_before text[];
BEGIN
    moment := first;
    LOOP
        IF calm.valid_until IS NULL OR moment >= calm.valid_until THEN
            known := anyrtt_store.known_series(date_trunc('hour', moment, 'UTC'));
            calm := anyrtt_store.learn_calm(moment);
            IF needs_turns THEN
                turns := turns || ARRAY(
                    SELECT anyrtt_store.turning_points(known, calm, moment,
                                                       least(calm.valid_until, last)));
            END IF;
        END IF;
        seen := anyrtt_store.sightings(known, calm, moment);
        RETURN NEXT;
        RETURN QUERY SELECT * FROM anyrtt_store.sightings_between(
            known_before, calm_before, before, causes_before, moment, anyrtt_store.causes_of(seen));
        EXIT WHEN moment >= last;

        known_before := known;
        calm_before := calm;
        causes_before := anyrtt_store.causes_of(seen);
        before := moment;
        turns := ARRAY(SELECT turn FROM unnest(turns) turn WHERE turn > before);
        moment := least(before + step, last, (SELECT min(turn) FROM unnest(turns) turn),
                        CASE WHEN step <= '1 hour' THEN calm.valid_until END);
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.incidents(
    since timestamptz = now() - interval '1 day', until timestamptz = now(), step interval = NULL)
RETURNS TABLE (cause text, severity text, kinds text, started timestamptz, ended timestamptz,
               minutes integer, query_share double precision, message text)
LANGUAGE plpgsql STABLE SECURITY DEFINER AS $$
#variable_conflict use_column
DECLARE
    last timestamptz := date_trunc('minute', least(coalesce(until, now()), now()));
    first timestamptz := date_trunc('minute', coalesce(since, last - interval '1 day'));
BEGIN
    step := date_trunc('minute', coalesce(
        step,
        least(greatest((last - first) / 24, anyrtt.setting_interval('alert.window')), '1 hour')));
    IF step < interval '1 minute' OR first > last OR last - first > interval '400 days' THEN
        RAISE invalid_parameter_value USING MESSAGE =
            'incidents take a span in the past of at most 400 days, and a step of a minute or more';
    END IF;
    -- Nothing fires before the first row.
    first :=
        least(greatest(first, (SELECT coalesce(min(hour), last) FROM anyrtt_store.part)), last);
    RETURN QUERY
    WITH moments AS (
        SELECT *, row_number() OVER by_time AS place, lead(moment) OVER by_time AS next_moment
        FROM anyrtt_store.replay(first, last, step) WINDOW by_time AS (ORDER BY moment)
    ), runs AS (
        SELECT one.*, next_moment,
               place - row_number() OVER (PARTITION BY cause, severity ORDER BY moment) AS run
        FROM moments, unnest(seen) one
    ), found AS (
        SELECT cause, severity, min(at) AS started,
               (array_agg(next_moment ORDER BY at DESC))[1] AS ended,
               anyrtt_store.concatenate(kinds) AS kinds, max(query_share) AS query_share,
               (array_agg(message ORDER BY query_share DESC NULLS LAST, at))[1] AS message
        FROM runs GROUP BY cause, severity, run)
    SELECT cause, severity,
           (SELECT string_agg(kind, ',' ORDER BY place) FROM anyrtt_store.alert_kinds()
            WHERE kind = ANY (kinds)),
           started, ended, (extract(epoch FROM coalesce(ended, last) - started) / 60)::integer,
           round(query_share * 100000) / 100000, message
    FROM found ORDER BY started, severity, cause;
END $$;

CALL anyrtt_store.tune_for_alerts('anyrtt.incidents');

COMMENT ON FUNCTION anyrtt.incidents IS
    'Each unbroken run of one cause at one severity that anyrtt.alerts() gives within a span, by '
    'today''s settings. ended is NULL if it lasts to the end. query_share and message are those of '
    'the worst moment judged. A warning that is shorter than step may be missed, and with a step '
    'above an hour, anything that is. By default it is a 24th of the span, and an hour at most.';
