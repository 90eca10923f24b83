-- Records a batch as applied and returns its part, or returns NULL if it has been before.
-- The site's rows stay locked to the end of the transaction: its batches apply one at a time.
CREATE OR REPLACE FUNCTION anyrtt_store.claim_batch(
    part_uuid uuid, sequence smallint, at_hour timestamptz, site_name text, server_name text,
    is_capture boolean)
RETURNS anyrtt_store.part LANGUAGE plpgsql AS $$
DECLARE
    site integer;
    -- It is the writer's own word, so anything but a plain version number is dropped.
    writer_version text :=
        substring(current_setting('anyrtt.version', true) FROM '^[0-9][0-9A-Za-z.+~-]{0,31}$');
    claimed anyrtt_store.part;
BEGIN
    SELECT min(id) INTO site FROM (SELECT id FROM anyrtt_store.site WHERE name = site_name
                                   ORDER BY id FOR NO KEY UPDATE) locked;
    IF site IS NULL THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = 'call prepare() first';
    END IF;
    IF NOT EXISTS (SELECT FROM anyrtt_store.part WHERE uuid = part_uuid) THEN
        INSERT INTO anyrtt_store.server (site_id, name)
        SELECT site, server_name
        WHERE NOT EXISTS (SELECT FROM anyrtt_store.server
                          WHERE site_id = site AND name = server_name);
        INSERT INTO anyrtt_store.part (uuid, hour, site_id, server_id, from_capture, version)
        SELECT part_uuid, at_hour, site, id, is_capture, writer_version FROM anyrtt_store.server
        WHERE site_id = site AND name = server_name;
    END IF;
    UPDATE anyrtt_store.part
    SET applied = applied || sequence, closed = closed OR sequence = 0, received_at = now(),
        revision = revision + 1
    WHERE uuid = part_uuid AND sequence <> ALL (applied) AND NOT forgotten
    RETURNING * INTO claimed;
    RETURN claimed;
END $$;
