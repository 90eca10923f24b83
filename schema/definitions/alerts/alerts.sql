-- From the judge's memory to the rows of anyrtt.alerts(). Mutes act only here, so planned work
-- changes nothing that is stored, and is never learnt as usual.

-- The sessions that an alert is about: the one that it blames, the one that its largest AS has
-- left and, where it blames the clients, the one that they come by. cli/notify/mutes.c does alike.
CREATE OR REPLACE FUNCTION anyrtt_store.sessions_in(cause text, sign anyrtt_store.sign)
RETURNS TABLE (site text, neighbour text) LANGUAGE sql IMMUTABLE AS $$
    SELECT names[1], names[2] FROM regexp_match(cause, '^neighbour:(.*)/(.*)$') names
    UNION ALL
    SELECT coalesce(sign.top_ases -> 0 ->> 'from_site', sign.site),
           sign.top_ases -> 0 ->> 'from_neighbour'
    UNION ALL
    SELECT sign.site, sign.top_ases -> 0 ->> 'neighbour' WHERE cause ~ '^(as|country):'
$$;

-- An event covers what it names, and what happens to the clients that left its site. One that names
-- a site's only server stands for the site.
CREATE OR REPLACE FUNCTION anyrtt_store.is_muted(
    mutes anyrtt_store.event[], of_service text, cause text, sign anyrtt_store.sign, at timestamptz)
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM unnest(mutes) event
        WHERE (service IS NULL OR service = of_service)
          AND (asn IS NULL OR cause = 'as:' || asn)
          AND CASE WHEN neighbour IS NULL
                   THEN site IS NULL OR cause = 'site:' || site
                        OR site IN (sign.site, sign.from_site)
                   ELSE EXISTS (SELECT FROM anyrtt_store.sessions_in(cause, sign) its
                                WHERE its.neighbour = event.neighbour
                                  AND (event.site IS NULL OR its.site = event.site)) END
          AND (server IS NULL OR cause = format('server:%s/%s', site, server) OR (
              SELECT bool_and(own.name = event.server) FROM anyrtt_store.part
              JOIN anyrtt_store.server own ON own.id = server_id
              JOIN anyrtt_store.site its ON its.id = part.site_id
              WHERE its.name = event.site AND hour > event.since - interval '2 hours'
                AND hour < at)));
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.shown(memory anyrtt_store.symptom[], at timestamptz)
RETURNS TABLE (kind text, severity text, place integer, cause text, incident text, service text,
               family smallint, since timestamptz, unit text, sign anyrtt_store.sign, message text)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    planned anyrtt_store.event[] := ARRAY(
        SELECT event FROM anyrtt_store.event WHERE mutes AND since <= at AND at < until);
BEGIN
    RETURN QUERY
    WITH signs AS (
        SELECT kind, severity, place, cause, incident, service, family, since, unit, is_dated,
               yields_to, sign,
               -- Its figures are those of its last bad minute.
               CASE WHEN good_minutes > 0 THEN format(
                   ' It was last seen at %s; %s good minutes in a row end this alert.',
                   anyrtt_store.time_text(last_bad), hold_minutes) ELSE '' END AS ending,
               planned <> '{}' AND anyrtt_store.is_muted(planned, service, cause, sign, at)
                   AS is_muted
        FROM unnest(memory) JOIN anyrtt_store.alert_kind USING (kind), unnest(signs) sign
        WHERE state = 'open'
          AND (kind <> 'catchment_shift'
               OR at <= since + anyrtt_store.minutes(anyrtt_store.shift_minutes()))
    ), compared AS (
        SELECT *, array_agg(kind) OVER (PARTITION BY service, family, (sign).site, cause) AS beside,
               bool_or(is_muted) OVER (PARTITION BY service, cause) AS has_muted_cause,
               min(incident) FILTER (WHERE severity = 'critical' AND NOT is_muted)
                   OVER (PARTITION BY cause) AS page
        FROM signs)
    SELECT kind, severity, place, cause, coalesce(page, incident), service, family, since,
           CASE WHEN kind = 'sensor_loss' AND service IS NULL THEN 'batches' ELSE unit END, sign,
           CASE WHEN is_dated
                THEN coalesce((sign).opening,
                              anyrtt_store.cause_name(cause, (sign).site) || ': since ')
                     || anyrtt_store.time_text(since) ELSE '' END || (sign).message || ending
    FROM compared
    WHERE NOT is_muted AND NOT beside && yields_to
      AND NOT (has_muted_cause AND kind = 'catchment_shift');
