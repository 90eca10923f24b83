-- Autovacuum analyses partitions, but never the table above them, which plans rest on too.
CREATE OR REPLACE FUNCTION anyrtt_store.analyze_level(level_name text)
RETURNS void LANGUAGE plpgsql SET default_statistics_target = 25 SET client_min_messages = error
AS $$
BEGIN
    EXECUTE format('ANALYZE (SKIP_LOCKED) anyrtt_store.%I (%s)', level_name,
        (SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
         WHERE attrelid = format('anyrtt_store.%I', level_name)::regclass AND attnum > 0
           AND NOT attisdropped AND attname <> 'sketch'
           AND (SELECT typcategory FROM pg_type WHERE oid = atttypid) <> 'A'));
END $$;
