-- One row for each server and hour: the step before sites and services.
CREATE OR REPLACE VIEW anyrtt_store.server_hours AS
SELECT hour, service.name AS service, site.name AS site, server_id, family,
       sum(samples)::bigint AS samples, sum(retransmitted)::bigint AS retransmitted,
       sum(udp_queries)::bigint AS udp_queries, anyrtt.rtt_merge(histogram) AS histogram,
       sum(lost_samples)::bigint AS lost_samples,
       least(sum(observed_ms)::double precision / 1000, 3600) AS seconds_observed,
       anyrtt_store.concatenate(asns) AS asns, anyrtt.resolvers_merge(sketch) AS sketch,
       anyrtt.rtt_merge(weighted_histogram) AS weighted_histogram,
       {{service: @sum AS @}}
FROM anyrtt_store.service_hour_rows
JOIN anyrtt_store.service ON service.id = service_id
JOIN anyrtt_store.site ON site.id = site_id
GROUP BY 1, 2, 3, 4, 5;
