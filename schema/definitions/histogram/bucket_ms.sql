-- A histogram is a bigint[] in ascending order; an element is bucket * 10^12 + count.
-- The buckets are those of user/window/histogram.c.
CREATE OR REPLACE FUNCTION anyrtt.rtt_bucket_ms(bucket integer)
RETURNS double precision LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN bucket < 128 THEN bucket::double precision
            ELSE ((bucket % 64 + 64.5::double precision) * (1::bigint << (bucket / 64 - 1))) - 0.5
       END / 1000;

COMMENT ON FUNCTION anyrtt.rtt_bucket_ms IS 'The middle of a histogram bucket, in milliseconds.';
