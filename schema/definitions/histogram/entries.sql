-- The parts of a histogram's element. Unnesting histograms and grouping by bucket merges many rows
-- several times faster than the aggregate does. Counts are floats, which sum faster than bigints.
CREATE OR REPLACE FUNCTION anyrtt_store.bucket_of(entry bigint)
RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN entry / 1000000000000;

CREATE OR REPLACE FUNCTION anyrtt_store.count_of(entry bigint)
RETURNS double precision LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN entry % 1000000000000;

-- A count that does not fit stops at the largest that does, and never spills into the bucket.
CREATE OR REPLACE FUNCTION anyrtt_store.entry_of(bucket bigint, count double precision)
RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN bucket * 1000000000000 + float8smaller(count, 999999999999)::bigint;
