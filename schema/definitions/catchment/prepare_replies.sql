-- Makes the site known. It is called before the batch's transaction, so that its lock is short.
CREATE OR REPLACE FUNCTION anyrtt_ingest.prepare_replies(site_name text)
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    CALL anyrtt_store.ensure_site(site_name);
END $$;
