-- Sets a series' minute beside its usual, server by server and route by route.

CREATE OR REPLACE FUNCTION anyrtt_store.server_readings(
    usual anyrtt_store.usual_server[], tallies anyrtt_store.tally[],
    reporters anyrtt_store.reporter[], known_limits anyrtt_store.limits[])
RETURNS anyrtt_store.server_reading[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    enough_ms CONSTANT float8 := 60e3 / anyrtt_store.changed_ratio();
BEGIN
    RETURN ARRAY(
        WITH new AS (
            SELECT site, server, sum(udp_queries) AS udp_queries, sum(handshakes) AS handshakes,
                   sum(udp_queries + further_queries + handshakes) AS queries,
                   sum(unfinished_sum) AS unfinished, sum(lost) AS lost,
                   CASE WHEN count(answers) = count(*) THEN sum(answers) END AS answers,
                   sum(good_answers) AS good_answers, sum(servfail_answers) AS servfail_answers,
                   max(threshold) AS threshold, bool_and(routes IS NOT NULL) AS lists_routes
            FROM unnest(tallies) GROUP BY 1, 2
        ), pairs AS MATERIALIZED (
            SELECT site, server, old, new,
                   -- Some captures never hold more than a part of each minute.
                   CASE WHEN seen.observed_ms > 0
                        THEN seen.observed_ms >= enough_ms OR old.observed_ms < enough_ms IS TRUE
                   END AS is_watched,
                   anyrtt_store.limits_at(known_limits, site) AS limits
            FROM unnest(usual) old FULL JOIN new USING (site, server)
            LEFT JOIN unnest(reporters) seen USING (site, server))
        SELECT (site, server, limits, old, (old).minutes >= (limits).history_minutes IS TRUE,
                is_watched IS NOT NULL, is_watched IS TRUE,
                is_watched IS TRUE AND (new).lists_routes IS NOT FALSE,
                least((old).queries, (old).typical_queries),
                anyrtt_store.ratio((old).queries, sum((old).queries::float8) OVER ()),
                coalesce((new).queries, 0), coalesce((new).udp_queries, 0),
                coalesce((new).handshakes, 0), coalesce((new).lost, 0),
                coalesce(1 - anyrtt_store.ratio((new).lost, (new).lost + (new).handshakes
                                                + coalesce((new).unfinished, 0)), 1),
                (new).answers, (new).good_answers, (new).servfail_answers,
                coalesce((new).threshold, 0))::anyrtt_store.server_reading
        FROM pairs WHERE NOT (limits).is_retired);
END $$;

-- A route counts for no more than its network usually sends to its site, plus what the network has
-- taken away from other sites. So floods and newcomers weigh nothing, and no site can take weight
-- from another. A network has moved to a site if most of what counts there was taken from others.
-- It is then compared with the site that it left, and otherwise with its own past where it is.
--
-- `from_neighbour` is the session that its queries left, at that site or at its own.
-- `weight` is what the route counts for, and `listed_weight` what it would with no cap.
-- `lacking` is the weight of a silent route whose queries have not turned up elsewhere.
-- `is_gone` is NULL unless it would have been missed.
-- `untimed_chance` is how often it finishes no handshake in a healthy minute.
-- `least_ms` is the rise that the settings ask for, and `noise_ms` what its noise adds to that.
CREATE OR REPLACE FUNCTION anyrtt_store.route_readings(
    usual_routes anyrtt_store.usual_route[], tallies anyrtt_store.tally[],
    server_readings anyrtt_store.server_reading[])
RETURNS anyrtt_store.route_reading[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    changed CONSTANT float8 := anyrtt_store.changed_ratio();
    top_threshold float8;
    tide float8;
BEGIN
    -- A small route that moves to a busier server may drop out of its list. A flood there does not
    -- count, or it would hide who is gone everywhere.
    SELECT least(max(threshold), changed * changed * max((usual).threshold)),
           least(anyrtt_store.ratio(sum(queries), sum((usual).queries::float8)), 1)
    INTO top_threshold, tide FROM unnest(server_readings) WHERE is_watched;
    RETURN ARRAY(
        WITH servers AS MATERIALIZED (
            SELECT site, server, is_known, lists_routes, kept, threshold, (limits).jump_ms,
                   (limits).jump_ratio
            FROM unnest(server_readings)
        ), routes AS MATERIALIZED (
            SELECT site, server, route, anyrtt_store.route_network(route) AS network,
                   lists_routes, kept, threshold, jump_ms, jump_ratio,
                   coalesce(new.queries, 0) AS queries, new.weight, samples, retransmitted,
                   unfinished, new.rtt_ms, old.queries::float8 AS listed_queries,
                   coalesce(old.queries::float8 * listed, 0) AS usual_queries,
                   coalesce(old.weight::float8 * listed, 0) AS usual_weight, listed::float8,
                   presence, timed::float8, old.handshakes::float8 AS usual_handshakes,
                   retransmit_share::float8, noise_ms::float8,
                   -- A dip takes long to settle, and so its end is no jump.
                   CASE WHEN rtt_minutes >= anyrtt_store.least_rtt_minutes()
                        THEN greatest(old.rtt_ms, settled_ms)::float8 END AS usual_ms
            FROM anyrtt_store.listed_routes(tallies) new
            FULL JOIN (SELECT one.* FROM unnest(usual_routes) one JOIN servers USING (site, server)
                       WHERE is_known) old USING (site, server, route)
            JOIN servers USING (site, server)
        ), places AS MATERIALIZED (
            SELECT network, site, sum(queries) AS queries,
                   coalesce(sum(usual_queries) / max(listed), 0) AS usual_queries,
                   sum(usual_weight) AS usual_weight, sum(usual_queries) AS mean_queries,
                   sum(usual_queries) FILTER (WHERE lists_routes) AS expected,
                   sum(usual_queries) FILTER (WHERE queries = 0 AND lists_routes) AS silent,
                   sum(samples + retransmitted) AS handshakes,
                   sum(usual_handshakes * listed) / max(listed) AS usual_handshakes,
                   anyrtt_store.ratio(sum(usual_ms * usual_queries),
                                      sum(usual_queries) FILTER (WHERE usual_ms IS NOT NULL))
                       AS usual_ms,
                   max(noise_ms) FILTER (WHERE usual_ms IS NOT NULL) AS noise_ms,
                   max(retransmit_share) AS retransmit_share, max(presence) AS presence
            FROM routes GROUP BY 1, 2
        ), departures AS MATERIALIZED (
            SELECT network, site, usual_queries - queries AS departed, usual_ms, noise_ms
            FROM places WHERE queries < usual_queries * (1 - anyrtt_store.departed_share())
        ), networks AS MATERIALIZED (
            SELECT network, sum(queries) AS queries, sum(usual_queries) AS usual_queries,
                   sum(usual_weight) / nullif(sum(mean_queries), 0) AS query_weight,
                   sum(greatest(queries - usual_queries, 0)) AS surplus,
                   sum(handshakes) AS handshakes, sum(usual_handshakes) AS usual_handshakes,
                   max(retransmit_share) AS retransmit_share, max(presence) AS presence,
                   coalesce(sum(expected), 0) - sum(queries) AS deficit, sum(silent) AS silent
            FROM places GROUP BY 1
        ), ases AS (
            -- An AS that shifts its work to another of its regions lacks nothing as a whole. Its
            -- total is noisy, so the regions that have swollen are also asked by themselves.
            SELECT anyrtt_store.route_asn(network) AS asn,
                   sum(deficit) * changed > sum(silent)
                       AND coalesce(-sum(deficit) FILTER (WHERE -deficit * changed > queries), 0)
                           * changed < sum(silent) AS is_short,
                   max(presence) >= anyrtt_store.steady_share() AS is_steady
            FROM networks GROUP BY 1
        ), origins AS (
            SELECT DISTINCT ON (network) network, site, usual_ms, noise_ms,
                   sum(departed) OVER (PARTITION BY network) AS departed
            FROM departures
            WHERE network IN (SELECT network FROM networks WHERE surplus > 0)
            ORDER BY network, departures.departed DESC, site
        ), left_sessions AS (
            SELECT DISTINCT ON (network, site) network, site AS left_site,
                   anyrtt_store.route_neighbour(route) AS left_neighbour
            FROM routes
            WHERE route <> network AND queries < usual_queries * (1 - anyrtt_store.departed_share())
            ORDER BY network, site, usual_queries - queries DESC, route
        ), arrivals AS (
            SELECT places.*, query_weight, is_short, is_steady,
                   origins.site AS origin, origins.usual_ms AS origin_ms,
                   origins.noise_ms AS origin_noise_ms,
                   coalesce(places.retransmit_share, networks.retransmit_share) AS lossiness,
                   networks.queries > changed * networks.usual_queries AS is_swollen,
                   anyrtt_store.has_other_clients(networks.handshakes, networks.usual_handshakes,
                                                  networks.queries)
                       AND (places.usual_queries = 0 OR anyrtt_store.has_other_clients(
                                places.handshakes, places.usual_handshakes, places.queries))
                       AS is_swayed,
                   coalesce(deficit * changed > networks.silent, false) AS is_lacking,
                   CASE WHEN places.queries > places.usual_queries AND departed > 0
                        THEN (places.queries - places.usual_queries) * least(departed / surplus, 1)
                        ELSE 0 END AS arrived
            FROM places JOIN networks USING (network) LEFT JOIN origins USING (network)
            JOIN ases ON asn = anyrtt_store.route_asn(network))
        SELECT (
            site, server, route, CASE WHEN has_moved THEN origin END, own.queries,
            coalesce(weight, 0),
            CASE WHEN own.queries > 0 AND query_weight > 0
                 THEN greatest(weight, own.queries * query_weight)
                      * (least(place.queries, place.usual_queries) + arrived) / place.queries
                 ELSE 0 END,
            own.usual_queries, own.usual_weight,
            CASE WHEN own.queries = 0 AND (is_lacking OR NOT lists_routes) THEN own.usual_weight
                 ELSE 0 END,
            CASE WHEN lists_routes AND (listed >= anyrtt_store.steady_share() OR NOT is_steady)
                      AND listed_queries * tide >= greatest(
                          anyrtt_store.least_missed_queries(),
                          changed * greatest(threshold, top_threshold)
                          * anyrtt_store.route_lot(route))
                 THEN own.queries = 0 AND is_lacking AND is_short AND is_steady END,
            is_swollen, samples, retransmitted, unfinished,
            coalesce(own.retransmit_share, lossiness),
            CASE WHEN own.queries > 0
                 THEN (1 - timed) ^ (kept * least(own.queries / listed_queries, 1)) END,
            own.usual_handshakes * kept,
            CASE WHEN is_swayed IS NOT TRUE THEN rtt_ms END, past_ms,
            greatest(jump_ms, past_ms * (jump_ratio - 1)),
            anyrtt_store.noise_deviations()
                * coalesce(CASE WHEN has_moved THEN origin_noise_ms
                                WHEN own.usual_ms IS NULL THEN place.noise_ms
                                ELSE own.noise_ms END, 0)
                -- Fewer samples than usual are noisier.
                * sqrt(greatest(anyrtt_store.ratio(own.usual_handshakes, samples), 1)),
            CASE WHEN own.queries > changed * coalesce(listed_queries, 0)
                 THEN nullif(left_neighbour, anyrtt_store.route_neighbour(route)) END
            )::anyrtt_store.route_reading
        FROM routes own JOIN arrivals place USING (network, site)
        CROSS JOIN LATERAL (SELECT arrived > changed * place.usual_queries AS has_moved) its
        LEFT JOIN left_sessions ON left_sessions.network = own.network
            AND left_site = CASE WHEN has_moved THEN origin ELSE site END,
        LATERAL (SELECT CASE WHEN has_moved THEN origin_ms
                             ELSE coalesce(own.usual_ms, place.usual_ms) END AS past_ms) past);
END $$;
