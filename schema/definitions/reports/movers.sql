-- Where only a part of an AS moves, the AS's median at a site is that of whoever was there already.
-- The cost of a move is that to the prefixes that made it, so those are picked out.

CREATE OR REPLACE FUNCTION anyrtt_store.weighted_median(numbers float8[], weights float8[])
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (SELECT min(number)
        FROM (SELECT number,
                     sum(weight) OVER (ORDER BY number) * 2 >= sum(weight) OVER () AS is_past
              FROM unnest(numbers, weights) pair (number, weight) WHERE number IS NOT NULL) placed
        WHERE is_past);

-- A span's prefixes: all those of its whole hours, and the busiest of its other minutes.
CREATE OR REPLACE FUNCTION anyrtt_store.span_prefixes(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, asn bigint, prefix cidr, site_id integer,
               queries float8, samples float8, median_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    hours anyrtt_store.scope := anyrtt_store.whole_hours(scope);
    minutes anyrtt_store.scope := scope;
BEGIN
    RETURN QUERY
    SELECT service_id, family, asn, prefix, site_id, queries, samples,
           anyrtt.rtt_quantile(histogram, 0.5)
    FROM anyrtt_store.prefix_rows(hours) WHERE prefix IS NOT NULL;
    FOR minutes.since, minutes.until IN
        SELECT DISTINCT greatest(hour, scope.since), least(hour + interval '1 hour', scope.until)
        FROM anyrtt_store.part WHERE id = ANY (scope.open_parts)
    LOOP
        RETURN QUERY
        SELECT service_id, family, asn, anyrtt_store.prefix_cidr(prefix), site_id, queries::float8,
               samples::float8, round(median_ms::float8 * 1000) / 1000
        FROM anyrtt_store.prefix_minutes(minutes) WHERE part_id = ANY (scope.open_parts);
    END LOOP;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.span_prefixes');

DO $$ BEGIN
    CREATE TYPE anyrtt_store.move AS (
        service_id integer, family smallint, asn bigint,
        -- The places: two sites or, within one site, minus the ids of two neighbours.
        old_id integer, new_id integer,
        part float8,  -- of the AS's queries
        -- Those that moved, and those of the AS at the place, in each span.
        queries_before float8, queries_after float8, at_old float8, at_new float8,
        old_site_id integer, new_site_id integer,
        old_neighbour_id integer, new_neighbour_id integer,  -- NULL: not known
        is_broad boolean);  -- it reaches report.min_move
EXCEPTION WHEN duplicate_object THEN
END $$;

-- The RTT of the movers at each end of their move, where prefix rows show them. A prefix has left
-- a site, or come to it, if its rate there has halved or doubled. Those that did both are sure
-- movers. Without any, the others count if they make up half of the move.
CREATE OR REPLACE FUNCTION anyrtt_store.movers(
    moves anyrtt_store.move[], before anyrtt_store.scope, after anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, asn bigint, old_id integer, new_id integer,
               is_after boolean, samples bigint, median_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    seconds float8[] := ARRAY[extract(epoch FROM before.until - before.since),
                              extract(epoch FROM after.until - after.since)];
BEGIN
    before.asns := ARRAY(SELECT DISTINCT asn FROM unnest(moves));
    after.asns := before.asns;
    RETURN QUERY
    WITH pieces AS (
        SELECT false AS is_after, * FROM anyrtt_store.span_prefixes(before)
        UNION ALL
        SELECT true, * FROM anyrtt_store.span_prefixes(after)
    ), changed AS (
        SELECT service_id, family, asn, prefix, site_id, after_rate > before_rate AS is_after
        FROM (SELECT service_id, family, asn, prefix, site_id,
                     sum(queries * (NOT is_after)::integer) / seconds[1] AS before_rate,
                     sum(queries * is_after::integer) / seconds[2] AS after_rate
              FROM pieces GROUP BY 1, 2, 3, 4, 5) rates
        WHERE after_rate >= 2 * before_rate OR before_rate >= 2 * after_rate
    ), candidates AS (
        SELECT service_id, family, asn, old_id, new_id, prefix, site_id, is_after,
               CASE WHEN is_after THEN queries_after ELSE queries_before END AS moved_queries,
               count(*) OVER (PARTITION BY prefix, service_id, asn, old_id, new_id) = 2 AS is_sure
        FROM unnest(moves) JOIN changed USING (service_id, family, asn)
        WHERE site_id = CASE WHEN is_after THEN new_id ELSE old_id END
    ), timed AS (
        SELECT service_id, family, asn, old_id, new_id, is_after, is_sure,
               sum(samples)::bigint AS samples,
               anyrtt_store.weighted_median(array_agg(median_ms), array_agg(queries)) AS median_ms
        FROM candidates JOIN pieces USING (service_id, family, asn, prefix, site_id, is_after)
        GROUP BY 1, 2, 3, 4, 5, 6, 7
        HAVING sum(samples) > 0 AND (is_sure OR sum(queries) >= max(moved_queries) / 2)
    )
    SELECT DISTINCT ON (1, 2, 3, 4, 5, 6)
           service_id, family, asn, old_id, new_id, is_after, samples, median_ms
    FROM timed ORDER BY 1, 2, 3, 4, 5, 6, is_sure DESC;
END $$;
