CREATE OR REPLACE FUNCTION anyrtt.catchment_compare(
    of_rounds text[], from_time timestamptz = now() - interval '24 hours',
    to_time timestamptz = now(), for_service text = NULL, for_family integer = NULL,
    infer_by_as boolean = false)
RETURNS TABLE (round text, site text, blocks bigint, block_share float8, load_share float8,
               queries_per_second float8, peak_queries_per_second float8, unmapped_share float8)
LANGUAGE sql STABLE SET jit = off AS $$
    WITH given AS (
        SELECT round, min(place) AS place
        FROM unnest(of_rounds) WITH ORDINALITY listed (round, place) GROUP BY 1
    ), by_blocks AS MATERIALIZED (
        SELECT round, counted.* FROM given, anyrtt.catchment_sites(round, for_family) counted
    ), by_load AS MATERIALIZED (
        SELECT round, predicted.* FROM given, anyrtt.catchment_load(
            round, from_time, to_time, for_service, for_family, infer_by_as) predicted
    ), whole AS (
        -- A site that a round lacks has no load, but only if the round has a prediction at all.
        SELECT round, max(unmapped_share) AS unmapped_share, 0 * max(share) AS nothing
        FROM by_load GROUP BY 1
    )
    SELECT round, site, coalesce(blocks, 0), coalesce(by_blocks.share, 0),
           coalesce(by_load.share, nothing), coalesce(queries_per_second, nothing),
           coalesce(peak_queries_per_second, nothing), whole.unmapped_share
    FROM given
    CROSS JOIN (SELECT DISTINCT site FROM by_blocks) sites
    LEFT JOIN by_blocks USING (round, site)
    LEFT JOIN by_load USING (round, site)
    LEFT JOIN whole USING (round)
    ORDER BY place, site
$$;

COMMENT ON FUNCTION anyrtt.catchment_compare IS
    'Each site under the routing of each round, by blocks and by the load that catchment_load '
    'predicts. Without passive counts in the span, the load is NULL.';
