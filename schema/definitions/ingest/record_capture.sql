-- Notes what a part counted of a file. Returns false if another load has counted some of that file
-- and hour since the caller read the ledger, whose newest row then was `newest_id`.
-- It follows submit(), whose lock on the site makes a site's ids rise in the order of commit.
CREATE OR REPLACE FUNCTION anyrtt_ingest.record_capture(
    part_uuid uuid, own_load bigint, newest_id bigint, file_head bigint, packets bigint,
    digest bigint, checkpoints bigint[], places bigint[])
RETURNS boolean LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own record;
BEGIN
    SELECT part.id, part.hour, site.name AS site INTO STRICT own
    FROM anyrtt_store.part JOIN anyrtt_store.site ON site.id = site_id WHERE uuid = part_uuid;
    CALL anyrtt_store.authorise(own.site);
    IF EXISTS (SELECT FROM anyrtt_store.capture
               JOIN anyrtt_store.part ON part.id = part_id
               JOIN anyrtt_store.site ON site.id = site_id
               WHERE head = file_head AND capture.id > newest_id AND load_id <> own_load
                 AND part.hour = own.hour AND site.name = own.site) THEN
        RETURN false;
    END IF;
    INSERT INTO anyrtt_store.capture (part_id, load_id, head, packets, digest, checkpoints, places)
    VALUES (own.id, own_load, file_head, packets, digest, checkpoints, places);
    RETURN true;
END $$;
