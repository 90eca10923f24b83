-- The busiest prefixes of each server's minutes and hours, a row for each. A prefix is there only
-- when it gave a sample. `prefix` is a number; see prefix_cidr().

CREATE OR REPLACE FUNCTION anyrtt_store.prefix_minutes(scope anyrtt_store.scope)
RETURNS TABLE (start timestamptz, part_id bigint, service_id integer, family smallint,
               site_id integer, prefix bigint, asn bigint, country text, queries real,
               samples integer, p25_ms real, median_ms real, p75_ms real)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT *
    FROM (SELECT minute, part_id, service_id, family, scope.same_site[site_id], unnest(prefixes),
                 unnest(asns) AS asn, unnest(countries), unnest(queries),
                 unnest(samples) AS samples, unnest(p25_ms), unnest(median_ms), unnest(p75_ms)
          FROM anyrtt_store.network_minute
          WHERE anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
            AND (scope.asns IS NULL OR asns && scope.asns)) listed
    WHERE samples > 0 AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.prefix_hours(scope anyrtt_store.scope)
RETURNS TABLE (start timestamptz, part_id bigint, service_id integer, family smallint,
               site_id integer, prefix bigint, asn bigint, country text, queries real,
               samples integer, p25_ms real, median_ms real, p75_ms real)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT *
    FROM (SELECT hour, part_id, service_id, family, scope.same_site[site_id], unnest(prefixes),
                 unnest(asns) AS asn, unnest(countries), unnest(queries),
                 unnest(samples) AS samples, unnest(p25_ms), unnest(median_ms), unnest(p75_ms)
          FROM anyrtt_store.network_hour
          WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
            AND (scope.asns IS NULL OR asns && scope.asns)) listed
    WHERE samples > 0 AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;

-- The same of the routes, which speak for all prefixes. `network` is an AS in a country.
CREATE OR REPLACE FUNCTION anyrtt_store.route_minutes(scope anyrtt_store.scope)
RETURNS TABLE (start timestamptz, service_id integer, family smallint, site_id integer,
               network bigint, queries real, samples integer, rtt_ms real)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT minute, service_id, family, site_id, anyrtt_store.route_network(route),
           queries, samples, rtt_ms
    FROM (SELECT minute, service_id, family, scope.same_site[site_id] AS site_id,
                 unnest(routes) AS route, unnest(queries) AS queries, unnest(samples) AS samples,
                 unnest(rtt_ms) AS rtt_ms
          FROM anyrtt_store.route_minute
          WHERE anyrtt_store.in_scope(scope, minute, service_id, site_id, family)) listed
    WHERE samples > 0 AND (scope.asns IS NULL OR anyrtt_store.route_asn(route) = ANY (scope.asns))
$$;
