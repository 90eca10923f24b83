CREATE OR REPLACE VIEW anyrtt.neighbours AS
SELECT DISTINCT ON (1, 2) site.name AS site, neighbour.name AS neighbour,
       nullif(array_to_string(asns, ','), '') AS neighbour_asns
FROM anyrtt_store.neighbour JOIN anyrtt_store.site ON site.id = site_id
ORDER BY 1, 2, asns DESC;

CALL anyrtt_store.describe('anyrtt.neighbours', 'Each named neighbour that has had traffic.',
    jsonb_build_object(
        'neighbour', 'Its name at that site.',
        'neighbour_asns', 'Its own AS numbers, with commas between them, where they were given.'));

CREATE OR REPLACE VIEW anyrtt.neighbour_rtt_minutely AS
SELECT minute, service, site, neighbour, family,
       samples, retransmitted, udp_queries,
       {{queries}} AS queries,
       q[1] AS p10_ms, q[2] AS p25_ms, q[3] AS median_ms, q[4] AS p75_ms, q[5] AS p90_ms,
       round((q[4] - q[2]) * 1000) / 1000 AS iqr_ms, histogram,
       w[2] AS weighted_median_ms, round((w[3] - w[1]) * 1000) / 1000 AS weighted_iqr_ms,
       anyrtt.rtt_mean(weighted_histogram) AS weighted_mean_ms,
       anyrtt_store.query_coverage(weighted_histogram,
                                   {{queries}})
           AS query_coverage,
       weighted_histogram, other_exits / nullif(own_exits + other_exits, 0) AS other_exit_share,
       exit_samples, exit_retransmitted, exit_unfinished, {{as_counters: @}}
FROM (
    SELECT minute, service.name AS service, site.name AS site, neighbour.name AS neighbour, family,
           sum(samples)::bigint AS samples, sum(retransmitted)::bigint AS retransmitted,
           sum(udp_queries)::bigint AS udp_queries, anyrtt.rtt_merge(histogram) AS histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{0.1,0.25,0.5,0.75,0.9}') AS q,
           anyrtt.rtt_merge(weighted_histogram) AS weighted_histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(weighted_histogram), '{0.25,0.5,0.75}') AS w,
           sum(own_exits::float8) AS own_exits,
           anyrtt.rtt_count(anyrtt.rtt_merge(other_exits))::float8 AS other_exits,
           sum(exit_samples)::bigint AS exit_samples,
           sum(exit_retransmitted)::bigint AS exit_retransmitted,
           sum(exit_unfinished)::bigint AS exit_unfinished, {{as_counters: @sum AS @}}
    FROM anyrtt_store.neighbour_minute stored
    JOIN anyrtt_store.service ON service.id = service_id
    JOIN anyrtt_store.site ON site.id = stored.site_id
    LEFT JOIN anyrtt_store.neighbour ON neighbour.id = neighbour_id
    GROUP BY 1, 2, 3, 4, 5
) merged;

CALL anyrtt_store.describe('anyrtt.neighbour_rtt_minutely',
    'RTT and traffic of each BGP neighbour of each site by the minute.');

-- The hour rows, and the minutes of parts whose hour rows have not come yet.
CREATE OR REPLACE VIEW anyrtt_store.neighbour_hour_rows AS
SELECT hour, site_id, service_id, family, neighbour_id, samples, retransmitted, udp_queries,
       histogram, weighted_histogram, sketch, own_exits, other_exits, exit_samples,
       exit_retransmitted, exit_unfinished, {{as_counters: @}}
FROM anyrtt_store.neighbour_hour
UNION ALL
SELECT part.hour, part.site_id, service_id, family, neighbour_id, samples, retransmitted,
       udp_queries, histogram, weighted_histogram, sketch, own_exits, other_exits, exit_samples,
       exit_retransmitted, exit_unfinished, {{as_counters: @}}
FROM anyrtt_store.part,
     -- OFFSET 0 keeps the planner from reading every minute there is.
     LATERAL (SELECT * FROM anyrtt_store.neighbour_minute
              WHERE part_id = part.id AND minute >= part.hour
                AND minute < part.hour + interval '1 hour' OFFSET 0) minutes
WHERE NOT part.closed;

CREATE OR REPLACE VIEW anyrtt.neighbour_rtt_hourly AS
SELECT hour, service, site, neighbour, family,
       samples, retransmitted, udp_queries,
       {{queries}} AS queries,
       q[1] AS p10_ms, q[2] AS p25_ms, q[3] AS median_ms, q[4] AS p75_ms, q[5] AS p90_ms,
       round((q[4] - q[2]) * 1000) / 1000 AS iqr_ms, histogram,
       anyrtt.resolvers_count(sketch) AS resolvers, sketch AS resolver_sketch,
       w[2] AS weighted_median_ms, round((w[3] - w[1]) * 1000) / 1000 AS weighted_iqr_ms,
       anyrtt.rtt_mean(weighted_histogram) AS weighted_mean_ms,
       anyrtt_store.query_coverage(weighted_histogram,
                                   {{queries}})
           AS query_coverage,
       weighted_histogram, other_exits / nullif(own_exits + other_exits, 0) AS other_exit_share,
       exit_samples, exit_retransmitted, exit_unfinished, {{as_counters: @}}
FROM (
    SELECT hour, service.name AS service, site.name AS site, neighbour.name AS neighbour, family,
           sum(samples)::bigint AS samples, sum(retransmitted)::bigint AS retransmitted,
           sum(udp_queries)::bigint AS udp_queries, anyrtt.rtt_merge(histogram) AS histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{0.1,0.25,0.5,0.75,0.9}') AS q,
           CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END AS sketch,
           anyrtt.rtt_merge(weighted_histogram) AS weighted_histogram,
           anyrtt.rtt_quantiles(anyrtt.rtt_merge(weighted_histogram), '{0.25,0.5,0.75}') AS w,
           sum(own_exits::float8) AS own_exits,
           anyrtt.rtt_count(anyrtt.rtt_merge(other_exits))::float8 AS other_exits,
           sum(exit_samples)::bigint AS exit_samples,
           sum(exit_retransmitted)::bigint AS exit_retransmitted,
           sum(exit_unfinished)::bigint AS exit_unfinished, {{as_counters: @sum AS @}}
    FROM anyrtt_store.neighbour_hour_rows stored
    JOIN anyrtt_store.service ON service.id = service_id
    JOIN anyrtt_store.site ON site.id = stored.site_id
    LEFT JOIN anyrtt_store.neighbour ON neighbour.id = neighbour_id
    GROUP BY 1, 2, 3, 4, 5
) merged;

CALL anyrtt_store.describe('anyrtt.neighbour_rtt_hourly',
    'RTT and traffic of each BGP neighbour of each site by the hour, the running one too.');
