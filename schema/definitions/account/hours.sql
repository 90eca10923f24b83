-- The account of each service's minutes. The judge writes it with the record of incidents, as both
-- must outlive the minutes.

-- What each minute of a recorded incident lost, as shares of its series' queries. An incident
-- counts from its first bad minute, before it was an alert, to its last.
CREATE OR REPLACE FUNCTION anyrtt_store.lost_shares(start timestamptz)
RETURNS TABLE (minute timestamptz, service text, family smallint, since timestamptz,
               has_incident boolean, is_planned boolean, lost float8, planned float8)
LANGUAGE sql STABLE AS $$
    WITH felt AS (
        SELECT at, one.*, bool_or(state = 'open') OVER (
                   PARTITION BY kind, service, family, subject, pending_since) AS opens
        FROM anyrtt_store.judgement, unnest(memory) one WHERE at > start
    ), hits AS (
        SELECT at, service, family, since, kind, sign.site, sign.query_share AS share,
               planned <> '{}' AND anyrtt_store.is_muted(planned, service, cause, sign, at)
                   AS is_muted
        FROM felt JOIN anyrtt_store.alert_kind USING (kind), unnest(signs) sign,
             LATERAL (SELECT ARRAY(SELECT event FROM anyrtt_store.event
                                   WHERE mutes AND event.since < at AND at <= until) AS planned) its
        WHERE opens AND last_bad = at AND severity = 'critical' AND kind <> 'rule_failed'
    ), at_sites AS (
        SELECT at, service, family, is_muted, min(since) AS since,
               sum(share) FILTER (WHERE kind = 'query_collapse') AS collapsed,
               sum(share) FILTER (WHERE kind = 'clients_gone') AS gone,
               -- A client that gets no answer also finishes no handshake.
               greatest(sum(share) FILTER (WHERE kind = 'clients_unheard'),
                        sum(share) FILTER (WHERE kind IN ('answers_missing', 'answers_failing')))
                   AS unserved
        FROM hits GROUP BY at, service, family, is_muted, site
    ), sums AS (
        SELECT at, service, family, is_muted, min(since) AS since,
               greatest(sum(collapsed), sum(gone), 0) + coalesce(sum(unserved), 0) AS share
        FROM at_sites GROUP BY 1, 2, 3, 4)
    SELECT at - interval '1 minute', service, family, min(since), bool_or(NOT is_muted),
           bool_or(is_muted),
           coalesce(sum(share) FILTER (WHERE NOT is_muted), 0) / greatest(sum(share), 1),
           coalesce(sum(share) FILTER (WHERE is_muted), 0) / greatest(sum(share), 1)
    FROM sums GROUP BY 1, 2, 3
$$;

-- The queries that a series got in a minute, as a rule, just before a moment. What arrives during a
-- fault is no measure: some is missing, and the rest is asked again and again.
CREATE OR REPLACE FUNCTION anyrtt_store.rate_before(
    moment timestamptz, of_service integer, of_family smallint)
RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE
    start timestamptz := moment - anyrtt_store.minutes(anyrtt_store.learning_minutes());
BEGIN
    RETURN (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY queries)
            FROM (SELECT sum({{queries}}::float8)
                         AS queries
                  FROM anyrtt_store.service_minute
                  WHERE minute >= start AND minute < moment AND service_id = of_service
                    AND family = of_family GROUP BY minute) minutes);
END $$;

-- A minute is watched if it was judged, by rules that did not fail, and a server saw the service in
-- it or missed it. A flood counts for no more than twice the usual, or it would hide any outage.
CREATE OR REPLACE FUNCTION anyrtt_store.account_hours(start timestamptz, finish timestamptz)
RETURNS SETOF anyrtt_store.account_hour LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    -- A service is down when it loses this share of its queries.
    down_share CONSTANT float8 := 0.9;
