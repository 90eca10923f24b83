-- Like with like: each network that made a handshake is compared with its own calm RTT, and weighs
-- as much as its calm queries. How many connections it opens does not matter, and a network that
-- is not known from calm times weighs nothing.

-- Each network in each minute of the series, beside its calm figures if it has them. Of `weight`
-- a server gets no more than the queries that it saw, so a network at several is counted once.
-- It `is_slower` past the thresholds, and `is_raised` past half of them. The fewer its samples and
-- the wider its calm spread, the further it must go.
CREATE OR REPLACE FUNCTION anyrtt_store.compared_networks(
    watched anyrtt_store.series[], by_as anyrtt_store.calm_span[],
    networks anyrtt_store.calm_network[])
RETURNS TABLE (service_id integer, family smallint, site text, server_id integer,
               minute timestamptz, prefix bigint, asn bigint, country text, queries real,
               samples integer, retransmitted integer, p25_ms real, median_ms real, p75_ms real,
               calm_site_id integer, calm_queries float8, calm_ms float8, calm_retransmits float8,
               known_since timestamptz, weight float8, limit_ms float8, is_slower boolean,
               is_raised boolean, high_ms float8)
LANGUAGE sql STABLE AS $$
    WITH packed AS (
        SELECT one.site, one.lag, one.jump_ratio, one.jump_ms,
               least(one.median_limit_ms, one.iqr_limit_ms) AS high_ms, stored.*
        FROM unnest(watched) one,
             LATERAL (SELECT * FROM anyrtt_store.network_minute own
                      WHERE minute >= one.since AND minute < one.until
                        AND site_id = ANY (one.site_ids)
                        AND own.service_id = one.service_id AND own.family = one.family
                        AND anyrtt_store.is_in_stride(minute + one.lag, one.stride)
                      OFFSET 0) stored
        WHERE (stored.service_id, stored.family, stored.server_id) NOT IN (
            SELECT service_id, family, server_id FROM unnest(by_as))
        UNION ALL
        SELECT one.site, one.lag, one.jump_ratio, one.jump_ms,
               least(one.median_limit_ms, one.iqr_limit_ms), derived.*
        FROM unnest(watched) one JOIN unnest(by_as) span USING (service_id, family, site),
             anyrtt_store.as_networks(span, one.since, one.until, false) derived
    ), entries AS (
        SELECT service_id, family, site, server_id, minute + lag AS minute, jump_ratio, jump_ms,
               high_ms, unnest(prefixes) AS prefix, unnest(asns) AS asn,
               unnest(countries) AS country, unnest(queries) AS queries,
               unnest(samples) AS samples, unnest(retransmitted) AS retransmitted,
               unnest(p25_ms) AS p25_ms, unnest(median_ms) AS median_ms, unnest(p75_ms) AS p75_ms
        FROM packed)
    SELECT service_id, family, site, server_id, minute, prefix, asn, country, entries.queries,
           samples, retransmitted, p25_ms, median_ms, p75_ms,
           calm.site_id, calm.queries, calm.rtt_ms, calm.retransmit_share, calm.known_since,
           least(entries.queries, coalesce(calm.queries, 0)),
           calm.high_ms + margin_ms,
           rise_ms >= margin_ms AND rise_ms * sqrt(samples) >= 3 * iqr_ms,
           rise_ms >= margin_ms / 2 AND rise_ms * sqrt(samples) >= 2 * iqr_ms,
           entries.high_ms
    FROM entries LEFT JOIN unnest(networks) calm USING (prefix, service_id, family),
         LATERAL (SELECT median_ms - calm.high_ms AS rise_ms,
                         greatest(calm.high_ms * (jump_ratio - 1), jump_ms) AS margin_ms) its
$$;
