-- Learning what is usual. Each quarter of an hour is blended into running means, of a short memory
-- for rates and a long one for RTTs and habits. Whatever a symptom took in during that quarter is
-- left as it was, so a fault teaches nothing. Once the symptom has lasted for alert.jump_hold, the
-- quarter replaces the past instead, and the new level is the usual one.

-- Where alert.min_history is shorter than a quarter, what is learnt at a time is shorter too.
CREATE OR REPLACE FUNCTION anyrtt_store.lesson_minutes() RETURNS float8 LANGUAGE sql STABLE AS $$
    SELECT max(minutes) FROM unnest(ARRAY[1, 5, anyrtt_store.learning_minutes()]) minutes
    WHERE minutes * 60 <= ALL (SELECT number FROM anyrtt_store.setting
                               WHERE key = 'alert.min_history')
$$;

-- A weighted mean of two figures, either of which may be unknown. Without a weight, the new one
-- serves only if there is no old one.
CREATE OR REPLACE FUNCTION anyrtt_store.blend(
    old float8, old_weight float8, new float8, new_weight float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
-- Rounded, so that a figure which dwindles for weeks still fits a real.
RETURN round(1e6 * coalesce((old * old_weight + new * new_weight)
                            / nullif(old_weight + new_weight, 0),
                            CASE WHEN new_weight IS NULL THEN old END, new, old)) / 1e6;

-- The weight of a past of so many minutes, after `skipped` minutes that nobody learnt from.
CREATE OR REPLACE FUNCTION anyrtt_store.remembered(minutes float8, memory float8, skipped float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least(coalesce(minutes, 0), memory) * anyrtt_store.decay(skipped / memory);

-- Whether so many handshakes have come or gone that the RTT is of other clients than before.
CREATE OR REPLACE FUNCTION anyrtt_store.has_other_clients(
    handshakes float8, usual_handshakes float8, queries float8)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN handshakes - anyrtt_store.changed_ratio() * (usual_handshakes + 1)
       > anyrtt_store.swaying_share() * queries;

-- The subjects of the symptoms that hid something in a quarter: those whose level is to become the
-- usual one, or the others.
CREATE OR REPLACE FUNCTION anyrtt_store.hiding(
    memory anyrtt_store.symptom[], hidden text, at timestamptz, is_due boolean)
RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT subject FROM unnest(memory) JOIN anyrtt_store.alert_kind USING (kind)
                 WHERE hidden = ANY (hides) AND (usual_from <= at) = is_due);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.learn_routes(
    service text, usual anyrtt_store.usual, tallies anyrtt_store.tally[],
    watched anyrtt_store.reporter[], held text[], renewed text[], skipped float8,
    limits anyrtt_store.limits)
RETURNS anyrtt_store.usual_route[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH new AS (
            SELECT site, server, route, count(*)::float8 AS minutes, avg(queries) AS queries,
                   avg(weight) AS weight, avg(samples + retransmitted) AS handshakes,
                   count(*) FILTER (WHERE samples + retransmitted > 0)::float8 AS timed_minutes,
                   sum(retransmitted) AS retransmitted, avg(rtt_ms) AS rtt_ms,
                   stddev_samp(rtt_ms) AS noise_ms, count(rtt_ms)::float8 AS rtt_minutes
            FROM anyrtt_store.listed_routes(tallies) GROUP BY 1, 2, 3
        ), servers AS (
            SELECT site, server, coalesce(watched_minutes, 0) AS watched_minutes,
                   anyrtt_store.remembered(minutes, anyrtt_store.short_memory_minutes(), skipped)
                       AS short_past,
                   anyrtt_store.remembered(minutes, anyrtt_store.long_memory_minutes(), skipped)
                       AS long_past
            FROM unnest(usual.servers)
            FULL JOIN (SELECT site, server, count(*)::float8 AS watched_minutes
                       FROM unnest(watched) GROUP BY 1, 2) counted USING (site, server)
        ), pairs AS MATERIALIZED (
            SELECT site, server, route, anyrtt_store.route_network(route) AS network,
                   old, new.minutes, new.queries, new.weight, new.handshakes, timed_minutes,
                   retransmitted, new.rtt_ms, new.noise_ms, new.rtt_minutes
            FROM unnest(usual.routes) old FULL JOIN new USING (site, server, route)
        ), in_symptoms AS (
            -- A whole network is held, as its other routes are where its clients went or came from.
            SELECT network, bool_or(suspects && held) AS is_held
            FROM (SELECT network, anyrtt_store.suspects(service, site, server, route) AS suspects
                  FROM pairs WHERE held || renewed <> '{}') named
            WHERE suspects && (held || renewed) GROUP BY 1
        ), weighed AS (
            SELECT pairs.*, watched_minutes, is_held OR watched_minutes = 0 AS is_kept, long_past,
                   CASE WHEN is_held IS NULL THEN short_past ELSE 0 END AS short_past,
                   CASE WHEN is_held IS NULL THEN long_past * (old).presence ELSE 0 END
                       AS listed_past,
                   CASE WHEN NOT is_held OR abs(rtt_ms - (old).rtt_ms) > limits.jump_ms AND (
                            anyrtt_store.has_other_clients(handshakes, (old).handshakes, queries)
                            OR anyrtt_store.has_other_clients((old).handshakes, handshakes,
                                                              (old).queries)) THEN 0
                        ELSE anyrtt_store.remembered(
                            (old).rtt_minutes, anyrtt_store.long_memory_minutes() * (old).timed,
                            skipped * (old).timed) END AS rtt_past
            FROM pairs JOIN servers USING (site, server) LEFT JOIN in_symptoms USING (network)
        ), learnt AS (
            SELECT CASE WHEN is_kept THEN old ELSE (
                site, server, route,
                anyrtt_store.blend((old).queries, short_past * (old).listed, queries, minutes),
                anyrtt_store.blend((old).weight, short_past * (old).listed, weight, minutes),
                anyrtt_store.blend((old).handshakes, short_past * (old).listed, handshakes,
                                   minutes),
                anyrtt_store.blend(coalesce((old).listed, 0), short_past,
                                   least(coalesce(minutes, 0) / watched_minutes, 1),
                                   watched_minutes),
                anyrtt_store.blend(coalesce((old).presence, 0), long_past,
                                   least(coalesce(minutes, 0) / watched_minutes, 1),
                                   watched_minutes),
                -- Half a minute each way keeps it from 0 and 1, which no few minutes can prove.
                anyrtt_store.blend((old).timed, listed_past, (timed_minutes + 0.5) / (minutes + 1),
                                   minutes),
                anyrtt_store.blend((old).retransmit_share, listed_past * (old).handshakes,
                                   anyrtt_store.ratio(retransmitted, handshakes * minutes),
                                   handshakes * minutes),
                anyrtt_store.blend((old).rtt_ms, rtt_past, rtt_ms, rtt_minutes),
                anyrtt_store.blend((old).noise_ms, rtt_past,
                                   coalesce(noise_ms, abs(rtt_ms - (old).rtt_ms)), rtt_minutes),
                CASE WHEN rtt_past > 0 THEN (old).rtt_minutes ELSE 0 END + coalesce(rtt_minutes, 0),
                anyrtt_store.blend((old).settled_ms, sign(rtt_past) * least(
                    (old).rtt_minutes, anyrtt_store.minutes_in(limits.jump_hold) * (old).timed),
                    rtt_ms, rtt_minutes))::anyrtt_store.usual_route END AS one
            FROM weighed OFFSET 0)
        SELECT one FROM learnt WHERE (one).listed >= anyrtt_store.rarest_listing());
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.learn_servers(
    service text, usual anyrtt_store.usual, tallies anyrtt_store.tally[],
    watched anyrtt_store.reporter[], memory anyrtt_store.symptom[], start timestamptz,
    at timestamptz, skipped float8, limits anyrtt_store.limits)
RETURNS anyrtt_store.usual_server[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    -- Both ends of a harmful move are held, or its end would look like an outage.
    astray text[] := ARRAY(
        SELECT 'site:' || unnest(ARRAY[site, origin])
        FROM unnest(memory) one, unnest(signs) sign, jsonb_object_keys(origins) origin
        WHERE state <> 'pending' AND usual_from > at);
    held text[] := anyrtt_store.hiding(memory, 'counts', at, is_due => false) || astray;
    renewed text[] := anyrtt_store.hiding(memory, 'counts', at, is_due => true);
    -- A fault at one server changes the shares of all. One that is too small to shift any must not
    -- keep them from following the tide.
    holds_shares boolean := EXISTS (
        SELECT FROM unnest(usual.servers)
        WHERE anyrtt_store.suspects(service, site, server, NULL) && held
        HAVING sum(share) >= limits.shift_share
        UNION ALL
        SELECT FROM unnest(memory)
        WHERE kind = 'catchment_shift' AND state <> 'pending' AND usual_from > at);
    silenced text[] := astray || ARRAY(
        SELECT subject FROM unnest(memory)
        WHERE kind IN ('site_silent', 'server_silent') AND state <> 'pending');
BEGIN
    RETURN ARRAY(
        WITH new AS (
            SELECT site, server, max(part_id) AS part_id, min(minute) AS first_query,
                   max(minute) + interval '1 minute' AS last_query,
                   count(DISTINCT minute)::float8 AS active_minutes,
                   sum(udp_queries + further_queries + handshakes) AS queries,
                   sum(udp_queries) AS udp_queries,
                   sum(ln(1 + udp_queries + further_queries + handshakes)) AS log_queries,
                   avg(threshold) AS threshold, sum(good_answers) AS good_answers,
                   sum(servfail_answers) AS servfail_answers,
                   sum(udp_queries) FILTER (WHERE answers IS NOT NULL) AS followed_queries
            FROM unnest(tallies) WHERE udp_queries + further_queries + handshakes > 0 GROUP BY 1, 2
        ), pairs AS (
            SELECT site, server, old, new,
                   anyrtt_store.suspects(service, site, server, NULL) AS suspects,
                   -- A minute's weight is NULL, and so teaches nothing, while the server is held.
                   CASE WHEN old IS NULL
                             OR NOT anyrtt_store.suspects(service, site, server, NULL) && held
                        THEN watched_minutes END AS minutes,
                   anyrtt_store.ratio(new.queries, watched_minutes) AS rate, mean_observed_ms,
                   last_minute
            FROM unnest(usual.servers) old FULL JOIN new USING (site, server)
            LEFT JOIN (SELECT site, server, count(*)::float8 AS watched_minutes,
                              avg(observed_ms) AS mean_observed_ms, max(minute) AS last_minute
                       FROM unnest(watched) GROUP BY 1, 2) counted USING (site, server)
        ), weighed AS (
            SELECT *, anyrtt_store.ratio(coalesce(rate, 0), sum(rate) OVER ()) AS share,
                   anyrtt_store.remembered(past, anyrtt_store.short_memory_minutes(), skipped)
                       AS short_past,
                   anyrtt_store.remembered(past, anyrtt_store.long_memory_minutes(), skipped)
                       AS long_past,
                   -- A gap counts when it ends, unless it was an outage.
                   CASE WHEN NOT suspects && silenced THEN coalesce((old).idle_minutes, 0)
                        + anyrtt_store.minutes_in((new).last_query - CASE
                              WHEN old IS NULL THEN (new).first_query ELSE start END) END AS span
            FROM pairs, LATERAL (SELECT CASE WHEN NOT suspects && renewed THEN (old).minutes END
                                 AS past) its)
        SELECT (
            site, server,
            coalesce((SELECT from_capture FROM anyrtt_store.part WHERE id = (new).part_id),
                     (old).from_capture),
            least((old).first_query, (new).first_query),
            greatest((old).last_query, (new).last_query),
            coalesce((old).minutes, 0) + coalesce(minutes, 0),
            anyrtt_store.blend((old).queries, short_past, coalesce((new).queries, 0) / minutes,
                               minutes),
            exp(anyrtt_store.blend(ln(1 + (old).typical_queries), long_past,
                                   least(coalesce((new).log_queries, 0) / minutes,
                                         ln(1 + coalesce((new).queries, 0) / minutes)),
                                   minutes)) - 1,
            anyrtt_store.blend((old).udp_queries, short_past,
                               coalesce((new).udp_queries, 0) / minutes, minutes),
            anyrtt_store.blend((old).share, short_past, share,
                               CASE WHEN NOT holds_shares THEN minutes END),
            anyrtt_store.blend((old).threshold, long_past, (new).threshold, minutes),
            anyrtt_store.blend((old).good_share, long_past * (old).udp_queries,
                               anyrtt_store.ratio((new).good_answers, followed), followed),
            anyrtt_store.blend((old).servfail_share, long_past * (old).udp_queries,
                               anyrtt_store.ratio((new).servfail_answers, followed), followed),
            anyrtt_store.blend((old).active, (old).active_minutes, (new).active_minutes / span,
                               span),
            least(coalesce((old).active_minutes, 0) + coalesce(span, 0),
                  anyrtt_store.short_memory_minutes()),
            coalesce(anyrtt_store.minutes_in(at - (new).last_query),
                     (old).idle_minutes + anyrtt_store.minutes_in(at - start)),
            anyrtt_store.blend((old).observed_ms, short_past, mean_observed_ms, minutes),
            greatest((old).last_report, last_minute + interval '1 minute')
            )::anyrtt_store.usual_server
        FROM weighed, LATERAL (SELECT CASE WHEN minutes > 0 THEN (new).followed_queries END
                               AS followed) its);
END $$;

-- Servers that have seen no query since `oldest` are forgotten, with their routes.
CREATE OR REPLACE FUNCTION anyrtt_store.without_retired(
    usual anyrtt_store.usual, oldest timestamptz)
RETURNS anyrtt_store.usual LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF EXISTS (SELECT FROM unnest(usual.servers) WHERE last_query < oldest) THEN
        usual.servers := ARRAY(SELECT s FROM unnest(usual.servers) s WHERE last_query >= oldest);
        usual.routes := ARRAY(SELECT one FROM unnest(usual.routes) one
                              JOIN unnest(usual.servers) kept USING (site, server));
    END IF;
    RETURN usual;
END $$;

-- Takes in the minutes from `start` to `at`. A series without queries in them learns nothing.
CREATE OR REPLACE FUNCTION anyrtt_store.learn(
    usuals anyrtt_store.usual[], memory anyrtt_store.symptom[], limits anyrtt_store.limits[],
    start timestamptz, at timestamptz)
RETURNS SETOF anyrtt_store.usual LANGUAGE plpgsql STABLE AS $$
DECLARE
    oldest timestamptz := at - anyrtt.setting_interval('alert.silence_hold');
    watched anyrtt_store.reporter[] := anyrtt_store.reporters(start, at);
    tallies anyrtt_store.tally[] := anyrtt_store.tallies(start, at);
    series record;
    learnt anyrtt_store.usual;
    skipped float8;
BEGIN
    FOR series IN
        SELECT service_id, family, name, usual, own_tallies, symptoms
        FROM unnest(usuals) usual
        FULL JOIN (SELECT service_id, family, array_agg(one) AS own_tallies
                   FROM unnest(tallies) one JOIN unnest(watched) USING (minute, site, server)
                   GROUP BY 1, 2) counted USING (service_id, family)
        JOIN anyrtt_store.service ON id = service_id
        LEFT JOIN (SELECT service AS name, family, array_agg(one) AS symptoms
                   FROM unnest(memory) one WHERE last_bad > start GROUP BY 1, 2) felt
            USING (name, family)
    LOOP
        learnt := series.usual;
        learnt := (at, series.service_id, series.family, coalesce(learnt.servers, '{}'),
                   coalesce(learnt.routes, '{}'), NULL::text);
        skipped := greatest(anyrtt_store.minutes_in(start - (series.usual).at), 0);
        IF series.own_tallies IS NOT NULL THEN
            BEGIN
                series.own_tallies :=
                    anyrtt_store.with_estimates(series.own_tallies, learnt.servers);
                learnt.routes := anyrtt_store.learn_routes(
                    series.name, learnt, series.own_tallies, watched,
                    anyrtt_store.hiding(series.symptoms, 'routes', at, is_due => false),
                    anyrtt_store.hiding(series.symptoms, 'routes', at, is_due => true), skipped,
                    (anyrtt_store.limits_of(limits, series.name))[1]);
                learnt.servers := anyrtt_store.learn_servers(
                    series.name, learnt, series.own_tallies, watched, series.symptoms, start, at,
                    skipped, (anyrtt_store.limits_of(limits, series.name))[1]);
            EXCEPTION WHEN data_exception THEN
                learnt.failure := SQLERRM;
            END;
        END IF;
        learnt := anyrtt_store.without_retired(learnt, oldest);
        IF learnt.servers <> '{}' OR learnt.failure IS NOT NULL THEN
            RETURN NEXT learnt;
        END IF;
    END LOOP;
END $$;
