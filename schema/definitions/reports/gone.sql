-- Who is missing at a moment: each AS that sends far less than usual to all sites together, over
-- the minutes of alert.window. It asks for no certainty, so it also lists what pages nobody.
CREATE OR REPLACE FUNCTION anyrtt.report_gone(
    since timestamptz = NULL, until timestamptz = now(), for_service text = NULL,
    for_site text = NULL, for_family integer = NULL, for_sites text[] = NULL)
RETURNS TABLE (service text, family smallint, asn bigint, as_name text, sites text, countries text,
               usual_queries double precision, queries double precision,
               query_share double precision)
LANGUAGE plpgsql STABLE SECURITY DEFINER AS $$
#variable_conflict use_column
DECLARE
    moment timestamptz := date_trunc('minute', least(until, now()));
    first timestamptz := moment - anyrtt.setting_interval('alert.window', for_service);
    usuals anyrtt_store.usual[] := coalesce(
        CASE WHEN since < moment THEN nullif(anyrtt_store.usuals_at(since), '{}') END,
        anyrtt_store.usuals_at(moment));
    tallies anyrtt_store.tally[] := anyrtt_store.tallies(first, moment);
    reporters anyrtt_store.reporter[] := anyrtt_store.reporters(first, moment);
BEGIN
    RETURN QUERY
    WITH watched AS (
        SELECT site, server, count(*) AS minutes FROM unnest(reporters)
        WHERE site || '/' || server <> ALL (anyrtt_store.hidden_servers(tallies)) GROUP BY 1, 2
    ), arrived AS (
        SELECT service_id, family, listed.site, listed.server, route, sum(listed.queries) AS queries
        FROM unnest(tallies) one, anyrtt_store.listed_routes(ARRAY[one]) listed
        GROUP BY 1, 2, 3, 4, 5
    ), usual AS (
        SELECT service_id, family, site, server, route, queries::float8 * listed AS usual_queries,
               presence, sum(weight::float8 * listed) OVER (PARTITION BY service_id, family) whole
        FROM unnest(usuals) series, unnest(routes) one
    ), routes AS (
        SELECT service_id, family, site, route, presence, whole,
               coalesce(usual_queries, 0) AS usual_queries,
               coalesce(queries, 0) / minutes AS queries
        FROM usual FULL JOIN arrived USING (service_id, family, site, server, route)
        JOIN watched USING (site, server)
    ), ases AS (
        SELECT service_id, family, anyrtt_store.route_asn(route) AS asn, max(whole) AS whole,
               sum(usual_queries) AS usual_queries, sum(queries) AS queries,
               sum(usual_queries) FILTER (WHERE queries = 0) AS silent,
               array_agg(DISTINCT site) FILTER (WHERE queries = 0) AS sites,
               string_agg(DISTINCT anyrtt_store.route_country(route), ',')
                   FILTER (WHERE queries = 0) AS countries
        FROM routes GROUP BY 1, 2, 3 HAVING max(presence) >= anyrtt_store.steady_share())
    SELECT name, family, asn, anyrtt_store.as_name_at(asn, sites[1]), array_to_string(sites, ','),
           countries, round(usual_queries * 10) / 10, round(queries * 10) / 10,
           round((usual_queries - queries) / whole * 100000) / 100000
    FROM ases JOIN anyrtt_store.service ON id = service_id
    WHERE silent >= anyrtt_store.least_missed_queries()
      AND (usual_queries - queries) * anyrtt_store.changed_ratio() > silent
      AND name = coalesce(for_service, name) AND family = coalesce(for_family, family)
      AND (num_nonnulls(for_site, for_sites) = 0 OR sites && (for_sites || for_site))
    ORDER BY usual_queries - queries DESC, name, family, asn;
END $$;

COMMENT ON FUNCTION anyrtt.report_gone IS
    'The ASes that are missing at until, the largest loss first, against what was usual then or at '
    'since. sites and countries are those of its routes that have fallen silent. usual_queries and '
    'queries are for a minute, at all sites. query_share is what the service and family has lost.';
