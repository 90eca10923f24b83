DO $$ BEGIN
    -- What one AS sends from one country to one site. Each kind of finding judges these.
    CREATE TYPE anyrtt_store.route AS (
        service_id integer, family smallint, asn bigint,
        country text COLLATE "C",  -- empty: unknown
        site_id integer, queries float8, samples float8,
        share float8,              -- of the AS's queries from this country
        -- No site has half of those. It may be a global AS that the AS table gives one country.
        is_widespread boolean,
        p25_ms float8, median_ms float8, p90_ms float8, histogram bigint[]);
    CREATE TYPE anyrtt_store.finding AS (
        kind text, family smallint, site_id integer, asn bigint, country text COLLATE "C",
        queries float8, samples float8, histogram bigint[], site_share float8, reference_ms float8,
        reference_site_id integer, excess_ms float8,
        -- The sites and ASes that it concerns.
        site_ids integer[], asns bigint[],
        advice text);
EXCEPTION WHEN duplicate_object THEN
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.routes(scope anyrtt_store.scope)
RETURNS SETOF anyrtt_store.route LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, asn, coalesce(country, '') AS country, site_id,
               sum(queries) AS queries, sum(samples) AS samples
        FROM anyrtt_store.prefix_rows(scope) WHERE asn > 0 GROUP BY 1, 2, 3, 4, 5
    ), timed AS (
        SELECT service_id, family, asn, country, site_id,
               array_agg(entry ORDER BY entry) AS histogram,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT service_id, family, asn, country, site_id, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT service_id, family, asn, coalesce(country, '') AS country, site_id,
                           unnest(histogram) AS entry
                    FROM anyrtt_store.prefix_rows(scope) WHERE samples > 0 AND asn > 0) entries
              GROUP BY 1, 2, 3, 4, 5, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3, 4, 5
    )
    SELECT service_id, family, asn, country, site_id, queries, samples,
           queries / nullif(sum(queries) OVER its, 0),
           max(queries) OVER its * 2 < sum(queries) OVER its, q[2], q[3], q[5], histogram
    FROM counted LEFT JOIN timed USING (service_id, family, asn, country, site_id)
    WINDOW its AS (PARTITION BY asn, service_id, family, country);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.site_name(site_id integer)
RETURNS text LANGUAGE sql STABLE
RETURN (SELECT name FROM anyrtt_store.site WHERE id = site_id);
