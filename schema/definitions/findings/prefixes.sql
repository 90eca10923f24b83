-- What each prefix sends to each site, and its RTT there; `q` is that of five_quantiles().
CREATE OR REPLACE FUNCTION anyrtt_store.timed_prefixes(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, prefix cidr, site_id integer, asn bigint,
               country text, queries float8, samples float8, histogram bigint[], q float8[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT *, anyrtt_store.five_quantiles(histogram)
    FROM (SELECT service_id, family, prefix, site_id, max(asn), coalesce(max(country), ''),
                 sum(queries), sum(samples),
                 anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0) AS histogram
          FROM anyrtt_store.prefix_rows(scope) WHERE prefix IS NOT NULL
          GROUP BY 1, 2, 3, 4 HAVING sum(samples) > 0) merged
$$;

CALL anyrtt_store.push_down('anyrtt_store.timed_prefixes');
