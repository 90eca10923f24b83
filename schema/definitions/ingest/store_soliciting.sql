-- The elements of solicit_counts are in the order of enum solicit_event in user/window/batch.h.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_soliciting(part anyrtt_store.part)
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO anyrtt_store.soliciting
        (minute, part_id, site_id, server_id, service_id, family, solicited, converted, given_up,
         would_solicit)
    SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
           known.id, family, solicit_counts[1], solicit_counts[2], solicit_counts[3],
           solicit_counts[4]
    FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
    WHERE kind = anyrtt_store.row_kind('soliciting');
END $$;
