CREATE OR REPLACE FUNCTION anyrtt_store.samples_lost(series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    threshold double precision := anyrtt.setting('alert.loss_percent', series.service, series.site);
    lost double precision;
    percent double precision;
BEGIN
    -- One minute more than the window, as the newest may be in transit.
    SELECT sum(lost_samples),
           100 * sum(lost_samples) / nullif(sum(lost_samples + samples + retransmitted), 0)
    INTO lost, percent
    FROM anyrtt_store.series_minutes(
        series, series.as_of - make_interval(mins => series.window_minutes + 1), series.as_of);
    IF lost >= series.min_samples AND percent >= threshold THEN
        RETURN NEXT ROW(
            'sensor_loss', series.service, series.site, series.family, percent, NULL, threshold,
            format('%s%% of the handshakes of %s could not be timed, as in a SYN flood.',
                   anyrtt_store.rounded(percent), anyrtt_store.series_name(series)),
            NULL)::anyrtt_store.verdict;
    END IF;
END $$;

-- A spool holds every service and family, so these name only the site.
CREATE OR REPLACE FUNCTION anyrtt_store.batches_dropped(at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE sql STABLE AS $$
    SELECT 'sensor_loss', NULL, site.name, NULL::smallint, sum(dropped_batches)::double precision,
           NULL::double precision, NULL::double precision,
           format('The spool of %s at %s dropped %s %s in the last 10 minutes.',
                  string_agg(DISTINCT server.name, ', '), site.name, sum(dropped_batches),
                  CASE WHEN sum(dropped_batches) = 1 THEN 'batch' ELSE 'batches' END),
           NULL::timestamptz
    FROM anyrtt_store.report
    JOIN anyrtt_store.site ON site.id = report.site_id
    JOIN anyrtt_store.server ON server.id = server_id
    WHERE minute >= at - interval '10 minutes' AND minute < at AND dropped_batches > 0
    GROUP BY site.name
    HAVING NOT anyrtt.setting_flag('alert.retired', NULL, site.name)
$$;
