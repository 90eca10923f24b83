CREATE OR REPLACE FUNCTION anyrtt.catchment_ases(of_round text, for_family integer = NULL)
RETURNS TABLE (asn bigint, as_name text, site text, blocks bigint, share float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT asn, anyrtt_store.name_of_as(asn, first_value(min(site_id)) OVER largest_first), name,
           sum(blocks)::bigint,
           anyrtt_store.share(sum(blocks), sum(sum(blocks)) OVER whole)
    FROM (SELECT asn, site_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, for_family) GROUP BY 1, 2) counted
    JOIN anyrtt_store.site ON id = site_id
    GROUP BY asn, name
    WINDOW whole AS (PARTITION BY asn), largest_first AS (whole ORDER BY sum(blocks) DESC, name)
    ORDER BY sum(sum(blocks)) OVER whole DESC, 1, 4 DESC, 3;
END $$;

CALL anyrtt_store.tune('anyrtt.catchment_ases');
COMMENT ON FUNCTION anyrtt.catchment_ases IS
    'The blocks of each AS that reached each site in a round, and their share of that AS. '
    'The largest AS comes first. AS 0 is all that is unknown.';
