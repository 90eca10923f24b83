-- Tells the judge that stored rows have changed, so that it judges that time again.

-- Five-minute rows first count in their last minute. Hour rows count only on later days.
CREATE OR REPLACE PROCEDURE anyrtt_store.note_staged_minutes(hour timestamptz)
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO anyrtt_store.changed_minute
    SELECT hour + make_interval(
               secs => min(offset_s + CASE kind WHEN anyrtt_store.row_kind('as_period') THEN 240
                                                ELSE 0 END))
    FROM pg_temp.anyrtt_staging
    WHERE kind IN (anyrtt_store.row_kind('report'), anyrtt_store.row_kind('service_minute'),
                   anyrtt_store.row_kind('route_minute'), anyrtt_store.row_kind('as_period'),
                   anyrtt_store.row_kind('problem'))
    HAVING count(*) > 0;
END $$;

-- All that the judge remembers has the old name in it. Incidents whose minutes have expired cannot
-- be judged again, so their causes are renamed.
CREATE OR REPLACE PROCEDURE anyrtt_store.note_renamed_site(old_name text, new_name text)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM anyrtt_store.judge FOR UPDATE;
    DELETE FROM anyrtt_store.judgement;
    INSERT INTO anyrtt_store.changed_minute VALUES ('-infinity');
    UPDATE anyrtt_store.incident
    SET cause = overlay(cause PLACING new_name FROM strpos(cause, ':') + 1 FOR length(old_name))
    WHERE cause = 'site:' || old_name OR starts_with(cause, 'server:' || old_name || '/')
       OR starts_with(cause, 'neighbour:' || old_name || '/');
END $$;
