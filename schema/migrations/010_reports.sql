-- The reports gain arguments and columns, which CREATE OR REPLACE cannot give them. Where a user's
-- own view depends on one, the old function stays under a private name and calls the new one.
DO $$
DECLARE
    old record;
BEGIN
    FOR old IN
        SELECT oid::regprocedure AS signature, proname AS name,
               pg_get_function_arguments(oid) AS arguments, pg_get_function_result(oid) AS result,
               array_to_string(proargnames[:pronargs], ', ') AS inputs,
               coalesce('answer.' || nullif(
                   array_to_string(proargnames[pronargs + 1:], ', answer.'), ''), '*') AS outputs
        FROM pg_proc
        WHERE pronamespace = 'anyrtt'::regnamespace
          AND proname IN ('report_sites', 'report_ases', 'report_prefixes', 'report_countries',
                          'report_unsampled', 'report_moves', 'report_findings', 'report_notes')
    LOOP
        BEGIN
            EXECUTE format('DROP FUNCTION %s', old.signature);
        EXCEPTION WHEN dependent_objects_still_exist THEN
            EXECUTE format('ALTER FUNCTION %s SET SCHEMA anyrtt_store', old.signature);
            EXECUTE format(
                'CREATE OR REPLACE FUNCTION anyrtt_store.%I(%s) RETURNS %s LANGUAGE plpgsql STABLE '
                'SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS %L',
                old.name, old.arguments, old.result,
                format('BEGIN RETURN QUERY SELECT %s FROM anyrtt.%I(%s) answer; END',
                       old.outputs, old.name, old.inputs));
        END;
    END LOOP;
END $$;

-- These hold no data. The definitions make them anew, with the functions that use them.
DROP TYPE IF EXISTS anyrtt_store.route, anyrtt_store.finding, anyrtt_store.thresholds CASCADE;
DROP FUNCTION IF EXISTS anyrtt_store.check_order, anyrtt_store.priority, anyrtt_store.period_edge,
    anyrtt_store.five_minute_rows, anyrtt_store.next_hour, anyrtt_store.whole_hours,
    anyrtt_store.period_rows;
