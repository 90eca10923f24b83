-- A capture without answers does not show whether the server sent none or they were filtered out,
-- so its counts are NULL. But where it follows at once on a minute in which over a tenth of the
-- queries went unanswered, that outage goes on: they are 0 until answers come again.
CREATE OR REPLACE PROCEDURE anyrtt_store.continue_outage(part anyrtt_store.part)
LANGUAGE plpgsql AS $$
DECLARE
    part_end timestamptz := part.hour + interval '1 hour';
    unknown record;
BEGIN
    FOR unknown IN
        SELECT service_id, family, min(minute) AS since,
               max(minute) FILTER (WHERE udp_answers IS NULL) AS until
        FROM anyrtt_store.service_minute
        WHERE part_id = part.id AND minute >= part.hour AND minute < part_end AND udp_queries > 0
        GROUP BY service_id, family
        HAVING min(minute) = min(minute) FILTER (WHERE udp_answers IS NULL)
    LOOP
        CONTINUE WHEN (
            SELECT sum(udp_answers) < 0.9 * sum(udp_queries) AND count(udp_answers) = count(*)
            FROM anyrtt_store.service_minute
            WHERE minute BETWEEN unknown.since - interval '5 minutes' AND unknown.since
              AND site_id = part.site_id AND server_id = part.server_id AND part_id <> part.id
              AND service_id = unknown.service_id AND family = unknown.family AND udp_queries > 0
            GROUP BY minute ORDER BY minute DESC LIMIT 1) IS NOT TRUE;
        UPDATE anyrtt_store.service_minute
        SET {{answers: @ = 0}}
        WHERE part_id = part.id AND minute BETWEEN unknown.since AND unknown.until
          AND service_id = unknown.service_id AND family = unknown.family AND udp_answers IS NULL;
        UPDATE anyrtt_store.service_hour
        SET ({{answers: @}}) =
            (SELECT {{answers: sum(@)}}
             FROM anyrtt_store.service_minute
             WHERE part_id = part.id AND minute >= part.hour AND minute < part_end
               AND service_id = unknown.service_id AND family = unknown.family)
        WHERE hour = part.hour AND site_id = part.site_id AND part_id = part.id
          AND service_id = unknown.service_id AND family = unknown.family;
    END LOOP;
END $$;
