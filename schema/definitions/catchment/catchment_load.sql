CREATE OR REPLACE FUNCTION anyrtt.catchment_load(
    of_round text, from_time timestamptz = now() - interval '24 hours',
    to_time timestamptz = now(), for_service text = NULL, for_family integer = NULL,
    infer_by_as boolean = false)
RETURNS TABLE (site text, share float8, queries_per_second float8, peak_queries_per_second float8,
               unmapped_share float8)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT site, anyrtt_store.share(sum(placed), sum(all_placed)),
           anyrtt_store.per_second(sum(total) * sum(placed) / nullif(sum(all_placed), 0),
                                   sum(seconds)),
           max(anyrtt_store.per_second(total * placed / nullif(all_placed, 0), seconds)),
           anyrtt_store.share(sum(unmapped), sum(total))
    FROM anyrtt_store.round_load(of_round, from_time, to_time, for_service, for_family, infer_by_as)
    GROUP BY site
    ORDER BY 2 DESC, 1
$$;

COMMENT ON FUNCTION anyrtt.catchment_load IS
    'As catchment_load_hourly, but over the whole span, with each site''s busiest hour.';
