-- What a site has loaded of the files that start with these packets.
CREATE OR REPLACE FUNCTION anyrtt_ingest.loaded_captures(site_name text, heads bigint[])
RETURNS TABLE (id bigint, head bigint, hour timestamptz, packets bigint, digest bigint,
               checkpoints bigint[], places bigint[])
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    RETURN QUERY
    SELECT capture.id, capture.head, part.hour, capture.packets, capture.digest,
           capture.checkpoints, capture.places
    FROM anyrtt_store.capture
    JOIN anyrtt_store.part ON part.id = capture.part_id
    JOIN anyrtt_store.site ON site.id = part.site_id
    WHERE capture.head = ANY (heads) AND site.name = site_name;
END $$;
