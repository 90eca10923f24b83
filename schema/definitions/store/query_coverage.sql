-- The rows of batch version 1 have no weighted histogram, and so cover nothing.
CREATE OR REPLACE FUNCTION anyrtt_store.query_coverage(weighted_histogram bigint[], queries float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(coalesce(anyrtt.rtt_count(weighted_histogram), 0) / nullif(queries, 0) * 1e6) / 1e6;
