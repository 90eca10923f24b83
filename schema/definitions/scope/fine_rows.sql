-- The shortest rows of a scope: minutes or, if it names ASes, periods of five minutes.
CREATE OR REPLACE FUNCTION anyrtt_store.fine_rows(scope anyrtt_store.scope)
RETURNS TABLE (start timestamptz, service_id integer, family smallint, queries float8,
               histogram bigint[], weighted_histogram bigint[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT minute, own.service_id, own.family,
           {{queries}} * scale,
           histogram, anyrtt_store.scaled(weighted_histogram, scale)
    FROM anyrtt_store.service_minute own
    LEFT JOIN anyrtt_store.hidden_sites(scope) hidden
           ON (hidden.service_id, hidden.family, hidden.site_id)
            = (own.service_id, own.family, scope.same_site[own.site_id]),
    LATERAL (SELECT anyrtt_store.hidden_scale(
                 hidden_ms, {{queries}},
                 samples + retransmitted,
                 queries_a_handshake) AS scale) its
    WHERE anyrtt_store.takes_all(scope)
      AND anyrtt_store.in_scope(scope, minute, own.service_id, own.site_id, own.family)
    UNION ALL
    SELECT minute, service_id, family,
           {{queries}}::float8, histogram,
           weighted_histogram
    FROM anyrtt_store.neighbour_minute
    WHERE scope.asns IS NULL AND neighbour_id = ANY (scope.neighbour_ids)
      AND scope.neighbour_ids IS NOT NULL
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
    UNION ALL
    SELECT period, service_id, family, queries, histogram, NULL
    FROM anyrtt_store.as_periods(scope) WHERE scope.asns IS NOT NULL
$$;

-- Whether those rows are still kept for that time.
CREATE OR REPLACE FUNCTION anyrtt_store.has_fine_rows(scope anyrtt_store.scope, at timestamptz)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN scope.asns IS NULL
        THEN EXISTS (SELECT FROM anyrtt_store.service_minute
                     WHERE minute >= at AND minute < at + interval '1 hour')
        ELSE anyrtt_store.has_periods(at - interval '5 minutes', at + interval '1 hour')
    END
$$;
