-- What a change did to the clients that have no RTT to show it by. The alerts' own rules judge the
-- routes of the first minutes after it, against what was usual before it.

-- The share of a series' queries that each kind of harm hits at each site. A collapse and the
-- clients that are gone are the same queries, so only the larger of the two is given.
CREATE OR REPLACE FUNCTION anyrtt_store.harms_of(symptoms anyrtt_store.symptom[])
RETURNS TABLE (service text, family smallint, harm text, cause text, site text, asns bigint[],
               share float8)
LANGUAGE sql IMMUTABLE AS $$
    WITH signs AS (
        SELECT service, family, kind, harm, cause, sign.site, sign.query_share,
               ARRAY(SELECT (one ->> 'asn')::bigint
                     FROM jsonb_array_elements(sign.top_ases) one) AS asns,
               sum(sign.query_share) OVER (PARTITION BY service, family, kind) AS of_kind
        FROM unnest(symptoms)
        JOIN (VALUES ('query_collapse', 'gone'), ('clients_gone', 'gone'),
                     ('clients_unheard', 'unheard'), ('answers_missing', 'failed'),
                     ('answers_failing', 'failed'), ('retransmissions', 'lossy'))
            harms (kind, harm) USING (kind), unnest(signs) sign
    ), ranked AS (
        SELECT *, rank() OVER (PARTITION BY service, family, harm
                               ORDER BY of_kind DESC NULLS LAST, kind) AS place
        FROM signs)
    SELECT service, family, harm, cause, site, asns, query_share FROM ranked
    WHERE (harm <> 'gone' OR place = 1) AND query_share > 0
$$;

-- The stored judgement of a moment, if the judge had learnt anything by then.
CREATE OR REPLACE FUNCTION anyrtt_store.judgement_before(moment timestamptz)
RETURNS anyrtt_store.judgement LANGUAGE sql STABLE AS $$
    SELECT at, settings, learnt_at, memory
    FROM anyrtt_store.judgement,
         LATERAL (SELECT max(usual.at) AS learnt_at FROM anyrtt_store.usual
                  WHERE usual.at <= judgement.at AND usual.at > moment - interval '2 hours') its
    WHERE at = moment AND learnt_at IS NOT NULL AND at <= anyrtt_store.unchanged_until()
$$;

-- The end of the last minute within a time that any server has reported.
CREATE OR REPLACE FUNCTION anyrtt_store.reported_until(start timestamptz, finish timestamptz)
RETURNS timestamptz LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    RETURN (SELECT max(minute) + interval '1 minute' FROM anyrtt_store.report
            WHERE minute >= start AND minute < finish);
END $$;

