CREATE OR REPLACE FUNCTION anyrtt.rtt_buckets(histogram bigint[])
RETURNS TABLE (rtt_ms double precision, samples bigint) LANGUAGE sql IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT anyrtt.rtt_bucket_ms((entry / 1000000000000)::integer), entry % 1000000000000
    FROM unnest(histogram) entry;
END;

COMMENT ON FUNCTION anyrtt.rtt_buckets IS
    'A histogram as rows: the middle of each bucket in milliseconds, and its samples.';
