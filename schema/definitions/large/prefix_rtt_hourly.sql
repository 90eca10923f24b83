CREATE OR REPLACE VIEW anyrtt.prefix_rtt_hourly AS
SELECT hour, service, site, family, prefix,
       samples, retransmitted, udp_queries,
       {{queries}} AS queries,
       q[1] AS p10_ms, q[2] AS p25_ms, q[3] AS median_ms, q[4] AS p75_ms, q[5] AS p90_ms,
       round((q[4] - q[2]) * 1000) / 1000 AS iqr_ms, histogram, asn, country
FROM (
    SELECT hour, service.name AS service, site.name AS site, family, prefix, asn, country,
           sum(samples)::bigint AS samples, sum(retransmitted)::bigint AS retransmitted,
           sum(udp_queries)::bigint AS udp_queries, sum(further_queries)::bigint AS further_queries,
           anyrtt.rtt_merge(histogram) AS histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{0.1,0.25,0.5,0.75,0.9}') AS q
    FROM anyrtt_store.prefix_hour
    JOIN anyrtt_store.service ON service.id = service_id
    JOIN anyrtt_store.site ON site.id = site_id
    GROUP BY 1, 2, 3, 4, 5, 6, 7, service_id
) merged;

CALL anyrtt_store.describe('anyrtt.prefix_rtt_hourly',
    'RTT and traffic of each /24 or /56 at each site, once its hour has ended.');
