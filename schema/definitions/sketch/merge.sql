-- A sketch is a bit string of the 4,096 registers of user/window/sketch.h, in one of two forms.
-- With up to 128 registers set it is a list: 12 bits of index and 6 of rank for each, ascending.
-- With more it is planes of 4,096 bits: bit i of plane k says that register i is at least k.
-- Planes merge by OR. A list never reaches 2,048 entries, so the length tells the forms apart.

CREATE OR REPLACE FUNCTION anyrtt.resolvers_planes(list varbit)
RETURNS varbit LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    exactly varbit[] := '{}';
    at_least varbit := B'0'::bit(4096);
    planes varbit := B'';
    entry integer;
    top integer := 0;
BEGIN
    FOR start IN 1 .. length(list) BY 18 LOOP
        entry := substring(list FROM start FOR 18)::bit(18)::integer;
        exactly[entry & 63] := set_bit(coalesce(exactly[entry & 63], at_least), entry >> 6, 1);
        top := greatest(top, entry & 63);
    END LOOP;
    FOR rank IN REVERSE top .. 1 LOOP
        at_least := coalesce(at_least | exactly[rank], at_least);
        planes := at_least || planes;
    END LOOP;
    RETURN planes;
END $$;

-- Lists are strung together, and an entry of rank 0 at the end marks one that has repeats.
CREATE OR REPLACE FUNCTION anyrtt.resolvers_tidy(list varbit)
RETURNS varbit LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    entries integer[] := ARRAY(
        SELECT max(entry)
        FROM generate_series(1, length(list), 18) start,
             LATERAL (SELECT substring(list FROM start FOR 18)::bit(18)::integer AS entry
                      OFFSET 0) one
        WHERE entry & 63 > 0
        GROUP BY entry >> 6
        ORDER BY 1);
    tidy varbit := (SELECT coalesce(string_agg(entry::bit(18)::text, ''), '')::varbit
                    FROM unnest(entries) entry);
BEGIN
    RETURN CASE WHEN cardinality(entries) > 128 THEN anyrtt.resolvers_planes(tidy) ELSE tidy END;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.resolvers_merge_step(state varbit, sketch varbit)
RETURNS varbit LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    -- A stored value would be fetched and unpacked again at each use.
    sketch := sketch || B'';
    IF length(state) = 0 OR length(sketch) = 0 THEN
        RETURN state || sketch;
    ELSIF length(state) % 4096 <> 0 AND length(sketch) % 4096 <> 0 THEN
        RETURN CASE WHEN length(state) + length(sketch) < 2047 * 18
                    THEN state || sketch || B'0'::bit(18)
                    ELSE anyrtt.resolvers_tidy(state || sketch) END;
    ELSIF length(state) % 4096 <> 0 THEN
        state := anyrtt.resolvers_planes(state);
    ELSIF length(sketch) % 4096 <> 0 THEN
        sketch := anyrtt.resolvers_planes(sketch);
    END IF;
    -- The function behind a cast to bit(n), which pads with zeros.
    RETURN pg_catalog."bit"(state, greatest(length(state), length(sketch)), true)
         | pg_catalog."bit"(sketch, greatest(length(state), length(sketch)), true);
END $$;

CREATE OR REPLACE FUNCTION anyrtt.resolvers_merge_finish(state varbit)
RETURNS varbit LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN length(state) % 4096 <> 0
                     AND (length(state) > 128 * 18
                          OR substring(state FROM length(state) - 5) = B'000000')
                THEN anyrtt.resolvers_tidy(state) ELSE state END;
END $$;

CREATE OR REPLACE AGGREGATE anyrtt.resolvers_merge(sketch varbit) (
    STYPE = varbit,
    SFUNC = anyrtt.resolvers_merge_step,
    COMBINEFUNC = anyrtt.resolvers_merge_step,
    FINALFUNC = anyrtt.resolvers_merge_finish,
    PARALLEL = SAFE
);

COMMENT ON FUNCTION anyrtt.resolvers_planes IS 'Internal to resolvers_merge.';
COMMENT ON FUNCTION anyrtt.resolvers_tidy IS 'Internal to resolvers_merge.';
COMMENT ON FUNCTION anyrtt.resolvers_merge_step IS 'Internal to resolvers_merge.';
COMMENT ON FUNCTION anyrtt.resolvers_merge_finish IS 'Internal to resolvers_merge.';
COMMENT ON AGGREGATE anyrtt.resolvers_merge(varbit) IS
    'Merges resolver sketches, so that a client that is in several counts once. Skips NULLs.';
