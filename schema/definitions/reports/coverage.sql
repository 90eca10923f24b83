-- Changes with every batch, load or removal that concerns the hour.
CREATE OR REPLACE VIEW anyrtt_store.hour_fingerprints AS
SELECT hour, concat_ws(' ', count(*), sum(id), sum(cardinality(applied))) AS fingerprint
FROM anyrtt_store.part WHERE NOT forgotten
GROUP BY hour;

CREATE OR REPLACE FUNCTION anyrtt_store.count_coverage(
    scope anyrtt_store.scope, at_hour timestamptz, hour_fingerprint text)
RETURNS SETOF anyrtt_store.coverage_hour LANGUAGE plpgsql STABLE AS $$
BEGIN
    scope.since := at_hour;
    scope.until := at_hour + interval '1 hour';
    RETURN QUERY
    SELECT at_hour, service_id, family, hour_fingerprint, coalesce(ases, 0),
           coalesce(ases_with_rtt, 0), of_ases::bigint, prefixes, prefixes_with_rtt,
           of_all_prefixes::bigint, of_prefixes::bigint, of_all_ases::bigint
    FROM (SELECT service_id, family, count(*) FILTER (WHERE asn > 0) AS ases,
                 count(*) FILTER (WHERE asn > 0 AND has_rtt) AS ases_with_rtt,
                 sum(queries) AS of_all_ases,
                 sum(queries * (asn > 0 AND has_rtt)::integer) AS of_ases
          FROM (SELECT service_id, family, coalesce(asn, 0) AS asn, sum(queries) AS queries,
                       bool_or(samples > 0) AS has_rtt
                FROM anyrtt_store.as_rows(scope) GROUP BY 1, 2, 3) each_as
          GROUP BY 1, 2) by_as
    LEFT JOIN (
        SELECT service_id, family, count(prefix) AS prefixes,
               count(prefix) FILTER (WHERE has_rtt) AS prefixes_with_rtt,
               sum(queries) AS of_all_prefixes,
               sum(queries * (prefix IS NOT NULL AND has_rtt)::integer) AS of_prefixes
        FROM (SELECT service_id, family, prefix, sum(queries) AS queries,
                     bool_or(samples > 0) AS has_rtt
              FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2, 3) each_prefix
        GROUP BY 1, 2) by_prefix USING (service_id, family);
END $$;

CALL anyrtt_store.tune('anyrtt_store.count_coverage');
CALL anyrtt_store.push_down('anyrtt_store.count_coverage');

-- The counts that `anyrtt db maintain` has kept, and fresh ones for the other hours.
CREATE OR REPLACE FUNCTION anyrtt_store.coverage_counts(scope anyrtt_store.scope)
RETURNS SETOF anyrtt_store.coverage_hour LANGUAGE plpgsql STABLE AS $$
DECLARE
    wanted record;
BEGIN
    FOR wanted IN SELECT * FROM anyrtt_store.hour_fingerprints
                  WHERE hour >= scope.since AND hour < scope.until
    LOOP
        RETURN QUERY SELECT * FROM anyrtt_store.coverage_hour
                     WHERE hour = wanted.hour AND fingerprint = wanted.fingerprint
                       AND scope.site_ids IS NULL AND scope.asns IS NULL;
        CONTINUE WHEN FOUND;
        RETURN QUERY
        SELECT * FROM anyrtt_store.count_coverage(scope, wanted.hour, wanted.fingerprint);
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.report_coverage(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (hour timestamptz, service text, family smallint, queries bigint,
               service_share float8, samples bigint, ases bigint, ases_with_rtt bigint,
               as_coverage float8, as_query_coverage float8, prefixes bigint,
               prefixes_with_rtt bigint, prefix_coverage float8, query_coverage float8,
               solicited bigint, converted bigint, given_up bigint, would_solicit bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        NULL, for_sites, for_asns);
    all_services anyrtt_store.scope := scope;
BEGIN
    all_services.service_ids := NULL;
    RETURN QUERY
    SELECT hour, service.name, family, queries::bigint, anyrtt_store.share(queries, total),
           samples::bigint, ases, ases_with_rtt, anyrtt_store.share(ases_with_rtt, ases),
           anyrtt_store.share(queries_of_ases_with_rtt, queries_of_ases), prefixes,
           prefixes_with_rtt, anyrtt_store.share(prefixes_with_rtt, prefixes),
           anyrtt_store.share(queries_of_prefixes_with_rtt, queries_of_prefixes),
           solicited::bigint, converted::bigint, given_up::bigint, would_solicit::bigint
    FROM (SELECT hour, service_id, family, sum(queries) AS queries, sum(samples) AS samples,
                 sum(sum(queries)) OVER (PARTITION BY hour, family) AS total
          FROM anyrtt_store.site_rows(all_services) GROUP BY 1, 2, 3) traffic
    LEFT JOIN anyrtt_store.coverage_counts(scope) USING (hour, service_id, family)
    LEFT JOIN (SELECT date_trunc('hour', minute, 'UTC') AS hour, service_id, family,
                      sum(solicited) AS solicited, sum(converted) AS converted,
                      sum(given_up) AS given_up, sum(would_solicit) AS would_solicit
               FROM anyrtt_store.soliciting
               WHERE anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
                 AND scope.asns IS NULL
               GROUP BY 1, 2, 3) soliciting USING (hour, service_id, family)
    JOIN anyrtt_store.service ON service.id = service_id
    WHERE for_service IS NULL OR service.name = for_service
    ORDER BY 1, 2, 3;
END $$;

CALL anyrtt_store.tune('anyrtt.report_coverage');
COMMENT ON FUNCTION anyrtt.report_coverage IS
    'By hour, service and family: the share of ASes, prefixes and queries that have an RTT, and '
    'the service''s share of the family''s queries. Prefixes count once their hour has ended. '
    'The counts of soliciting are NULL where there was none, and for one AS.';
