-- What report_ases adds up for each service, family and AS.

CREATE OR REPLACE FUNCTION anyrtt_store.as_counts(scope anyrtt_store.scope, wanted text)
RETURNS TABLE (service_id integer, family smallint, asn bigint, queries float8, samples float8,
               retransmitted float8, {{as_counters: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, asn, sum(queries), sum(samples), sum(retransmitted),
           {{as_counters: @sum}}
    FROM anyrtt_store.as_rows_from(scope, wanted) WHERE asn IS NOT NULL GROUP BY 1, 2, 3
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_counts');

CREATE OR REPLACE FUNCTION anyrtt_store.as_quantiles(scope anyrtt_store.scope, wanted text)
RETURNS TABLE (service_id integer, family smallint, asn bigint, q float8[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, asn, anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry))
    FROM (SELECT service_id, family, asn, anyrtt_store.entry_of(
              anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
          FROM (SELECT service_id, family, asn, unnest(histogram) AS entry
                FROM anyrtt_store.as_rows_from(scope, wanted) WHERE samples > 0) entries
          GROUP BY 3, 1, 2, anyrtt_store.bucket_of(entry)) buckets
    GROUP BY 3, 1, 2
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_quantiles');

-- The ASes of the keys, if they are few enough to look up one by one.
CREATE OR REPLACE FUNCTION anyrtt_store.few_ases(keys bigint[])
RETURNS bigint[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN cardinality(keys) <= 200
            THEN ARRAY(SELECT DISTINCT key & 4294967295 FROM unnest(keys) key) END;

-- The next two are for the given keys, or for all if that is NULL.

-- `top` has the queries at the busiest site, minus its id, and the id of the main neighbour there.
CREATE OR REPLACE FUNCTION anyrtt_store.as_sites(
    scope anyrtt_store.scope, wanted text, keys bigint[])
RETURNS TABLE (service_id integer, family smallint, asn bigint, sites bigint, top float8[])
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
#variable_conflict use_column
BEGIN
    scope.asns := coalesce(anyrtt_store.few_ases(keys), scope.asns);
    RETURN QUERY
    SELECT service_id, family, asn, count(*), max(ARRAY[queries, -site_id, main[2]])
    FROM (SELECT service_id, family, asn, site_id, sum(queries) AS queries,
                 max(ARRAY[queries, coalesce(neighbour_id, 0)]) AS main
          FROM (SELECT service_id, family, asn, site_id, neighbour_id, sum(queries) AS queries
                FROM anyrtt_store.as_rows_from(scope, wanted)
                WHERE keys IS NULL OR anyrtt_store.as_key(service_id, family, asn) = ANY (keys)
                GROUP BY 1, 2, 3, 4, 5) by_neighbour
          GROUP BY 1, 2, 3, 4) by_site
    GROUP BY 1, 2, 3;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.as_sites');

CREATE OR REPLACE FUNCTION anyrtt_store.as_resolvers(scope anyrtt_store.scope, keys bigint[])
RETURNS TABLE (service_id integer, family smallint, asn bigint, resolvers bigint)
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
#variable_conflict use_column
BEGIN
    scope.asns := coalesce(anyrtt_store.few_ases(keys), scope.asns);
    RETURN QUERY
    SELECT service_id, family, asn,
           CASE WHEN count(sketch) = count(*)
                THEN anyrtt.resolvers_count(anyrtt.resolvers_merge(sketch)) END
    FROM anyrtt_store.as_rows(scope)
    WHERE keys IS NULL OR anyrtt_store.as_key(service_id, family, asn) = ANY (keys)
    GROUP BY 1, 2, 3;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.as_resolvers');
