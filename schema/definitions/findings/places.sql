-- Where sites and networks are, as their RTTs tell. Nobody enters the places of the sites, and AS
-- tables give a global network the country of its head office. But light sets a limit: what is a
-- few milliseconds from a site is near it. So a site lies in the country whose local ASes are
-- closest to it, and an AS that is close to a site on another continent is not where its table
-- says.

DO $$ BEGIN
    CREATE TYPE anyrtt_store.site_place AS (
        site_id integer, latitude float8, longitude float8,
        home_ms float8,  -- the RTT within its own country
        -- Hardly any other country reaches it, so its route is probably kept local on purpose.
        seems_local boolean);
EXCEPTION WHEN duplicate_object THEN
END $$;

-- A site that no AS of a known country is close to has no row.
CREATE OR REPLACE FUNCTION anyrtt_store.site_places(
    routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS SETOF anyrtt_store.site_place LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH visitors AS (
        SELECT site_id, country, count(*) AS ases,
               sum(count(*)) OVER (PARTITION BY site_id) AS all_ases,
               -- Each AS has one vote, which counts for more the closer it is.
               sum(1 / (5 + median_ms)) FILTER (WHERE median_ms <= limits.near_ms) AS votes,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY median_ms)
                   FILTER (WHERE median_ms <= limits.near_ms) AS home_ms
        FROM unnest(routes) WHERE share > 0.66 AND country <> '' GROUP BY 1, 2
    )
    SELECT DISTINCT ON (site_id)
           site_id, latitude, longitude, home_ms, ases >= 10 AND ases >= 0.9 * all_ases
    FROM visitors JOIN anyrtt_store.country_positions() USING (country)
    WHERE votes > 0
    ORDER BY site_id, votes DESC, country;
END $$;

-- Wider than a continent's busy part, and narrower than an ocean.
CREATE OR REPLACE FUNCTION anyrtt_store.overseas_km()
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN 4000;

-- The ASes that are close to sites on two continents.
CREATE OR REPLACE FUNCTION anyrtt_store.intercontinental_ases(
    routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds)
RETURNS SETOF bigint LANGUAGE sql STABLE AS $$
    WITH near AS (
        SELECT DISTINCT asn, latitude, longitude
        FROM unnest(routes) route JOIN unnest(places) place USING (site_id)
        WHERE p10_ms <= limits.near_ms
    )
    SELECT DISTINCT asn FROM near one JOIN near other USING (asn)
    WHERE anyrtt_store.distance_km(one.latitude, one.longitude, other.latitude, other.longitude)
          > anyrtt_store.overseas_km()
$$;

-- The ASes whose country in the table says nothing of where their queries come from: a tenth of
-- those are close to a site that is far from that country. Where the place of the site or of the
-- country is unknown, being close to several sites is taken as the sign.
CREATE OR REPLACE FUNCTION anyrtt_store.misplaced_ases(
    routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds)
RETURNS TABLE (asn bigint, country text) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    far_km CONSTANT float8 := anyrtt_store.overseas_km();
BEGIN
    RETURN QUERY
    SELECT asn, country COLLATE "default"
    FROM (SELECT asn, country, site_id, queries,
                 samples >= limits.witness_samples AND p10_ms <= limits.near_ms AS is_near,
                 anyrtt_store.distance_km(home.latitude, home.longitude, site.latitude,
                                          site.longitude) AS km
          FROM unnest(routes)
          LEFT JOIN unnest(places) site USING (site_id)
          LEFT JOIN anyrtt_store.country_positions() home USING (country)) placed
    GROUP BY 1, 2
    HAVING sum(queries) FILTER (WHERE is_near AND km > far_km) >= 0.1 * sum(queries)
        OR sum(queries) FILTER (WHERE is_near AND (km > far_km OR km IS NULL)) >= 0.1 * sum(queries)
           AND min(site_id) FILTER (WHERE is_near) < max(site_id) FILTER (WHERE is_near);
END $$;

-- The RTT that a place is likely to get at a site. Light in fibre gives 100 km for a millisecond
-- of RTT, and cables take about twice the direct way.
CREATE OR REPLACE FUNCTION anyrtt_store.likely_ms(
    site anyrtt_store.site_place, latitude float8, longitude float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (site).home_ms
     + anyrtt_store.distance_km((site).latitude, (site).longitude, latitude, longitude) / 50;
