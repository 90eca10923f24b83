CREATE OR REPLACE FUNCTION anyrtt.catchment_flips(of_rounds text[], for_family integer = NULL)
RETURNS TABLE (asn bigint, as_name text, blocks bigint, flips bigint, share float8)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    series integer[] := anyrtt_store.round_ids(of_rounds);
BEGIN
    RETURN QUERY
    SELECT asn, anyrtt_store.name_of_as(asn, min(site_id)), count(*), sum(flips)::bigint,
           anyrtt_store.share(sum(flips), sum(sum(flips)) OVER ())
    FROM anyrtt_store.flips(series, for_family)
    GROUP BY asn
    ORDER BY 4 DESC, 1;
END $$;

CALL anyrtt_store.tune('anyrtt.catchment_flips');
COMMENT ON FUNCTION anyrtt.catchment_flips IS
    'The ASes whose blocks change site from one round of a series to the next: the blocks that '
    'did, how often, and the share of all flips. A block that is silent in between does not flip.';
