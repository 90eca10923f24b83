CREATE OR REPLACE FUNCTION anyrtt.catchment_sites(of_round text, for_family integer = NULL)
RETURNS TABLE (site text, blocks bigint, share float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT name, sum(blocks)::bigint, anyrtt_store.share(sum(blocks), sum(sum(blocks)) OVER ())
    FROM (SELECT site_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, for_family) GROUP BY 1) counted
    JOIN anyrtt_store.site ON id = site_id
    GROUP BY name
    ORDER BY 2 DESC, 1;
END $$;

CALL anyrtt_store.tune('anyrtt.catchment_sites');
COMMENT ON FUNCTION anyrtt.catchment_sites IS
    'The blocks that reached each site in a round, and their share of all that answered.';
