-- Every rule measures in steps of time, and all turn their steps into an alert in the same way.

-- The minutes that a step takes to hold enough of something that comes at `rate` a minute. Steps
-- divide the hour, so that each moment sees the same ones.
CREATE OR REPLACE FUNCTION anyrtt_store.step_for(enough double precision, rate double precision)
RETURNS interval LANGUAGE sql IMMUTABLE
RETURN CASE WHEN rate IS NULL OR rate >= enough THEN interval '1 minute'
            WHEN rate * 2 >= enough THEN interval '2 minutes'
            WHEN rate * 3 >= enough THEN interval '3 minutes'
            WHEN rate * 5 >= enough THEN interval '5 minutes'
            WHEN rate * 10 >= enough THEN interval '10 minutes'
            ELSE interval '20 minutes' END;

CREATE OR REPLACE FUNCTION anyrtt_store.step_start(moment timestamptz, step interval)
RETURNS timestamptz LANGUAGE sql IMMUTABLE
RETURN date_bin(step, moment, 'epoch');

-- Walks through steps, oldest first. An alert starts after `to_start` bad steps in a row, and ends
-- after `to_end` good ones. A level is the measure over its threshold. A step is good only below
-- half of the threshold, so that a fault near it does not flap, or else below a quarter of the last
-- bad level, so that some lesser trouble does not keep a mended fault alive.
--
-- `is_whole` says that the steps reach back to a calm time, so that older ones cannot matter.
-- `value` is the measure of the last bad step. A lone bad step after a good one may be chance: it
-- holds the alert, but does not count as the last, which the cause is read from.
CREATE OR REPLACE FUNCTION anyrtt_store.follow_run(
    starts timestamptz[], are_bad boolean[], levels double precision[], measures double precision[],
    to_start integer, to_end integer,
    OUT fires boolean, OUT is_whole boolean, OUT since timestamptz, OUT last_bad timestamptz,
    OUT value double precision)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    bad_steps integer := 0;
    good_steps integer := 0;
    good_below double precision := 0.5;
    has_paused boolean := false;
BEGIN
    fires := false;
    is_whole := false;
    FOR place IN 1 .. cardinality(starts) LOOP
        bad_steps := CASE WHEN are_bad[place] THEN bad_steps + 1 ELSE 0 END;
        good_steps := CASE WHEN levels[place] < good_below AND bad_steps = 0
                           THEN good_steps + 1 ELSE 0 END;
        has_paused := good_steps > 0 OR has_paused AND bad_steps < least(2, to_start);
        IF bad_steps >= to_start AND NOT fires THEN
            fires := true;
            since := starts[place - to_start + 1];
        END IF;
        IF bad_steps > 0 AND fires AND NOT has_paused THEN
            last_bad := starts[place];
            value := measures[place];
            good_below := greatest(0.5, levels[place] / 4);
        END IF;
        IF good_steps >= to_end THEN
            fires := false;
            is_whole := true;
            good_below := 0.5;
        END IF;
    END LOOP;
END $$;

-- The runs that have come near their threshold, and whose newest step is not long past.
CREATE OR REPLACE FUNCTION anyrtt_store.runs_of(steps anyrtt_store.step[], at timestamptz)
RETURNS SETOF anyrtt_store.symptom LANGUAGE sql STABLE AS $$
    SELECT kind, service_id, family, site, server, threshold, step, run.*
    FROM (SELECT kind, service_id, family, site, server, threshold, step, to_start, to_end,
                 array_agg(start ORDER BY start) AS starts,
                 array_agg(is_bad ORDER BY start) AS are_bad,
                 array_agg(level ORDER BY start) AS levels,
                 array_agg(measure ORDER BY start) AS measures
          FROM unnest(steps)
          WHERE (kind, service_id, family, coalesce(site, ''), coalesce(server, '')) IN (
              SELECT kind, service_id, family, coalesce(site, ''), coalesce(server, '')
              FROM unnest(steps) WHERE level >= 0.5 OR is_bad)
          GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
          HAVING max(start) + step * 2 + interval '5 minutes' >= at) runs,
         anyrtt_store.follow_run(starts, are_bad, levels, measures, to_start, to_end) run
$$;

-- Where a reading of steps starts. Most moments are settled by the first depth: one window, and a
-- step that may be in transit. Only what is still open is read to the next.
CREATE OR REPLACE FUNCTION anyrtt_store.reach_back(
    at timestamptz, step interval, window_steps integer, depth integer)
RETURNS timestamptz LANGUAGE sql STABLE
RETURN anyrtt_store.step_start(at, step) - CASE depth
    WHEN 1 THEN step * (window_steps + 1)
    WHEN 2 THEN step * (window_steps * 2) + interval '12 minutes'
    ELSE step * (window_steps * 2) + interval '3 hours' END;
