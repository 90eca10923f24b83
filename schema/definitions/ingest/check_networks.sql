-- Whether an array is a plain list of that length.
CREATE OR REPLACE FUNCTION anyrtt_store.is_list(items anyarray, length integer)
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT cardinality(items) = length
           AND (length = 0 OR (array_ndims(items) = 1 AND array_lower(items, 1) = 1))
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.is_histogram(histogram bigint[])
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN histogram = '{}'
       OR (array_ndims(histogram) = 1 AND array_lower(histogram, 1) = 1
           AND cardinality(histogram) <= 1728
           AND 0 < ALL (histogram) AND 1728000000000000 > ALL (histogram));

-- The part of check_staging() for the rows of the busiest networks. A NULL element makes a
-- comparison with ALL unknown, and NaN is greater than any number.
CREATE OR REPLACE FUNCTION anyrtt_store.staged_networks_are_sound()
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    RETURN NOT EXISTS (
        SELECT FROM pg_temp.anyrtt_staging,
                    LATERAL (SELECT cardinality(network_prefixes) AS length) its
        WHERE kind IN (anyrtt_store.row_kind('network_minute'),
                       anyrtt_store.row_kind('network_hour'))
          AND (anyrtt_store.is_list(network_prefixes, length)
               AND anyrtt_store.is_list(network_asns, length)
               AND anyrtt_store.is_list(network_countries, length)
               AND anyrtt_store.is_list(network_queries, length)
               AND anyrtt_store.is_list(network_samples, length)
               AND anyrtt_store.is_list(network_retransmitted, length)
               AND anyrtt_store.is_list(network_p25_ms, length)
               AND anyrtt_store.is_list(network_median_ms, length)
               AND anyrtt_store.is_list(network_p75_ms, length)
               AND 0 <= ALL (network_asns) AND 4294967295 >= ALL (network_asns)
               AND 1::real <= ALL (network_queries) AND 1e12::real > ALL (network_queries)
               AND 0 <= ALL (network_samples) AND 0 <= ALL (network_retransmitted)
               AND NOT EXISTS (
                   SELECT FROM (SELECT unnest(network_prefixes) AS bits,
                                       unnest(network_countries) AS letters,
                                       unnest(network_samples) AS sampled,
                                       unnest(network_p25_ms) AS low,
                                       unnest(network_median_ms) AS middle,
                                       unnest(network_p75_ms) AS high) network
                   WHERE ((bits & 1099511627775 = 4 OR (family = 6 AND bits & 255 = 6))
                          AND coalesce(octet_length(letters) = 2, true)
                          AND CASE sampled WHEN 0 THEN num_nonnulls(low, middle, high) = 0
                              ELSE (low = 0::real OR low >= 0.0009::real) AND low <= middle
                                   AND middle <= high AND high < 5e6::real END) IS NOT TRUE)
              ) IS NOT TRUE);
END $$;
