-- The step: from the memory and one minute's verdicts to the next memory. It reads no table.
--
-- A symptom is `pending` from its first bad minute, `open` while it is an alert, and then `ended`
-- until it is forgotten. A run of good minutes drops a pending one and ends an open one. A minute
-- in which nothing could be seen is neither good nor bad, until that has lasted for alert.silence.
-- One that is bad again before it is forgotten keeps its incident, its cause and its start.

CREATE OR REPLACE FUNCTION anyrtt_store.after_bad_minute(
    symptom anyrtt_store.symptom, verdict anyrtt_store.verdict, at timestamptz)
RETURNS anyrtt_store.symptom LANGUAGE plpgsql STABLE AS $$
BEGIN
    -- An echo only borrowed its cause, and may be back for another.
    IF symptom.state = 'ended' AND symptom.cause <> verdict.cause THEN
        symptom := NULL;
    END IF;
    IF symptom.state IS NULL THEN
        symptom.kind := verdict.kind;
        symptom.service := verdict.service;
        symptom.family := verdict.family;
        symptom.subject := verdict.subject;
        symptom.since := coalesce(verdict.since, at - interval '1 minute');
        symptom.usual_from := symptom.since + (verdict.limits).jump_hold;
    END IF;
    IF symptom.state IS NULL OR symptom.state = 'ended' THEN
        symptom.state := 'pending';
        symptom.pending_since := coalesce(verdict.since, at - interval '1 minute');
        symptom.bad_minutes := 0;
        symptom.evidence := 0;
        symptom.hold_minutes := verdict.window_minutes;
    END IF;
    IF symptom.incident IS NULL THEN
        symptom.cause := verdict.cause;
    END IF;
    symptom.last_bad := at;
    symptom.last_heard := at;
    symptom.good_minutes := 0;
    symptom.signs := verdict.signs;
    IF symptom.state = 'open' THEN
        RETURN symptom;
    END IF;

    symptom.bad_minutes := symptom.bad_minutes + 1;
    symptom.evidence := symptom.evidence + verdict.evidence;
    IF symptom.bad_minutes >= verdict.window_minutes
       AND symptom.evidence >= (verdict.limits).min_samples
       AND at - symptom.pending_since >= verdict.lasting THEN
        symptom.state := 'open';
        IF symptom.incident IS NOT NULL THEN
            symptom.hold_minutes := verdict.window_minutes * anyrtt_store.relapse_windows();
        END IF;
    END IF;
    RETURN symptom;
END $$;

-- NULL if the symptom is forgotten, or never began. No verdict means a good minute.
CREATE OR REPLACE FUNCTION anyrtt_store.next_symptom(
    symptom anyrtt_store.symptom, verdict anyrtt_store.verdict, at timestamptz)
RETURNS anyrtt_store.symptom LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_unseen boolean := verdict.kind IS NOT NULL AND verdict.level IS NULL;
    is_long_ago boolean :=
        at - symptom.last_bad > anyrtt_store.minutes(anyrtt_store.relapse_minutes());
BEGIN
    IF verdict.level >= 1
       OR verdict.level >= anyrtt_store.holding_level() AND symptom.state = 'open' THEN
        RETURN anyrtt_store.after_bad_minute(symptom, verdict, at);
    ELSIF symptom.state IS NULL THEN
        RETURN NULL;
    ELSIF is_unseen THEN
        IF at - symptom.last_heard >= (verdict.limits).silence + (verdict.limits).late THEN
            symptom.state := 'ended';
        END IF;
    ELSIF symptom.state <> 'ended' THEN
        symptom.last_heard := at;
        symptom.good_minutes := symptom.good_minutes + 1;
        symptom.evidence := symptom.evidence * anyrtt_store.kept_evidence();
        -- Where there are no data, a step stands for an hour.
        IF symptom.good_minutes >= symptom.hold_minutes OR is_long_ago THEN
            symptom.state := 'ended';
        END IF;
    END IF;
    IF symptom.state = 'ended' AND (symptom.incident IS NULL OR is_long_ago) THEN
        RETURN NULL;
    END IF;
    RETURN symptom;
END $$;

-- How much of an echo's queries a source accounts for. Slower clients account for the RTT of the
-- site that they reach, and for the volumes of both sites only if they moved. A quarter of
-- a site's queries is enough to widen its IQR.
CREATE OR REPLACE FUNCTION anyrtt_store.accounted_share(
    echo anyrtt_store.symptom, source anyrtt_store.symptom)
