-- A name may stand on several rows, so no index keeps two writers from both adding it. The lock
-- does, and as a second row would do no harm, nobody waits long for it.
CREATE OR REPLACE PROCEDURE anyrtt_store.ensure_site(site_name text)
LANGUAGE plpgsql SET lock_timeout = '3s' AS $$
BEGIN
    IF EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name) THEN
        RETURN;
    END IF;
    BEGIN
        PERFORM pg_advisory_xact_lock(hashtext('anyrtt site'), hashtext(site_name));
    EXCEPTION WHEN lock_not_available THEN
    END;
    INSERT INTO anyrtt_store.site (name)
    SELECT site_name WHERE NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name);
END $$;
