-- The same estimate as marks_estimate() in user/window/sketch.c.
CREATE OR REPLACE FUNCTION anyrtt.resolvers_count(sketch varbit)
RETURNS bigint LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    empty double precision;
    total double precision;
    step integer := 0;
BEGIN
    IF length(sketch) <= 1024 * 18 AND (length(sketch) % 4096 <> 0 OR length(sketch) = 0) THEN
        RETURN -4096 * ln(1 - length(sketch) / 18 / 4096::double precision);
    END IF;
    empty := 1 - bit_count(substring(sketch FOR 4096)) / 4096::double precision;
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
