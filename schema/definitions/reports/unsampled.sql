CREATE OR REPLACE FUNCTION anyrtt.report_unsampled(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    max_rows bigint = NULL, for_country text = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (service text, family smallint, prefix cidr, asn bigint, as_name text, country text,
               queries bigint, query_share float8, retransmitted bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns));
BEGIN
    RETURN QUERY
    WITH counted AS (SELECT * FROM anyrtt_store.prefix_traffic(scope, for_country))
    SELECT service.name, family, prefix, asn, anyrtt_store.name_of_as(asn, site_id),
           country COLLATE "default", queries::bigint, anyrtt_store.share(queries, total),
           retransmitted::bigint
    FROM counted
    JOIN (SELECT service_id, family, sum(queries) AS total FROM counted GROUP BY 1, 2) totals
        USING (service_id, family)
    JOIN anyrtt_store.service ON service.id = service_id
    WHERE samples = 0 AND prefix IS NOT NULL
    ORDER BY queries DESC, 1, 2, 3
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_unsampled');
COMMENT ON FUNCTION anyrtt.report_unsampled IS
    'The prefixes that gave no RTT in the ended hours that the span touches, the busiest first.';
