-- Makes what all writers share: the site, and the hour's partitions. It is called before the
-- batch's transaction, so that its locks are short.
CREATE OR REPLACE FUNCTION anyrtt_ingest.prepare(site_name text, hour timestamptz)
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    IF NOT hour BETWEEN '1970-01-01Z' AND '2200-01-01Z'
       OR hour <> date_trunc('hour', hour, 'UTC') THEN
        RAISE data_exception USING MESSAGE = format('%s is no possible hour', hour);
    END IF;
    CALL anyrtt_store.ensure_partitions(hour);
    CALL anyrtt_store.ensure_site(site_name);
END $$;
