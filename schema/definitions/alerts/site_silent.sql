CREATE OR REPLACE FUNCTION anyrtt_store.site_silent(series anyrtt_store.series, cause text)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    allowed interval := anyrtt.setting_interval('alert.silence', series.service, series.site);
    last_query timestamptz := series.active_until;
    last_report record;
    has_stopped boolean;
    active integer;
    watched integer;
    silent double precision;
    since timestamptz;
BEGIN
    IF last_query > series.as_of - allowed THEN
        RETURN;
    END IF;

    SELECT minute + interval '1 minute' AS until, from_capture INTO last_report
    FROM (SELECT minute, part_id FROM anyrtt_store.report
          WHERE site_id = ANY (series.site_ids) AND observed_ms > 0
            AND minute >= last_query - interval '1 hour' AND minute < series.as_of
          ORDER BY minute DESC LIMIT 1) newest
    JOIN anyrtt_store.part ON part.id = part_id;
    has_stopped := coalesce(last_report.until <= series.as_of - allowed, true);
    SELECT count(DISTINCT minute) INTO active
    FROM anyrtt_store.series_minutes(series, last_query - interval '1 hour', last_query)
    WHERE udp_queries + samples + retransmitted > 0;
    -- From the first report on, as a sparse capture has none between its files.
    SELECT extract(epoch FROM last_query - min(minute)) / 60 INTO watched FROM anyrtt_store.report
    WHERE site_id = ANY (series.site_ids)
      AND minute >= last_query - interval '1 hour' AND minute < last_query;
    IF NOT last_report.from_capture OR active >= 30 THEN
        SELECT count(DISTINCT minute) INTO watched FROM anyrtt_store.report
        WHERE site_id = ANY (series.site_ids)
          AND minute >= last_query - interval '1 hour' AND minute < last_query;
    END IF;
    silent := extract(epoch FROM series.as_of - last_query) / 60;

    -- A daemon reports every minute, so its silence is certain. A lack of queries counts only if
    -- most minutes had some, and chance would give such a gap once in a hundred million.
    IF has_stopped AND last_report.from_capture IS NOT TRUE
       OR active >= 3 AND active * 2 >= watched
          AND silent * ln(1 - active / (greatest(watched, active) + 0.5)) < ln(1e-8) THEN
        since :=
            CASE WHEN has_stopped THEN coalesce(last_report.until, last_query) ELSE last_query END;
        RETURN NEXT anyrtt_store.new_verdict(
            'site_silent', cause, series.service, series.site, series.family,
            format(CASE WHEN has_stopped THEN 'No report has come for %s since %s.'
                        ELSE 'No query has reached %s since %s, though the site reports.' END,
                   anyrtt_store.series_name(series.service, series.site, series.family),
                   anyrtt_store.time_text(since)),
            silent, 'minutes', threshold => extract(epoch FROM allowed)::float8 / 60,
            since => since);
    END IF;
END $$;

-- Where the sites of a service fall silent together, it is the service that is blamed. They are
-- counted from halfway to the alert, as their last minutes need not be the same.
CREATE OR REPLACE FUNCTION anyrtt_store.silence_alerts(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    found_one anyrtt_store.verdict;
    share float8;
BEGIN
    FOR found_one IN
        WITH series AS (
            SELECT one, service, family, site,
                   active_until <= as_of - make_interval(mins => silence_minutes) / 2 AS is_quiet
            FROM unnest(watched) one
        ), families AS (
            -- A family with one site follows the other.
            SELECT service, family,
                   is_hit AND bool_or(is_hit AND sites > 1) OVER (PARTITION BY service)
                       AS is_all_quiet
            FROM (SELECT service, family, count(*) AS sites, anyrtt_store.is_whole_hit(
                             count(*) FILTER (WHERE is_quiet), count(*)) AS is_hit
                  FROM series GROUP BY 1, 2) counted)
        SELECT verdict.*
        FROM series JOIN families USING (service, family),
             anyrtt_store.site_silent(one, CASE WHEN is_all_quiet THEN 'service:' || service
                                                ELSE 'site:' || site END) verdict
        WHERE is_quiet
    LOOP
        share :=
            anyrtt_store.calm_share(servers, found_one.service, found_one.family, found_one.site);
        found_one.query_share := share;
        found_one.message := concat(
            found_one.message,
            ' It had ' || anyrtt_store.percent_text(share) || ' of the queries.');
        RETURN NEXT found_one;
    END LOOP;
END $$;
