-- Of the last `count` places, the one with the middle level. Of two it is the older, as the
-- newer may hold the start of a fault.
CREATE OR REPLACE FUNCTION anyrtt_store.middle_place(
    places integer[], count integer, levels double precision[])
RETURNS integer LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    last integer[] := places[greatest(cardinality(places) - count + 1, 1):];
BEGIN
    RETURN CASE WHEN cardinality(last) <= 2 THEN last[1] ELSE (
        SELECT place FROM unnest(last) place ORDER BY levels[place], place
        OFFSET (cardinality(last) - 1) / 2 LIMIT 1) END;
END $$;

-- Walks through a history of levels, about one an hour, and learns only from the calm ones. So the
-- baseline follows a tide, and stands still during an incident until that has lasted for `hold`.
--
-- There are two baselines, the middle of the last 3 calm levels and of the last 24; `upper` and
-- `lower` are their places. A level must leave both behind, so that the end of a dip is no jump.
-- `lows` and `highs` bracket each level, and a rise counts only if the brackets part.
CREATE OR REPLACE FUNCTION anyrtt_store.find_baseline(
    times timestamptz[], levels double precision[], lows double precision[],
    highs double precision[], ratio double precision, minimum double precision, hold interval,
    falls_count boolean, OUT upper integer, OUT lower integer, OUT calm_at timestamptz,
    OUT incident_at timestamptz)
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    calm integer[] := '{1}';
    near integer;
    usual integer;
    strictness double precision;
BEGIN
    upper := 1;
    lower := 1;
    FOR place IN 2 .. cardinality(levels) LOOP
        -- An incident ends only halfway back, or one that hovers at the threshold would seep in.
        strictness := CASE WHEN incident_at IS NULL THEN 1 ELSE 0.5 END;
        IF levels[place] >= greatest(levels[upper] * ratio ^ strictness,
                                     levels[upper] + minimum * strictness)
           AND lows[place] > highs[upper]
           OR falls_count AND levels[place] <= levels[lower] / ratio ^ strictness THEN
            incident_at := coalesce(incident_at, times[place]);
            CONTINUE WHEN times[place] - incident_at < hold;
            calm := ARRAY(SELECT generate_series(array_position(times, incident_at), place));
        ELSE
            calm := calm || place;
        END IF;
        incident_at := NULL;
        near := anyrtt_store.middle_place(calm, 3, levels);
        usual := anyrtt_store.middle_place(calm, 24, levels);
        upper := CASE WHEN levels[usual] > levels[near] THEN usual ELSE near END;
        lower := near + usual - upper;
    END LOOP;
    calm_at := times[calm[greatest(cardinality(calm) - 1, 1)]];
END $$;

-- Whether the level is one that comes at this time every day: on each of the last two days that
-- the history reaches, it came before the present incident and lasted for 3 to 14 hours.
CREATE OR REPLACE FUNCTION anyrtt_store.is_daily(
    times timestamptz[], levels double precision[], level double precision, at timestamptz,
    incident_at timestamptz)
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(bool_and(on_time AND hours BETWEEN 3 AND 14), false)
    FROM (VALUES (at - interval '24 hours'), (at - interval '48 hours')) day (moment),
         LATERAL (SELECT count(*) AS hours,
                         coalesce(bool_or(start BETWEEN moment - interval '90 minutes'
                                                    AND moment + interval '1 hour'), false) AS on_time
                  FROM unnest(times, levels) past (start, reached)
                  WHERE reached >= level AND start < coalesce(incident_at, at)
                    AND start BETWEEN moment - interval '12 hours'
                                  AND moment + interval '12 hours') counted
    WHERE moment >= times[1]
$$;
