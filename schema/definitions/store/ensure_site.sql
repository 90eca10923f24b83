-- A name may stand on several rows, so no index keeps two writers from both adding it.
CREATE OR REPLACE PROCEDURE anyrtt_store.ensure_site(site_name text)
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name) THEN
        LOCK TABLE anyrtt_store.level IN SHARE ROW EXCLUSIVE MODE;
        INSERT INTO anyrtt_store.site (name)
        SELECT site_name WHERE NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name);
    END IF;
END $$;
