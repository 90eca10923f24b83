-- Servers whose UDP queries are hidden. Their tallies have NULL for those, and their routes hold
-- the TCP alone.
--
-- Each of their handshakes stands for as many queries as it did before, so they keep their weight,
-- and what is learnt goes on at the same scale. But TCP comes in bursts, and from few networks. So
-- such a server is taken to have its usual volume until its handshakes collapse, and a network that
-- seldom uses TCP is not missed, as it may be asking there.

CREATE OR REPLACE FUNCTION anyrtt_store.hidden_servers(tallies anyrtt_store.tally[])
RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT site || '/' || server FROM unnest(tallies) WHERE udp_queries IS NULL);
END $$;

-- By the server's own past if UDP was seen in it, else by the median of the others.
CREATE OR REPLACE FUNCTION anyrtt_store.queries_a_handshake(
    hidden anyrtt_store.tally, tallies anyrtt_store.tally[], usual anyrtt_store.usual_server[])
RETURNS float8 LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN coalesce(
        (SELECT anyrtt_store.ratio(queries, queries - udp_queries) FROM unnest(usual)
         WHERE site = hidden.site AND server = hidden.server AND udp_queries < queries
           AND udp_queries > queries * anyrtt_store.least_udp_share()),
        (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY scale)
         FROM (SELECT 1 + anyrtt_store.ratio(sum(udp_queries), sum(handshakes + further_queries))
                          AS scale
               FROM unnest(tallies) WHERE udp_queries > 0 GROUP BY site, server) others),
        1);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.with_estimates(
    tallies anyrtt_store.tally[], usual anyrtt_store.usual_server[])
RETURNS anyrtt_store.tally[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    one anyrtt_store.tally;
    scale float8;
    estimated anyrtt_store.tally[] := '{}';
BEGIN
    IF anyrtt_store.hidden_servers(tallies) = '{}' THEN
        RETURN tallies;
    END IF;
    FOREACH one IN ARRAY tallies LOOP
        IF one.udp_queries IS NULL THEN
            scale := anyrtt_store.queries_a_handshake(one, tallies, usual);
            one.udp_queries := (one.handshakes + one.further_queries) * (scale - 1);
            one.answers := NULL;
            one.good_answers := NULL;
            one.servfail_answers := NULL;
            one.threshold := one.threshold * scale;
            -- In the minute in which XDP came on, the rest of `queries` was seen by UDP.
            one.queries := ARRAY(
                SELECT greatest((samples + retransmitted) * scale, queries)
                FROM unnest(one.queries, one.samples, one.retransmitted) WITH ORDINALITY
                     AS listed (queries, samples, retransmitted, place) ORDER BY place);
        END IF;
        estimated := estimated || one;
    END LOOP;
    RETURN estimated;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.with_steady_volumes(
    readings anyrtt_store.server_reading[], hidden text[])
RETURNS anyrtt_store.server_reading[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    collapse CONSTANT float8 := anyrtt_store.changed_ratio() ^ 2;
    one anyrtt_store.server_reading;
    usual anyrtt_store.usual_server;
    calm_handshakes float8;
    steadied anyrtt_store.server_reading[] := '{}';
BEGIN
    FOREACH one IN ARRAY readings LOOP
        usual := one.usual;
        IF one.site || '/' || one.server = ANY (hidden) AND usual.queries > 0 THEN
            calm_handshakes := one.calm_queries
                               * greatest(1 - usual.udp_queries / usual.queries, 0);
            -- Fewer fall to a fraction by chance. Then only their silence tells, after a while.
            one.is_watched := one.is_watched
                              AND calm_handshakes >= anyrtt_store.least_steady_queries();
            usual.active := least(usual.active, 1 - anyrtt_store.decay(calm_handshakes));
            one.usual := usual;
            IF (one.queries - one.udp_queries) * collapse
               > calm_handshakes * one.is_watched::integer THEN
                one.queries := usual.queries;
            END IF;
        END IF;
        steadied := steadied || one;
    END LOOP;
    RETURN steadied;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.by_tcp_alone(
    readings anyrtt_store.route_reading[], usual anyrtt_store.usual_route[], hidden text[])
RETURNS anyrtt_store.route_reading[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    pair record;
    one anyrtt_store.route_reading;
    judged anyrtt_store.route_reading[] := '{}';
BEGIN
    FOR pair IN
        SELECT reading, past.handshakes, past.timed * past.listed AS timed,
               bool_or(reading.queries > 0 AND site || '/' || server = ANY (hidden))
                   OVER (PARTITION BY anyrtt_store.route_network(route)) AS is_at_hidden
        FROM unnest(readings) reading LEFT JOIN unnest(usual) past USING (site, server, route)
    LOOP
        one := pair.reading;
        IF (pair.handshakes >= anyrtt_store.least_missed_queries()
            AND pair.timed >= anyrtt_store.steady_share()) IS NOT TRUE
           OR one.is_gone AND pair.is_at_hidden THEN
            one.is_gone := NULL;
        END IF;
        -- Without UDP, nothing shows whether a burst comes from the network's resolvers.
        IF one.site || '/' || one.server = ANY (hidden) AND one.from_site IS NULL
           AND anyrtt_store.has_other_clients(one.samples, pair.handshakes, 0) THEN
            one.rtt_ms := NULL;
        END IF;
        judged := array_append(judged, one);
    END LOOP;
    RETURN judged;
END $$;
