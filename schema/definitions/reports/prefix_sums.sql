-- What the reports on prefixes add up for each service, family and prefix.

-- A shorter prefix may hold several ASes or countries, and then has none.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_counts(
    scope anyrtt_store.scope, wanted text, ipv4_length integer, ipv6_length integer)
RETURNS TABLE (service_id integer, family smallint, prefix cidr, asn bigint, country text,
               queries float8, samples float8, retransmitted float8, sites bigint, top float8[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, prefix,
           CASE WHEN coalesce(ipv4_length, ipv6_length) IS NULL OR min(low_asn) = max(asn)
                THEN max(asn) END,
           CASE WHEN coalesce(ipv4_length, ipv6_length) IS NULL OR min(low_country) = max(country)
                THEN max(country) END,
           sum(queries), sum(samples), sum(retransmitted), count(*), max(ARRAY[queries, -site_id])
    FROM (SELECT service_id, family,
                 anyrtt_store.rolled_up(prefix, family, ipv4_length, ipv6_length) AS prefix,
                 site_id, max(asn) AS asn, max(country) AS country, min(asn) AS low_asn,
                 min(country) AS low_country, sum(queries) AS queries, sum(samples) AS samples,
                 sum(retransmitted) AS retransmitted
          FROM anyrtt_store.prefix_rows_from(scope, wanted) GROUP BY 1, 2, 3, 4) by_site
    GROUP BY 1, 2, 3
$$;

CALL anyrtt_store.push_down('anyrtt_store.prefix_counts');

-- For the given prefixes, or for all if that is NULL.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_quantiles(
    scope anyrtt_store.scope, wanted text, ipv4_length integer, ipv6_length integer,
    prefixes cidr[])
RETURNS TABLE (service_id integer, family smallint, prefix cidr, q float8[])
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    SELECT service_id, family, prefix, anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry))
    FROM (SELECT service_id, family, prefix, anyrtt_store.entry_of(
              anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
          FROM (SELECT service_id, family,
                       anyrtt_store.rolled_up(prefix, family, ipv4_length, ipv6_length) AS prefix,
                       unnest(histogram) AS entry
                FROM anyrtt_store.prefix_rows_from(scope, wanted)
                WHERE samples > 0 AND (prefixes IS NULL OR anyrtt_store.rolled_up(
                    prefix, family, ipv4_length, ipv6_length) = ANY (prefixes))) entries
          GROUP BY 1, 2, 3, anyrtt_store.bucket_of(entry)) buckets
    GROUP BY 1, 2, 3;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.prefix_quantiles');

-- The main neighbour at each site, for the given prefixes or for all. `their_ases` lets an index
-- find them, unless one has no single AS.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_neighbours(
    scope anyrtt_store.scope, wanted text, ipv4_length integer, ipv6_length integer,
    prefixes cidr[], their_ases bigint[])
RETURNS TABLE (service_id integer, family smallint, prefix cidr, site_id integer,
               neighbour_id integer)
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
#variable_conflict use_column
BEGIN
    IF NOT EXISTS (SELECT FROM anyrtt_store.neighbour) THEN
        RETURN;
    ELSIF their_ases <> '{}' AND array_position(their_ases, NULL) IS NULL THEN
        scope.asns := coalesce(anyrtt_store.few_ases(their_ases), scope.asns);
    END IF;
    RETURN QUERY
    SELECT service_id, family, prefix, site_id,
           (max(ARRAY[queries, coalesce(neighbour_id, 0)]))[2]::integer
    FROM (SELECT service_id, family,
                 anyrtt_store.rolled_up(prefix, family, ipv4_length, ipv6_length) AS prefix,
                 site_id, neighbour_id, sum(queries) AS queries
          FROM anyrtt_store.prefix_rows_from(scope, wanted)
          WHERE prefixes IS NULL
             OR anyrtt_store.rolled_up(prefix, family, ipv4_length, ipv6_length) = ANY (prefixes)
          GROUP BY 1, 2, 3, 4, 5) by_neighbour
    GROUP BY 1, 2, 3, 4;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.prefix_neighbours');

-- Cheaper than prefix_counts(), as it names any one of the sites.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_traffic(scope anyrtt_store.scope, wanted text)
RETURNS TABLE (service_id integer, family smallint, prefix cidr, asn bigint, country text,
               site_id integer, queries float8, samples float8, retransmitted float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, prefix, max(asn), max(country), min(site_id), sum(queries),
           sum(samples), sum(retransmitted)
    FROM anyrtt_store.prefix_rows_from(scope, wanted) GROUP BY 1, 2, 3
$$;

CALL anyrtt_store.push_down('anyrtt_store.prefix_traffic');
