DO $$ BEGIN
    -- What one AS sends from one country to one site. Each kind of finding judges these.
    CREATE TYPE anyrtt_store.route AS (
        service_id integer, family smallint, asn bigint,
        country text COLLATE "C",  -- empty: unknown
        site_id integer, queries float8, samples float8,
        share float8,              -- of the AS's queries from this country
        as_share float8,           -- those, of the queries of the service and family
        p10_ms float8, p25_ms float8, median_ms float8, p98_ms float8, histogram bigint[]);
    CREATE TYPE anyrtt_store.finding AS (
        kind text, family smallint, site_id integer, asn bigint, country text COLLATE "C",
        queries float8, samples float8, histogram bigint[], site_share float8, reference_ms float8,
        reference_site_id integer, excess_ms float8,
        -- The sites and ASes that it concerns. The first site is the one to act on.
        site_ids integer[], asns bigint[],
        evidence text);  -- a sentence without its stop
EXCEPTION WHEN duplicate_object THEN
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.routes(scope anyrtt_store.scope)
RETURNS SETOF anyrtt_store.route LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH counted AS (
        SELECT *, anyrtt.rtt_quantiles(histogram, '{0.1,0.25,0.5,0.98}') AS q
        FROM (SELECT service_id, family, asn, coalesce(country, '') AS country, site_id,
                     sum(queries) AS queries, sum(samples) AS samples,
                     anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0) AS histogram
              FROM anyrtt_store.prefix_rows(scope) WHERE asn > 0 GROUP BY 3, 1, 2, 4, 5) merged
    )
    SELECT service_id, family, asn, country, site_id, queries, samples,
           queries / nullif(sum(queries) OVER its, 0), sum(queries) OVER its / nullif(total, 0),
           q[1], q[2], q[3], q[4], histogram
    FROM counted
    JOIN (SELECT service_id, family, sum(queries) AS total FROM counted GROUP BY 1, 2) totals
        USING (service_id, family)
    WINDOW its AS (PARTITION BY asn, service_id, family, country);
END $$;

CALL anyrtt_store.push_down('anyrtt_store.routes');

CREATE OR REPLACE FUNCTION anyrtt_store.site_name(site_id integer)
RETURNS text LANGUAGE sql STABLE
RETURN (SELECT name FROM anyrtt_store.site WHERE id = site_id);
