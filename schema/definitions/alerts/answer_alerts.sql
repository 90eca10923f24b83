-- answers_missing, answers_failing and handshakes_missing, from the symptoms of answers.sql.

-- A site is blamed if its servers fail together, and the service if its sites do. Peers are judged
-- over the time of the fault, so that one with longer steps counts before it fires itself.
CREATE OR REPLACE FUNCTION anyrtt_store.server_alerts(
    of_rule text, watched anyrtt_store.series[], servers anyrtt_store.calm_server[],
    all_symptoms anyrtt_store.symptom[])
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    -- One client may be all the TCP that a small server has, and is free to stop.
    symptoms anyrtt_store.symptom[] := ARRAY(
        SELECT one FROM unnest(all_symptoms) one
        JOIN unnest(servers) calm USING (service_id, family, site, server)
        WHERE kind = of_rule AND (kind = 'answers' OR networks >= 2.5
              OR anyrtt_store.calm_share(servers, service, family, site, server) >= 0.1));
BEGIN
    IF symptoms = '{}' THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH peers AS MATERIALIZED (
        SELECT service_id, family, site, server, is_unanswered,
               level >= 0.75 OR fires IS TRUE AS is_hit
        FROM anyrtt_store.server_levels(
            ARRAY[of_rule], anyrtt_store.series_in_fault(watched, symptoms), servers, true)
        FULL JOIN unnest(symptoms) run USING (service_id, family, site, server)
    ), sites AS (
        SELECT site, anyrtt_store.is_whole_hit(count(DISTINCT server) FILTER (WHERE is_hit),
                                               count(DISTINCT server)) AS is_site
        FROM peers GROUP BY site
    ), services AS (
        SELECT service_id, count(DISTINCT site) > 1 AND anyrtt_store.is_whole_hit(
                   count(DISTINCT site) FILTER (WHERE is_hit), count(DISTINCT site)) AS is_service
        FROM peers GROUP BY service_id
    ), failing AS (
        SELECT CASE WHEN is_service THEN 'service:' || service WHEN is_site THEN 'site:' || site
                    ELSE format('server:%s/%s', site, server) END AS cause,
               service, family, site,
               CASE WHEN NOT (is_service OR is_site) THEN server END AS server,
               since - lag AS since, is_whole, threshold, value, is_unanswered,
               anyrtt_store.calm_share(servers, service, family, site, server) AS share
        FROM unnest(symptoms) JOIN peers USING (service_id, family, site, server)
        JOIN sites USING (site) JOIN services USING (service_id)
        JOIN (SELECT service, service_id, family, site, lag FROM unnest(watched)) one
            USING (service_id, family, site)
    ), summed AS (
        SELECT cause, service, family, site, server, min(since) AS since,
               bool_and(is_whole) AS is_whole,
               min(threshold) AS threshold, sum(share * value) / sum(share) AS gone,
               sum(share * value) AS share,
               CASE WHEN of_rule = 'handshakes' THEN 'handshakes_missing'
                    WHEN bool_or(is_unanswered) THEN 'answers_missing'
                    ELSE 'answers_failing' END AS kind
        FROM failing GROUP BY 1, 2, 3, 4, 5)
    SELECT verdict.* FROM summed, anyrtt_store.new_verdict(
        kind, cause, service, site, family,
        format('%s: %s, ', anyrtt_store.cause_name(cause), anyrtt_store.since_text(since, is_whole))
        || format(CASE kind
            WHEN 'answers_missing' THEN '%s of the queries for %s get no answer. That is %s of all.'
            WHEN 'answers_failing' THEN '%s of the queries for %s get errors. That is %s of all.'
            ELSE '%s of the networks that used TCP with %s make no handshake, while queries go on. '
                 'They stand for %s of all queries.' END,
            anyrtt_store.percent_text(gone),
            anyrtt_store.series_name(service, site, family, server),
            anyrtt_store.percent_text(share)),
        gone * 100, '%', threshold => threshold * 100, server => server, since => since,
        query_share => share) verdict;
END $$;