RETURNS float8 LANGUAGE sql IMMUTABLE AS $$
    SELECT sum(CASE
               WHEN source.kind <> 'latency_jump' OR echo.kind IN ('latency_high', 'spread_high')
                   THEN theirs.query_share * ((own.site = theirs.site) IS NOT FALSE)::integer
               WHEN echo.kind = 'catchment_shift' AND theirs.from_site IS NOT NULL
                   THEN theirs.query_share
               ELSE (theirs.origins ->> own.site)::float8 END)
           / greatest(own.query_share / CASE echo.kind WHEN 'spread_high' THEN 4 ELSE 1 END, 1e-9)
    FROM unnest(echo.signs[1:1]) own, unnest(source.signs) theirs
    GROUP BY own.query_share
$$;

-- Gives each symptom that has just opened its cause for good. An echo takes that of its source. A
-- family with one site cannot tell the site from the service, and follows the other family.
CREATE OR REPLACE FUNCTION anyrtt_store.with_causes(memory anyrtt_store.symptom[])
RETURNS SETOF anyrtt_store.symptom LANGUAGE plpgsql STABLE AS $$
DECLARE
    symptom anyrtt_store.symptom;
    peers anyrtt_store.symptom[];
    kinds text[];
BEGIN
    FOR peers IN SELECT array_agg(one ORDER BY place) FROM unnest(memory) one
                 JOIN anyrtt_store.alert_kind USING (kind) GROUP BY service
    LOOP
        FOR place IN 1 .. cardinality(peers) LOOP
            symptom := peers[place];
            IF symptom.state = 'open' AND symptom.incident IS NULL THEN
                kinds := (SELECT echoes FROM anyrtt_store.alert_kind WHERE kind = symptom.kind);
                symptom.cause := coalesce(
                    (SELECT cause
                     FROM unnest(peers) source, anyrtt_store.accounted_share(symptom, source) share
                     WHERE kind = ANY (kinds) AND family = symptom.family AND state = 'open'
                       AND share >= anyrtt_store.echo_share()
                     ORDER BY share DESC, cause LIMIT 1),
                    (SELECT cause FROM unnest(peers)
                     WHERE kind = 'site_silent' AND symptom.kind = kind AND state <> 'ended'
                       AND subject = symptom.subject AND cause LIKE 'service:%' LIMIT 1),
                    symptom.cause);
                peers[place] := symptom;
            END IF;
            RETURN NEXT symptom;
        END LOOP;
    END LOOP;
END $$;

-- Symptoms of one cause and severity are one incident. Its id is made of its start and its cause,
-- so that judging the same minutes again gives the same id.
CREATE OR REPLACE FUNCTION anyrtt_store.with_incidents(memory anyrtt_store.symptom[])
RETURNS anyrtt_store.symptom[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    one record;
    symptom anyrtt_store.symptom;
    named anyrtt_store.symptom[] := '{}';
BEGIN
    FOR one IN
        SELECT own, coalesce(
                   min(incident) OVER same_cause,
                   to_char(min(since) FILTER (WHERE state = 'open') OVER same_cause
                           AT TIME ZONE 'UTC', 'YYYYMMDD-HH24MI-')
                   || left(md5(severity || cause), 4)) AS incident
        FROM anyrtt_store.with_causes(memory) own JOIN anyrtt_store.alert_kind USING (kind)
        WINDOW same_cause AS (PARTITION BY cause, severity)
    LOOP
        symptom := one.own;
        IF symptom.state = 'open' AND symptom.incident IS NULL THEN
            symptom.incident := one.incident;
        END IF;
        named := array_append(named, symptom);
    END LOOP;
    RETURN named;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.step(
    memory anyrtt_store.symptom[], verdicts anyrtt_store.verdict[], at timestamptz)
RETURNS anyrtt_store.symptom[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    has_new_alert boolean;
BEGIN
    IF memory = '{}' AND verdicts = '{}' THEN
        RETURN memory;
    END IF;
    WITH stepped AS MATERIALIZED (
        SELECT anyrtt_store.next_symptom(symptom, verdict, at) AS one
        FROM unnest(memory) symptom FULL JOIN unnest(verdicts) verdict
          ON (symptom.kind, symptom.subject, coalesce(symptom.service, ''),
              coalesce(symptom.family, 0))
           = (verdict.kind, verdict.subject, coalesce(verdict.service, ''),
              coalesce(verdict.family, 0)))
    SELECT coalesce(array_agg(one), '{}'), bool_or((one).state = 'open' AND (one).incident IS NULL)
    INTO memory, has_new_alert FROM stepped WHERE (one).kind IS NOT NULL;
    RETURN CASE WHEN has_new_alert THEN anyrtt_store.with_incidents(memory) ELSE memory END;
END $$;
