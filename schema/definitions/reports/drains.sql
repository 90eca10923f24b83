-- BGP repeats itself: a network that loses a site goes where it went the last time.
--
-- A drain is a run of minutes in which a site, or one of its sessions, got next to no queries. The
-- routes of its first minutes are set beside those of the minutes before it. A network counts as
-- moved only if its queries turned up elsewhere, so a daemon that was down shows nothing.

CREATE OR REPLACE FUNCTION anyrtt_store.minute_queries(scope anyrtt_store.scope)
RETURNS TABLE (minute timestamptz, family smallint, queries float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT minute, family, sum({{queries}}::float8)
    FROM anyrtt_store.service_minute
    WHERE scope.neighbour_ids IS NULL
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family) GROUP BY 1, 2
    UNION ALL
    SELECT minute, family, sum({{queries}}::float8)
    FROM anyrtt_store.neighbour_minute
    WHERE neighbour_id = ANY (scope.neighbour_ids)
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family) GROUP BY 1, 2
$$;

DO $$ BEGIN
    CREATE TYPE anyrtt_store.drain_minute AS (
        family smallint, drained_at timestamptz, minute timestamptz);
EXCEPTION WHEN duplicate_object THEN
END $$;

-- The minutes to compare, of the last drains before the scope's end. What is usual is taken from
-- the scope, and drains from all the minutes that are kept. The latest minutes come too, as those
-- before a drain at infinity.
CREATE OR REPLACE FUNCTION anyrtt_store.drain_minutes(scope anyrtt_store.scope)
RETURNS anyrtt_store.drain_minute[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    -- Some networks never let go of a route, and monitors ask the site's own address.
    kept_share CONSTANT float8 := 0.1;
    -- Long enough for BGP to settle, and too short for the tide to matter.
    compared CONSTANT interval := '10 minutes';
    -- Restarts of the daemon look like drains until their routes are read, which takes time.
    most_drains CONSTANT integer := 6;
    one_minute CONSTANT interval := '1 minute';
    all_kept anyrtt_store.scope := scope;
BEGIN
    all_kept.since := '-infinity';
    RETURN ARRAY(
        WITH minutes AS MATERIALIZED (
            SELECT * FROM anyrtt_store.minute_queries(all_kept) WHERE queries > 0
        ), busy AS MATERIALIZED (
            SELECT family, minute,
                   lead(minute, 1, scope.until) OVER (PARTITION BY family ORDER BY minute) AS next
            FROM minutes
            JOIN (SELECT family, percentile_cont(0.5) WITHIN GROUP (ORDER BY queries) AS usual
                  FROM minutes WHERE minute >= scope.since GROUP BY 1) levels USING (family)
            WHERE queries >= usual * kept_share
        ), drains AS (
            SELECT * FROM (
                SELECT family, minute + one_minute AS start,
                       least(next, minute + one_minute + compared) AS finish,
                       row_number() OVER (PARTITION BY family ORDER BY minute DESC) AS age
                FROM busy WHERE next > minute + one_minute) gaps
            WHERE age <= most_drains)
        SELECT (family, start, generate_series(start, finish - one_minute, one_minute))
                   ::anyrtt_store.drain_minute
        FROM drains
        UNION ALL
        SELECT (family, start, minute)::anyrtt_store.drain_minute
        FROM drains JOIN busy USING (family) WHERE minute < start AND minute >= start - compared
        UNION ALL
        SELECT (family, 'infinity', minute)::anyrtt_store.drain_minute
        FROM (SELECT *, row_number() OVER (PARTITION BY family ORDER BY minute DESC) AS age
              FROM busy) numbered
        WHERE age * one_minute <= compared);
END $$;

-- For each drain and route, the queries of a minute and the RTT, before the drain and in it.
CREATE OR REPLACE FUNCTION anyrtt_store.drain_routes(
    scope anyrtt_store.scope, minutes anyrtt_store.drain_minute[])
RETURNS TABLE (family smallint, drained_at timestamptz, network bigint, site_id integer,
               neighbour_id integer, before float8, during float8, before_ms float8,
               during_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    starts timestamptz[] := ARRAY(SELECT DISTINCT minute FROM unnest(minutes));
BEGIN
    RETURN QUERY
    WITH lists AS MATERIALIZED (
        SELECT family, drained_at, minute, minute >= drained_at AS is_during,
               scope.same_site[site_id] AS site_id, routes, queries, rtt_ms
        FROM unnest(minutes) JOIN anyrtt_store.route_minute USING (family, minute)
        WHERE route_minute.minute = ANY (starts) AND service_id = ANY (scope.service_ids)
    ), entries AS (
        SELECT family, drained_at, is_during, site_id, unnest(routes) AS route,
               unnest(queries) / length AS queries, unnest(rtt_ms) AS rtt_ms
        FROM lists
        JOIN (SELECT family, drained_at, is_during, count(DISTINCT minute)::float8 AS length
              FROM lists GROUP BY 1, 2, 3) lengths USING (family, drained_at, is_during))
    SELECT family, drained_at, anyrtt_store.route_network(route), site_id,
           anyrtt_store.route_neighbour(route),
           coalesce(sum(queries) FILTER (WHERE NOT is_during), 0),
           coalesce(sum(queries) FILTER (WHERE is_during), 0),
           percentile_cont(0.5) WITHIN GROUP (ORDER BY rtt_ms) FILTER (WHERE NOT is_during),
           percentile_cont(0.5) WITHIN GROUP (ORDER BY rtt_ms) FILTER (WHERE is_during)
    FROM entries GROUP BY family, drained_at, site_id, route;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.drain_moves(
    for_service text, for_site text, for_neighbour text = NULL,
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_family integer = NULL)
RETURNS TABLE (evidence text, family smallint, asn bigint, country text, neighbour text,
               drained_at timestamptz, new_site text, new_neighbour text, share float8,
               added_ms float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    -- Less than this of what it took away may be chance.
    turned_up_share CONSTANT float8 := 0.5;
    -- A network that uses several sites wavers between them by as much.
    least_share CONSTANT float8 := 0.1;
    scope anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, NULL);
    minutes anyrtt_store.drain_minute[];
BEGIN
    IF for_neighbour IS NOT NULL THEN
        scope.neighbour_ids := ARRAY(SELECT id FROM anyrtt_store.neighbour
                                     WHERE site_id = ANY (scope.site_ids) AND name = for_neighbour);
    END IF;
    IF scope.neighbour_ids = '{}' THEN
        RAISE no_data_found USING MESSAGE = format(
            'the site %s has no neighbour named %s; ''anyrtt report neighbours'' shows them',
            for_site, for_neighbour);
    END IF;
    minutes := anyrtt_store.drain_minutes(scope);
    RETURN QUERY
    WITH routes AS MATERIALIZED (
        SELECT *, site_id = ANY (scope.site_ids) AND anyrtt_store.by_neighbour(scope, neighbour_id)
                      AS is_drained
        FROM anyrtt_store.drain_routes(scope, minutes)
    ), departures AS (
        SELECT family, drained_at, network, sum(before - during) AS departed,
               (array_agg(neighbour_id ORDER BY before DESC, neighbour_id))[1] AS old_id,
               sum(before_ms * before) / sum(before) FILTER (WHERE before_ms IS NOT NULL) AS old_ms
        FROM routes WHERE is_drained GROUP BY 1, 2, 3 HAVING sum(before - during) > 0
    ), present AS (
        -- A drain often follows a fault, so the RTT just before it need not be the usual one.
        SELECT family, network, old_ms AS present_ms FROM departures WHERE drained_at = 'infinity'
    ), wider_drains AS (
        -- If the whole site went, its other sessions had no chance to take the clients of one.
        SELECT family, drained_at FROM routes
        WHERE site_id = ANY (scope.site_ids) AND NOT is_drained
        GROUP BY 1, 2 HAVING sum(during) < sum(before) * turned_up_share
    ), arrivals AS (
        SELECT family, drained_at, network, old_id, departed, site_id, neighbour_id,
               during - before AS gained, during_ms - coalesce(present_ms, old_ms) AS added_ms,
               sum(during - before) OVER (PARTITION BY family, drained_at, network) AS arrived
        FROM routes JOIN departures USING (family, drained_at, network)
        LEFT JOIN present USING (family, network)
        WHERE NOT is_drained AND during > before
          AND (family, drained_at) NOT IN (TABLE wider_drains)
    ), moves AS MATERIALIZED (
        SELECT *, gained / arrived AS vote, nullif(anyrtt_store.route_asn(network), 0) AS asn
        FROM (SELECT *, max(drained_at) OVER (PARTITION BY family, network) AS last_drain
              FROM arrivals WHERE arrived >= departed * turned_up_share) moved
        WHERE drained_at = last_drain
    ), votes AS (
        -- Each network has one vote, as those that it speaks for are small.
        SELECT 'drain' AS evidence, asn, anyrtt_store.route_country(network) AS country,
               for_neighbour AS neighbour, family, drained_at, site_id, neighbour_id, vote, added_ms
        FROM moves WHERE asn IS NOT NULL
        UNION ALL
        SELECT 'as', asn, NULL, for_neighbour, family, drained_at, site_id, neighbour_id, vote,
               added_ms
        FROM moves WHERE asn IS NOT NULL
        UNION ALL
        SELECT 'neighbour', NULL, NULL, name, family, drained_at, moves.site_id, neighbour_id, vote,
               added_ms
        FROM moves JOIN anyrtt_store.neighbour ON id = old_id
    ), counted AS (
        SELECT evidence, family, asn, country, neighbour, site_id, neighbour_id,
               max(drained_at) AS drained_at,
               sum(vote) / sum(sum(vote)) OVER (PARTITION BY evidence, family, asn, country,
                                                             neighbour) AS share,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY added_ms) AS added_ms
        FROM votes GROUP BY 1, 2, 3, 4, 5, 6, 7)
    SELECT evidence, family, asn, country, counted.neighbour, drained_at, site.name, way.name,
           share, added_ms
    FROM counted JOIN anyrtt_store.site ON site.id = counted.site_id
    LEFT JOIN anyrtt_store.neighbour way ON way.id = neighbour_id
    WHERE share >= least_share
    ORDER BY 1, 2, 3, 4, 5, share DESC, 7, 8;
END $$;

CALL anyrtt_store.tune('anyrtt.drain_moves');
COMMENT ON FUNCTION anyrtt.drain_moves IS
    'Where the clients of a site, or of one of its neighbours, went when they last lost it, and '
    'what that adds to their RTT. The evidence is drain for an AS in a country, as for a whole '
    'AS, and neighbour for all that came by one. Drains are looked for in all kept minutes before '
    'the end of the span.';
