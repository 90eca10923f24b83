CREATE OR REPLACE FUNCTION anyrtt_store.span_text(start timestamptz, finish timestamptz)
RETURNS text LANGUAGE sql STABLE
RETURN to_char(start AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z" to ')
    || to_char(finish AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"');

-- A site that names no neighbour has no rows of them, which must not read as having no traffic.
CREATE OR REPLACE FUNCTION anyrtt_store.sites_without_neighbours(scope anyrtt_store.scope)
RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT format('no neighbour is known at %s; ''anyrtt top --by neighbour'' there shows what to '
                  'name with --neighbour', string_agg(name, ', ' ORDER BY name))
    FROM (SELECT name FROM anyrtt_store.site
          WHERE id IN (SELECT site_id FROM anyrtt_store.site_rows(scope) WHERE queries > 0)
          EXCEPT
          SELECT site FROM anyrtt.neighbours) sites
    HAVING count(*) > 0
$$;

CREATE OR REPLACE FUNCTION anyrtt.report_notes(
    report text, is_empty boolean, from_time timestamptz, to_time timestamptz,
    for_service text = NULL, for_site text = NULL, before_from timestamptz = NULL,
    before_to timestamptz = NULL, for_asn bigint = NULL, for_country text = NULL,
    sort_by text = NULL, for_neighbour text = NULL, for_sites text[] = NULL)
RETURNS SETOF text LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
AS $$
DECLARE
    step interval := anyrtt_store.step_of(report, for_asn, for_country);
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, NULL, NULL),
        NULL, for_sites);
    scope anyrtt_store.scope := anyrtt_store.over_span(wanted, from_time, to_time, step);
    unknown_site text := (SELECT min(name) FROM unnest(for_sites || for_site) name
                          WHERE name NOT IN (SELECT site.name FROM anyrtt_store.site));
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
    RETURN QUERY SELECT * FROM anyrtt_store.hidden_note(scope);
    IF scope.service_ids = '{}' THEN
        RETURN NEXT format('no data has come from a service named %s', for_service);
    ELSIF unknown_site IS NOT NULL THEN
        RETURN NEXT format('no data has come from a site named %s', unknown_site);
    ELSIF (anyrtt_store.narrowed(scope, for_neighbour)).neighbour_ids = '{}' THEN
        RETURN NEXT format('no data has come from a neighbour named %s', for_neighbour);
    ELSIF is_empty AND NOT EXISTS (SELECT FROM anyrtt_store.site_rows(scope)) THEN
        RETURN QUERY SELECT coalesce(
            'there is no data for that time; the database holds '
            || anyrtt_store.span_text(min(hour), max(hour) + interval '1 hour'),
            'the database holds no data yet')
        FROM anyrtt_store.part WHERE NOT forgotten;
    ELSIF report = 'neighbours' THEN
        RETURN QUERY SELECT * FROM anyrtt_store.sites_without_neighbours(scope);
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
