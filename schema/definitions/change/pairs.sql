-- Each network's RTT before and after. Every minute or hour has one vote in it, so a burst of
-- handshakes counts no more than a quiet minute does. A "prefix" here is the finest network that
-- the rows tell apart: in the routes that is an AS in a country.

-- The smallest prefixes change nothing, and are left out.
CREATE OR REPLACE FUNCTION anyrtt_store.busy_prefix_hours(scope anyrtt_store.scope)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer, prefix cidr,
               asn bigint, country text, queries float8, samples float8, q float8[])
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    hours float8 := extract(epoch FROM scope.until - scope.since) / 3600;
    -- By service and family. A list goes to the workers with the query, as a join would not.
    totals float8[];
    one record;
BEGIN
    FOR one IN SELECT * FROM anyrtt_store.totals(scope) LOOP
        totals[2 * one.service_id + one.family / 6] := one.total;
    END LOOP;
    RETURN QUERY
    SELECT hour, service_id, family, site_id, prefix, asn, country, queries, samples,
           anyrtt.rtt_quantiles(histogram, '{0.25,0.5,0.75}')
    FROM anyrtt_store.prefix_rows(scope)
    WHERE samples > 0 AND prefix IS NOT NULL
      AND queries * 20000 * hours >= totals[2 * service_id + family / 6];
END $$;

CALL anyrtt_store.push_down('anyrtt_store.busy_prefix_hours');

CREATE OR REPLACE FUNCTION anyrtt_store.timed_pieces(scope anyrtt_store.scope, source text)
RETURNS TABLE (start timestamptz, service_id integer, family smallint, site_id integer,
               prefix bigint, asn bigint, country text, queries float8, samples float8,
               median_ms float8, iqr_ms float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    -- A route has no spread of its own, so only that between its minutes counts.
    SELECT start, service_id, family, site_id, network, anyrtt_store.route_asn(network),
           anyrtt_store.route_country(network) COLLATE "C", queries::float8, samples::float8,
           rtt_ms::float8, 0::float8
    FROM anyrtt_store.route_minutes(scope) WHERE source = 'routes_minutely'
    UNION ALL
    SELECT start, service_id, family, site_id, prefix, asn, country COLLATE "C", queries::float8,
           samples::float8, median_ms::float8, (p75_ms - p25_ms)::float8
    FROM anyrtt_store.prefix_minutes(scope) WHERE source = 'busiest_minutely'
    UNION ALL
    SELECT start, service_id, family, site_id, prefix, asn, country COLLATE "C", queries::float8,
           samples::float8, median_ms::float8, (p75_ms - p25_ms)::float8
    FROM anyrtt_store.prefix_hours(scope) WHERE source = 'busiest_hourly'
    UNION ALL
    -- A prefix only needs a number that tells it from the others.
    SELECT hour, service_id, family, site_id, hashinetextended(prefix, 0), asn, country, queries,
           samples, q[2], q[3] - q[1]
    FROM anyrtt_store.busy_prefix_hours(scope) WHERE source = 'all_hourly'
$$;

-- The square of the standard error of a median, from the spread within its pieces and between
-- them, and from the width of a histogram's bucket. A median of one or two samples has no guard
-- against a stray one, and is trusted to 10 ms.
CREATE OR REPLACE FUNCTION anyrtt_store.median_variance(
    quartiles float8[], pieces float8, samples float8, iqr_ms float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 0.86 * greatest((quartiles[3] - quartiles[1]) ^ 2 / pieces, iqr_ms ^ 2 / samples)
     + (quartiles[2] / 300) ^ 2 + CASE WHEN samples < 3 THEN 100 / samples ELSE 0 END;

-- One span. A prefix that reaches several sites has the mean of its RTTs there. Its queries are
-- known only for the pieces in which it gave a sample, and those stand for the other pieces.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_levels(scope anyrtt_store.scope, source text)
RETURNS TABLE (service_id integer, family smallint, prefix bigint, asn bigint, country text,
               site_id integer, queries float8, samples float8, rtt_ms float8, variance float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    all_pieces float8 := CASE
        WHEN source LIKE '%minutely' THEN (SELECT count(DISTINCT minute) FROM anyrtt_store.report
                                           WHERE minute >= scope.since AND minute < scope.until)
        ELSE (SELECT count(DISTINCT hour) FROM anyrtt_store.part
              WHERE hour >= scope.since AND hour < scope.until AND NOT forgotten) END;
BEGIN
    RETURN QUERY
    WITH at_sites AS (
        SELECT prefix, service_id, family, site_id, max(asn) AS asn, max(country) AS country,
               sum(queries) AS queries, sum(samples) AS samples,
               count(DISTINCT start)::float8 AS pieces,
               percentile_cont('{0.25,0.5,0.75}'::float8[]) WITHIN GROUP (ORDER BY median_ms) AS q,
               sum(iqr_ms * samples) / sum(samples) AS iqr_ms
        FROM anyrtt_store.timed_pieces(scope, source) GROUP BY 1, 2, 3, 4
    )
    SELECT service_id, family, prefix, max(asn), max(country) COLLATE "default",
           (max(ARRAY[queries, site_id]))[2]::integer,
           sum(samples + (queries - samples) * all_pieces / pieces), sum(samples),
           sum(queries * q[2]) / sum(queries),
           sum(queries ^ 2 * anyrtt_store.median_variance(q, pieces, samples, iqr_ms))
                   / sum(queries) ^ 2
               -- How its queries are split between the sites is itself a matter of chance.
               + greatest(sum(queries * q[2] ^ 2) / sum(queries)
                          - (sum(queries * q[2]) / sum(queries)) ^ 2, 0) / sum(pieces)
    FROM at_sites GROUP BY prefix, service_id, family;
END $$;

-- Only the prefixes that gave an RTT in both spans. Scans and newcomers drop out here.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_pairs(
    earlier anyrtt_store.scope, later anyrtt_store.scope, source text)
RETURNS TABLE (service_id integer, family smallint, asn bigint, country text, site_id integer,
               new_site_id integer, queries float8, samples float8, change_ms float8,
               variance float8)
LANGUAGE sql STABLE AS $$
    SELECT service_id, family, was.asn, was.country, was.site_id, got.site_id, was.queries,
           least(was.samples, got.samples), got.rtt_ms - was.rtt_ms, was.variance + got.variance
    FROM anyrtt_store.prefix_levels(earlier, source) was
    JOIN anyrtt_store.prefix_levels(later, source) got USING (service_id, family, prefix)
$$;
