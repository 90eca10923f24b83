-- A slow route is a detour if a witness from the same place is much faster at another site: the
-- AS's other family, or other ASes of its country. `routes` are those whose country can be
-- believed.
CREATE OR REPLACE FUNCTION anyrtt_store.detours(
    routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.finding LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH witnesses AS (
        SELECT family, asn, country, site_id, queries, samples, share, median_ms
        FROM unnest(routes)
    ), suspects AS (
        -- With the lower quartile far too, as queueing lifts a median but not all samples.
        SELECT row_number() OVER () AS id, *,
               least(anyrtt_store.much_faster_ms(median_ms, limits), p25_ms - limits.gain_ms / 2)
                   AS fast_ms
        FROM unnest(routes)
        WHERE samples >= limits.samples AND median_ms >= limits.detour_ms
          AND share >= anyrtt_store.least_detour(as_share, limits)
    ), by_other_family AS (
        -- Most of the other family is fast elsewhere, and little of it comes to this site.
        SELECT id, 1 AS strength,
               sum(other.median_ms * other.queries) FILTER (WHERE is_better)
                   / sum(other.queries) FILTER (WHERE is_better) AS reference_ms,
               (array_agg(other.site_id ORDER BY other.queries DESC) FILTER (WHERE is_better))[1]
                   AS reference_site_id
        FROM suspects JOIN witnesses other USING (asn),
             LATERAL (SELECT other.site_id <> suspects.site_id AND other.median_ms <= fast_ms
                      AS is_better) judged
        WHERE other.family <> suspects.family
          AND (other.country = suspects.country OR '' IN (other.country, suspects.country))
        GROUP BY id
        HAVING sum(other.samples) FILTER (WHERE is_better) >= limits.witness_samples
           AND sum(other.queries * is_better::integer) >= 0.5 * sum(other.queries)
           AND sum(other.queries * (other.site_id = suspects.site_id)::integer)
               < 0.1 * sum(other.queries)
    ), by_neighbours AS (
        -- Other ASes of the country are fast elsewhere, and next to none is at home at this site.
        -- If some are, the site is near and the slowness is the AS's own, as over a satellite.
        SELECT id, 2,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY other.median_ms)
                   FILTER (WHERE is_better),
               mode() WITHIN GROUP (ORDER BY other.site_id) FILTER (WHERE is_better)
        FROM suspects JOIN witnesses other USING (country),
             LATERAL (SELECT other.site_id <> suspects.site_id AND other.median_ms <= fast_ms
                             AND other.asn <> suspects.asn AS is_better) judged
        WHERE country <> ''
        GROUP BY id
        HAVING sum(other.samples) FILTER (WHERE is_better) >= limits.witness_samples
           AND sum(other.share) FILTER (WHERE is_better)
                   >= 0.1 * sum(other.share) FILTER (WHERE other.asn <> suspects.asn)
           AND count(*) FILTER (WHERE other.site_id = suspects.site_id AND other.share > 0.66
                                  AND other.median_ms <= fast_ms)
               < 0.1 * sum(other.share) FILTER (WHERE is_better)
    )
    SELECT DISTINCT ON (id)
           'detour', family, site_id, asn, country, queries, samples, histogram, share,
           reference_ms, reference_site_id, anyrtt_store.excess(queries, median_ms, reference_ms),
           ARRAY[site_id], ARRAY[asn],
           format('AS%s sends %s%% of its IPv%s queries%s to %s (%s ms), while %s %s ms at %s',
                  asn, round(share * 100), family, ' from ' || nullif(country, ''),
                  anyrtt_store.site_name(site_id), round(median_ms),
                  CASE strength WHEN 1 THEN format('its IPv%s gets', 10 - family)
                                ELSE 'other ASes there get' END,
                  round(reference_ms), anyrtt_store.site_name(reference_site_id)) COLLATE "default"
    FROM suspects
    JOIN (TABLE by_other_family UNION ALL TABLE by_neighbours) evidence USING (id)
    ORDER BY id, strength;
END $$;
