-- The rows of a scope that are from one country, or all of them if it is NULL.

CREATE OR REPLACE FUNCTION anyrtt_store.country_totals(scope anyrtt_store.scope, wanted text)
RETURNS TABLE (service_id integer, family smallint, total float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, sum(queries) FROM anyrtt_store.country_rows(scope)
    WHERE wanted IS NOT NULL AND country = upper(wanted) GROUP BY 1, 2
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.site_rows_from(scope anyrtt_store.scope, wanted text)
RETURNS TABLE (service_id integer, family smallint, site_id integer, queries float8, samples float8,
               retransmitted float8, histogram bigint[], sketch varbit, asns integer[],
               weighted_histogram bigint[], udp_queries bigint, {{service: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, site_id, queries, samples, retransmitted, histogram, sketch, asns,
           weighted_histogram, udp_queries,
           {{service: @}}
    FROM anyrtt_store.weighed_rows(scope) WHERE wanted IS NULL
    UNION ALL
    SELECT service_id, family, site_id, queries, samples, retransmitted, histogram, sketch, asns,
           NULL, NULL, {{service: NULL}}
    FROM anyrtt_store.country_rows(scope) WHERE wanted IS NOT NULL AND country = upper(wanted)
$$;
