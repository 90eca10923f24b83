-- Makes the site known. It is called before the batch's transaction, so that its lock is short.
CREATE OR REPLACE FUNCTION anyrtt_ingest.prepare_replies(site_name text)
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    IF NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name) THEN
        LOCK TABLE anyrtt_store.level IN SHARE ROW EXCLUSIVE MODE;
        INSERT INTO anyrtt_store.site (name)
        SELECT site_name WHERE NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name);
    END IF;
END $$;
