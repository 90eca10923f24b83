-- query_collapse, query_flood, site_trickle and server_silent, from the symptoms of volumes.sql.

-- The service is blamed if its sites fell or grew together, and else each site that did.
CREATE OR REPLACE FUNCTION anyrtt_store.service_volume_alerts(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[], symptom anyrtt_store.symptom)
RETURNS SETOF anyrtt_store.verdict LANGUAGE sql STABLE AS $$
    WITH sites AS (
        SELECT site, calm_queries, ratio,
               CASE symptom.kind WHEN 'query_flood' THEN ratio >= 2 ELSE ratio <= 0.5 END AS is_hit
        FROM anyrtt_store.site_volumes(anyrtt_store.series_in_fault(watched, ARRAY[symptom]),
                                       servers)
    ), blamed AS (
        SELECT CASE WHEN NOT anyrtt_store.is_whole_hit(count(*) FILTER (WHERE is_hit) OVER (),
                                                       count(*) OVER ()) THEN site END AS site,
               calm_queries, ratio,
               -- The count of a quiet site halves or doubles by chance.
               is_hit AND calm_queries * abs(ratio - 1) >= 0.1 * max(calm_queries * abs(ratio - 1))
                   FILTER (WHERE is_hit) OVER () AS is_hit
        FROM sites WHERE calm_queries > 0
    ), named AS (
        SELECT site, sum(calm_queries) AS calm_rate, sum(calm_queries * ratio) AS rate,
               (SELECT min(service) FROM unnest(watched)
                WHERE service_id = symptom.service_id) AS service
        FROM blamed WHERE is_hit OR site IS NULL GROUP BY site)
    SELECT verdict.*
    FROM named, coalesce('site:' || site, 'service:' || service) cause,
         anyrtt_store.calm_share(servers, service, symptom.family, site) share,
         anyrtt_store.new_verdict(
             symptom.kind, cause, service, site, symptom.family,
             format('%s: %s, the queries of %s have %s from %s to %s a minute%s.',
                    anyrtt_store.cause_name(cause),
                    anyrtt_store.since_text(symptom.since, symptom.is_whole),
                    anyrtt_store.series_name(service, site, symptom.family),
                    CASE symptom.kind WHEN 'query_flood' THEN 'grown' ELSE 'fallen' END,
                    anyrtt_store.rounded(calm_rate), anyrtt_store.rounded(rate),
                    CASE symptom.kind WHEN 'query_collapse' THEN format(
                        ', so %s of all are gone',
                        anyrtt_store.percent_text(share * (1 - rate / calm_rate))) END),
             rate / calm_rate * 100, '%', baseline => 100, threshold => symptom.threshold * 100,
             since => symptom.since,
             query_share => share * CASE symptom.kind WHEN 'query_collapse'
                                    THEN greatest(1 - rate / calm_rate, 0) ELSE 1 END) verdict
$$;

