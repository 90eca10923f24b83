CREATE OR REPLACE FUNCTION anyrtt.catchment_load_hourly(
    of_round text, from_time timestamptz = now() - interval '24 hours',
    to_time timestamptz = now(), for_service text = NULL, for_family integer = NULL,
    infer_by_as boolean = false)
RETURNS TABLE (hour timestamptz, site text, share float8, queries_per_second float8,
               unmapped_share float8)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT hour, site, anyrtt_store.share(placed, all_placed),
           anyrtt_store.per_second(total * placed / nullif(all_placed, 0), seconds),
           anyrtt_store.share(unmapped, total)
    FROM anyrtt_store.round_load(of_round, from_time, to_time, for_service, for_family, infer_by_as)
    ORDER BY 1, 3 DESC, 2
$$;

COMMENT ON FUNCTION anyrtt.catchment_load_hourly IS
    'The load that each site would have had in each ended hour of the span, under the routing of '
    'a round. Queries from blocks that it does not map (unmapped_share of all) are spread like '
    'the others or, with infer_by_as, first like the blocks of their AS.';
