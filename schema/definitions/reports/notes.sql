CREATE OR REPLACE FUNCTION anyrtt_store.span_text(start timestamptz, finish timestamptz)
RETURNS text LANGUAGE sql STABLE
RETURN to_char(start AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z" to ')
    || to_char(finish AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"');

CREATE OR REPLACE FUNCTION anyrtt.report_notes(
    report text, is_empty boolean, from_time timestamptz, to_time timestamptz,
    for_service text = NULL, for_site text = NULL, before_from timestamptz = NULL,
    before_to timestamptz = NULL, for_asn bigint = NULL, for_country text = NULL,
    sort_by text = NULL)
RETURNS SETOF text LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
AS $$
DECLARE
    step interval := anyrtt_store.step_of(report, for_asn, for_country);
    scope anyrtt_store.scope := anyrtt_store.over_span(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, NULL, NULL),
        from_time, to_time, step);
    earlier anyrtt_store.scope;
    spans record;
BEGIN
    IF report = 'moves' OR sort_by = 'change' THEN
        spans := anyrtt.report_spans(
            report, from_time, to_time, before_from, before_to, for_asn, for_country);
        RETURN NEXT format('%s, against %s',
                           anyrtt_store.span_text(spans.after_start, spans.after_end),
                           anyrtt_store.span_text(spans.before_start, spans.before_end));
        earlier := anyrtt_store.over_span(scope, spans.before_start, spans.before_end, step);
        earlier.site_ids := NULL;
        IF NOT EXISTS (SELECT FROM anyrtt_store.site_rows(earlier)) THEN
            RETURN NEXT 'the earlier period has no data; set --from to when the change began';
        END IF;
    ELSE
        RETURN NEXT anyrtt_store.span_text(scope.since, scope.until);
    END IF;
    IF scope.service_ids = '{}' THEN
        RETURN NEXT format('no data has come from a service named %s', for_service);
    ELSIF scope.site_ids = '{}' THEN
        RETURN NEXT format('no data has come from a site named %s', for_site);
    ELSIF is_empty AND NOT EXISTS (SELECT FROM anyrtt_store.site_rows(scope)) THEN
        RETURN QUERY SELECT coalesce(
            'there is no data for that time; the database holds '
            || anyrtt_store.span_text(min(hour), max(hour) + interval '1 hour'),
            'the database holds no data yet')
        FROM anyrtt_store.part WHERE NOT forgotten;
    ELSIF report IN ('prefixes', 'unsampled', 'findings')
          OR is_empty AND (report = 'countries' OR for_country IS NOT NULL) THEN
        IF NOT anyrtt_store.has_prefix_rows(scope) THEN
            RETURN NEXT 'this report needs prefix rows, which come when an hour has ended and '
                        'stay for retention.prefixes; that time has none';
        ELSIF is_empty AND for_country IS NOT NULL
              AND NOT EXISTS (SELECT FROM anyrtt_store.country_totals(scope, for_country)) THEN
            RETURN NEXT format('no client is known to be in %s', upper(for_country));
        ELSIF is_empty AND report = 'findings' THEN
            RETURN NEXT CASE WHEN anyrtt_store.has_prefix_rows(scope, of_known_ases => true)
                             THEN 'no fault was found'
                             ELSE 'no client has a known AS, so nothing can be judged' END;
        END IF;
    END IF;
END $$;

COMMENT ON FUNCTION anyrtt.report_notes IS
    'What anyrtt report says beside its rows: the time that they cover, and why there are none.';
