-- The neighbours' rows of a scope, not yet added up. The scope's ASes are ignored. neighbour_id
-- is 0 for what came by no named neighbour; migration 016 explains the exits.
CREATE OR REPLACE FUNCTION anyrtt_store.neighbour_rows(scope anyrtt_store.scope)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer,
               neighbour_id integer, udp_queries bigint, samples bigint, retransmitted bigint,
               histogram bigint[], weighted_histogram bigint[], sketch varbit, own_exits bigint,
               other_exits bigint[], exit_samples bigint, exit_retransmitted bigint,
               exit_unfinished bigint, {{as_counters: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT hour, service_id, family, scope.same_site[site_id], neighbour_id, udp_queries, samples,
           retransmitted, histogram, weighted_histogram, sketch, own_exits, other_exits,
           exit_samples, exit_retransmitted, exit_unfinished, {{as_counters: @}}
    FROM anyrtt_store.neighbour_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
      AND hour <= scope.until - interval '1 hour'
      AND anyrtt_store.is_loose(scope.neighbour_cover, hour, part_id)
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id], neighbour_id, udp_queries,
           samples, retransmitted, histogram, weighted_histogram, sketch, own_exits, other_exits,
           exit_samples, exit_retransmitted, exit_unfinished, {{as_counters: @}}
    FROM anyrtt_store.neighbour_summary
    WHERE summary_id = ANY ((scope.neighbour_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
    UNION ALL
    SELECT date_bin('1 hour', minute, '1970-01-01Z'), service_id, family, scope.same_site[site_id],
           neighbour_id, udp_queries, samples, retransmitted, histogram, weighted_histogram, sketch,
           own_exits, other_exits, exit_samples, exit_retransmitted, exit_unfinished,
           {{as_counters: @}}
    FROM anyrtt_store.neighbour_minute
    WHERE part_id = ANY (scope.open_parts) AND minute >= scope.open_since
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
      AND anyrtt_store.by_neighbour(scope, neighbour_id)
      AND anyrtt_store.is_loose(scope.neighbour_cover, minute)
$$;