BEGIN
    RETURN QUERY
    WITH arrived AS (
        SELECT minute, service_id, family,
               sum({{queries}}::float8) AS queries
        FROM anyrtt_store.service_minute
        WHERE minute >= start AND minute < finish AND observed_ms > 0 GROUP BY 1, 2, 3
    ), faults AS MATERIALIZED (
        SELECT id AS service_id, shares.* FROM anyrtt_store.lost_shares(start) shares
        JOIN anyrtt_store.service ON name = service WHERE minute < finish
    ), rates AS MATERIALIZED (
        SELECT *, anyrtt_store.rate_before(since, service_id, family) AS rate
        FROM (SELECT DISTINCT since, service_id, family FROM faults WHERE lost + planned > 0) onsets
    ), usuals AS (
        SELECT at AS hour, service_id, family, sum(one.queries::float8) AS usual_queries
        FROM anyrtt_store.usual, unnest(servers) one
        WHERE at >= start AND at < finish AND anyrtt_store.is_on_grid(at, 60) GROUP BY 1, 2, 3
    ), judged AS (
        SELECT at - interval '1 minute' AS minute,
               ARRAY(SELECT service FROM unnest(memory)
                     WHERE kind = 'rule_failed' AND last_bad = at) AS failed_services
        FROM anyrtt_store.judgement WHERE at > start AND at <= finish
    ), series AS (
        SELECT minute, service_id, queries IS NOT NULL OR lost + planned > 0 AS is_seen,
               has_incident, is_planned, coalesce(lost, 0) AS lost, coalesce(planned, 0) AS planned,
               least(coalesce(CASE WHEN lost + planned > 0 THEN coalesce(rate, usual_queries) END,
                              queries, 0),
                     nullif(usual_queries, 0) * anyrtt_store.changed_ratio()) AS due
        FROM (SELECT *, date_trunc('hour', minute, 'UTC') AS hour
              FROM arrived FULL JOIN faults USING (minute, service_id, family)) minutes
        LEFT JOIN rates USING (since, service_id, family)
        LEFT JOIN usuals USING (hour, service_id, family)
    ), minutes AS (
        SELECT minute, service_id, bool_or(has_incident) AS has_incident,
               bool_or(is_planned) AS is_planned, sum(due) AS due, sum(due * lost) AS lost,
               sum(due * planned) AS planned
        FROM series GROUP BY 1, 2 HAVING bool_or(is_seen)
    )
    SELECT date_trunc('hour', minute, 'UTC'), service_id, count(*)::smallint,
           count(*) FILTER (WHERE lost > 0 AND lost >= down_share * due)::smallint,
           count(*) FILTER (WHERE has_incident)::smallint,
           count(*) FILTER (WHERE is_planned)::smallint, sum(due), sum(lost), sum(planned)
    FROM minutes JOIN judged USING (minute) JOIN anyrtt_store.service ON id = service_id
    WHERE (name = ANY (failed_services)) IS FALSE
    GROUP BY 1, 2;
END $$;

CALL anyrtt_store.tune('anyrtt_store.account_hours');

-- Brings the account up to the judgements that have just been recorded. An alert that has opened
-- among them makes an incident of the minutes in which it was pending. An hour whose minutes have
-- expired is final.
CREATE OR REPLACE PROCEDURE anyrtt_store.keep_account(judgements anyrtt_store.judgement[])
LANGUAGE plpgsql AS $$
DECLARE
    first timestamptz := (judgements[1]).at;
    last timestamptz := (judgements[cardinality(judgements)]).at;
    start timestamptz;
BEGIN
    IF first IS NULL THEN
        RETURN;
    END IF;
    SELECT least(first - interval '1 minute', min(pending_since)) INTO start
    FROM anyrtt_store.judgement, unnest(memory)
    WHERE at = first - interval '1 minute' AND state = 'pending';
    start := date_trunc('hour', greatest(
        start, (SELECT coalesce(min(minute), last) FROM anyrtt_store.report)), 'UTC');
    DELETE FROM anyrtt_store.account_hour WHERE hour >= start;
    INSERT INTO anyrtt_store.account_hour SELECT * FROM anyrtt_store.account_hours(start, last);
END $$;
