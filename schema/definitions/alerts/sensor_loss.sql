-- sensor_loss and sensor_problem: where anyrtt itself sees too little.

CREATE OR REPLACE FUNCTION anyrtt_store.samples_lost(watched anyrtt_store.series[])
RETURNS SETOF anyrtt_store.verdict LANGUAGE sql STABLE AS $$
    SELECT verdict.*
    FROM (SELECT service, site, one.family,
                 100 * sum(lost_samples) / sum(lost_samples + samples + retransmitted) AS percent
          FROM unnest(watched) one,
               -- One minute more than the window, as the newest may be in transit.
               anyrtt_store.series_minutes(
                   one, as_of - make_interval(mins => window_minutes + 1), as_of)
          GROUP BY service, site, one.family, min_samples
          HAVING sum(lost_samples) >= min_samples) lost,
         anyrtt.setting('alert.loss_percent', service, site) threshold,
         anyrtt_store.new_verdict(
             'sensor_loss', 'site:' || site, service, site, family,
             format('%s%% of the handshakes of %s could not be timed, as in a SYN flood.',
                    anyrtt_store.rounded(percent), anyrtt_store.series_name(service, site, family)),
             percent, '%', threshold => threshold) verdict
    WHERE percent >= threshold.threshold
$$;

-- A spool holds every service and family, so these name only the site.
CREATE OR REPLACE FUNCTION anyrtt_store.batches_dropped(at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE sql STABLE AS $$
    SELECT anyrtt_store.new_verdict(
               'sensor_loss', 'site:' || site.name, NULL, site.name, NULL,
               format('The spool of %s at %s dropped %s %s in the last 10 minutes.',
                      string_agg(DISTINCT server.name, ', '), site.name, sum(dropped_batches),
                      CASE WHEN sum(dropped_batches) = 1 THEN 'batch' ELSE 'batches' END),
               sum(dropped_batches), 'batches', since => min(minute))
    FROM anyrtt_store.report
    JOIN anyrtt_store.site ON site.id = report.site_id
    JOIN anyrtt_store.server ON server.id = server_id
    WHERE minute >= at - interval '10 minutes' AND minute < at AND dropped_batches > 0
    GROUP BY site.name
    HAVING NOT anyrtt.setting_flag('alert.retired', NULL, site.name)
$$;

-- What a daemon has found wrong with its own set-up.
CREATE OR REPLACE FUNCTION anyrtt_store.sensor_problems(at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT verdict.*
    FROM anyrtt_store.server_problems(at) problem, anyrtt_store.new_verdict(
        'sensor_problem', format('server:%s/%s', problem.site, problem.server), NULL, problem.site,
        NULL, format('Server %s/%s: %s', problem.site, problem.server, problem.message),
        extract(epoch FROM at - problem.since)::float8 / 60, 'minutes', server => problem.server,
        since => problem.since) verdict
    WHERE NOT anyrtt.setting_flag('alert.retired', NULL, problem.site);
END $$;
