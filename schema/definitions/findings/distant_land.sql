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
          WHERE country <> '' AND samples > 0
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

-- For each country and family, a site that would be faster for a fifth of its queries or more, and
-- the site that most of those go to now. The RTT is that of the country's own ASes at the site, or
-- else an estimate from the distance, which must promise more and lead to a nearer place.
CREATE OR REPLACE FUNCTION anyrtt_store.nearer_sites(
    routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds)
RETURNS TABLE (country text, family smallint, site_id integer, rtt_ms float8, is_measured boolean,
               far_site_id integer, far_ms float8, excess_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH measured AS (
        SELECT country, site_id, percentile_cont(0.5) WITHIN GROUP (ORDER BY median_ms) AS rtt_ms
        FROM unnest(routes) GROUP BY 1, 2 HAVING sum(samples) >= limits.witness_samples
    ), estimated AS (
        SELECT country, site_id, seems_local,
               anyrtt_store.likely_ms(site, home.latitude, home.longitude) AS likely_ms
        FROM anyrtt_store.country_positions() home, unnest(places) site
        WHERE country IN (SELECT country FROM unnest(routes))
    ), choices AS (
        SELECT country, site_id, coalesce(rtt_ms, likely_ms) AS rtt_ms, likely_ms,
               rtt_ms IS NOT NULL AS is_measured, rtt_ms IS NULL AND seems_local AS seems_local
        FROM measured FULL JOIN estimated USING (country, site_id)
    ), used AS (
        SELECT country, family, site_id, queries, median_ms, likely_ms,
               queries / sum(queries) OVER (PARTITION BY country, family) AS share
        FROM unnest(routes) LEFT JOIN estimated USING (country, site_id) WHERE samples > 0
    ), gains AS (
        SELECT country, family, choice.site_id, rtt_ms, is_measured, seems_local,
               used.site_id AS far_site_id, sum(share) AS share,
               sum(median_ms * queries) / sum(queries) AS far_ms,
               sum(anyrtt_store.excess(queries, median_ms, rtt_ms)) AS excess_ms
        FROM used JOIN choices choice USING (country)
        WHERE choice.site_id <> used.site_id
          AND CASE WHEN is_measured THEN rtt_ms <= median_ms - limits.gain_ms
                   ELSE rtt_ms <= anyrtt_store.much_faster_ms(median_ms, limits)
                        AND (rtt_ms <= used.likely_ms - limits.gain_ms / 2) IS NOT FALSE END
        GROUP BY 1, 2, 3, 4, 5, 6, 7
    )
    SELECT DISTINCT ON (country, family)
           country, family, site_id, rtt_ms, is_measured,
           (array_agg(far_site_id ORDER BY excess_ms DESC, far_site_id))[1],
           (array_agg(far_ms ORDER BY excess_ms DESC, far_site_id))[1], sum(excess_ms)
    FROM gains
    GROUP BY country, family, site_id, rtt_ms, is_measured, seems_local
    HAVING sum(share) >= limits.detour_share
    -- An estimate wins over a measurement only if it is much lower.
    ORDER BY country, family, seems_local,
             rtt_ms * CASE WHEN is_measured THEN 1 ELSE limits.ratio END, site_id;
END $$;

-- `routes` are those of the distant countries.
CREATE OR REPLACE FUNCTION anyrtt_store.distant_lands(
    routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH members AS (
        SELECT *, sum(queries) OVER (PARTITION BY country, family, site_id) AS at_site
        FROM unnest(routes)
    ), lands AS (
        SELECT country, family, sum(queries) AS queries, sum(samples) AS samples,
               anyrtt.rtt_merge(histogram) AS histogram, max(at_site) / sum(queries) AS site_share,
               (array_agg(site_id ORDER BY at_site DESC, site_id))[1] AS top_site_id,
               array_agg(DISTINCT site_id) AS site_ids, array_agg(DISTINCT asn) AS asns
        FROM members GROUP BY 1, 2
    )
    SELECT 'distant_land', family, NULL::integer, NULL::bigint, country, queries, samples,
           histogram, site_share, coalesce(nearer.rtt_ms, limits.target_ms), nearer.site_id,
           coalesce(nearer.excess_ms, anyrtt_store.excess(queries, median_ms, limits.target_ms)),
           array_remove(far_site_id || array_remove(site_ids, far_site_id), NULL), asns,
           CASE WHEN nearer.site_id IS NULL THEN
               format('The ASes of %s are slow over IPv%s at every site they reach (median %s ms, '
                      'mostly at %s)',
                      country, family, round(median_ms), anyrtt_store.site_name(top_site_id))
           ELSE
               format('ASes of %s go to %s over IPv%s (%s ms), while %s %s %s ms',
                      country, anyrtt_store.site_name(far_site_id), family, round(far_ms),
                      anyrtt_store.site_name(nearer.site_id),
                      CASE WHEN is_measured THEN 'gives others there'
                           ELSE 'is nearer, and may give about' END, round(nearer.rtt_ms))
           END COLLATE "default"
    FROM lands
    LEFT JOIN anyrtt_store.nearer_sites(routes, places, limits) nearer USING (country, family),
         anyrtt.rtt_quantile(histogram, 0.5) median_ms
    WHERE samples >= limits.witness_samples AND median_ms >= limits.distant_ms;
END $$;
