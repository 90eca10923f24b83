DO $$ BEGIN
    -- An AS whose prefixes lie at very different distances from its top site.
    CREATE TYPE anyrtt_store.worldwide_as AS (
        family smallint, asn bigint, site_id integer, site_share float8,
        country text COLLATE "C",  -- where four fifths of its queries come from, or empty
        near_ms float8, far_ms float8, excess_ms float8,
        -- It has prefixes close to the site, or in many countries: no distant land explains it.
        is_certain boolean);
EXCEPTION WHEN duplicate_object THEN
END $$;

-- How far the prefixes of the scope's ASes are from each site: percentiles of their medians,
-- weighted by queries. `noise_ms` is how far jitter alone could set two of those medians apart.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_distances(
    scope anyrtt_store.scope, limits anyrtt_store.thresholds)
RETURNS TABLE (family smallint, asn bigint, site_id integer, prefixes bigint, p5_ms float8,
               p75_ms float8, p90_ms float8, far_prefixes bigint, noise_ms float8,
               excess_per_query_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH placed AS (
        SELECT family, asn, site_id, queries, samples, q,
               sum(queries) OVER (its ORDER BY q[3]) / sum(queries) OVER its AS place
        FROM anyrtt_store.timed_prefixes(scope)
        WINDOW its AS (PARTITION BY asn, family, site_id)
    )
    SELECT family, asn, site_id, count(*), min(q[3]) FILTER (WHERE place >= 0.05),
           min(q[3]) FILTER (WHERE place >= 0.75), min(q[3]) FILTER (WHERE place >= 0.9),
           count(*) FILTER (WHERE q[3] >= limits.polarization_ms),
           coalesce(percentile_cont(0.5) WITHIN GROUP
                        (ORDER BY (q[5] - q[1]) * (1 + 2 / sqrt(samples)))
                        FILTER (WHERE samples > 1), 0),
           sum(anyrtt_store.excess(queries, q[3], limits.target_ms)) / sum(queries)
    FROM placed GROUP BY 1, 2, 3;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.worldwide_ases(
    scope anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.worldwide_as LANGUAGE plpgsql STABLE AS $$
BEGIN
    -- Prefixes are read only for the ASes whose samples as a whole are spread widely enough.
    scope.asns := ARRAY(
        SELECT DISTINCT asn
        FROM (SELECT asn, sum(samples) AS samples, max(p98_ms) AS p98_ms, count(*) AS countries,
                     anyrtt.rtt_bucket_ms(anyrtt_store.bucket_of(min(histogram[1]))::integer)
                         AS low,
                     sum(queries) * 2 > sum(sum(queries)) OVER (PARTITION BY asn, family) AS is_top
              FROM unnest(routes) GROUP BY asn, family, site_id) by_site
        WHERE is_top AND samples >= limits.samples AND p98_ms >= limits.polarization_ms
          AND p98_ms >= low + limits.gain_ms AND (low < limits.distant_ms OR countries > 1));
    RETURN QUERY
    WITH top_sites AS (
        SELECT family, asn, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(queries) / sum(sum(queries)) OVER (PARTITION BY family, asn) AS site_share
        FROM unnest(routes) WHERE asn = ANY (scope.asns) GROUP BY 1, 2, 3
    ), homes AS (
        SELECT family, asn, count(*) > 1 AND max(queries) < 0.8 * sum(queries) AS is_scattered,
               (array_agg(country ORDER BY queries DESC))[1] AS home
        FROM (SELECT family, asn, country, sum(queries) AS queries FROM unnest(routes)
              WHERE asn = ANY (scope.asns) AND country <> '' GROUP BY 1, 2, 3) by_country
        GROUP BY 1, 2
    )
    SELECT family, asn, site_id, site_share, CASE WHEN NOT is_scattered THEN home ELSE '' END,
           p5_ms, p90_ms, excess_per_query_ms * queries,
           is_scattered IS TRUE OR p5_ms < limits.near_ms
    FROM top_sites
    JOIN anyrtt_store.prefix_distances(scope, limits) USING (family, asn, site_id)
    LEFT JOIN homes USING (family, asn)
    WHERE site_share > 0.5 AND samples >= limits.samples AND prefixes >= 3
      AND p75_ms >= limits.polarization_ms AND p75_ms >= p5_ms + limits.gain_ms
      -- A busy prefix or two on a slow line are not a continent, and nor is a country's far coast.
      AND far_prefixes >= greatest(2, prefixes / 5.0) AND p90_ms >= limits.distant_ms
      AND p90_ms - p5_ms >= limits.polarization_ms
      AND p90_ms - p5_ms >= noise_ms
      -- One large country, seen from afar, is also tens of milliseconds wide.
      AND (p5_ms < limits.detour_ms AND p90_ms >= limits.ratio * p5_ms
           OR p5_ms < limits.distant_ms AND p90_ms >= 1.25 * limits.ratio * p5_ms
           OR is_scattered AND p90_ms >= p5_ms + 2 * limits.gain_ms);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.polarizations(
    worldwide anyrtt_store.worldwide_as[], routes anyrtt_store.route[],
    limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT 'polarization', family, site_id, asn, country, queries, samples, histogram, site_share,
           limits.target_ms, NULL::integer, excess_ms, ARRAY[site_id], ARRAY[asn],
           format('AS%s sends %s%% of its IPv%s queries to %s, from prefixes %s to %s ms away',
                  asn, floor(site_share * 100), family, anyrtt_store.site_name(site_id),
                  round(near_ms), round(far_ms))
    FROM unnest(worldwide)
    JOIN (SELECT family, asn, site_id, sum(queries) AS queries, sum(samples) AS samples,
                 anyrtt.rtt_merge(histogram) AS histogram
          FROM unnest(routes) WHERE asn IN (SELECT asn FROM unnest(worldwide))
          GROUP BY 1, 2, 3) merged USING (family, asn, site_id);
END $$;
