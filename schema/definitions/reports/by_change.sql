-- Makes anyrtt.report_NAME_by_change, which sets a ranking beside itself over an earlier span. It
-- takes the ranking's arguments and gives its columns, so it is written from that function.
-- `key` are the columns that name a row.
CREATE OR REPLACE PROCEDURE anyrtt_store.define_by_change(report text, key text)
LANGUAGE plpgsql AS $define$
DECLARE
    name text := format('report_%s_by_change', report);
    ranking record;
    inputs text[];
    passed text;
BEGIN
    SELECT pg_get_function_arguments(oid) AS arguments, pg_get_function_result(oid) AS result,
           proargnames AS names, pronargs AS input_count
    INTO STRICT ranking FROM pg_proc
    WHERE pronamespace = 'anyrtt'::regnamespace AND proname = 'report_' || report;
    inputs := ranking.names[:ranking.input_count];
    SELECT string_agg(format('%1$s => %2$s.%1$s', input, name), ', ') INTO passed
    FROM unnest(inputs) input
    WHERE input NOT IN ('from_time', 'to_time', 'sort_by', 'max_rows', 'with_resolvers');
    CALL anyrtt_store.make_way('anyrtt', ARRAY[name::name], ranking.names);
    EXECUTE format($function$
        CREATE OR REPLACE FUNCTION anyrtt.%1$s(
            %2$s, before_from timestamptz = NULL, before_to timestamptz = NULL)
        RETURNS %3$s, median_before_ms float8, change_ms float8) LANGUAGE plpgsql STABLE AS $body$
        #variable_conflict use_column
        DECLARE
            spans record := anyrtt.report_spans(%4$L, from_time, to_time, before_from, before_to,
                                                %5$s, %6$s);
        BEGIN
            RETURN QUERY
            SELECT later.*, earlier.median_ms,
                   round((later.median_ms - earlier.median_ms) * 1000) / 1000 AS change
            FROM anyrtt.report_%4$s(from_time, to_time, %7$s %8$s) later
            LEFT JOIN anyrtt.report_%4$s(spans.before_start, spans.before_end, %7$s %9$s) earlier
                USING (%10$s)
            ORDER BY later.few_samples OR earlier.few_samples IS NOT FALSE, change DESC NULLS LAST,
                     later.queries DESC, %10$s
            LIMIT max_rows;
        END $body$ $function$,
        name, ranking.arguments, left(ranking.result, -1), report,
        CASE WHEN 'for_asn' = ANY (inputs) THEN 'coalesce(for_asn, for_asns[1])' ELSE 'NULL' END,
        CASE WHEN 'for_country' = ANY (inputs) THEN 'for_country' ELSE 'NULL' END, passed,
        CASE WHEN 'with_resolvers' = ANY (inputs) THEN ', with_resolvers => with_resolvers' END,
        CASE WHEN 'with_resolvers' = ANY (inputs) THEN ', with_resolvers => false' END, key);
    CALL anyrtt_store.tune(('anyrtt.' || name)::regproc);
    EXECUTE format('COMMENT ON FUNCTION anyrtt.%s IS %L', name, format(
        'report_%s beside an earlier span, with the largest rise of the median first. Rows with '
        'few samples in either span come last.', report));
END $define$;

CALL anyrtt_store.define_by_change('sites', 'service, family, site');
CALL anyrtt_store.define_by_change('servers', 'service, family, site, server');
CALL anyrtt_store.define_by_change('neighbours', 'service, family, site, neighbour');
CALL anyrtt_store.define_by_change('ases', 'service, family, asn');
CALL anyrtt_store.define_by_change('prefixes', 'service, family, prefix');
CALL anyrtt_store.define_by_change('countries', 'service, family, country');
