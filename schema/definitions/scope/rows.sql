-- The stored rows of a scope, not yet added up. The planner inlines these functions.
-- Counts are floats, which are exact at these sizes and sum faster than bigints.
-- An hour that a span holds only in part is among the scope's open parts; see over_span().

-- These two take the rows that are sums already, unless the scope names ASes or neighbours.

CREATE OR REPLACE FUNCTION anyrtt_store.site_rows(scope anyrtt_store.scope)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer,
               queries float8, samples float8, retransmitted float8, histogram bigint[],
               sketch varbit, asns integer[], weighted_histogram bigint[], udp_queries bigint,
               {{service: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT hour, service_id, family, scope.same_site[site_id],
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, sketch, asns, weighted_histogram, udp_queries,
           {{service: @}}
    FROM anyrtt_store.service_hour
    WHERE anyrtt_store.takes_all(scope)
      AND anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND hour <= scope.until - interval '1 hour'
      AND anyrtt_store.is_loose(scope.service_cover, hour, part_id)
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id],
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, sketch, asns, weighted_histogram, udp_queries,
           {{service: @}}
    FROM anyrtt_store.service_summary
    WHERE anyrtt_store.takes_all(scope)
      AND summary_id = ANY ((scope.service_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
    UNION ALL
    SELECT date_bin('1 hour', minute, '1970-01-01Z'), service_id, family, scope.same_site[site_id],
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, sketch, asns, weighted_histogram, udp_queries,
           {{service: @}}
    FROM anyrtt_store.service_minute
    WHERE anyrtt_store.takes_all(scope)
      AND part_id = ANY (scope.open_parts) AND minute >= scope.open_since
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.service_cover, minute)
    UNION ALL
    SELECT hour, service_id, family, site_id, queries, samples, retransmitted, histogram, sketch,
           array_remove(ARRAY[(asn - 2147483648)::integer], -2147483648),
           NULL, (queries - samples - retransmitted)::bigint, {{service: @by_as}}
    FROM anyrtt_store.as_rows(scope) WHERE scope.asns IS NOT NULL
    UNION ALL
    SELECT hour, service_id, family, site_id,
           {{queries}}::float8,
           samples::float8, retransmitted::float8, histogram, sketch, NULL, weighted_histogram,
           udp_queries, {{service: @by_as}}
    FROM anyrtt_store.neighbour_rows(scope)
    WHERE scope.asns IS NULL AND scope.neighbour_ids IS NOT NULL
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.country_rows(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, site_id integer, country text, queries float8,
               samples float8, retransmitted float8, histogram bigint[], sketch varbit,
               asns integer[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, scope.same_site[site_id], coalesce(country, '') COLLATE "C",
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, sketch, asns
    FROM anyrtt_store.country_hour
    WHERE anyrtt_store.takes_all(scope)
      AND anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.country_cover, hour, part_id)
    UNION ALL
    SELECT service_id, family, scope.same_site[site_id], coalesce(country, '') COLLATE "C",
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, sketch, asns
    FROM anyrtt_store.country_summary
    WHERE anyrtt_store.takes_all(scope)
      AND summary_id = ANY ((scope.country_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
    UNION ALL
    SELECT service_id, family, site_id, coalesce(country, '') COLLATE "C", queries, samples,
           retransmitted, histogram, NULL,
           array_remove(ARRAY[(asn - 2147483648)::integer], -2147483648)
    FROM anyrtt_store.prefix_rows(scope) WHERE NOT anyrtt_store.takes_all(scope)
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.totals(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, total float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, sum(queries) FROM anyrtt_store.site_rows(scope) GROUP BY 1, 2
$$;

-- The same for the AS rows: in the running hour they lag the minutes by up to five.
CREATE OR REPLACE FUNCTION anyrtt_store.as_totals(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, total float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family,
           sum({{queries}}::float8)
    FROM (SELECT hour, service_id, site_id, family, udp_queries, further_queries, samples,
                 retransmitted
          FROM anyrtt_store.service_hour WHERE hour <= scope.until - interval '1 hour'
          UNION ALL
          SELECT minute, service_id, part.site_id, family, udp_queries, further_queries, samples,
                 retransmitted
          FROM anyrtt_store.service_minute JOIN anyrtt_store.part ON part.id = part_id
          WHERE part.id = ANY (scope.open_parts) AND minute >= scope.open_since
            -- The number of the period's batch; see user/window/batch.h.
            AND (closed AND NOT summed
                 OR 61 + extract(epoch FROM minute - part.hour)::integer / 300 = ANY (applied))
         ) sums
    WHERE scope.neighbour_ids IS NULL
      AND anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
    GROUP BY 1, 2
    UNION ALL
    SELECT service_id, family, sum(queries) FROM anyrtt_store.as_rows(scope)
    WHERE scope.neighbour_ids IS NOT NULL GROUP BY 1, 2
$$;

-- Servers have no summaries. The scope's ASes are ignored.
CREATE OR REPLACE FUNCTION anyrtt_store.server_rows(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, site_id integer, server_id integer,
               udp_queries bigint, samples bigint, retransmitted bigint, histogram bigint[],
               weighted_histogram bigint[], {{service: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, scope.same_site[site_id], server_id, udp_queries, samples,
           retransmitted, histogram, weighted_histogram,
           {{service: @}}
    FROM anyrtt_store.service_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND hour <= scope.until - interval '1 hour'
    UNION ALL
    SELECT service_id, family, scope.same_site[site_id], server_id, udp_queries, samples,
           retransmitted, histogram, weighted_histogram,
           {{service: @}}
    FROM anyrtt_store.service_minute
    WHERE part_id = ANY (scope.open_parts) AND minute >= scope.open_since
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
$$;
