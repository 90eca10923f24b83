-- What is calm is the middle of five slots of history: the last whole hour, and the same hour 1, 2,
-- 3 and 4 days ago (in general, 1 to 4 halves of alert.jump_hold ago). So a tide is compared with
-- itself, and a fault outvotes the calm slots only once it has lasted for the whole hold.
--
-- A slot from before a server's start is filled by its first minutes, and a slot in which a network
-- was not seen is filled by the next one in which it was.

-- When each server first saw each service and family, within the slots' reach and the running hour.
-- `networks_since` is when it first sent rows of its busiest networks.
CREATE OR REPLACE FUNCTION anyrtt_store.server_starts(this_hour timestamptz)
RETURNS TABLE (service_id integer, family smallint, site_id integer, server_id integer,
               since timestamptz, networks_since timestamptz)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    oldest timestamptz := this_hour - interval '2 hours' - make_interval(secs => (
        SELECT 2 * greatest(max(number) FILTER (WHERE key = 'alert.jump_hold'),
                            anyrtt.setting('alert.jump_hold'))
               + coalesce(max(number) FILTER (WHERE key = 'alert.late'), 0)
        FROM anyrtt_store.setting));
BEGIN
    RETURN QUERY
    WITH first_hours AS MATERIALIZED (
        SELECT service_id, family, site_id, server_id, min(hour) AS any_hour,
               min(hour) FILTER (WHERE weighted_histogram IS NOT NULL) AS networks_hour
        FROM anyrtt_store.service_hour_rows WHERE hour BETWEEN oldest AND this_hour
        GROUP BY 1, 2, 3, 4)
    SELECT service_id, family, site_id, server_id,
           coalesce((SELECT min(minute) FROM anyrtt_store.service_minute own
                     WHERE minute >= any_hour AND minute < any_hour + interval '1 hour'
                       AND (own.service_id, own.family, own.site_id, own.server_id)
                           = (one.service_id, one.family, one.site_id, one.server_id)), any_hour),
           coalesce((SELECT min(minute) FROM anyrtt_store.network_minute own
                     WHERE minute >= networks_hour AND minute < networks_hour + interval '1 hour'
                       AND (own.service_id, own.family, own.site_id, own.server_id)
                           = (one.service_id, one.family, one.site_id, one.server_id)),
                    networks_hour)
    FROM first_hours one;
END $$;

-- The spans of one server, each with the newest slot that it fills. Slot 1 is the oldest.
-- A server that is not ready yet has one row, without a slot.
CREATE OR REPLACE FUNCTION anyrtt_store.server_spans(
    span anyrtt_store.calm_span, at timestamptz, since timestamptz, networks_since timestamptz)
RETURNS SETOF anyrtt_store.calm_span LANGUAGE plpgsql STABLE AS $$
DECLARE
    history interval := anyrtt.setting_interval('alert.min_history', span.service, span.site);
    hold interval := anyrtt.setting_interval('alert.jump_hold', span.service, span.site);
    judged_at timestamptz := at - anyrtt.setting_interval('alert.late', span.service, span.site);
    hours timestamptz[] := ARRAY(
        SELECT date_trunc('hour', date_trunc('hour', judged_at, 'UTC')
                                  - greatest(hold * halves / 2, '1 hour'), 'UTC')
        FROM generate_series(4, 0, -1) halves);
BEGIN
    -- After an upgrade the ASes serve until the networks have a history of their own.
    span.by_as := networks_since IS NULL
        OR networks_since > since AND networks_since + history > at;
    IF NOT span.by_as THEN
        since := networks_since;
    END IF;
    span.ready_at := CASE WHEN since + history > at THEN since ELSE networks_since END + history;
    IF since + history > at THEN
        RETURN NEXT span;
        RETURN;
    END IF;
    FOR slot IN 1 .. 5 LOOP
        span.slot := slot;
        span.id := span.id + 1;
        span.is_hour := hours[slot] >= since;
        CONTINUE WHEN NOT span.is_hour AND hours[slot + 1] < since;
        span.since := greatest(hours[slot], since);
        span.until := span.since + CASE WHEN span.is_hour THEN interval '1 hour' ELSE history END;
        RETURN NEXT span;
    END LOOP;
END $$;

-- Where the reports have expired, a server is taken to have watched all the time.
CREATE OR REPLACE FUNCTION anyrtt_store.watched_minutes(
    server integer, since timestamptz, until timestamptz)
RETURNS float8 LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN (SELECT coalesce(nullif(count(*), 0), extract(epoch FROM until - since) / 60)
            FROM anyrtt_store.report
            WHERE server_id = server AND minute >= since AND minute < until);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.calm_spans(at timestamptz)
RETURNS anyrtt_store.calm_span[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH spans AS MATERIALIZED (
            SELECT span.*
            FROM anyrtt_store.server_starts(date_trunc('hour', at, 'UTC')) WITH ORDINALITY started
            JOIN anyrtt_store.service ON service.id = service_id
            JOIN anyrtt_store.site ON site.id = started.site_id
            JOIN anyrtt_store.server ON server.id = server_id,
            anyrtt_store.server_spans(
                ROW(service.name, service.id, family, site.name, site.id, server.name, server.id,
                    NULL, NULL, NULL, NULL, NULL, NULL, NULL, ordinality::integer * 5),
                at, since, networks_since) span
            WHERE NOT anyrtt.setting_flag('alert.retired', service.name, site.name)
        ), watched AS MATERIALIZED (
            -- A server's services and families mostly have the same spans.
            SELECT server_id, since, until,
                   anyrtt_store.watched_minutes(server_id, since, until) AS minutes
            FROM spans GROUP BY 1, 2, 3)
        SELECT ROW(service, service_id, family, site, site_id, server, server_id, by_as, ready_at,
                   slot, since, until, is_hour, minutes, id)::anyrtt_store.calm_span
        FROM spans LEFT JOIN watched USING (server_id, since, until));
END $$;
