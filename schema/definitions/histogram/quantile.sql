CREATE OR REPLACE FUNCTION anyrtt.rtt_quantile(histogram bigint[], q double precision)
RETURNS double precision LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN q IS NOT NULL THEN (anyrtt.rtt_quantiles(histogram, ARRAY[q]))[1] END;

COMMENT ON FUNCTION anyrtt.rtt_quantile IS
    'The quantile q (0 to 1) of a histogram in milliseconds, within 1% or 2 microseconds of '
    'percentile_cont over the raw samples; NULL without samples.';
