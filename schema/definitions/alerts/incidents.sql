-- The incidents of a span by today's settings and mutes. Stored judgements serve where they were
-- made by today's settings, and the rest is judged anew.

-- Judges a span anew. If that is too much work, it takes a window of minutes at each step, and
-- every minute in which a stored judgement had a symptom begin or end.
CREATE OR REPLACE FUNCTION anyrtt_store.judged_anew(
    first timestamptz, last timestamptz, step interval)
RETURNS SETOF anyrtt_store.judgement LANGUAGE plpgsql STABLE AS $$
DECLARE
    window_span interval := anyrtt.setting_interval('alert.window');
    silence interval := anyrtt.setting_interval('alert.silence');
    start anyrtt_store.judgement;
    moments timestamptz[];
BEGIN
    IF first > last THEN
        RETURN;
    END IF;
    start := anyrtt_store.starting_point(first - interval '1 minute');
    moments := anyrtt_store.moments(first, last);
    IF cardinality(moments) > anyrtt_store.affordable_steps(last, anyrtt_store.incident_budgets())
    THEN
        moments := ARRAY(
            SELECT moment FROM unnest(moments) moment
            WHERE date_bin(step, moment + window_span - interval '1 minute', 'epoch') >= moment
               OR anyrtt_store.is_on_grid(moment, 60) OR moment = last
            UNION
            SELECT at FROM anyrtt_store.judgement
            WHERE at > first AND at < last AND EXISTS (
                SELECT FROM unnest(memory)
                WHERE state <> 'ended' AND (good_minutes > 0 OR at <= pending_since + silence))
            ORDER BY 1);
    END IF;
    RETURN QUERY
    SELECT moment, NULL, usual_at, memory
    FROM anyrtt_store.fold(start, anyrtt_store.lead_in(start.at, first) || moments)
    WHERE moment >= first;
END $$;

-- The stretch of a span whose stored judgements hold today. If there is none, it is empty.
CREATE OR REPLACE FUNCTION anyrtt_store.stored_stretch(
    first timestamptz, last timestamptz, OUT since timestamptz, OUT until timestamptz)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    digest text := anyrtt_store.settings_digest();
    latest timestamptz := least(last, anyrtt_store.unchanged_until());
    outdated timestamptz := (SELECT max(at) FROM anyrtt_store.judgement
                             WHERE at BETWEEN first AND latest AND settings <> digest);
BEGIN
    SELECT coalesce(min(at), last + interval '1 minute'), coalesce(max(at), last) INTO since, until
    FROM anyrtt_store.judgement
    WHERE at BETWEEN coalesce(outdated + interval '1 minute', first) AND latest;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.incidents(
    since timestamptz = now() - interval '1 day', until timestamptz = now(), step interval = NULL)
RETURNS TABLE (cause text, severity text, kinds text, started timestamptz, ended timestamptz,
               minutes integer, query_share double precision, message text, incident text,
               family smallint)
LANGUAGE plpgsql STABLE SECURITY DEFINER AS $$
#variable_conflict use_column
DECLARE
    last timestamptz := date_trunc('minute', least(coalesce(until, now()), now()));
    first timestamptz := date_trunc('minute', coalesce(since, last - interval '1 day'));
    minute CONSTANT interval := '1 minute';
    stored record;
    judgements anyrtt_store.judgement[];
BEGIN
    step := date_trunc('minute', coalesce(
        step,
        least(greatest((last - first) / 24, anyrtt.setting_interval('alert.window')), '1 hour')));
    IF step < interval '1 minute' OR first > last OR last - first > interval '400 days' THEN
        RAISE invalid_parameter_value USING MESSAGE =
            'incidents take a span in the past of at most 400 days, and a step of a minute or more';
    END IF;
    -- Nothing fires before the first minute that is kept.
    first := least(greatest(first, (SELECT coalesce(min(minute), last) FROM anyrtt_store.report)),
                   last);
    stored := anyrtt_store.stored_stretch(first, last);
    judgements := ARRAY(
        SELECT one FROM anyrtt_store.judged_anew(first, stored.since - minute, step) one
        UNION ALL
        SELECT one FROM anyrtt_store.judgement one WHERE at BETWEEN stored.since AND stored.until
        UNION ALL
        SELECT one FROM anyrtt_store.judged_anew(stored.until + minute, last, step) one);
    RETURN QUERY
    SELECT cause, severity, anyrtt_store.kinds_text(kinds), started, ended,
           anyrtt_store.minutes_in(coalesce(ended, last) - started)::integer, query_share, message,
           incident, anyrtt_store.only_family(families)
    FROM anyrtt_store.runs(judgements) ORDER BY started, severity, cause;
END $$;

COMMENT ON FUNCTION anyrtt.incidents IS
    'Each unbroken run of one cause at one severity that anyrtt.alerts() gives within a span, by '
    'today''s settings. ended is NULL if it lasts to the end. query_share and message are those of '
    'the worst moment. family is NULL unless only one was hit. Where a long span must be judged '
    'anew, a run that is shorter than step may be missed. By default step is a 24th of the span, '
    'and an hour at most.';
