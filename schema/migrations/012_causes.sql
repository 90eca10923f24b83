-- The alerts read one series at a time.
CREATE INDEX ON anyrtt_store.service_minute (service_id, site_id, minute);
CREATE INDEX ON anyrtt_store.network_minute (service_id, site_id, minute);
CREATE INDEX ON anyrtt_store.network_hour (service_id, site_id, hour);

-- Their row types change, and take the functions on them along.
DROP VIEW IF EXISTS anyrtt_store.series, anyrtt_store.verdict CASCADE;
DROP FUNCTION IF EXISTS anyrtt_store.share_above, anyrtt_store.spread, anyrtt_store.middle_place,
    anyrtt_store.find_baseline, anyrtt_store.is_daily, anyrtt_store.arrivals_sentence;

-- anyrtt.alerts() gains columns, so it is made anew. Where an operator's own view rests on it, the
-- old function stays for that view under another name, and gives the new rows in the old columns.
DO $$ BEGIN
    DROP FUNCTION IF EXISTS anyrtt.alerts;
EXCEPTION WHEN dependent_objects_still_exist THEN
    ALTER FUNCTION anyrtt.alerts RENAME TO alerts_without_causes;
    CREATE OR REPLACE FUNCTION anyrtt.alerts_without_causes(
        at timestamptz = now(), only_kind text = NULL)
    RETURNS TABLE (kind text, service text, site text, family smallint, value_ms double precision,
                   baseline_ms double precision, severity text, value double precision,
                   baseline double precision, threshold double precision, unit text, message text,
                   top_ases jsonb)
    LANGUAGE plpgsql STABLE AS $body$
    #variable_conflict use_column
    BEGIN
        RETURN QUERY
        SELECT kind, service, site, family, value_ms, baseline_ms, severity, value, baseline,
               threshold, unit, message, top_ases
        FROM anyrtt.alerts(at, only_kind);
    END $body$;
END $$;
