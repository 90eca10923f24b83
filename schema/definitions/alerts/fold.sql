-- The fold: one step after another, from a stored judgement or from nothing. `db judge` stores what
-- it gives, and the readers fold whatever is not stored, so both have the same answer.

CREATE OR REPLACE FUNCTION anyrtt_store.is_on_grid(moment timestamptz, minutes float8)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN date_bin(anyrtt_store.minutes(minutes), moment, timestamptz '2000-01-01 00:00Z') = moment;

-- The moments to judge after one and up to another: each minute of an hour with data and of the
-- hour after it, then each hour for as long as a silent site is missed, and the last.
CREATE OR REPLACE FUNCTION anyrtt_store.moments(after timestamptz, last timestamptz)
RETURNS timestamptz[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    missed interval := anyrtt.setting_interval('alert.silence_hold') + interval '3 hours';
    earliest timestamptz := coalesce(after, '-infinity');
BEGIN
    RETURN ARRAY(
        WITH hours AS (
            SELECT hour, least(lead(hour) OVER (ORDER BY hour), hour + missed, last) AS until
            FROM (SELECT DISTINCT hour FROM anyrtt_store.part
                  WHERE hour > earliest - missed AND hour < last AND NOT forgotten) fed
        ), all_moments AS (
            SELECT generate_series(hour + interval '1 minute',
                                   least(hour + interval '2 hours', until), '1 minute') AS moment
            FROM hours WHERE hour + interval '2 hours' > earliest
            UNION
            SELECT generate_series(hour + interval '1 hour', until, '1 hour') FROM hours
            UNION
            SELECT last)
        SELECT moment FROM all_moments WHERE moment > earliest ORDER BY 1);
END $$;

-- How many steps a reader may take. It is counted from the data, and never timed, so that the
-- answer does not depend on the machine.
CREATE OR REPLACE FUNCTION anyrtt_store.affordable_steps(at timestamptz, budgets float8 = 1)
RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    series_work CONSTANT float8 := anyrtt_store.series_work();
    last_hour timestamptz := (SELECT max(hour) FROM anyrtt_store.part
                              WHERE hour < at AND NOT forgotten);
    -- Bounds are variables, as only those keep the planner from locking every partition.
    finish timestamptz := least(at, last_hour + interval '1 hour');
    start timestamptz;
    work float8;
BEGIN
    SELECT max(minute) - interval '2 minutes' INTO start FROM anyrtt_store.report
    WHERE minute >= last_hour AND minute < finish;
    SELECT max(its.work) INTO work
    FROM (SELECT anyrtt_store.routes_a_server() * count(*)
                 + series_work * count(DISTINCT (service_id, family)) AS work
          FROM anyrtt_store.service_minute
          WHERE minute >= start AND minute < finish GROUP BY minute) its;
    RETURN greatest(least(budgets * anyrtt_store.work_budget() / coalesce(work, series_work), 1e9),
                    anyrtt_store.fewest_steps());
END $$;

-- The last moments whole, as far as they can be afforded. Of the earlier ones it keeps a few at
-- which something is learnt: all that are recent, and then the older, the fewer.
CREATE OR REPLACE FUNCTION anyrtt_store.thinned(moments timestamptz[], affordable integer)
RETURNS timestamptz[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    quarter CONSTANT float8 := anyrtt_store.learning_minutes();
    lessons float8 := affordable / anyrtt_store.steps_a_lesson();
    whole_from timestamptz := moments[cardinality(moments) - affordable];
    recent interval;
BEGIN
    IF whole_from IS NULL THEN
        RETURN moments;
    END IF;
    -- Wherever the quarters fall, each server has its alert.min_history before the last steps.
    recent := anyrtt_store.minutes((SELECT max(history_minutes) FROM anyrtt_store.limits)
                                   + quarter + anyrtt_store.fewest_steps());
    RETURN ARRAY(
        SELECT moment FROM unnest(moments) moment,
        LATERAL (SELECT anyrtt_store.minutes_in(whole_from - moment)
                        / least(lessons, anyrtt_store.long_memory_minutes()) AS age) its
        WHERE moment > whole_from
           OR moment > moments[cardinality(moments)] - recent
              AND anyrtt_store.is_on_grid(moment, quarter)
           OR anyrtt_store.is_on_grid(moment, quarter * 2 ^ floor(ln(greatest(age, 1)) / ln(2))));
END $$;

-- No stored judgement after this moment holds.
CREATE OR REPLACE FUNCTION anyrtt_store.unchanged_until() RETURNS timestamptz LANGUAGE sql STABLE
RETURN coalesce((SELECT min(minute) FROM anyrtt_store.changed_minute), 'infinity');

-- The stored judgement to go on from, to reach a moment. If it was made by other settings, an
-- earlier one is taken, so that today's have had their say by then.
CREATE OR REPLACE FUNCTION anyrtt_store.starting_point(moment timestamptz)
RETURNS anyrtt_store.judgement LANGUAGE plpgsql STABLE AS $$
DECLARE
    latest timestamptz := least(moment, anyrtt_store.unchanged_until());
    start anyrtt_store.judgement;
BEGIN
    SELECT * INTO start FROM anyrtt_store.judgement WHERE at <= latest ORDER BY at DESC LIMIT 1;
    IF start.settings <> anyrtt_store.settings_digest() THEN
        latest := (SELECT at FROM anyrtt_store.judgement WHERE at <= latest
                   ORDER BY at DESC OFFSET anyrtt_store.affordable_steps(latest) / 2 LIMIT 1);
    END IF;
    SELECT * INTO start FROM anyrtt_store.judgement
    WHERE at <= latest
      AND (usual_at IS NULL OR (SELECT true FROM anyrtt_store.usual WHERE at = usual_at LIMIT 1))
    ORDER BY at DESC LIMIT 1;
    RETURN start;
END $$;

-- With `gives_usual`, `learnt` is what has become usual, at the moments when that changes.
CREATE OR REPLACE FUNCTION anyrtt_store.fold(
    start anyrtt_store.judgement, moments timestamptz[], gives_usual boolean = false)
RETURNS TABLE (moment timestamptz, memory anyrtt_store.symptom[], usual_at timestamptz,
               learnt anyrtt_store.usual[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    limits anyrtt_store.limits[] := ARRAY(SELECT one FROM anyrtt_store.limits one);
    lesson float8 := anyrtt_store.lesson_minutes();
    usuals anyrtt_store.usual[] := ARRAY(
        SELECT (at, service_id, family, servers, routes, failure)::anyrtt_store.usual
        FROM anyrtt_store.usual WHERE at = start.usual_at);
BEGIN
    memory := coalesce(start.memory, '{}');
    usual_at := start.usual_at;
    FOREACH moment IN ARRAY moments LOOP
        memory := anyrtt_store.step(
            memory, anyrtt_store.minute_verdicts(usuals, memory, limits, moment), moment);
        learnt := NULL;
        IF anyrtt_store.is_on_grid(moment, lesson)
           AND (gives_usual OR moment < moments[cardinality(moments)]) THEN
            usuals := ARRAY(SELECT one FROM anyrtt_store.learn(
                usuals, memory, limits, moment - anyrtt_store.minutes(lesson), moment) one);
            usual_at := CASE WHEN usuals <> '{}' THEN moment END;
            learnt := CASE WHEN gives_usual THEN usuals END;
        END IF;
        RETURN NEXT;
    END LOOP;
END $$;

-- The moments that lead from a start to `last`, within a reader's means. Nothing older than a
-- silent site can bear on it.
CREATE OR REPLACE FUNCTION anyrtt_store.lead_in(start timestamptz, last timestamptz)
RETURNS timestamptz[] LANGUAGE sql STABLE
RETURN anyrtt_store.thinned(
    anyrtt_store.moments(
        greatest(start, date_trunc('hour', last, 'UTC') - interval '24 hours'
                        - anyrtt.setting_interval('alert.silence_hold')), last),
    anyrtt_store.affordable_steps(last));

CREATE OR REPLACE FUNCTION anyrtt_store.memory_at(at timestamptz)
RETURNS anyrtt_store.symptom[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    start anyrtt_store.judgement;
BEGIN
    SELECT * INTO start FROM anyrtt_store.judgement stored
    WHERE stored.at = memory_at.at AND stored.at <= anyrtt_store.unchanged_until()
      AND settings = anyrtt_store.settings_digest();
    IF FOUND THEN
        RETURN start.memory;
    END IF;
    start := anyrtt_store.starting_point(at - interval '1 minute');
    RETURN (SELECT memory FROM anyrtt_store.fold(start, anyrtt_store.lead_in(start.at, at))
            WHERE moment = at);
END $$;

-- What was usual in the minute that ends at a moment.
CREATE OR REPLACE FUNCTION anyrtt_store.usuals_at(at timestamptz)
RETURNS anyrtt_store.usual[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    learnt_at timestamptz := date_bin(anyrtt_store.minutes(anyrtt_store.lesson_minutes()),
                                      at - interval '1 minute', 'epoch');
    start anyrtt_store.judgement := anyrtt_store.starting_point(learnt_at);
BEGIN
    IF start.at = learnt_at THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.usual one WHERE one.at = start.usual_at);
    END IF;
    RETURN (SELECT learnt FROM anyrtt_store.fold(start, anyrtt_store.lead_in(start.at, learnt_at),
                                                 gives_usual => true)
            WHERE moment = learnt_at);
END $$;
