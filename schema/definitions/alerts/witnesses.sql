-- What each route or server says of each harm. types.sql explains a witness.

-- Slower beyond its noise. One that is slower within its noise cannot say.
CREATE OR REPLACE FUNCTION anyrtt_store.slower_witnesses(series anyrtt_store.series)
RETURNS SETOF anyrtt_store.witness LANGUAGE sql IMMUTABLE AS $$
    SELECT site, server, route, from_site, weight,
           CASE WHEN added_ms > least_ms + noise_ms THEN 1 WHEN added_ms <= least_ms THEN 0 END,
           CASE WHEN added_ms > (least_ms + noise_ms) * anyrtt_store.holding_level() THEN 1
                WHEN added_ms <= least_ms * anyrtt_store.holding_level() THEN 0 END,
           added_ms, samples, rtt_ms, usual_ms, usual_ms + least_ms + noise_ms, NULL::text[],
           from_neighbour
    FROM unnest(series.routes), LATERAL (SELECT rtt_ms - usual_ms AS added_ms) its
    WHERE weight > 0
$$;

-- A route with few handshakes can look lossy by chance, and can miss real loss. Its vote is scaled
-- so that it is 0 on average in health, and 1 at the nominal loss.
CREATE OR REPLACE FUNCTION anyrtt_store.lossy_witnesses(series anyrtt_store.series)
RETURNS SETOF anyrtt_store.witness LANGUAGE sql IMMUTABLE AS $$
    SELECT site, server, route, from_site, weight, hit, hit, 1,
           least(handshakes, retransmitted / anyrtt_store.nominal_loss()),
           100 * (anyrtt_store.ratio(retransmitted, handshakes) - usual_share), NULL::float8,
           100 * (series.limits[1]).retransmit_share, NULL::text[], from_neighbour
    FROM (SELECT *, CASE WHEN chance < power * anyrtt_store.highest_chance()
                         THEN ((retransmitted >= least_lossy)::integer - chance) / (power - chance)
                    END AS hit
          FROM (SELECT *,
                       anyrtt_store.decay(trials * anyrtt_store.surprise(least_lossy / trials,
                                                                         usual_share)) AS chance,
                       1 - anyrtt_store.decay(-trials * ln(1 - anyrtt_store.nominal_loss())) power
                FROM (SELECT site, server, route, from_site, weight, retransmitted, handshakes,
                             from_neighbour, usual_share, ceil(nullif(handshakes, 0)) AS trials,
                             floor(handshakes * (usual_share + (series.limits[1]).retransmit_share))
                                 + 1 AS least_lossy
                      FROM unnest(series.routes), LATERAL (
                          SELECT samples + retransmitted AS handshakes,
                                 least(greatest(retransmit_share,
                                                anyrtt_store.least_retransmit_share()),
                                       0.99) AS usual_share) its
                      WHERE weight > 0 OFFSET 0) counted OFFSET 0) odds OFFSET 0) votes
$$;

-- It begins handshakes and finishes none. Forged SYNs take none away from those that finish, but
-- make a route look so whenever none finishes by chance. Routes that have both kinds vote against,
-- by just as much on average.
CREATE OR REPLACE FUNCTION anyrtt_store.unheard_witnesses(series anyrtt_store.series)
RETURNS SETOF anyrtt_store.witness LANGUAGE sql IMMUTABLE AS $$
    SELECT site, server, route, from_site, weight, hit, hit, 1, owed_handshakes, NULL::float8,
           NULL::float8, NULL::float8, NULL::text[], from_neighbour
    FROM unnest(series.routes), LATERAL (
        SELECT CASE WHEN (untimed_chance < anyrtt_store.highest_chance()) IS NOT TRUE THEN NULL
                    WHEN samples + retransmitted = 0 THEN CASE WHEN unfinished > 0 THEN 1 END
                    WHEN unfinished > 0 THEN -untimed_chance / (1 - untimed_chance)
                    WHEN unfinished = 0 THEN 0 END AS hit) its
    WHERE weight > 0
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.gone_witnesses(series anyrtt_store.series)
RETURNS SETOF anyrtt_store.witness LANGUAGE sql IMMUTABLE AS $$
    SELECT site, server, route, NULL, usual_weight, is_gone::integer, is_gone::integer, 1,
           usual_queries, NULL::float8, NULL::float8, NULL::float8, NULL::text[], NULL::integer
    FROM unnest(series.routes) WHERE usual_weight > 0
