CREATE OR REPLACE VIEW anyrtt.site_rtt_hourly AS
SELECT hour, service, site, family,
       samples, retransmitted, udp_queries,
       {{queries}} AS queries,
       q[1] AS p10_ms, q[2] AS p25_ms, q[3] AS median_ms, q[4] AS p75_ms, q[5] AS p90_ms,
       round((q[4] - q[2]) * 1000) / 1000 AS iqr_ms, histogram,
       lost_samples, seconds_observed, anyrtt_store.count_distinct(asns) AS ases,
       anyrtt.resolvers_count(sketch) AS resolvers, sketch AS resolver_sketch,
       w[2] AS weighted_median_ms, round((w[3] - w[1]) * 1000) / 1000 AS weighted_iqr_ms,
       anyrtt.rtt_mean(weighted_histogram) AS weighted_mean_ms,
       anyrtt_store.query_coverage(weighted_histogram,
                                   {{queries}})
           AS query_coverage,
       {{answers: @}}, weighted_histogram, {{counters: @}}
FROM (
    SELECT hour, service, site, family,
           sum(samples)::bigint AS samples, sum(retransmitted)::bigint AS retransmitted,
           anyrtt_store.unless_hidden(sum(udp_queries), sum(hidden_ms)) AS udp_queries,
           anyrtt.rtt_merge(histogram) AS histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{0.1,0.25,0.5,0.75,0.9}') AS q,
           sum(lost_samples)::bigint AS lost_samples, max(seconds_observed) AS seconds_observed,
           anyrtt_store.concatenate(asns) AS asns, anyrtt.resolvers_merge(sketch) AS sketch,
           anyrtt.rtt_merge(weighted_histogram) AS weighted_histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(weighted_histogram), '{0.25,0.5,0.75}') AS w,
           {{service: @sum AS @}}
    FROM anyrtt_store.server_hours
    GROUP BY hour, service, site, family
) merged;

CALL anyrtt_store.describe('anyrtt.site_rtt_hourly',
    'RTT and traffic of each site by the hour. The running hour is included.');
