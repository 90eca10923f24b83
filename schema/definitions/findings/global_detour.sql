-- A global AS has no country to be compared with, so it is compared with itself, prefix by prefix:
-- it is close to several sites, and yet some of its prefixes are farther from theirs than a region
-- without a site of its own would be. `routes` are those of the global ASes, and `overseas`
-- names those of them that are known to be on another continent too.
CREATE OR REPLACE FUNCTION anyrtt_store.global_detours(
    scope anyrtt_store.scope, routes anyrtt_store.route[], overseas bigint[],
    limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
BEGIN
    scope.asns := ARRAY(SELECT DISTINCT asn FROM unnest(routes) WHERE p98_ms >= limits.global_ms);
    RETURN QUERY
    WITH prefixes AS (
        -- The timed prefixes of a route stand for all its queries. By the lower quartile, as
        -- queueing lifts a median but not all samples.
        SELECT family, asn, country, site_id, timed.samples, timed.histogram, q[3] AS median_ms,
               route.queries * timed.queries / sum(timed.queries) OVER its AS queries,
               q[2] >= limits.global_ms AS is_far, q[3] <= limits.near_ms AS is_near
        FROM anyrtt_store.timed_prefixes(scope) timed
        JOIN unnest(routes) route USING (family, asn, country, site_id)
        WINDOW its AS (PARTITION BY asn, family, country, site_id)
    ), near AS (
        SELECT asn, sum(median_ms * queries) / sum(queries) AS near_ms
        FROM prefixes WHERE is_near GROUP BY 1
    ), totals AS (
        SELECT family, asn, sum(queries) AS total, sum(share * as_share) AS as_share
        FROM unnest(routes) GROUP BY 1, 2
    ), far AS (
        SELECT family, asn, site_id, sum(queries) FILTER (WHERE is_far) AS queries,
               sum(samples) FILTER (WHERE is_far) AS samples,
               sum(median_ms * queries) FILTER (WHERE is_far) AS waited_ms,
               anyrtt.rtt_merge(histogram) FILTER (WHERE is_far) AS histogram
        FROM prefixes JOIN totals USING (family, asn) GROUP BY 1, 2, 3
        -- A few slow prefixes among near ones are slow for a reason of their own. But a network
        -- that spans oceans may send a whole region's queries from one prefix.
        HAVING count(*) FILTER (WHERE is_far)
               >= CASE WHEN bool_or(is_near) THEN greatest(2, count(*) / 10.0) ELSE 1 END
            OR asn = ANY (overseas)
               AND sum(queries) FILTER (WHERE is_far) >= limits.detour_share * max(total)
    ), judged AS (
        SELECT family, asn, sum(queries) AS queries, sum(samples) AS samples,
               sum(waited_ms) AS waited_ms, anyrtt.rtt_merge(histogram) AS histogram,
               array_agg(site_id ORDER BY waited_ms DESC, site_id) AS site_ids
        FROM far GROUP BY 1, 2
    )
    SELECT 'detour', family, site_ids[1], asn, '' COLLATE "C", queries, samples, histogram,
           queries / total, near_ms, NULL::integer, round(waited_ms - queries * near_ms),
           site_ids, ARRAY[asn],
           format('AS%s sends %s%% of its IPv%s queries to %s from %s ms away, while it gets %s ms '
                  'where it is near a site',
                  asn, round(queries / total * 100), family,
                  (SELECT string_agg(anyrtt_store.site_name(id), ' and ') FROM unnest(site_ids) id),
                  round(waited_ms / queries), round(near_ms))
    FROM judged
    JOIN near USING (asn)
    JOIN totals USING (family, asn)
    WHERE samples >= limits.samples
      AND queries >= total * anyrtt_store.least_detour(as_share, limits);
END $$;