$$;

-- A server owes good answers for its usual queries and for those of clients that moved to it, and
-- not for a flood. In a flood it owes less, as its real queries can then only be guessed. SERVFAIL
-- is never the answer to junk, so it counts by its share.
CREATE OR REPLACE FUNCTION anyrtt_store.answer_witnesses(
    series anyrtt_store.series, of_unanswered boolean)
RETURNS SETOF anyrtt_store.witness LANGUAGE sql IMMUTABLE AS $$
    WITH servers AS (
        SELECT one.*, coalesce(arrived, 0) AS arrived,
               CASE WHEN is_known THEN (usual).udp_queries ELSE 0 END AS own,
               anyrtt_store.ratio(sum((usual).good_share * share) OVER (),
                                  sum(share) FILTER (WHERE (usual).good_share IS NOT NULL) OVER ())
                   AS common_share,
               sum((usual).queries::float8) OVER () AS all_queries
        FROM unnest(series.servers) one
        LEFT JOIN (SELECT site, server, sum(weight) AS arrived FROM unnest(series.routes)
                   WHERE from_site IS NOT NULL AND NOT is_swollen GROUP BY 1, 2) moved
            USING (site, server)
    ), debts AS (
        SELECT *, anyrtt_store.blend((usual).good_share, own, common_share, arrived)
                  * CASE WHEN udp_queries > (own + arrived) * anyrtt_store.changed_ratio()
                         THEN (own + arrived) / anyrtt_store.changed_ratio()
                         ELSE least(udp_queries, own + arrived) END AS owed
        FROM servers WHERE own + arrived > 0
    ), failures AS (
        SELECT *, CASE
            WHEN answers IS NULL OR (owed > 0) IS NOT TRUE THEN NULL
            WHEN (udp_queries - answers > answers - good_answers) <> of_unanswered THEN 0
            ELSE least(greatest(1 - good_answers / owed,
                                servfail_answers / udp_queries - (usual).servfail_share, 0), 1)
            END AS failed
        FROM debts)
    SELECT site, server, NULL::bigint, NULL,
           coalesce(anyrtt_store.ratio(CASE WHEN is_known THEN (usual).queries ELSE 0 END + arrived,
                                       all_queries), 0),
           (failed >= (limits).failure_share)::integer,
           (failed >= (limits).failure_share * anyrtt_store.holding_level())::integer, failed,
           failed * owed, 100 * failed, NULL::float8, 100 * (limits).failure_share, NULL::text[],
           NULL::integer
    FROM failures
$$;

-- Networks are counted, and not handshakes, so that one busy monitor hides nothing. One client may
-- be all the TCP that a server has, and is free to stop.
CREATE OR REPLACE FUNCTION anyrtt_store.untimed_witnesses(series anyrtt_store.series)
RETURNS SETOF anyrtt_store.witness LANGUAGE sql IMMUTABLE AS $$
    SELECT site, server, NULL::bigint, NULL, share,
           (untimed >= anyrtt_store.untimed_share())::integer,
           (untimed >= anyrtt_store.untimed_share() * anyrtt_store.untimed_share())::integer,
           untimed, owed, 100 * untimed, NULL::float8, 100 * anyrtt_store.untimed_share(),
           NULL::text[], NULL::integer
    FROM unnest(series.servers)
    JOIN (SELECT site, server, sum(1 - untimed_chance) AS expected,
                 count(*) FILTER (WHERE samples + retransmitted > 0) AS timed,
                 sum(owed_handshakes) FILTER (WHERE samples + retransmitted = 0) AS owed
          FROM unnest(series.routes) WHERE untimed_chance IS NOT NULL GROUP BY 1, 2) networks
        USING (site, server),
    LATERAL (SELECT CASE WHEN expected >= anyrtt_store.broad_ases()
                         THEN greatest(1 - timed / expected, 0) END AS untimed) its
    WHERE is_watched
$$;