END $$;

-- What is wrong with the upkeep. Only the last runs are on record, so this is said of the present
-- alone, and is no part of a judgement.
CREATE OR REPLACE FUNCTION anyrtt_store.overdue(at timestamptz)
RETURNS TABLE (since timestamptz, message text) LANGUAGE sql STABLE AS $$
    SELECT * FROM anyrtt_store.upkeep_overdue(at)
    UNION ALL
    SELECT due, format(
        'anyrtt db judge has not got past %s, so checks slow down and incidents go unrecorded. '
        'Enable anyrtt-db-judge.timer, or see why it fails.',
        anyrtt_store.time_text(recorded_until))
    FROM anyrtt_store.judge, LATERAL (SELECT recorded_until + interval '3 hours' AS due) its
    WHERE due <= least(at, now()) AND at > now() - interval '15 minutes'
      AND EXISTS (SELECT FROM anyrtt_store.part WHERE hour >= due AND NOT from_capture)
$$;

CREATE OR REPLACE FUNCTION anyrtt.alerts(at timestamptz = now(), only_kind text = NULL)
RETURNS TABLE (kind text, service text, site text, family smallint, value_ms double precision,
               baseline_ms double precision, severity text, value double precision,
               baseline double precision, threshold double precision, unit text, message text,
               top_ases jsonb, cause text, server text, since timestamptz,
               query_share double precision, added_ms double precision, incident text)
LANGUAGE plpgsql STABLE SECURITY DEFINER AS $$
#variable_conflict use_column
DECLARE
    moment timestamptz := date_trunc('minute', coalesce(at, now()));
    kinds text[] := ARRAY(SELECT kind FROM anyrtt_store.alert_kind ORDER BY place);
    memory anyrtt_store.symptom[];
BEGIN
    IF only_kind <> ALL (kinds) THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'there is no alert %L; the kinds are %s', only_kind, array_to_string(kinds, ', '));
    END IF;
    memory := anyrtt_store.memory_at(moment) || ARRAY(
        SELECT ('upkeep_overdue', NULL, NULL, 'database', 'database', NULL, 'open', since, NULL,
                NULL, NULL, NULL, NULL, NULL, NULL, NULL,
                anyrtt_store.one_sign(NULL, message))::anyrtt_store.symptom
        FROM anyrtt_store.overdue(moment));
    RETURN QUERY
    SELECT kind, service, (sign).site, family, CASE unit WHEN 'ms' THEN value END,
           CASE unit WHEN 'ms' THEN baseline END, severity, value, baseline,
           round((sign).threshold * 1000) / 1000, unit, message, coalesce((sign).top_ases, '[]'),
           cause, (sign).server, since, round((sign).query_share * 100000) / 100000,
           round((sign).added_ms * 1000) / 1000, incident
    FROM anyrtt_store.shown(memory, moment),
    LATERAL (SELECT round(CASE unit WHEN 'minutes' THEN anyrtt_store.minutes_in(moment - since)
                                    ELSE (sign).value END * 1000) / 1000 AS value,
                    round((sign).baseline * 1000) / 1000 AS baseline) its
    WHERE kind = coalesce(only_kind, kind)
    ORDER BY place, CASE severity WHEN 'critical' THEN (sign).query_share END DESC NULLS LAST,
             service, (sign).site, family, (sign).server, cause, message;
END $$;

COMMENT ON FUNCTION anyrtt.alerts IS
    'The alerts that fire at a moment, judged by the rows that had ended by then; with only_kind, '
    'those of one kind. Rows with one cause are one incident, and have its id. value, '
    'baseline and threshold are in unit, and value_ms and baseline_ms repeat them where that is '
    'ms. query_share is the share of the queries of the service and family that the row is about, '
    'and added_ms what it adds to the average one. top_ases lists the ASes that are hit most, or '
    'that arrived.';
