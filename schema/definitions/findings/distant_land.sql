-- A country is judged over both families: if one is served fast, the other takes a detour.
CREATE OR REPLACE FUNCTION anyrtt_store.distant_countries(
    routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS SETOF text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT country COLLATE "default"
    FROM (SELECT country, asn, queries, samples, median_ms, is_slow,
                 least(samples / limits.witness_samples, 1) AS weight,
                 sum(median_ms * queries) FILTER (WHERE is_slow) OVER its
                     / sum(queries) FILTER (WHERE is_slow) OVER its AS slow_ms
          FROM unnest(routes), LATERAL (SELECT median_ms >= limits.distant_ms AS is_slow) judged
          WHERE country <> '' AND samples > 0 AND (is_slow OR NOT is_widespread)
          WINDOW its AS (PARTITION BY country)) measured
    GROUP BY country
    HAVING count(DISTINCT asn) FILTER (WHERE is_slow) >= limits.distant_ases
       AND sum(samples) FILTER (WHERE is_slow) >= limits.samples
       AND sum(queries) FILTER (WHERE is_slow) >= 4 * sum(queries * weight * (NOT is_slow)::integer)
       -- Among hundreds of ASes, a few are registered in the country but run elsewhere.
       AND sum(weight * (NOT is_slow
                         AND median_ms <= anyrtt_store.much_faster_ms(slow_ms, limits))::integer)
           < 0.1 * count(DISTINCT asn);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.distant_lands(
    countries text[], routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH members AS (
        SELECT *, sum(queries) OVER (PARTITION BY country, family, site_id) AS at_site
        FROM unnest(routes)
        WHERE country = ANY (countries) AND (median_ms >= limits.distant_ms OR NOT is_widespread)
    ), lands AS (
        SELECT country, family, sum(queries) AS queries, sum(samples) AS samples,
               anyrtt.rtt_merge(histogram) AS histogram, max(at_site) / sum(queries) AS site_share,
               (array_agg(site_id ORDER BY at_site DESC, site_id))[1] AS top_site_id,
               array_agg(DISTINCT site_id) AS site_ids, array_agg(DISTINCT asn) AS asns
        FROM members GROUP BY 1, 2
    )
    SELECT 'distant_land', family, NULL::integer, NULL::bigint, country, queries, samples,
           histogram, site_share, limits.target_ms, NULL::integer,
           anyrtt_store.excess(queries, median_ms, limits.target_ms), site_ids, asns,
           format('The ASes of %s are slow over IPv%s at every site they reach (median %s ms, '
                  'mostly at %s): add a site in or near the country, or buy better transit there.',
                  country, family, round(median_ms), anyrtt_store.site_name(top_site_id))
               COLLATE "default"
    FROM lands, anyrtt.rtt_quantile(histogram, 0.5) median_ms
    WHERE samples >= limits.witness_samples AND median_ms >= limits.distant_ms;
END $$;
