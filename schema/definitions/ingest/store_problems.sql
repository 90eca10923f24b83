-- A problem cannot have started after the minute in which it held, whatever the clock said then.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_problems(part anyrtt_store.part)
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO anyrtt_store.problem (minute, part_id, site_id, server_id, kind, message, since)
    SELECT DISTINCT ON (offset_s, name) part.hour + make_interval(secs => offset_s), part.id,
           part.site_id, part.server_id, name, message,
           least(to_timestamp(since_s), part.hour + make_interval(secs => offset_s + 60))
    FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('problem');
END $$;
