CREATE OR REPLACE FUNCTION anyrtt.catchment_response(of_round text)
RETURNS TABLE (targets bigint, target_blocks bigint, blocks bigint, response_rate float8,
               duplicates bigint, wrong_address bigint, late bigint, missed bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT targets, target_blocks, blocks, anyrtt_store.share(blocks, target_blocks),
           duplicates + replies - blocks, wrong_address, late, missed
    FROM anyrtt.catchment_rounds
    JOIN (SELECT of_round AS round, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, NULL)) counted USING (round);
END $$;

CALL anyrtt_store.tune('anyrtt.catchment_response');
COMMENT ON FUNCTION anyrtt.catchment_response IS
    'The blocks that answered in a round, their share of those probed, and the replies dropped. '
    'The rate is NULL unless the sender had a database.';
