-- An exchange gives a site a thousand neighbours, and most of the work is in their histograms. So
-- all are counted, and only the first `max_rows` have all of theirs merged.

CREATE OR REPLACE FUNCTION anyrtt_store.neighbour_counts(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, site_id integer, neighbour text, ids integer[],
               queries float8, samples float8, retransmitted float8, own_exits float8,
               exit_samples float8, exit_retransmitted float8, exit_unfinished float8,
               {{as_counters: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    -- Two sites that were merged have two ids for one name. An empty name stands for none.
    SELECT service_id, family, by_id.site_id, coalesce(name, ''), array_agg(neighbour_id),
           sum(queries), sum(samples), sum(retransmitted), sum(own_exits), sum(exit_samples),
           sum(exit_retransmitted), sum(exit_unfinished), {{as_counters: @sum}}
    FROM (SELECT service_id, family, site_id, neighbour_id,
                 sum({{queries}}::float8) AS queries,
                 sum(samples::float8) AS samples, sum(retransmitted::float8) AS retransmitted,
                 sum(own_exits::float8) AS own_exits, sum(exit_samples::float8) AS exit_samples,
                 sum(exit_retransmitted::float8) AS exit_retransmitted,
                 sum(exit_unfinished::float8) AS exit_unfinished, {{as_counters: @sum AS @}}
          FROM anyrtt_store.neighbour_rows(scope) GROUP BY 4, 1, 2, 3) by_id
    LEFT JOIN anyrtt_store.neighbour ON id = neighbour_id
    GROUP BY 1, 2, 3, 4
$$;

-- For an order by RTT.
CREATE OR REPLACE FUNCTION anyrtt_store.neighbour_quantiles(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, site_id integer, neighbour text, q float8[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, by_id.site_id, coalesce(name, ''),
           anyrtt_store.five_quantiles(anyrtt.rtt_merge(histogram))
    FROM (SELECT service_id, family, site_id, neighbour_id,
                 array_agg(entry ORDER BY entry) AS histogram
          FROM (SELECT service_id, family, site_id, neighbour_id, anyrtt_store.entry_of(
                    anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
                FROM (SELECT service_id, family, site_id, neighbour_id, unnest(histogram) AS entry
                      FROM anyrtt_store.neighbour_rows(scope) WHERE samples > 0) entries
                GROUP BY 4, 1, 2, 3, anyrtt_store.bucket_of(entry)) buckets
          GROUP BY 4, 1, 2, 3) by_id
    LEFT JOIN anyrtt_store.neighbour ON id = neighbour_id
    GROUP BY 1, 2, 3, 4
$$;

-- The merged figures of the given keys. A key is as_key() of a neighbour's id, or for the unnamed
-- ones of their site's, which lies below all of those.
CREATE OR REPLACE FUNCTION anyrtt_store.neighbour_shapes(
    scope anyrtt_store.scope, clients anyrtt_store.scope, keys bigint[])
RETURNS TABLE (service_id integer, family smallint, site_id integer, neighbour text, q float8[],
               weighted bigint[], other_exits bigint[], resolvers bigint)
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
#variable_conflict use_column
BEGIN
    -- A few are found by an index. 0 is the id of the unnamed ones.
    scope.neighbour_ids := nullif(0 || anyrtt_store.few_ases(keys)::integer[], '{0}');
    clients.neighbour_ids := scope.neighbour_ids;
    RETURN QUERY
    SELECT service_id, family, site_id, neighbour, q, weighted, other_exits, resolvers
    FROM (SELECT service_id, family, stored.site_id, coalesce(name, '') AS neighbour,
                 anyrtt_store.five_quantiles(anyrtt.rtt_merge(histogram)) AS q,
                 anyrtt.rtt_merge(weighted_histogram) AS weighted,
                 anyrtt.rtt_merge(other_exits) AS other_exits
          FROM anyrtt_store.neighbour_rows(scope) stored
          LEFT JOIN anyrtt_store.neighbour ON id = neighbour_id
          WHERE anyrtt_store.as_key(service_id, family, greatest(neighbour_id, stored.site_id))
                = ANY (keys)
          GROUP BY 1, 2, 3, 4) timed
    LEFT JOIN (
        SELECT service_id, family, stored.site_id, coalesce(name, '') AS neighbour,
               CASE WHEN count(sketch) = count(*)
                    THEN anyrtt.resolvers_count(anyrtt.resolvers_merge(sketch)) END AS resolvers
        FROM anyrtt_store.neighbour_rows(clients) stored
        LEFT JOIN anyrtt_store.neighbour ON id = neighbour_id
        WHERE anyrtt_store.as_key(service_id, family, greatest(neighbour_id, stored.site_id))
              = ANY (keys)
        GROUP BY 1, 2, 3, 4) distinct_clients USING (service_id, family, site_id, neighbour);
END $$;

CREATE OR REPLACE FUNCTION anyrtt.report_neighbours(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, for_neighbour text = NULL,
    for_sites text[] = NULL)
RETURNS TABLE (service text, family smallint, site text, neighbour text, neighbour_asns text,
               queries bigint, query_share float8, site_share float8, resolvers bigint,
               samples bigint, retransmitted bigint, retransmit_rate float8, unfinished_rate float8,
               few_samples boolean,
               p10_ms float8, p25_ms float8, median_ms float8, p75_ms float8, p90_ms float8,
               iqr_ms float8, excess_ms bigint, cost_ms float8,
               weighted_median_ms float8, weighted_iqr_ms float8, weighted_mean_ms float8,
               query_coverage float8, other_exit_share float8, other_exit text, exit_share float8,
               exit_retransmit_rate float8, exit_unfinished_rate float8, {{as_counters: @ bigint}})
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, NULL),
        for_neighbour, for_sites);
    scope anyrtt_store.scope := anyrtt_store.over_span(wanted, from_time, to_time, '1 minute');
    clients anyrtt_store.scope := anyrtt_store.from_hour_start(scope, '1 minute');
    all_neighbours anyrtt_store.scope := scope;
    all_sites anyrtt_store.scope := scope;
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    all_neighbours.neighbour_ids := NULL;
    all_sites.neighbour_ids := NULL;
    all_sites.site_ids := NULL;
    RETURN QUERY
    WITH counted AS (
        SELECT *, sum(exit_samples + exit_retransmitted)
                      OVER (PARTITION BY service_id, family, site_id) AS site_exits
        FROM anyrtt_store.neighbour_counts(all_neighbours)
    ), chosen AS (
        SELECT counted.*, service, min_samples, target_ms
        FROM counted JOIN anyrtt_store.ranked_services() USING (service_id)
        LEFT JOIN (SELECT * FROM anyrtt_store.neighbour_quantiles(scope)
                   WHERE max_rows IS NOT NULL AND sort_by IN ('median', 'iqr', 'excess')) timed
            USING (service_id, family, site_id, neighbour)
        WHERE for_neighbour IS NULL OR ids && scope.neighbour_ids
        ORDER BY anyrtt_store.priority(
                     sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC
        FETCH FIRST (coalesce(max_rows, 2147483647)) ROWS WITH TIES
    ), totals AS (
        SELECT service_id, family, site_id, sum(queries) AS at_site,
               sum(sum(queries)) OVER (PARTITION BY service_id, family) AS total
        FROM anyrtt_store.site_rows(all_sites) GROUP BY 1, 2, 3
    ), shapes AS (
        SELECT *, anyrtt_store.five_quantiles(weighted) AS w,
               anyrtt.rtt_count(other_exits)::float8 AS left_elsewhere,
               (SELECT anyrtt_store.bucket_of(entry) FROM unnest(other_exits) entry
                ORDER BY anyrtt_store.count_of(entry) DESC, 1 LIMIT 1) AS other_id
        FROM anyrtt_store.neighbour_shapes(scope, clients, ARRAY(
            SELECT anyrtt_store.as_key(service_id, family, greatest(id, site_id))
            FROM chosen, unnest(ids) id))
    )
    SELECT service, family, site.name, nullif(chosen.neighbour, ''), known.neighbour_asns,
           queries::bigint, anyrtt_store.share(queries, total),
           anyrtt_store.share(queries, at_site), resolvers, samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted),
           anyrtt_store.share(unfinished, samples + retransmitted + unfinished),
           samples < min_samples, q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           anyrtt_store.cost(queries, q[3], target_ms, total),
           w[3], anyrtt_store.iqr(w), anyrtt.rtt_mean(weighted),
           anyrtt_store.query_coverage(weighted, queries),
           anyrtt_store.share(left_elsewhere, own_exits + left_elsewhere), other.name,
           anyrtt_store.share(exit_samples + exit_retransmitted, site_exits),
           anyrtt_store.share(exit_retransmitted, exit_samples + exit_retransmitted),
           anyrtt_store.share(exit_unfinished, exit_samples + exit_retransmitted + exit_unfinished),
           {{as_counters: @}}
    FROM chosen
    JOIN shapes USING (service_id, family, site_id, neighbour)
    LEFT JOIN totals USING (service_id, family, site_id)
    JOIN anyrtt_store.site ON site.id = site_id
    LEFT JOIN anyrtt.neighbours known
        ON (known.site, known.neighbour) = (site.name, chosen.neighbour)
    LEFT JOIN anyrtt_store.neighbour other ON other.id = other_id
    ORDER BY anyrtt_store.priority(
                 sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC,
             1, 2, 3, 4
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_neighbours');
COMMENT ON FUNCTION anyrtt.report_neighbours IS
    'Ranks the BGP neighbours of each site for each service and family over a span, exact to the '
    'minute, by queries, median, iqr, excess or retransmissions. A NULL neighbour is all that came '
    'by no named one. other_exit_share of its handshakes are answered by another neighbour, most '
    'of them by other_exit. The exit_ columns are about the handshakes that are answered by it.';
