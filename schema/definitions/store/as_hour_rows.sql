-- The hour rows, and the periods of parts whose hour rows have not come yet.
CREATE OR REPLACE VIEW anyrtt_store.as_hour_rows AS
SELECT hour, site_id, service_id, family, asn, samples, retransmitted, udp_queries, histogram,
       sketch
FROM anyrtt_store.as_hour
UNION ALL
SELECT part.hour, part.site_id, service_id, family, asn, samples, retransmitted, udp_queries,
       histogram, sketch
FROM anyrtt_store.part,
     -- OFFSET 0 keeps the planner from reading every period there is.
     LATERAL (SELECT * FROM anyrtt_store.as_period
              WHERE part_id = part.id AND period >= part.hour
                AND period < part.hour + interval '1 hour' OFFSET 0) periods
WHERE NOT part.closed;
