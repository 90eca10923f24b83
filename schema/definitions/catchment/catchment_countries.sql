CREATE OR REPLACE FUNCTION anyrtt.catchment_countries(of_round text, for_family integer = NULL)
RETURNS TABLE (country text, site text, blocks bigint, share float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT country, name, sum(blocks)::bigint,
           anyrtt_store.share(sum(blocks), sum(sum(blocks)) OVER whole)
    FROM (SELECT country, site_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, for_family) GROUP BY 1, 2) counted
    JOIN anyrtt_store.site ON id = site_id
    GROUP BY country, name
    WINDOW whole AS (PARTITION BY country)
    ORDER BY sum(sum(blocks)) OVER whole DESC, 1, 3 DESC, 2;
END $$;

CALL anyrtt_store.tune('anyrtt.catchment_countries');
COMMENT ON FUNCTION anyrtt.catchment_countries IS
    'The blocks of each country that reached each site in a round, and their share of that '
    'country. The largest comes first. A NULL country is all that has none.';
