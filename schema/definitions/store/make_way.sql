-- CREATE OR REPLACE cannot give a function more columns or arguments. So one that lacks any is
-- dropped here, and its own file makes it anew. Where a user's view depends on it, it stays for
-- that view under a private name, and gives the new function's rows in the old columns.
CREATE OR REPLACE PROCEDURE anyrtt_store.make_way(
    schema regnamespace, names name[], columns text[])
LANGUAGE plpgsql AS $$
DECLARE
    old record;
BEGIN
    FOR old IN
        SELECT oid::regprocedure::text AS signature, proname AS name,
               concat(proname, '_of_', cardinality(proargnames) - pronargs, '_columns')
                   AS kept_name,
               pg_get_function_arguments(oid) AS arguments, pg_get_function_result(oid) AS result,
               array_to_string(proargnames[:pronargs], ', ') AS inputs,
               coalesce('answer.' || nullif(
                   array_to_string(proargnames[pronargs + 1:], ', answer.'), ''), '*') AS outputs
        FROM pg_proc
        WHERE pronamespace = schema AND proname = ANY (names) AND NOT proargnames @> columns
    LOOP
        BEGIN
            EXECUTE format('DROP FUNCTION %s', old.signature);
        EXCEPTION WHEN dependent_objects_still_exist THEN
            EXECUTE format('ALTER FUNCTION %s RENAME TO %I', old.signature, old.kept_name);
            EXECUTE format('ALTER FUNCTION %s.%I SET SCHEMA anyrtt_store', schema, old.kept_name);
            EXECUTE format(
                'CREATE OR REPLACE FUNCTION anyrtt_store.%I(%s) RETURNS %s LANGUAGE plpgsql STABLE '
                'SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS %L',
                old.kept_name, old.arguments, old.result,
                format('BEGIN RETURN QUERY SELECT %s FROM %s.%I(%s) answer; END',
                       old.outputs, schema, old.name, old.inputs));
        END;
    END LOOP;
END $$;

CALL anyrtt_store.make_way('anyrtt', '{report_sites,report_servers}', ARRAY[{{service: '@'}}]);
CALL anyrtt_store.make_way('anyrtt', '{report_ases,report_neighbours}',
                           ARRAY[{{as_counters: '@'}}]);
CALL anyrtt_store.make_way('anyrtt_store', '{site_rows,site_rows_from,server_rows}',
                           ARRAY[{{service: '@'}}]);
CALL anyrtt_store.make_way('anyrtt_store', '{as_rows,as_rows_from,prefix_rows,prefix_rows_from}',
                           '{neighbour_id}');
CALL anyrtt_store.make_way(
    'anyrtt', '{report_sites,report_ases,report_prefixes,report_countries,report_unsampled,
                report_moves,report_notes,report_summary,report_trend}',
    '{for_neighbour}');
CALL anyrtt_store.make_way('anyrtt', '{report_servers,report_coverage,report_gone}', '{for_sites}');
CALL anyrtt_store.make_way('anyrtt', '{report_change}', '{changed_site}');
CALL anyrtt_store.make_way(
    'anyrtt_store', '{as_rows,as_rows_from,as_counts,neighbour_rows,neighbour_counts,
                      staged_neighbour_rows}', ARRAY[{{as_counters: '@'}}]);
CALL anyrtt_store.make_way('anyrtt', '{report_findings}', '{state}');
CALL anyrtt_store.make_way('anyrtt_store', '{findings}', '{is_mended}');
CALL anyrtt_store.make_way('anyrtt_store', '{remedy}', '{is_other}');
CALL anyrtt_store.make_way('anyrtt_store', '{flips}', '{site_id}');
