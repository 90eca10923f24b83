CREATE OR REPLACE FUNCTION anyrtt_store.site_silent(series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    allowed interval := anyrtt.setting_interval('alert.silence', series.service, series.site);
    last_query timestamptz;
    last_report record;
    has_stopped boolean;
    active integer;
    watched integer;
    silent double precision;
BEGIN
    IF series.active_until > series.as_of - allowed
       AND series.active_until <> date_trunc('hour', series.active_until, 'UTC') THEN
        RETURN;
    END IF;
    SELECT max(minute) + interval '1 minute' INTO last_query
    FROM anyrtt_store.series_minutes(series, series.active_until - interval '1 hour',
                                     series.active_until)
    WHERE udp_queries + samples + retransmitted > 0;
    last_query := coalesce(last_query, series.active_until);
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
        RETURN NEXT ROW(
            'site_silent', series.service, series.site, series.family, silent, NULL,
            extract(epoch FROM allowed) / 60,
            format(CASE WHEN has_stopped THEN 'No report has come for %s since %s UTC.'
                        ELSE 'No query has reached %s since %s UTC, though the site reports.' END,
                   anyrtt_store.series_name(series),
                   to_char(CASE WHEN has_stopped THEN coalesce(last_report.until, last_query)
                                ELSE last_query END, 'YYYY-MM-DD HH24:MI')),
            NULL)::anyrtt_store.verdict;
    END IF;
END $$;
