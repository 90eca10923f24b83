-- The same estimate as marks_estimate() in user/window/sketch.c.
CREATE OR REPLACE FUNCTION anyrtt.resolvers_count(sketch varbit)
RETURNS bigint LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    marks integer := CASE WHEN length(sketch) % 4096 <> 0 THEN length(sketch) / 18
                          ELSE bit_count(substring(sketch FOR 4096)) END;
    empty double precision := 1 - marks / 4096::double precision;
    total double precision;
    step integer := 0;
BEGIN
    IF marks <= 1024 THEN
        RETURN -4096 * ln(empty);
    END IF;
    -- The sum of 2^-register: every plane that a register reaches halves its term.
    total := 4096;
    FOR plane IN 1 .. length(sketch) / 4096 LOOP
        total := total - bit_count(substring(sketch FROM plane * 4096 - 4095 FOR 4096))
                         * 0.5::double precision ^ plane;
    END LOOP;
    WHILE empty > 1e-6 AND step < 64 LOOP
        empty := empty * empty;
        total := total + 4096 * empty * 2::double precision ^ step;
        step := step + 1;
    END LOOP;
    RETURN 4096 * 4096 / (2 * ln(2::double precision)) / total;
END $$;

COMMENT ON FUNCTION anyrtt.resolvers_count IS
    'The distinct client addresses in a sketch, within 5% or 1 in 99% of cases.';