-- A server that is silent beside its peers. It is not missed if another took its place as it
-- stopped, if it has been gone for alert.jump_hold, or if its captures may still come.
CREATE OR REPLACE FUNCTION anyrtt_store.server_silent(
    series anyrtt_store.series, servers anyrtt_store.calm_server[], symptom anyrtt_store.symptom,
    at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    silence interval := make_interval(mins => series.silence_minutes);
    hold interval := anyrtt.setting_interval('alert.jump_hold', series.service, series.site);
    share float8 :=
        anyrtt_store.calm_share(servers, series.service, series.family, series.site,
                                symptom.server);
    last_report record;
    has_stopped boolean;
    since timestamptz;
BEGIN
    SELECT minute + interval '1 minute' AS until, from_capture INTO last_report
    FROM anyrtt_store.server,
         LATERAL (SELECT minute, part_id FROM anyrtt_store.report
                  WHERE server_id = server.id AND minute >= at - hold AND minute < at
                  ORDER BY minute DESC LIMIT 1) newest,
         LATERAL (SELECT from_capture FROM anyrtt_store.part WHERE id = part_id OFFSET 0) its
    WHERE site_id = ANY (series.site_ids) AND name = symptom.server ORDER BY minute DESC LIMIT 1;
    has_stopped := last_report.until <= series.as_of - silence;
    IF NOT FOUND OR symptom.kind = 'unreported' AND last_report.from_capture
       OR has_stopped AND last_report.until
          > at - silence - anyrtt.setting_interval('alert.late', series.service, series.site) THEN
        RETURN;
    END IF;
    since := CASE WHEN has_stopped THEN last_report.until ELSE symptom.since - series.lag END;

    -- Some peer reports, and none of those is new.
    IF (SELECT bool_and(EXISTS (
                   SELECT FROM anyrtt_store.report WHERE server_id = peer.id
                   AND minute >= since - interval '1 day'
                   AND minute < since - interval '15 minutes')
               OR NOT EXISTS (
                   SELECT FROM anyrtt_store.report WHERE server_id = peer.id
                   AND minute >= since - interval '1 day' AND minute < since + interval '1 hour'
                   AND minute < at))
        FROM anyrtt_store.server peer
        WHERE site_id = ANY (series.site_ids) AND name <> symptom.server AND EXISTS (
            SELECT FROM anyrtt_store.report
            WHERE server_id = peer.id AND minute >= series.as_of - silence / 2 AND minute < at))
    THEN
        RETURN NEXT anyrtt_store.new_verdict(
            'server_silent', format('server:%s/%s', series.site, symptom.server), series.service,
            series.site, series.family,
            format('Server %s/%s: %s, it has %s, while its peers go on. '
                   'It had %s of the queries of %s.', series.site, symptom.server,
                   anyrtt_store.since_text(since, has_stopped OR symptom.is_whole),
                   CASE WHEN has_stopped THEN 'sent no report' ELSE 'seen almost no query' END,
                   anyrtt_store.percent_text(share),
                   anyrtt_store.series_name(series.service, NULL, series.family)),
            extract(epoch FROM series.as_of - since)::float8 / 60, 'minutes',
            threshold => series.silence_minutes, server => symptom.server, since => since,
            query_share => share);
    END IF;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.volume_alerts(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[], at timestamptz,
    dating integer)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    symptoms anyrtt_store.symptom[] := anyrtt_store.volume_symptoms(watched, servers, at, dating);
    reading anyrtt_store.series[];
BEGIN
    IF symptoms = '{}' THEN
        RETURN;
    END IF;
    RETURN QUERY
    SELECT verdict.*
    FROM unnest(symptoms) symptom,
         anyrtt_store.service_volume_alerts(watched, servers, symptom) verdict
    WHERE symptom.site IS NULL;

    symptoms := ARRAY(
        SELECT DISTINCT ON (service_id, family, site, server) one FROM unnest(symptoms) one
        WHERE site IS NOT NULL ORDER BY service_id, family, site, server, kind);
    reading := anyrtt_store.series_in_fault(watched, symptoms);
    RETURN QUERY
    WITH stricken AS MATERIALIZED (
        SELECT symptom, one, ratio, is_dark IS TRUE AND symptom.kind = 'trickle' AS is_site
        FROM unnest(symptoms) symptom
        JOIN unnest(watched) one USING (service_id, family, site)
        JOIN anyrtt_store.site_volumes(reading, servers) USING (service_id, family, site)
    ), sites AS (
        SELECT DISTINCT ON ((one).service, (one).family, (one).site) (one).service, (symptom).*,
               ratio, (one).lag,
               anyrtt_store.calm_share(servers, (one).service, (one).family, (one).site) AS share
        FROM stricken WHERE is_site
        ORDER BY (one).service, (one).family, (one).site, (symptom).since DESC)
    SELECT verdict.* FROM stricken, anyrtt_store.server_silent(one, servers, symptom, at) verdict
    WHERE NOT is_site
    UNION ALL
    SELECT verdict.* FROM sites, anyrtt_store.new_verdict(
        'site_trickle', 'site:' || site, service, site, family,
        format('Site %s: %s, it keeps only %s%% of its queries for %s. It had %s of all.', site,
               anyrtt_store.since_text(since - lag, is_whole), anyrtt_store.rounded(ratio * 100),
               anyrtt_store.series_name(service, NULL, family), anyrtt_store.percent_text(share)),
        ratio * 100, '%', baseline => 100, threshold => threshold * 100, since => since - lag,
        query_share => share) verdict;
END $$;
