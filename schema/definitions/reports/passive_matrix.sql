-- The service's own route to a site says more than another service's does.
CREATE OR REPLACE FUNCTION anyrtt_store.passive_cells(scope anyrtt_store.scope, own_id integer)
RETURNS TABLE (prefix cidr, site_id integer, asn bigint, country text, queries float8,
               samples float8, histogram bigint[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT prefix, site_id, max(asn), max(country), sum(queries) FILTER (WHERE service_id = own_id),
           coalesce(sum(samples) FILTER (WHERE service_id = own_id AND samples > 0), sum(samples)),
           coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0 AND service_id = own_id),
                    anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0 AND service_id <> own_id))
    FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2
$$;

CALL anyrtt_store.push_down('anyrtt_store.passive_cells');

CREATE OR REPLACE FUNCTION anyrtt_store.recent_cells(scope anyrtt_store.scope)
RETURNS TABLE (prefix cidr, site_id integer, recent float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT prefix, site_id, sum(queries) FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2
$$;

CALL anyrtt_store.push_down('anyrtt_store.recent_cells');

-- A resolver reaches different sites through a zone's several services, and others again after a
-- move, so the prefix rows hold a part of the matrix of RTTs from every prefix to every site.
CREATE OR REPLACE FUNCTION anyrtt.passive_matrix(
    for_service text, from_time timestamptz = now() - interval '24 hours',
    to_time timestamptz = now(), for_family integer = NULL)
RETURNS TABLE (prefix cidr, asn bigint, as_name text, country text, site text, is_reached boolean,
               queries bigint, samples bigint, rtt_ms float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    own anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, NULL));
    own_id integer := own.service_ids[1];
    evidence anyrtt_store.scope := own;
    last_hour timestamptz := (SELECT max(hour) FROM anyrtt_store.part
                              WHERE hour >= own.since AND hour < own.until AND closed
                                AND NOT forgotten AND NOT summed);
    latest anyrtt_store.scope := anyrtt_store.scope_of(
        coalesce(last_hour, own.until), coalesce(last_hour + interval '1 hour', own.until),
        for_service, NULL, for_family, NULL);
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
    ), reached AS (
        -- Where it goes now: in the last hour if it was seen then, or else mostly.
        SELECT prefix, (max(ARRAY[coalesce(recent, 0), queries, site_id]))[3] AS reached_id
        FROM cells
        LEFT JOIN anyrtt_store.recent_cells(latest) USING (prefix, site_id)
        WHERE queries > 0 AND prefix IS NOT NULL GROUP BY 1
    )
    SELECT prefix, asn, names.name, country COLLATE "default", site.name,
           prefix IS NULL OR site_id = reached_id, coalesce(queries, 0)::bigint, samples::bigint,
           CASE WHEN prefix IS NOT NULL AND samples > 0 THEN anyrtt.rtt_quantile(histogram, 0.5) END
    FROM cells
    LEFT JOIN reached USING (prefix)
    LEFT JOIN (SELECT asn, own.same_site[site_id] AS site_id, min(name) AS name
               FROM anyrtt_store.as_name GROUP BY 1, 2) names USING (asn, site_id)
    JOIN anyrtt_store.site ON site.id = site_id
    WHERE reached_id IS NOT NULL OR prefix IS NULL AND queries > 0;
END $$;

CALL anyrtt_store.tune('anyrtt.passive_matrix');
COMMENT ON FUNCTION anyrtt.passive_matrix IS
    'For each prefix that asked a service in the ended hours that the span touches: each site of '
    'that service that it has reached through any service, its median RTT there, and whether it '
    'goes there now. queries counts the service''s own. A NULL prefix is what was over a cap.';
