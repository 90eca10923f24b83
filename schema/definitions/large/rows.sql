-- The AS and prefix rows of a scope, not yet added up; scope/rows.sql has the same for the others.

CREATE OR REPLACE FUNCTION anyrtt_store.as_rows(scope anyrtt_store.scope)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer, asn bigint,
               queries float8, samples float8, retransmitted float8, histogram bigint[],
               sketch varbit, neighbour_id integer, neighbour_queries bigint,
               {{as_counters: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT hour, service_id, family, scope.same_site[site_id], asn,
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, sketch, neighbour_id, neighbour_queries, {{as_counters: @}}
    FROM anyrtt_store.as_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND hour <= scope.until - interval '1 hour'
      AND anyrtt_store.is_loose(scope.as_cover, hour, part_id)
      -- A worker may already have the hour rows of a part that the scope found open.
      AND (scope.open_parts IS NULL OR part_id <> ALL (scope.open_parts))
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id], asn,
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, sketch, neighbour_id, neighbour_queries, {{as_counters: @}}
    FROM anyrtt_store.as_summary
    WHERE summary_id = ANY ((scope.as_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
    UNION ALL
    SELECT date_bin('1 hour', period, '1970-01-01Z'), service_id, family, scope.same_site[site_id],
           asn, {{queries}}::float8, samples::float8,
           retransmitted::float8, histogram, sketch, neighbour_id, neighbour_queries,
           {{as_counters: @}}
    FROM anyrtt_store.as_period
    WHERE part_id = ANY (scope.open_parts) AND period >= scope.open_since
      AND anyrtt_store.in_scope(scope, period, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.as_cover, period)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_rows');

CREATE OR REPLACE FUNCTION anyrtt_store.prefix_rows(scope anyrtt_store.scope)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer, prefix cidr,
               asn bigint, country text, queries float8, samples float8, retransmitted float8,
               histogram bigint[], neighbour_id integer)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT hour, service_id, family, scope.same_site[site_id], prefix, asn, country COLLATE "C",
           {{queries}}::float8, samples::float8,
           retransmitted::float8,
           histogram, neighbour_id
    FROM anyrtt_store.prefix_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.prefix_cover, hour, part_id)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id], prefix, asn,
           country COLLATE "C", {{queries}}::float8,
           samples::float8,
           retransmitted::float8, histogram, neighbour_id
    FROM anyrtt_store.prefix_summary
    WHERE summary_id = ANY ((scope.prefix_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
$$;

CALL anyrtt_store.push_down('anyrtt_store.prefix_rows');

-- Those that are from one country, or all of them if it is NULL.

CREATE OR REPLACE FUNCTION anyrtt_store.prefix_rows_from(scope anyrtt_store.scope, wanted text)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer, prefix cidr,
               asn bigint, country text, queries float8, samples float8, retransmitted float8,
               histogram bigint[], neighbour_id integer)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM anyrtt_store.prefix_rows(scope) WHERE wanted IS NULL OR country = upper(wanted)
$$;

CALL anyrtt_store.push_down('anyrtt_store.prefix_rows_from');

CREATE OR REPLACE FUNCTION anyrtt_store.as_rows_from(scope anyrtt_store.scope, wanted text)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer, asn bigint,
               queries float8, samples float8, retransmitted float8, histogram bigint[],
               sketch varbit, neighbour_id integer, neighbour_queries bigint,
               {{as_counters: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM anyrtt_store.as_rows(scope) WHERE wanted IS NULL
    UNION ALL
    SELECT hour, service_id, family, site_id, asn, queries, samples, retransmitted, histogram, NULL,
           neighbour_id, NULL, {{as_counters: NULL}}
    FROM anyrtt_store.prefix_rows_from(scope, wanted) WHERE wanted IS NOT NULL
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_rows_from');

CREATE OR REPLACE FUNCTION anyrtt_store.has_prefix_rows(
    scope anyrtt_store.scope, of_known_ases boolean = false)
RETURNS boolean LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    PERFORM 1 FROM anyrtt_store.prefix_rows(scope) WHERE NOT of_known_ases OR asn > 0 LIMIT 1;
    RETURN FOUND;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.has_prefix_rows');
