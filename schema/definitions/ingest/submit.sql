-- Applies the staged rows as one batch. Returns false, and changes nothing, if it was before.
CREATE OR REPLACE FUNCTION anyrtt_ingest.submit(
    part_uuid uuid, sequence smallint, hour timestamptz, site_name text, server_name text,
    is_capture boolean)
RETURNS boolean LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off SET work_mem = '64MB' AS $$
DECLARE
    kinds bit(32);
    part anyrtt_store.part;
    neighbour_ids integer[];
BEGIN
    CALL anyrtt_store.authorise(site_name);
    CALL anyrtt_store.check_hour(hour);
    CALL anyrtt_store.limit_silence('5s');
    IF NOT sequence BETWEEN 0 AND 72 OR octet_length(server_name) > 200 THEN
        RAISE data_exception USING MESSAGE = 'the batch has an impossible header';
    END IF;
    -- The partitions of an old hour may have expired since prepare(). The lock keeps them.
    IF hour < now() - interval '2 hours' THEN
        LOCK TABLE anyrtt_store.level IN ROW SHARE MODE;
        CALL anyrtt_store.ensure_partitions(hour);
    END IF;
    CALL anyrtt_store.join_writers();
    kinds := anyrtt_store.check_staging();
    part := anyrtt_store.claim_batch(part_uuid, sequence, hour, site_name, server_name, is_capture);
    IF part.id IS NULL THEN
        RETURN false;
    END IF;
    IF sequence = 0 AND part.summed THEN
        DELETE FROM anyrtt_store.service_hour old WHERE old.hour = part.hour AND part_id = part.id;
        DELETE FROM anyrtt_store.neighbour_hour old
        WHERE old.hour = part.hour AND part_id = part.id;
        CALL anyrtt_store.unsum_periods(part.id, part.hour);
    END IF;
    CALL anyrtt_store.note_staged_minutes(part.hour);
    IF anyrtt_store.has_rows(kinds, 'neighbour') THEN
        neighbour_ids := anyrtt_store.store_neighbours(part);
    END IF;
    CALL anyrtt_store.store_rows(part, kinds, neighbour_ids);
    CALL anyrtt_store.store_networks(part, kinds);
    IF anyrtt_store.has_rows(kinds, 'route_minute') THEN
        CALL anyrtt_store.store_routes(part, neighbour_ids);
    END IF;
    IF is_capture AND anyrtt_store.has_rows(kinds, 'network_minute') THEN
        CALL anyrtt_store.continue_outage(part);
    END IF;
    IF anyrtt_store.has_rows(kinds, 'soliciting') THEN
        CALL anyrtt_store.store_soliciting(part);
    END IF;
    IF anyrtt_store.has_rows(kinds, 'problem') THEN
        CALL anyrtt_store.store_problems(part);
    END IF;
    IF sequence = 0 THEN
        site_name := (SELECT name FROM anyrtt_store.site WHERE id = part.site_id);
        CALL anyrtt_store.harmonise_prefixes(site_name, part.hour);
    END IF;
    RETURN true;
END $$;
