CREATE OR REPLACE VIEW anyrtt.as_rtt_5min AS
SELECT period, service, site, family, asn,
       samples, retransmitted, udp_queries,
       {{queries}} AS queries,
       q[1] AS p10_ms, q[2] AS p25_ms, q[3] AS median_ms, q[4] AS p75_ms, q[5] AS p90_ms,
       round((q[4] - q[2]) * 1000) / 1000 AS iqr_ms, histogram, {{as_counters: @}}
FROM (
    SELECT period, service.name AS service, site.name AS site, family, asn,
           sum(samples)::bigint AS samples, sum(retransmitted)::bigint AS retransmitted,
           sum(udp_queries)::bigint AS udp_queries, anyrtt.rtt_merge(histogram) AS histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{0.1,0.25,0.5,0.75,0.9}') AS q,
           {{as_counters: @sum AS @}}
    FROM anyrtt_store.as_period
    JOIN anyrtt_store.service ON service.id = service_id
    JOIN anyrtt_store.site ON site.id = site_id
    GROUP BY 1, 2, 3, 4, 5, service_id
) merged;

CALL anyrtt_store.describe('anyrtt.as_rtt_5min',
    'RTT and traffic of each AS at each site by five minutes, to tell who moved.');
