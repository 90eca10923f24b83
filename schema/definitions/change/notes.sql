CREATE OR REPLACE FUNCTION anyrtt.change_notes(
    moment timestamptz, span interval, for_service text, for_site text, is_empty boolean,
    is_unclear boolean)
RETURNS SETOF text LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
AS $$
DECLARE
    spans record := anyrtt.change_spans(moment, span);
    elapsed interval := spans.after_end - spans.after_start;
BEGIN
    RETURN NEXT format('%s, against %s', anyrtt_store.span_text(spans.after_start, spans.after_end),
                       anyrtt_store.span_text(spans.before_start, spans.before_end));
    IF is_empty THEN
        RETURN QUERY SELECT * FROM anyrtt.report_notes(
            'change', true, spans.before_start, spans.before_end, for_service, for_site) OFFSET 1;
    ELSIF is_unclear AND elapsed = '0' AND spans.source LIKE '%hourly' THEN
        RETURN NEXT 'that time has no RTTs by the minute, so a whole hour must pass after '
                    'the change';
    ELSIF is_unclear AND elapsed < least(span, '15 minutes') THEN
        RETURN NEXT format('only %s minutes have come since; ask again after 15',
                           extract(epoch FROM elapsed)::integer / 60);
    ELSIF is_unclear THEN
        RETURN NEXT 'waiting will not settle this. If query_coverage is high, the RTTs varied '
                    'within these spans: choose a --span without an incident. If it is low, a '
                    'longer --span or soliciting gives more';
    END IF;
    IF NOT is_empty AND anyrtt_store.reported_until(moment, moment + span) IS NULL THEN
        RETURN NEXT 'that time has no minutes, so clients that are gone or unheard cannot be seen';
    END IF;
    RETURN QUERY
    SELECT format('event %s lies within these spans too: %s', id, text) FROM anyrtt_store.event
    WHERE since >= spans.before_start AND since < spans.after_end AND since <> moment
      AND (service = for_service) IS NOT FALSE
    ORDER BY since LIMIT 5;
END $$;

COMMENT ON FUNCTION anyrtt.change_notes IS
    'What anyrtt report change says beside its rows: the spans, and why there is no verdict.';
