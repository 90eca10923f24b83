-- A batch numbers its neighbours itself. This gives new names an id, and returns the ids by those
-- numbers. Each site has its own block of ids, so that no site can use up another's. A name that
-- finds no room has none. claim_batch() has locked the site.
CREATE OR REPLACE FUNCTION anyrtt_store.store_neighbours(part anyrtt_store.part)
RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
    block_size constant bigint := 2048;
    first_id constant bigint := part.site_id * block_size;
    end_id constant bigint := least(first_id + block_size, 1 << 21);
    next_id bigint := (SELECT coalesce(max(id) + 1, first_id) FROM anyrtt_store.neighbour
                       WHERE site_id = part.site_id);
BEGIN
    INSERT INTO anyrtt_store.neighbour (id, site_id, name)
    SELECT id, part.site_id, name
    FROM (SELECT next_id + row_number() OVER (ORDER BY min(neighbour)) - 1 AS id, name
          FROM pg_temp.anyrtt_staging staged
          WHERE kind = anyrtt_store.row_kind('neighbour')
            AND NOT EXISTS (SELECT FROM anyrtt_store.neighbour known
                            WHERE known.site_id = part.site_id AND known.name = staged.name)
          GROUP BY name) unknown
    WHERE id < end_id;
    RETURN ARRAY(
        SELECT min(known.id)
        FROM generate_series(1, (SELECT max(neighbour) FROM pg_temp.anyrtt_staging)) number
        LEFT JOIN pg_temp.anyrtt_staging staged
            ON kind = anyrtt_store.row_kind('neighbour') AND staged.neighbour = number
        LEFT JOIN anyrtt_store.neighbour known
            ON known.site_id = part.site_id AND known.name = staged.name
        GROUP BY number ORDER BY number);
END $$;

-- Puts ids in the place of the batch's numbers in the staged routes. A neighbour without an id
-- becomes none, and routes that are then the same are added up.
CREATE OR REPLACE PROCEDURE anyrtt_store.resolve_neighbours(ids integer[])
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
CREATE OR REPLACE PROCEDURE anyrtt_store.store_routes(part anyrtt_store.part, kinds bit(32))
LANGUAGE plpgsql AS $$
BEGIN
    IF anyrtt_store.has_rows(kinds, 'neighbour') THEN
        CALL anyrtt_store.resolve_neighbours(anyrtt_store.store_neighbours(part));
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