-- The symptoms that open between `start` and `finish`, and those that still might. A healthy
-- minute is followed by a leap, and a bad one by the next, as one takes a large fleet a second.
CREATE OR REPLACE FUNCTION anyrtt_store.symptoms_between(
    usuals anyrtt_store.usual[], limits anyrtt_store.limits[], start timestamptz,
    finish timestamptz, OUT opened anyrtt_store.symptom[], OUT pending anyrtt_store.symptom[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    -- By then BGP has mostly converged, and the first unfinished handshakes have timed out.
    first_look CONSTANT interval := '2 minutes';
    leap CONSTANT interval := '6 minutes';
    moment timestamptz := start + first_look;
    memory anyrtt_store.symptom[] := '{}';
BEGIN
    opened := '{}';
    WHILE moment <= finish LOOP
        memory := anyrtt_store.step(memory, ARRAY(
            SELECT one FROM unnest(anyrtt_store.minute_verdicts(usuals, memory, limits, moment)) one
            WHERE kind IN ('query_collapse', 'clients_gone', 'clients_unheard', 'answers_missing',
                           'answers_failing', 'retransmissions')), moment);
        opened := ARRAY(
            SELECT one FROM unnest(memory) one WHERE state = 'open'
            UNION ALL
            SELECT one FROM unnest(opened) one WHERE (kind, service, family) NOT IN (
                SELECT kind, service, family FROM unnest(memory) WHERE state = 'open'));
        pending := ARRAY(
            SELECT one FROM unnest(memory) one WHERE state = 'pending' AND (kind, service, family)
                NOT IN (SELECT kind, service, family FROM unnest(opened)));
        IF pending = '{}' THEN
            memory := '{}';
        END IF;
        moment := moment + CASE WHEN pending <> '{}' THEN interval '1 minute'
                                ELSE least(leap, greatest(finish - moment, '1 minute')) END;
    END LOOP;
    -- One bad minute comes by chance.
    pending := ARRAY(SELECT one FROM unnest(pending) one WHERE bad_minutes > 1);
END $$;

-- Harm that came with the change has a share above 0, and harm that went with it one below. Harm
-- that `is_sure` counts in the verdict. The rest is too young to tell from chance, or `is_moot`.
--
-- The judge's stored usual is best, as it has not learnt from floods and faults. Without it the
-- minutes before the change are learnt. An AS that then sent most of all queries, and stops, cannot
-- be told from a flood that has ended.
CREATE OR REPLACE FUNCTION anyrtt_store.change_harms(moment timestamptz, span interval)
RETURNS TABLE (service text, family smallint, harm text, cause text, site text, asns bigint[],
               share float8, is_sure boolean, is_moot boolean)
LANGUAGE plpgsql STABLE
-- As alerts/tuning.sql sets them for the judge.
SET plan_cache_mode = force_generic_plan SET enable_nestloop = off SET enable_mergejoin = off
SET max_parallel_workers_per_gather = 0 SET TimeZone = 'UTC' AS $$
#variable_conflict use_column
DECLARE
    length interval := least(span, anyrtt_store.minutes(anyrtt_store.learning_minutes()));
    before_end timestamptz := date_trunc('minute', moment);
    start timestamptz := date_trunc('minute', moment + interval '59.999999 s');
    finish timestamptz := anyrtt_store.reported_until(start, start + length);
    stored anyrtt_store.judgement := anyrtt_store.judgement_before(before_end);
    most CONSTANT float8 := 1 - 1 / (1 + anyrtt_store.changed_ratio());
    all_but_rounding CONSTANT float8 := 0.99;
    seen_after CONSTANT interval := '5 minutes';
    limits anyrtt_store.limits[];
    own anyrtt_store.limits;
    usuals anyrtt_store.usual[];
    symptoms record;
BEGIN
    IF finish IS NULL THEN
        RETURN;
    END IF;
    FOR own IN SELECT * FROM anyrtt_store.limits LOOP
        own.history_minutes := least(own.history_minutes, own.window_minutes);
        limits := limits || own;
    END LOOP;
    usuals := ARRAY(SELECT one FROM anyrtt_store.usual one WHERE at = stored.usual_at);
    IF usuals = '{}' THEN
        usuals := ARRAY(SELECT one FROM anyrtt_store.learn(
            '{}', '{}', limits, before_end - length, before_end) one);
    END IF;
    symptoms := anyrtt_store.symptoms_between(usuals, limits, start, finish);
    RETURN QUERY
    WITH harms AS (
        SELECT *, true AS is_open FROM anyrtt_store.harms_of(symptoms.opened)
        UNION ALL
        SELECT *, false FROM anyrtt_store.harms_of(symptoms.pending)
    ), floods AS (
        SELECT service, family FROM harms
        WHERE stored.at IS NULL AND harm = 'gone' GROUP BY 1, 2
        HAVING sum(share) BETWEEN most AND all_but_rounding AND (service, family) IN (
            SELECT service, family
            FROM unnest(symptoms.opened || symptoms.pending), unnest(signs) sign
            WHERE kind = 'clients_gone' AND subject LIKE 'as:%'
            GROUP BY service, family, subject HAVING sum(sign.query_share) >= most)
    )
    SELECT service, family, harm, cause, site, asns, share, is_open AND NOT is_flood, is_flood
    FROM harms, LATERAL (SELECT harm = 'gone' AND (service, family) IN (TABLE floods))
                    its (is_flood)
    UNION ALL
    -- What was wrong before, once there has been time to see whether it still is.
    SELECT service, family, harm, cause, site, asns, -share, true, false
    FROM anyrtt_store.harms_of(ARRAY(
        SELECT one FROM unnest(stored.memory) one WHERE state <> 'ended' AND last_bad = stored.at))
    WHERE finish >= start + least(length, seen_after)
      AND (service, family) NOT IN (SELECT service, family FROM harms WHERE NOT is_open);
END $$;
