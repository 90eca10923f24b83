-- PostgreSQL's parallel workers cannot query those of Citus, and any function that gives rows for a
-- scope may come to do so. This file is loaded last.
DO $$
DECLARE
    reader regprocedure;
BEGIN
    FOR reader IN SELECT oid FROM pg_proc
                  WHERE anyrtt_store.is_distributed() AND proretset AND proparallel <> 'u'
                    AND 'anyrtt_store.scope'::regtype = ANY (proargtypes)
    LOOP
        EXECUTE format('ALTER FUNCTION %s PARALLEL UNSAFE', reader);
    END LOOP;
END $$;
