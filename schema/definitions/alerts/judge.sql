-- `anyrtt db judge`: stores the judgements, and keeps the record of incidents.

CREATE OR REPLACE VIEW anyrtt.incident_log AS
SELECT cause, severity, anyrtt_store.kinds_text(kinds) AS kinds, started, ended,
       anyrtt_store.minutes_in(coalesce(ended, recorded_until) - started)::integer AS minutes,
       query_share, message, incident, anyrtt_store.only_family(families) AS family, services
FROM anyrtt_store.incident, anyrtt_store.judge;

CALL anyrtt_store.describe('anyrtt.incident_log',
    'Each unbroken run of one cause at one severity, as ''anyrtt db judge'' judged it at the time.',
    jsonb_build_object(
        'cause', 'What was blamed, as in anyrtt.alerts().',
        'severity', 'critical or warning.',
        'kinds', 'The kinds of alert that fired, with commas between them.',
        'started', 'The first moment at which it fired.',
        'ended', 'The first moment at which it no longer fired. NULL while it lasts.',
        'minutes', 'How long it fired, or has so far.',
        'query_share', 'The share of the queries of a service that was hit at its worst moment.',
        'message', 'What it said at that moment.',
        'incident', 'Its id. A relapse within an hour is a new row with the same id.',
        'family', '4 or 6 if only that family was hit, and else NULL.',
        'services', 'The services that were hit.'));

-- Takes back what the record says of the time after a moment.
CREATE OR REPLACE PROCEDURE anyrtt_store.unrecord(moment timestamptz) LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM anyrtt_store.incident WHERE started > moment;
    UPDATE anyrtt_store.incident
    SET ended = NULL, query_share = CASE WHEN worst_at <= moment THEN query_share END
    WHERE ended > moment OR ended IS NULL;
    UPDATE anyrtt_store.judge SET recorded_until = moment WHERE recorded_until > moment;
END $$;

-- Adds the judgements that follow on the record.
CREATE OR REPLACE PROCEDURE anyrtt_store.record(judgements anyrtt_store.judgement[])
LANGUAGE plpgsql AS $$
DECLARE
    first timestamptz := (judgements[1]).at;
    runs anyrtt_store.incident[] := ARRAY(SELECT one FROM anyrtt_store.runs(judgements) one);
BEGIN
    IF first IS NULL THEN
        RETURN;
    END IF;
    WITH going_on AS (
        UPDATE anyrtt_store.incident old
        SET ended = new.ended, kinds = anyrtt_store.sorted_set(old.kinds || new.kinds),
            services = anyrtt_store.sorted_set(old.services || new.services),
            families = anyrtt_store.sorted_set(old.families || new.families),
            (worst_at, query_share, message) = (
                SELECT * FROM (VALUES (old.worst_at, old.query_share, old.message),
                                      (new.worst_at, new.query_share, new.message)) moments
                ORDER BY 2 DESC NULLS LAST, 1 LIMIT 1)
        FROM unnest(runs) new
        WHERE old.ended IS NULL AND new.started = first
          AND (old.cause, old.severity) = (new.cause, new.severity)
        RETURNING old.cause, old.severity
    ), over AS (
        UPDATE anyrtt_store.incident SET ended = first
        WHERE ended IS NULL AND (cause, severity) NOT IN (
            SELECT cause, severity FROM unnest(runs) WHERE started = first))
    INSERT INTO anyrtt_store.incident
    SELECT * FROM unnest(runs) WHERE started > first OR (cause, severity) NOT IN (TABLE going_on);
    UPDATE anyrtt_store.judge SET recorded_until = (judgements[cardinality(judgements)]).at;
END $$;

-- Judgements go with the minutes. Of what was usual, one in an hour is enough to go on from, once
-- late batches are unlikely.
CREATE OR REPLACE PROCEDURE anyrtt_store.prune_judgements(newest timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
    oldest timestamptz := (SELECT kept_from FROM anyrtt_store.level_limits
                           WHERE name = 'service_minute');
BEGIN
    IF EXISTS (SELECT FROM anyrtt_store.judgement WHERE at < oldest) THEN
        oldest := least(oldest, newest, (SELECT min(minute) FROM anyrtt_store.report));
    END IF;
    oldest := date_trunc('hour', oldest);
    DELETE FROM anyrtt_store.judgement WHERE at < oldest;
    IF FOUND THEN
        DELETE FROM anyrtt_store.usual WHERE at < oldest;
        UPDATE anyrtt_store.judge SET expired_until = oldest;
    END IF;
    DELETE FROM anyrtt_store.usual
    WHERE at BETWEEN newest - interval '1 day' AND newest - interval '1 hour'
      AND NOT anyrtt_store.is_on_grid(at, 60);
END $$;

-- Judges a few seconds' worth towards `until`, and says how far it got and how much is left.
CREATE OR REPLACE FUNCTION anyrtt_store.judge_some(
    until timestamptz, OUT reached timestamptz, OUT steps_left integer)
LANGUAGE plpgsql AS $$
DECLARE
    last timestamptz := date_trunc('minute', least(until, now()));
    oldest timestamptz;
    digest text;
    recorded timestamptz;
    changed timestamptz;
    start anyrtt_store.judgement;
    moments timestamptz[];
    one record;
    judgement anyrtt_store.judgement;
    unrecorded anyrtt_store.judgement[] := '{}';
BEGIN
    SELECT expired_until INTO oldest FROM anyrtt_store.judge FOR UPDATE;
    -- A batch that commits from here on leaves its mark for the next call.
    WITH seen AS (DELETE FROM anyrtt_store.changed_minute RETURNING minute)
    SELECT min(minute) INTO changed FROM seen;
    -- The record of minutes that have expired stays, as nothing could replace it.
    IF changed IS NOT NULL THEN
        DELETE FROM anyrtt_store.judgement WHERE at > greatest(changed, oldest);
        CALL anyrtt_store.unrecord(greatest(changed, oldest));
    END IF;
    recorded := (SELECT recorded_until FROM anyrtt_store.judge);

    digest := anyrtt_store.settings_digest();
    start := anyrtt_store.starting_point('infinity');
    DELETE FROM anyrtt_store.judgement WHERE at > coalesce(start.at, '-infinity');
    DELETE FROM anyrtt_store.usual WHERE at > coalesce(start.at, '-infinity');
    IF start.at IS NULL THEN
        oldest := greatest(oldest, (SELECT coalesce(min(minute), last - interval '1 minute')
                                    FROM anyrtt_store.report));
    END IF;
    moments := anyrtt_store.moments(greatest(start.at, oldest), last);
    steps_left := cardinality(moments);
    moments := moments[:anyrtt_store.affordable_steps(moments[1] + interval '1 hour',
                                                      anyrtt_store.judging_budgets())];
    reached := start.at;
    FOR one IN SELECT * FROM anyrtt_store.fold(start, moments, gives_usual => true) LOOP
        judgement := (one.moment, digest, one.usual_at, one.memory);
        INSERT INTO anyrtt_store.judgement VALUES (judgement.*);
        INSERT INTO anyrtt_store.usual SELECT * FROM unnest(one.learnt);
        IF (one.moment <= recorded) IS NOT TRUE THEN
            unrecorded := array_append(unrecorded, judgement);
        END IF;
        reached := one.moment;
        steps_left := steps_left - 1;
    END LOOP;
    CALL anyrtt_store.record(unrecorded);
    CALL anyrtt_store.keep_account(unrecorded);
    CALL anyrtt_store.prune_judgements(reached);
END $$;
