-- Weighs the sites whose UDP queries are hidden; store/hidden.sql has the idea.

-- A handshake at such a site stands for what one did while the site's queries were seen. If there
-- were too few then, it is the median of the other sites, which one busy monitor cannot move.
CREATE OR REPLACE FUNCTION anyrtt_store.hidden_sites(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, site_id integer, queries_a_handshake float8)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 AS $$
#variable_conflict use_column
DECLARE
    fewest_handshakes CONSTANT float8 := 100; -- which chance changes by a tenth
BEGIN
    scope.site_ids := NULL;
    RETURN QUERY
    WITH sites AS MATERIALIZED (
        SELECT service_id, family, site_id, bool_or(NOT is_seen) AS is_hidden,
               sum(samples + retransmitted) FILTER (WHERE is_seen) AS handshakes,
               sum(queries) FILTER (WHERE is_seen)
                   / nullif(sum(samples + retransmitted) FILTER (WHERE is_seen), 0) AS ratio
        FROM anyrtt_store.site_rows(scope), coalesce(hidden_ms = 0, true) is_seen
        WHERE anyrtt_store.takes_all(scope) GROUP BY 1, 2, 3)
    SELECT service_id, family, site_id, coalesce(
               CASE WHEN handshakes >= fewest_handshakes AND ratio > 1 THEN ratio END,
               (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY ratio) FROM sites other
                WHERE (service_id, family) = (own.service_id, own.family) AND ratio > 1),
               (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY ratio) FROM sites
                WHERE ratio > 1))
    FROM sites own WHERE is_hidden;
END $$;

CALL anyrtt_store.make_way('anyrtt_store', '{weighed_rows}', ARRAY[{{service: '@'}}]);

-- site_rows(), with `queries` and the weighted histogram of hidden rows estimated.
CREATE OR REPLACE FUNCTION anyrtt_store.weighed_rows(scope anyrtt_store.scope)
RETURNS TABLE (hour timestamptz, service_id integer, family smallint, site_id integer,
               queries float8, samples float8, retransmitted float8, histogram bigint[],
               sketch varbit, asns integer[], weighted_histogram bigint[], udp_queries bigint,
               {{service: @ bigint}})
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT hour, service_id, family, site_id, queries * scale, samples, retransmitted, histogram,
           sketch, asns, anyrtt_store.scaled(weighted_histogram, scale), udp_queries, {{service: @}}
    FROM anyrtt_store.site_rows(scope)
    LEFT JOIN anyrtt_store.hidden_sites(scope) USING (service_id, family, site_id),
    LATERAL (SELECT anyrtt_store.hidden_scale(hidden_ms, queries, samples + retransmitted,
                                              queries_a_handshake) AS scale) its
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.hidden_note(scope anyrtt_store.scope)
RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT format('the UDP queries at %s were hidden, as by XDP; totals and shares of sites are '
                  'estimated from handshakes, and networks there count their TCP alone',
                  string_agg(name, ', ' ORDER BY name))
    FROM anyrtt_store.site
    WHERE id IN (SELECT site_id FROM anyrtt_store.site_rows(scope) WHERE hidden_ms > 0)
    HAVING count(*) > 0
$$;
