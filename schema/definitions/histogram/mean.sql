CREATE OR REPLACE FUNCTION anyrtt.rtt_count(histogram bigint[])
RETURNS bigint LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN (SELECT coalesce(sum(samples), 0) FROM anyrtt.rtt_buckets(histogram));

COMMENT ON FUNCTION anyrtt.rtt_count IS
    'The samples in a histogram, or the queries that a weighted histogram covers.';

CREATE OR REPLACE FUNCTION anyrtt.rtt_mean(histogram bigint[])
RETURNS double precision LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN (SELECT round(sum(rtt_ms * samples) / nullif(sum(samples::float8), 0) * 1000) / 1000
        FROM anyrtt.rtt_buckets(histogram));

COMMENT ON FUNCTION anyrtt.rtt_mean IS
    'The mean of a histogram in milliseconds, within 1%; NULL without samples.';
