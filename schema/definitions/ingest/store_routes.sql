-- Puts ids in the place of the batch's numbers in the staged routes. A neighbour without an id
-- becomes none, and routes that are then the same are added up.
CREATE OR REPLACE PROCEDURE anyrtt_store.resolve_routes(ids integer[])
LANGUAGE plpgsql AS $$
DECLARE
    largest constant integer := 2147483647;
BEGIN
    UPDATE pg_temp.anyrtt_staging
    SET (routes, route_queries, route_samples, route_retransmitted, route_unfinished,
         route_rtt_ms) = (
        SELECT array_agg(route), array_agg(queries), array_agg(least(samples, largest)),
               array_agg(least(retransmitted, largest)), array_agg(least(unfinished, largest)),
               array_agg(rtt_ms)
        FROM (SELECT route - number + coalesce(ids[number], 0) AS route, sum(queries) AS queries,
                     sum(samples) AS samples, sum(retransmitted) AS retransmitted,
                     sum(unfinished) AS unfinished,
                     sum(rtt_ms::float8 * queries) / sum(queries::float8) FILTER (WHERE samples > 0)
                         AS rtt_ms
              FROM unnest(routes, route_queries, route_samples, route_retransmitted,
                          route_unfinished, route_rtt_ms)
                       listed (route, queries, samples, retransmitted, unfinished, rtt_ms),
                   anyrtt_store.route_neighbour(route) number
              GROUP BY 1 ORDER BY 1) resolved)
    WHERE kind = anyrtt_store.row_kind('route_minute') AND routes <> '{}';
END $$;

-- Moves the staged routes to their table.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_routes(
    part anyrtt_store.part, neighbour_ids integer[])
LANGUAGE plpgsql AS $$
BEGIN
    IF neighbour_ids IS NOT NULL THEN
        CALL anyrtt_store.resolve_routes(neighbour_ids);
    END IF;
    INSERT INTO anyrtt_store.route_minute
        (minute, part_id, site_id, server_id, service_id, family, threshold, routes, queries,
         samples, retransmitted, unfinished, rtt_ms)
    SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
           known.id, family, route_threshold, routes, route_queries, route_samples,
           route_retransmitted, route_unfinished, route_rtt_ms
    FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
    WHERE kind = anyrtt_store.row_kind('route_minute');
END $$;
