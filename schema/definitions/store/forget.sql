-- Removes what a site, or one of its servers, stored for the hours from `first_hour` up to
-- `end_hour`; NULL leaves an end open. Its captures then load again.
CREATE OR REPLACE FUNCTION anyrtt_store.forget(
    site_name text, server_name text, first_hour timestamptz, end_hour timestamptz,
    OUT hours bigint, OUT earliest timestamptz, OUT latest timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
    -- As claim_batch() does, so that no batch of the site is half applied meanwhile.
    site_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = site_name
                                ORDER BY id FOR NO KEY UPDATE);
    server_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.server
                                  WHERE site_id = ANY (site_ids)
                                    AND name = coalesce(server_name, name));
    part_ids bigint[];
    level record;
BEGIN
    IF site_ids = '{}' THEN
        RAISE no_data_found USING MESSAGE = format('there is no site %s', site_name);
    ELSIF server_name IS NOT NULL AND server_ids = '{}' THEN
        RAISE no_data_found USING MESSAGE = format(
            'site %s has no server %s', site_name, server_name);
    END IF;
    WITH marked AS (
        UPDATE anyrtt_store.part SET forgotten = true, closed = true
        WHERE server_id = ANY (server_ids) AND NOT forgotten
          AND hour >= coalesce(first_hour, '-infinity') AND hour < coalesce(end_hour, 'infinity')
        RETURNING id, hour)
    SELECT array_agg(id), count(DISTINCT hour), min(hour), max(hour)
    INTO part_ids, hours, earliest, latest FROM marked;
    IF hours = 0 THEN
        RETURN;
    END IF;
    CALL anyrtt_store.join_writers();
    CALL anyrtt_store.await_workers();
    INSERT INTO anyrtt_store.changed_minute VALUES (earliest);
    DELETE FROM anyrtt_store.capture WHERE part_id = ANY (part_ids);
    FOR level IN SELECT name, time_column FROM anyrtt_store.level ORDER BY name LOOP
        EXECUTE format('DELETE FROM anyrtt_store.%1$I WHERE %2$I >= $1 AND %2$I < $2 '
                       'AND site_id = ANY ($3) AND part_id = ANY ($4)',
                       level.name, level.time_column)
        USING earliest, latest + interval '1 hour', site_ids, part_ids;
    END LOOP;
END $$;
