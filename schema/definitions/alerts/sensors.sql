-- sensor_loss and sensor_problem: where anyrtt itself sees too little.

CREATE OR REPLACE FUNCTION anyrtt_store.lost_samples_rule(kind text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT verdict.*
    FROM (SELECT site, sum(lost) AS lost, sum(lost) / sum(lost + handshakes) AS share
          FROM unnest(series.servers) GROUP BY site HAVING sum(lost) > 0) sites,
    anyrtt_store.limits_at(series.limits, site) its,
    anyrtt_store.new_verdict(
        kind, series.service, series.family, 'site:' || sites.site,
        coalesce(anyrtt_store.ratio(share, its.loss_share), 1), its,
        anyrtt_store.one_sign(
            sites.site,
            format('%s of the handshakes of %s could not be timed, as in a SYN flood.',
                   anyrtt_store.percent_text(share),
                   anyrtt_store.series_name(series.service, sites.site, series.family)),
            100 * share, threshold => 100 * its.loss_share),
        evidence => lost, window_minutes => 1) verdict;
END $$;

-- A spool and a daemon's set-up serve every series, so these name none.
CREATE OR REPLACE FUNCTION anyrtt_store.daemon_verdicts(
    known_limits anyrtt_store.limits[], at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    start timestamptz := at - interval '10 minutes';
    before_start timestamptz := start - interval '1 minute';
BEGIN
    -- Nearly every minute has neither, and this is quicker to plan than what follows.
    IF NOT EXISTS (SELECT FROM anyrtt_store.report
                   WHERE minute >= start AND minute < at AND dropped_batches > 0)
       AND NOT EXISTS (SELECT FROM anyrtt_store.problem
                       WHERE minute >= before_start AND minute < at) THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH found AS (
        SELECT 'sensor_loss' AS kind, 'site:' || site.name AS subject, site.name AS site,
               min(minute) AS since,
               anyrtt_store.one_sign(
                   site.name,
                   format('The spool of %s at %s dropped %s %s in the last 10 minutes.',
                          string_agg(DISTINCT server.name, ', '), site.name, sum(dropped_batches),
                          CASE WHEN sum(dropped_batches) = 1 THEN 'batch' ELSE 'batches' END),
                   sum(dropped_batches)) AS signs
        FROM anyrtt_store.report
        JOIN anyrtt_store.site ON site.id = report.site_id
        JOIN anyrtt_store.server ON server.id = server_id
        WHERE minute >= start AND minute < at AND dropped_batches > 0
        GROUP BY site.name
        UNION ALL
        SELECT 'sensor_problem', format('server:%s/%s', site, server), site, min(since),
               array_agg((anyrtt_store.one_sign(
                   site, format('Server %s/%s: %s', site, server, message), server => server))[1]
                   ORDER BY problem)
        FROM anyrtt_store.server_problems(at) GROUP BY site, server)
    SELECT verdict.*
    FROM found, anyrtt_store.limits_at(anyrtt_store.limits_of(known_limits, ''), site) its,
         anyrtt_store.new_verdict(kind, NULL, NULL, subject, 1, its, signs, window_minutes => 1,
                                  since => since) verdict
    WHERE NOT its.is_retired;
END $$;
