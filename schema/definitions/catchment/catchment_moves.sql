CREATE OR REPLACE FUNCTION anyrtt.catchment_moves(
    from_round text, to_round text, for_family integer = NULL)
RETURNS TABLE (from_site text, to_site text, blocks bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    before integer := anyrtt_store.round_id(from_round);
    after integer := anyrtt_store.round_id(to_round);
BEGIN
    RETURN QUERY
    SELECT left_site.name, joined_site.name, sum(blocks)::bigint
    FROM (SELECT earlier.site_id AS from_id, later.site_id AS to_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(before, for_family) earlier
          FULL JOIN anyrtt_store.first_replies(after, for_family) later USING (prefix)
          GROUP BY 1, 2) counted
    LEFT JOIN anyrtt_store.site left_site ON left_site.id = from_id
    LEFT JOIN anyrtt_store.site joined_site ON joined_site.id = to_id
    GROUP BY 1, 2
    ORDER BY 3 DESC, 1, 2;
END $$;

CALL anyrtt_store.tune('anyrtt.catchment_moves');
COMMENT ON FUNCTION anyrtt.catchment_moves IS
    'The blocks for each pair of their sites in two rounds. A NULL site: no answer in that round.';
