-- The prefix rows without their histograms, which need not leave a worker.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_queries(scope anyrtt_store.scope)
RETURNS TABLE (hour timestamptz, family smallint, prefix cidr, asn bigint, queries float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT hour, family, prefix, asn, queries FROM anyrtt_store.prefix_rows(scope)
$$;

CALL anyrtt_store.push_down('anyrtt_store.prefix_queries');

-- The passive queries of each hour, placed by a round's map: a row for every hour with traffic and
-- every site of the round. With `by_as`, a prefix that the round lacks is placed as the blocks of
-- its AS and family are; it still counts as unmapped. The last four columns are of the whole hour.
CREATE OR REPLACE FUNCTION anyrtt_store.round_load(
    of_round text, from_time timestamptz, to_time timestamptz, for_service text,
    for_family integer, by_as boolean)
RETURNS TABLE (hour timestamptz, site text, placed float8, all_placed float8, unmapped float8,
               total float8, seconds float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
    scope anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, NULL);
    site_ids integer[];
    families integer[];
BEGIN
    IF NOT anyrtt_store.has_prefix_rows(scope) THEN
        RETURN;
    END IF;
    SELECT array_agg(site_id), array_agg(family) INTO site_ids, families
    FROM (SELECT site_id, family(prefix) FROM anyrtt_store.round_reply WHERE round_id = wanted
          GROUP BY 1, 2) caught
    WHERE for_family IS NULL OR family = for_family;
    RETURN QUERY
    WITH map AS MATERIALIZED (
        -- As first_replies, but it sorts only the blocks that have traffic.
        SELECT DISTINCT ON (prefix) prefix, site_id FROM anyrtt_store.round_reply
        WHERE round_id = wanted
          AND prefix IN (SELECT prefix FROM anyrtt_store.prefix_queries(scope))
        ORDER BY prefix, after_ms, site_id
    ), ases AS (
        SELECT asn, family(prefix) AS family, site_id,
               count(*) / sum(count(*)) OVER (PARTITION BY asn, family(prefix))::float8 AS share
        FROM anyrtt_store.first_replies(wanted, for_family) WHERE by_as GROUP BY 1, 2, 3
    ), traffic AS MATERIALIZED (
        SELECT hour, family, map.site_id,
               CASE WHEN by_as AND map.site_id IS NULL THEN nullif(seen.asn, 0) END AS asn,
               sum(queries) AS queries
        FROM anyrtt_store.prefix_queries(scope) seen LEFT JOIN map USING (prefix)
        -- A map of one family says nothing of the other's routes.
        WHERE family = ANY (families)
        GROUP BY 1, 2, 3, 4
    ), at_sites AS (
        SELECT hour, name, sum(queries) AS placed
        FROM (SELECT hour, site_id, queries FROM traffic
              UNION ALL
              SELECT hour, ases.site_id, queries * share
              FROM traffic JOIN ases USING (asn, family)) both_kinds
        JOIN anyrtt_store.site ON id = site_id
        GROUP BY 1, 2
    ), hours AS (
        SELECT hour, sum(queries) AS total, sum(queries) FILTER (WHERE site_id IS NULL) AS unmapped
        FROM traffic GROUP BY 1 HAVING sum(queries) > 0
    ), observed AS (
        SELECT hour, least(nullif(max(ms), 0) / 1000, 3600)::float8 AS seconds
        FROM (SELECT hour, sum(observed_ms) AS ms FROM anyrtt_store.service_hour
              WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
              GROUP BY hour, server_id, service_id, family) by_server
        GROUP BY 1
    )
    SELECT hour, name, coalesce(placed, 0), sum(placed) OVER (PARTITION BY hour),
           coalesce(unmapped, 0), total, coalesce(seconds, 3600)
    FROM hours
    CROSS JOIN (SELECT DISTINCT name FROM anyrtt_store.site WHERE id = ANY (site_ids)) sites
    LEFT JOIN at_sites USING (hour, name)
    LEFT JOIN observed USING (hour);
END $$;

CALL anyrtt_store.tune('anyrtt_store.round_load');

CREATE OR REPLACE FUNCTION anyrtt_store.per_second(queries float8, seconds float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(queries / seconds * 1000) / 1000;
