-- Gives a site another name. If that name is in use the two become one site, as the views add up
-- by name. Returns whether it was in use.
CREATE OR REPLACE FUNCTION anyrtt_store.rename_site(old_name text, new_name text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    old_ids integer[];
    new_ids integer[];
    shared_hour timestamptz;
BEGIN
    SELECT array_agg(id) FILTER (WHERE name = old_name),
           array_agg(id) FILTER (WHERE name = new_name)
    INTO old_ids, new_ids
    FROM (SELECT id, name FROM anyrtt_store.site WHERE name IN (old_name, new_name)
          ORDER BY id FOR NO KEY UPDATE) locked;
    IF old_ids IS NULL THEN
        RAISE no_data_found USING MESSAGE = format('there is no site %s', old_name);
    ELSIF old_name = new_name THEN
        RETURN false;
    END IF;
    CALL anyrtt_store.join_writers();
    UPDATE anyrtt_store.site SET name = new_name WHERE id = ANY (old_ids);
    FOR shared_hour IN
        SELECT hour FROM anyrtt_store.part WHERE site_id = ANY (old_ids)
        INTERSECT SELECT hour FROM anyrtt_store.part WHERE site_id = ANY (new_ids)
    LOOP
        CALL anyrtt_store.harmonise_prefixes(new_name, shared_hour);
    END LOOP;

    -- The old right stays, for batches that were spooled under the old name.
    INSERT INTO anyrtt_store.writer (role, site)
    SELECT role, new_name FROM anyrtt_store.writer WHERE site = old_name
    ON CONFLICT DO NOTHING;

    -- Where both names have a setting, the new name keeps its own.
    LOCK TABLE anyrtt_store.setting IN SHARE ROW EXCLUSIVE MODE;
    DELETE FROM anyrtt_store.setting moved USING anyrtt_store.setting kept
    WHERE moved.site = old_name AND kept.site = new_name AND moved.key = kept.key
      AND moved.service IS NOT DISTINCT FROM kept.service;
    UPDATE anyrtt_store.setting SET site = new_name WHERE site = old_name;
    UPDATE anyrtt_store.event SET site = new_name WHERE site = old_name;
    CALL anyrtt_store.note_renamed_site(old_name, new_name);
    RETURN new_ids IS NOT NULL;
END $$;
