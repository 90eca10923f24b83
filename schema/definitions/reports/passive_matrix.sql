CALL anyrtt_store.make_way('anyrtt_store', '{passive_cells}', '{neighbour_id}');
CALL anyrtt_store.make_way('anyrtt', '{passive_matrix}', '{peak_queries}');

-- The service's own route to a site says more than another service's does. The main neighbour is
-- the low 21 bits of the largest number, as Citus cannot merge its workers' largest arrays.
CREATE OR REPLACE FUNCTION anyrtt_store.passive_cells(scope anyrtt_store.scope, own_id integer)
RETURNS TABLE (prefix cidr, site_id integer, asn bigint, country text, queries float8,
               samples float8, histogram bigint[], neighbour_id integer)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT prefix, site_id, max(asn), max(country), sum(queries) FILTER (WHERE service_id = own_id),
           coalesce(sum(samples) FILTER (WHERE service_id = own_id AND samples > 0), sum(samples)),
           coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0 AND service_id = own_id),
                    anyrtt.rtt_merge(histogram)
                        FILTER (WHERE samples > 0 AND service_id <> own_id)),
           (max(least(queries, 4e12)::bigint * 2097152 + coalesce(neighbour_id, 0))
                FILTER (WHERE service_id = own_id) & 2097151)::integer
    FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2
$$;

CALL anyrtt_store.push_down('anyrtt_store.passive_cells');

CREATE OR REPLACE FUNCTION anyrtt_store.hour_cells(scope anyrtt_store.scope)
RETURNS TABLE (prefix cidr, site_id integer, hour_queries float8, hour_neighbour_id integer)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT prefix, site_id, sum(queries),
           (max(least(queries, 4e12)::bigint * 2097152 + coalesce(neighbour_id, 0))
            & 2097151)::integer
    FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2
$$;

CALL anyrtt_store.push_down('anyrtt_store.hour_cells');

CREATE OR REPLACE FUNCTION anyrtt_store.last_ended_hour(scope anyrtt_store.scope)
RETURNS timestamptz LANGUAGE sql STABLE
RETURN (SELECT max(hour) FROM anyrtt_store.part
        WHERE hour >= (scope).since AND hour < (scope).until AND closed AND NOT forgotten
          AND NOT summed);

-- One that holds nothing if the hour is NULL.
CREATE OR REPLACE FUNCTION anyrtt_store.scope_of_hour(
    hour timestamptz, for_service text, for_family integer)
RETURNS anyrtt_store.scope LANGUAGE sql STABLE
RETURN anyrtt_store.scope_of(coalesce(hour, 'epoch'), coalesce(hour + interval '1 hour', 'epoch'),
                             for_service, NULL, for_family, NULL);

CREATE OR REPLACE FUNCTION anyrtt.busiest_hour(
    for_service text, from_time timestamptz = now() - interval '24 hours',
    to_time timestamptz = now(), for_family integer = NULL)
RETURNS timestamptz
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    scope anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, NULL);
    last_hour timestamptz := anyrtt_store.last_ended_hour(scope);
BEGIN
    RETURN (SELECT hour FROM anyrtt_store.site_rows(scope) WHERE hour <= last_hour
            GROUP BY 1 ORDER BY sum(queries) DESC, hour DESC LIMIT 1);
END $$;

CALL anyrtt_store.tune('anyrtt.busiest_hour');
COMMENT ON FUNCTION anyrtt.busiest_hour IS
    'Of the ended hours that the span touches, the one in which a service got most queries.';

-- A resolver reaches different sites through a zone's several services, and others again after a
-- move, so the prefix rows hold a part of the matrix of RTTs from every prefix to every site.
CREATE OR REPLACE FUNCTION anyrtt.passive_matrix(
    for_service text, from_time timestamptz = now() - interval '24 hours',
    to_time timestamptz = now(), for_family integer = NULL)
RETURNS TABLE (prefix cidr, asn bigint, as_name text, country text, site text, is_reached boolean,
               queries bigint, samples bigint, rtt_ms float8, neighbour text, peak_queries bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    own anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, NULL));
    own_id integer := own.service_ids[1];
    evidence anyrtt_store.scope := own;
    latest anyrtt_store.scope := anyrtt_store.scope_of_hour(
        anyrtt_store.last_ended_hour(own), for_service, for_family);
    busiest anyrtt_store.scope := anyrtt_store.scope_of_hour(
        anyrtt.busiest_hour(for_service, from_time, to_time, for_family), for_service, for_family);
    over_the_cap CONSTANT cidr := '0.0.0.0/0';  -- a NULL prefix joins nothing
BEGIN
    IF own_id IS NULL THEN
        RAISE no_data_found
            USING MESSAGE = format('no data has come from a service named %s', for_service);
    END IF;
    -- A site that only other services have is no choice for this one.
    evidence.service_ids := NULL;
    evidence.site_ids := ARRAY(
        SELECT id FROM anyrtt_store.site
        WHERE own.same_site[id] IN (
            SELECT site_id FROM anyrtt_store.site_rows(own) WHERE queries > 0));
    RETURN QUERY
    WITH cells AS (
        SELECT * FROM anyrtt_store.passive_cells(evidence, own_id)
        LEFT JOIN anyrtt_store.hour_cells(latest) USING (prefix, site_id)
    ), reached AS (
        -- Where it goes now: in the last hour if it was seen then, or else mostly.
        SELECT prefix, (max(ARRAY[coalesce(hour_queries, 0), queries, site_id]))[3] AS reached_id
        FROM cells WHERE queries > 0 AND prefix IS NOT NULL GROUP BY 1
    ), peaks AS (
        SELECT prefix AS peak_prefix, site_id AS peak_site_id, hour_queries AS peak_queries
        FROM anyrtt_store.hour_cells(busiest)
    )
    SELECT prefix, asn, names.name, country COLLATE "default", site.name,
           prefix IS NULL OR cells.site_id = reached_id, coalesce(queries, 0)::bigint,
           samples::bigint,
           CASE WHEN prefix IS NOT NULL AND samples > 0
                THEN anyrtt.rtt_quantile(histogram, 0.5) END,
           way.name, coalesce(peak_queries, 0)::bigint
    FROM cells
    LEFT JOIN reached USING (prefix)
    LEFT JOIN (SELECT asn, own.same_site[site_id] AS site_id, min(name) AS name
               FROM anyrtt_store.as_name GROUP BY 1, 2) names USING (asn, site_id)
    JOIN anyrtt_store.site ON site.id = cells.site_id
    LEFT JOIN peaks ON coalesce(peak_prefix, over_the_cap) = coalesce(prefix, over_the_cap)
                   AND peak_site_id = cells.site_id
    LEFT JOIN anyrtt_store.neighbour way ON way.id = coalesce(hour_neighbour_id, neighbour_id)
    WHERE reached_id IS NOT NULL OR prefix IS NULL AND queries > 0;
END $$;

CALL anyrtt_store.tune('anyrtt.passive_matrix');
COMMENT ON FUNCTION anyrtt.passive_matrix IS
    'For each prefix that asked a service in the ended hours that the span touches: each site of '
    'that service that it has reached through any service, its median RTT there, and whether it '
    'goes there now. queries counts the service''s own, and peak_queries those of its '
    'busiest hour. A NULL prefix is what was over a cap.';
