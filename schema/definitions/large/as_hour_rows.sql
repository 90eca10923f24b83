-- The hour rows, and the periods of parts whose hour rows have not come yet.
DO $$
DECLARE
    closed_only text := '';
    -- This keeps the planner from reading every period there is.
    fence text := 'OFFSET 0';
BEGIN
    -- Citus needs another fence. And a worker may already have the hour rows of a part that the
    -- coordinator found open.
    IF anyrtt_store.is_distributed() THEN
        closed_only := 'WHERE part_id NOT IN (SELECT id FROM anyrtt_store.part WHERE NOT closed)';
        fence := 'AND part_id = ANY (ARRAY(SELECT id FROM anyrtt_store.part WHERE NOT closed))';
    END IF;
    EXECUTE format($view$
        CREATE OR REPLACE VIEW anyrtt_store.as_hour_rows AS
        SELECT hour, site_id, service_id, family, asn, samples, retransmitted, udp_queries,
               histogram, sketch, {{as_counters: @}}
        FROM anyrtt_store.as_hour %s
        UNION ALL
        SELECT part.hour, part.site_id, service_id, family, asn, samples, retransmitted,
               udp_queries, histogram, sketch, {{as_counters: @}}
        FROM (SELECT id, hour, site_id FROM anyrtt_store.part WHERE NOT closed) part,
             LATERAL (SELECT * FROM anyrtt_store.as_period
                      WHERE part_id = part.id AND period >= part.hour
                        AND period < part.hour + interval '1 hour' %s) periods
        $view$, closed_only, fence);
END $$;
