-- The part of check_staging() for the rows of routes. A NULL element makes a comparison with ALL
-- unknown, and NaN is greater than any number.
CREATE OR REPLACE FUNCTION anyrtt_store.staged_routes_are_sound(has_neighbours boolean)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    -- As in user/window/route.h.
    max_routes constant integer := 128;
    last_country constant integer := 676;
    -- A count is below 10^12, and a lot above 2^-31.
    too_many constant real := 1e12;
    too_high_threshold constant real := 2.2e21;
    -- An RTT is a whole number of microseconds in 32 bits.
    least_rtt_ms constant real := 0.0009;
    too_long_ms constant real := 5e6;
    -- A real holds 24 bits of a count.
    rounding constant float8 := 1.000001;
BEGIN
    RETURN NOT EXISTS (
        SELECT FROM pg_temp.anyrtt_staging, LATERAL (SELECT cardinality(routes) AS length) its
        WHERE kind = anyrtt_store.row_kind('route_minute')
          AND (length <= max_routes
               AND anyrtt_store.is_list(routes, length)
               AND anyrtt_store.is_list(route_queries, length)
               AND anyrtt_store.is_list(route_samples, length)
               AND anyrtt_store.is_list(route_retransmitted, length)
               AND anyrtt_store.is_list(route_unfinished, length)
               AND anyrtt_store.is_list(route_rtt_ms, length)
               AND (route_threshold = 0::real
                    OR route_threshold >= 1::real AND route_threshold < too_high_threshold)
               AND 0 <= ALL (routes)
               AND 1::real <= ALL (route_queries) AND too_many > ALL (route_queries)
               AND 0 <= ALL (route_samples) AND 0 <= ALL (route_retransmitted)
               AND 0 <= ALL (route_unfinished)
               AND NOT EXISTS (
                   SELECT FROM (SELECT unnest(routes) AS route, unnest(routes[2:]) AS next_route,
                                       unnest(route_queries) AS asked,
                                       unnest(route_samples) AS sampled,
                                       unnest(route_retransmitted) AS resent,
                                       unnest(route_rtt_ms) AS rtt_ms) listed
                   -- In ascending order, so none is there twice.
                   WHERE (coalesce(route < next_route, true)
                          AND anyrtt_store.route_country_number(route) <= last_country
                          AND (has_neighbours OR anyrtt_store.route_neighbour(route) = 0)
                          AND sampled::float8 + resent <= asked * rounding
                          AND asked * rounding > route_threshold * anyrtt_store.route_lot(route)
                          AND CASE sampled WHEN 0 THEN rtt_ms IS NULL
                              ELSE (rtt_ms = 0::real OR rtt_ms >= least_rtt_ms)
                                   AND rtt_ms < too_long_ms END) IS NOT TRUE)
              ) IS NOT TRUE
    ) AND NOT EXISTS (
        SELECT FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('route_minute')
        GROUP BY service, family, offset_s HAVING count(*) > 1);
END $$;
