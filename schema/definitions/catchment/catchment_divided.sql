CREATE OR REPLACE FUNCTION anyrtt.catchment_divided(
    of_round text, for_family integer = NULL, stable_in text[] = NULL)
RETURNS TABLE (asn bigint, as_name text, sites bigint, blocks bigint, top_site text,
               top_site_share float8, blocks_by_site text)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
    others integer[] := anyrtt_store.round_ids(stable_in);
BEGIN
    RETURN QUERY
    WITH unstable AS (
        SELECT prefix
        FROM unnest(others) other, anyrtt_store.flips(ARRAY[wanted, other], for_family)
    ), counted AS (
        SELECT asn, site_id, count(*) AS blocks
        FROM anyrtt_store.first_replies(wanted, for_family) block
        WHERE asn <> 0 AND NOT EXISTS (SELECT FROM unstable WHERE unstable.prefix = block.prefix)
        GROUP BY 1, 2
    )
    SELECT asn, anyrtt_store.name_of_as(asn, (array_agg(site_id ORDER BY blocks DESC, name))[1]),
           count(*), sum(blocks)::bigint,
           (array_agg(name ORDER BY blocks DESC, name))[1],
           anyrtt_store.share(max(blocks), sum(blocks)),
           string_agg(name || ': ' || blocks, ', ' ORDER BY blocks DESC, name)
    FROM (SELECT asn, name, min(site_id) AS site_id, sum(blocks) AS blocks
          FROM counted JOIN anyrtt_store.site ON id = site_id GROUP BY 1, 2) named
    GROUP BY asn HAVING count(*) > 1
    ORDER BY 3 DESC, 4 DESC, 1;
END $$;

CALL anyrtt_store.tune('anyrtt.catchment_divided');
COMMENT ON FUNCTION anyrtt.catchment_divided IS
    'The ASes whose blocks reached several sites in a round. Blocks that reached another site in '
    'one of the rounds stable_in are left out, as unstable routes are no division.';
