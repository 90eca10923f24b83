CREATE OR REPLACE VIEW anyrtt.site_rtt_minutely AS
SELECT minute, service, site, family,
       samples, retransmitted, udp_queries, udp_queries + samples + retransmitted AS queries,
       q[1] AS p10_ms, q[2] AS p25_ms, q[3] AS median_ms, q[4] AS p75_ms, q[5] AS p90_ms,
       round((q[4] - q[2]) * 1000) / 1000 AS iqr_ms, histogram,
       lost_samples, seconds_observed
FROM (
    SELECT minute, service, site, family,
           sum(samples)::bigint AS samples, sum(retransmitted)::bigint AS retransmitted,
           sum(udp_queries)::bigint AS udp_queries, anyrtt.rtt_merge(histogram) AS histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{0.1,0.25,0.5,0.75,0.9}') AS q,
           sum(lost_samples)::bigint AS lost_samples, max(seconds_observed) AS seconds_observed
    FROM anyrtt.server_rtt_minutely
    GROUP BY minute, service, site, family
) merged;

CALL anyrtt_store.describe('anyrtt.site_rtt_minutely',
    'RTT and traffic of each site by the minute.');
