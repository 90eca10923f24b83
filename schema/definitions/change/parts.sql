-- Splits the queries from before a change into parts, each with its change of RTT.
--
-- Most prefixes give no RTT, but the AS rows tell how many queries each AS sends to each site, and
-- whether those moved. So the queries are sorted into cells: an AS, a site, and whether they stayed
-- or moved. A cell takes the change of its own timed prefixes. One without any takes the mean of
-- the timed cells that went the same way between sites. Each of these guides has one vote, and a
-- giant less, as it routes in its own way. How much they differ gives the variance of the guess.
CREATE OR REPLACE FUNCTION anyrtt_store.change_parts(
    pairs_before anyrtt_store.scope, pairs_after anyrtt_store.scope, source text,
    flows_before anyrtt_store.scope, flows_after anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, asn bigint, country text, site_id integer,
               new_site_id integer, queries float8, timed_queries float8, weight float8,
               growth float8, change_ms float8,
               -- Of change_ms: that of the samples, and that of guessing at the untimed prefixes.
               variance float8, guess_variance float8,
               -- The error that a guess shares with the others for the same way between sites.
               shared_error_ms float8,
               -- The change if the untimed prefixes were like the best guide, or like the worst.
               lowest_ms float8, highest_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    -- How far off "no change" may be for queries that moved, when no timed prefix did the same.
    unknown_move_ms CONSTANT float8 := 50;
BEGIN
    RETURN QUERY
    WITH pairs AS (
        SELECT *, site_id <> new_site_id AS has_moved
        FROM anyrtt_store.prefix_pairs(pairs_before, pairs_after, source)
    ), timed AS (
        SELECT service_id, family, asn, site_id, has_moved, sum(queries) AS pair_queries,
               (max(ARRAY[queries, new_site_id]))[2]::integer AS timed_site_id,
               sum(queries * change_ms) / sum(queries) AS cell_ms,
               var_pop(change_ms) AS cell_spread, count(*) AS prefixes,
               -- A cell of one or two samples is a poor guide to others.
               least(sum(samples) / 3, 1) ^ 3 AS vote
        FROM pairs GROUP BY 1, 2, 3, 4, 5
    ), flows AS (
        -- Timed prefixes are known to have stayed or moved, whatever the AS's shares suggest.
        SELECT *, least(greatest(moved, coalesce(timed_moved, 0) / greatest(all_timed, queries)),
                        1 - coalesce(timed_stayed, 0) / greatest(all_timed, queries)) AS moved_part
        FROM anyrtt_store.as_flows(flows_before, flows_after)
        LEFT JOIN (SELECT service_id, family, asn, site_id, sum(pair_queries) AS all_timed,
                          sum(pair_queries) FILTER (WHERE has_moved) AS timed_moved,
                          sum(pair_queries) FILTER (WHERE NOT has_moved) AS timed_stayed
                   FROM timed GROUP BY 1, 2, 3, 4) sums USING (service_id, family, asn, site_id)
    ), cells AS (
        SELECT service_id, family, asn, site_id, has_moved, growth,
               CASE WHEN has_moved THEN coalesce(timed_site_id, new_site_id) ELSE site_id END
                   AS new_site_id,
               queries * part AS queries, weight * part AS weight,
               least(pair_queries / (queries * part), 1) AS coverage,
               pair_queries, cell_ms, cell_spread, prefixes,
               vote / (1 + (as_share / 0.03) ^ 2) AS vote
        FROM (SELECT * FROM flows, LATERAL (VALUES (true, moved_part), (false, 1 - moved_part))
                                       split (has_moved, part)
              WHERE part > 1e-9) split
        LEFT JOIN timed USING (service_id, family, asn, site_id, has_moved)
    ), guides AS (
        -- For each way between two sites; and, with 0 for a site, for all who stayed or came there.
        SELECT service_id, family, from_id, to_id, sum(vote) AS votes,
               sum(vote * cell_ms) / sum(vote) AS mean_ms,
               greatest(sum(vote * cell_ms ^ 2) / sum(vote)
                        - (sum(vote * cell_ms) / sum(vote)) ^ 2, 0) AS spread,
               least(min(cell_ms) FILTER (WHERE vote > 0.5), 0) AS lowest_ms,
               greatest(max(cell_ms) FILTER (WHERE vote > 0.5), 0) AS highest_ms
        FROM cells, LATERAL (VALUES (site_id, new_site_id), (0, new_site_id * has_moved::integer))
                        way (from_id, to_id)
        WHERE cell_ms IS NOT NULL GROUP BY 1, 2, 3, 4
    ), guessed AS (
        SELECT cells.*, coalesce(same.mean_ms, wider.mean_ms, 0) AS guess_ms,
               greatest(same.votes, 1) AS guides,
               CASE WHEN same.votes >= 5 THEN same.lowest_ms
                    WHEN wider.votes >= 5 THEN wider.lowest_ms END AS lowest_ms,
               CASE WHEN same.votes >= 5 THEN same.highest_ms
                    WHEN wider.votes >= 5 THEN wider.highest_ms END AS highest_ms,
               -- A few guides that agree prove little, so one more is added that does not.
               (coalesce(same.votes * same.spread, 0)
                + coalesce(wider.spread + (coalesce(same.mean_ms, wider.mean_ms) / 2) ^ 2 + 1,
                           unknown_move_ms ^ 2)) / greatest(same.votes, 1) AS spread
        FROM cells
        LEFT JOIN guides same ON (same.service_id, same.family, same.from_id, same.to_id)
            = (cells.service_id, cells.family, site_id, new_site_id)
        LEFT JOIN guides wider ON (wider.service_id, wider.family, wider.from_id, wider.to_id)
            = (cells.service_id, cells.family, 0, new_site_id * has_moved::integer)
    ), bounded AS (
        -- Too few guides show no range.
        SELECT *, coalesce(lowest_ms, guess_ms - 2 * sqrt(spread)) AS low_ms,
               coalesce(highest_ms, guess_ms + 2 * sqrt(spread)) AS high_ms
        FROM guessed
    )
    SELECT service_id, family, asn, country, site_id, pairs.new_site_id, cell.queries * part,
           cell.queries * part * coverage, weight * part, growth, change_ms,
           variance, (1 - coverage) ^ 2 * (cell_spread + spread / prefixes) * 2, 0::float8,
           change_ms + (1 - coverage) * least(low_ms - change_ms, 0),
           change_ms + (1 - coverage) * greatest(high_ms - change_ms, 0)
    FROM pairs JOIN bounded cell USING (service_id, family, asn, site_id, has_moved),
         LATERAL (SELECT pairs.queries / pair_queries AS part) within
    UNION ALL
    SELECT service_id, family, asn, NULL, site_id, new_site_id, queries, 0, weight, growth,
           guess_ms, 0, spread, sqrt(spread / guides), low_ms, high_ms
    FROM bounded WHERE cell_ms IS NULL;
END $$;
