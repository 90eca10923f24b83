-- The hour rows, and the minutes of parts whose hour rows have not come yet.
CREATE OR REPLACE VIEW anyrtt_store.service_hour_rows AS
SELECT hour, site_id, server_id, service_id, family, samples, retransmitted, udp_queries,
       lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
       {{service: @}}
FROM anyrtt_store.service_hour
UNION ALL
SELECT part.hour, part.site_id, part.server_id, service_id, family, samples, retransmitted,
       udp_queries, lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
       {{service: @}}
FROM anyrtt_store.part,
     -- OFFSET 0 keeps the planner from reading every minute there is.
     LATERAL (SELECT * FROM anyrtt_store.service_minute
              WHERE part_id = part.id AND minute >= part.hour
                AND minute < part.hour + interval '1 hour' OFFSET 0) minutes
WHERE NOT part.closed;
