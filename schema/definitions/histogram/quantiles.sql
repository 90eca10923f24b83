CREATE OR REPLACE FUNCTION anyrtt.rtt_quantiles(histogram bigint[], fractions double precision[])
RETURNS double precision[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    quantiles double precision[] := '{}';
    total bigint := 0;
    entry bigint;
    fraction double precision;
    rank double precision;
    place integer := 0;
    seen bigint := 0;
    ms double precision;
BEGIN
    FOREACH entry IN ARRAY histogram LOOP
        total := total + entry % 1000000000000;
    END LOOP;
    IF total = 0 THEN
        RETURN NULL;
    END IF;
    FOREACH fraction IN ARRAY fractions LOOP
        IF (fraction BETWEEN 0 AND 1) IS NOT TRUE THEN
            RAISE numeric_value_out_of_range
                USING MESSAGE = format('quantile %s is not between 0 and 1', fraction);
        END IF;
        -- Ascending fractions take one walk in all; any other starts it again.
        IF fraction * (total - 1) < rank THEN
            place := 0;
            seen := 0;
        END IF;
        rank := fraction * (total - 1);
        WHILE seen <= rank LOOP
            place := place + 1;
            seen := seen + histogram[place] % 1000000000000;
        END LOOP;
        ms := anyrtt.rtt_bucket_ms((histogram[place] / 1000000000000)::integer);
        IF rank > seen - 1 THEN
            ms := ms + (rank - (seen - 1))
                * (anyrtt.rtt_bucket_ms((histogram[place + 1] / 1000000000000)::integer) - ms);
        END IF;
        quantiles := quantiles || floor(ms * 1000 + 0.500001) / 1000;
    END LOOP;
    RETURN quantiles;
END $$;

COMMENT ON FUNCTION anyrtt.rtt_quantiles IS
    'Several quantiles of a histogram at once, in milliseconds; NULL without samples.';

-- p10, p25, the median, p75 and p90.
CREATE OR REPLACE FUNCTION anyrtt_store.five_quantiles(histogram bigint[])
RETURNS float8[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN anyrtt.rtt_quantiles(histogram, '{0.1,0.25,0.5,0.75,0.9}');
