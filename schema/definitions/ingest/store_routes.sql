-- Moves the staged routes to their table.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_routes(part anyrtt_store.part)
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO anyrtt_store.route_minute
        (minute, part_id, site_id, server_id, service_id, family, threshold, routes, queries,
         samples, retransmitted, unfinished, rtt_ms)
    SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
           known.id, family, route_threshold, routes, route_queries, route_samples,
           route_retransmitted, route_unfinished, route_rtt_ms
    FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
    WHERE kind = anyrtt_store.row_kind('route_minute');
END $$;
