-- What each server does with the queries that reach it.
--
-- Good answers are those without NXDOMAIN, SERVFAIL or REFUSED. A server owes its calm share of
-- them for the queries that it gets, but for no more than its calm rate of queries. So a flood of
-- junk that it refuses or rate-limits is no failure while the real queries are answered. SERVFAIL
-- is never the client's doing, and counts by its share alone. Answers that were not counted are
-- unknown, and so are those of a server that was never seen to answer.

CREATE OR REPLACE FUNCTION anyrtt_store.server_step(
    rule text, calm anyrtt_store.calm_server, min_samples integer)
RETURNS interval LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN rule = 'answers' AND calm.udp_queries * calm.good_share * 10 >= min_samples
                THEN anyrtt_store.step_for(min_samples, calm.udp_queries * calm.good_share)
                WHEN rule = 'handshakes' AND calm.networks >= 0.9
                THEN anyrtt_store.step_for(9, calm.networks) END
$$;

-- `measure` is the share that is gone. With `as_one`, the whole reading is one step.
CREATE OR REPLACE FUNCTION anyrtt_store.server_levels(
    wanted text[], reading anyrtt_store.series[], servers anyrtt_store.calm_server[],
    as_one boolean)
RETURNS TABLE (rule text, service_id integer, family smallint, site text, server text,
               step interval, start timestamptz, window_steps integer, threshold float8,
               measure float8, level float8, is_unanswered boolean)
LANGUAGE sql STABLE AS $$
    WITH rules AS MATERIALIZED (
        SELECT calm.*, rule, anyrtt_store.server_step(rule, calm, min_samples) AS step, min_samples,
               window_minutes, since + lag AS since, until + lag AS until,
               anyrtt.setting('alert.failure_percent', calm.service, site) / 100 AS failure
        FROM unnest(servers) calm JOIN unnest(reading) one USING (service_id, family, site),
             unnest(wanted) rule
    ), minutes AS (
        SELECT one.service_id, one.family, one.site, server.name AS server, minute + lag AS minute,
               udp_queries::float8 AS asked, udp_answers::float8 AS answers, servfail_answers,
               nxdomain_answers + servfail_answers + refused_answers AS errors, lost_samples,
               (SELECT max(cardinality(prefixes)) FROM anyrtt_store.network_minute sampled
                WHERE 'handshakes' = ANY (wanted)
                  AND (sampled.service_id, sampled.site_id, sampled.minute, sampled.family,
                       sampled.server_id)
                    = (own.service_id, own.site_id, own.minute, own.family, own.server_id))
                        AS sampled
        FROM unnest(reading) one, anyrtt_store.series_minutes(one, one.since, one.until) own
        JOIN anyrtt_store.server ON server.id = server_id
    ), steps AS (
        SELECT rule, service_id, family, site, server, step, window_minutes, min_samples, failure,
               good_share, answered_share, servfail_share, networks,
               CASE WHEN as_one THEN since ELSE anyrtt_store.step_start(minute, step) END AS start,
               count(*) AS minutes, count(*) * low_udp_queries AS usual,
               count(*) * udp_queries AS calm_asked,
               sum(asked) AS asked, sum(answers) AS answers, sum(errors)::float8 AS errors,
               sum(servfail_answers)::float8 AS servfail, sum(sampled) AS sampled,
               sum(lost_samples) AS lost
        FROM rules JOIN minutes USING (service_id, family, site, server)
        WHERE step IS NOT NULL AND (as_one OR minute < anyrtt_store.step_start(until, step))
          AND CASE rule WHEN 'answers' THEN answers IS NOT NULL ELSE sampled IS NOT NULL END
        GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, low_udp_queries, udp_queries)
    SELECT rule, service_id, family, site, server, step, start, window_minutes, failure,
           gone,
           CASE WHEN gone * owed >= 3 * sqrt(owed) THEN gone ELSE least(gone, failure * 0.99) END
                 / failure,
           asked * answered_share - answers > errors - asked * (answered_share - good_share)
    FROM steps, LATERAL (SELECT least(asked, usual) * good_share AS owed) debt,
         LATERAL (SELECT greatest(1 - (answers - errors) / nullif(owed, 0),
                                  servfail / nullif(asked, 0) - servfail_share, 0) AS gone) its
    WHERE rule = 'answers' AND owed * 3 >= min_samples
    UNION ALL
    -- Networks are counted, not handshakes, so that a health check does not stand in for all.
    SELECT rule, service_id, family, site, server, step, start, window_minutes, 0.8,
           1 - kept, 0.2 / greatest(kept, 0.2), false
    FROM steps, LATERAL (SELECT sampled / (minutes * least(networks, 10)) AS kept) its
    WHERE rule = 'handshakes' AND asked > 0 AND asked >= calm_asked / 3 AND lost = 0
      AND minutes * networks >= 4
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.server_steps(
    wanted text[], reading anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS SETOF anyrtt_store.step LANGUAGE sql STABLE AS $$
    SELECT rule, service_id, family, site, server, threshold, step, window_steps, window_steps,
           start, level >= 1, level, measure
    FROM anyrtt_store.server_levels(wanted, reading, servers, false)
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.longest_server_steps(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS TABLE (series anyrtt_store.series, step interval) LANGUAGE sql STABLE AS $$
    SELECT one, step
    FROM unnest(watched) one
    JOIN (SELECT service_id, family, site,
                 max(greatest(anyrtt_store.server_step('answers', calm, min_samples),
                              anyrtt_store.server_step('handshakes', calm, min_samples))) AS step
          FROM unnest(servers) calm JOIN unnest(watched) one USING (service_id, family, site)
          GROUP BY 1, 2, 3) longest USING (service_id, family, site)
    WHERE step IS NOT NULL
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.server_symptoms(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[], at timestamptz,
    dating integer)
RETURNS anyrtt_store.symptom[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    symptoms anyrtt_store.symptom[] := '{}';
    latest anyrtt_store.symptom[];
    reading anyrtt_store.series[];
BEGIN
    FOR depth IN 1 .. 3 LOOP
        reading := ARRAY(
            SELECT anyrtt_store.series_between(
                       series, anyrtt_store.reach_back(at, step, (series).window_minutes, depth),
                       at)
            FROM anyrtt_store.longest_server_steps(watched, servers));
        latest := ARRAY(SELECT run FROM anyrtt_store.runs_of(
            ARRAY(SELECT one
                  FROM anyrtt_store.server_steps('{answers,handshakes}', reading, servers) one),
            at) run);
        watched := ARRAY(
            SELECT one FROM unnest(watched) one
            WHERE depth < 3 AND (service_id, family, site) IN (
                SELECT service_id, family, site FROM unnest(latest)
                WHERE NOT is_whole AND (NOT fires OR depth < dating)));
        symptoms := symptoms || ARRAY(
            SELECT run FROM unnest(latest) run
            WHERE fires AND (service_id, family, site) NOT IN (
                SELECT service_id, family, site FROM unnest(watched)));
        EXIT WHEN watched = '{}';
    END LOOP;
    RETURN symptoms;
END $$;
