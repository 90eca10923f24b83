-- Finds the causes of a fault from its witnesses. Each site, server, AS and country is a suspect.
-- A suspect scores by how much likelier its witnesses' state is with a fault of its own than by
-- chance, so it gains from those that are hit and loses from those that are not. The best one takes
-- its witnesses, and the rest are searched again for a second fault. Where no one or two suspects
-- explain nearly as much as a fault of the whole service, the service is blamed.
--
-- A witness counts by the square root of its queries: one giant does not outvote many small
-- networks, and one tiny network does not decide. All services and families are weighed together,
-- so that they agree on the cause, but one without hits is no alibi.

-- The log-likelihood ratio of `hits` among `count`, against the 2% that chance gives.
CREATE OR REPLACE FUNCTION anyrtt_store.surprise(hits float8, count float8)
RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN hits > 0.02 * count THEN
                hits * ln(hits / count / 0.02)
                + (count - hits) * ln(greatest(1 - hits / count, 1e-9) / 0.98)
            ELSE 0 END;

-- The best suspect short of the whole service, and the score of that too.
CREATE OR REPLACE FUNCTION anyrtt_store.best_suspect(
    witnesses anyrtt_store.witness[], OUT cause text, OUT score float8, OUT service_score float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    WITH suspects AS (
        SELECT site, server, asn, country, GROUPING(site, server, asn, country) = 15 AS is_service,
               sum(vote * hit) FILTER (WHERE from_site IS NULL) AS hits,
               sum(vote) FILTER (WHERE from_site IS NULL) AS votes,
               sum(vote * hit) FILTER (WHERE from_site IS NOT NULL) AS moved_hits
        FROM unnest(witnesses), LATERAL (SELECT sqrt(queries) * certainty AS vote) its
        GROUP BY service_id, family, GROUPING SETS ((), site, (site, server), asn, country)
        HAVING sum(vote * hit) > 0
    ), by_family AS (
        -- Those who did not move are no alibi for those who did.
        SELECT suspect.cause, favour * anyrtt_store.surprise(hits, votes)
               + favour_if_moved * anyrtt_store.surprise(1, 1) * coalesce(moved_hits, 0) AS score
        -- The favours settle near ties. Who stayed points to the site, and who moved to the AS.
        FROM suspects, LATERAL (VALUES (CASE WHEN server IS NULL THEN 'site:' || site END, 1, 0.85),
                                       ('server:' || site || '/' || server, 0.9, 0),
                                       ('as:' || asn, 0.95, 1),
                                       ('country:' || country, 0.9, 0.92),
                                       (CASE WHEN is_service THEN 'service' END, 0.9, 0.7)
                       ) suspect (cause, favour, favour_if_moved)
        WHERE suspect.cause IS NOT NULL
    ), scores AS (
        SELECT cause, sum(score) AS score FROM by_family GROUP BY cause)
    SELECT cause, score, (SELECT score FROM scores WHERE cause = 'service') AS of_service
    INTO cause, score, service_score
    FROM scores WHERE cause <> 'service' AND score > 0 ORDER BY score DESC, cause LIMIT 1;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.is_under(witness anyrtt_store.witness, cause text)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT (cause = CASE split_part(cause, ':', 1)
                WHEN 'site' THEN 'site:' || witness.site
                WHEN 'server' THEN 'server:' || witness.site || '/' || witness.server
                WHEN 'as' THEN 'as:' || witness.asn
                WHEN 'country' THEN 'country:' || witness.country
                ELSE 'service' END) IS TRUE
$$;

-- The dark sites that are not at fault: all who left them are of one AS, which left others too.
CREATE OR REPLACE FUNCTION anyrtt_store.deserted_sites(
    witnesses anyrtt_store.witness[], dark anyrtt_store.series[])
RETURNS text[] LANGUAGE sql STABLE AS $$
    WITH movers AS (
        SELECT from_site, coalesce(asn, 0) AS asn, hit,
               from_site IN (SELECT site FROM unnest(dark)) AS is_from_dark
        FROM unnest(witnesses) WHERE from_site IS NOT NULL AND dark <> '{}')
    SELECT ARRAY(
        SELECT from_site FROM movers WHERE is_from_dark GROUP BY from_site
        HAVING min(asn) = max(asn)
           AND min(asn) IN (SELECT asn FROM movers WHERE asn > 0 AND hit > 0 AND NOT is_from_dark))
$$;

-- Each witness that is hit, with its cause. Those who left a site that has gone dark blame that.
CREATE OR REPLACE FUNCTION anyrtt_store.blame(
    witnesses anyrtt_store.witness[], dark anyrtt_store.series[])
RETURNS TABLE (cause text, witness anyrtt_store.witness) LANGUAGE plpgsql STABLE AS $$
DECLARE
    best record;
    runner_up record;
    hits anyrtt_store.witness[];
    other_hits anyrtt_store.witness[];
BEGIN
    IF dark <> '{}' THEN
        RETURN QUERY
        SELECT 'site:' || from_site, one FROM unnest(witnesses) one
        WHERE hit > 0 AND (service_id, family, from_site) IN (
            SELECT service_id, family, site FROM unnest(dark));
        witnesses := ARRAY(
            SELECT one FROM unnest(witnesses) one
            WHERE from_site IS NULL OR (service_id, family, from_site) NOT IN (
                SELECT service_id, family, site FROM unnest(dark)));
    END IF;

    hits := ARRAY(SELECT one FROM unnest(witnesses) one WHERE hit > 0);
    best := anyrtt_store.best_suspect(witnesses);
    FOR fault IN 1 .. 4 LOOP
        EXIT WHEN best.cause IS NULL;
        other_hits := ARRAY(SELECT one FROM unnest(hits) one
                            WHERE NOT anyrtt_store.is_under(one, best.cause));
        witnesses := ARRAY(
            SELECT one FROM unnest(witnesses) one
            WHERE (service_id, family) IN (SELECT service_id, family FROM unnest(other_hits))
              AND NOT anyrtt_store.is_under(one, best.cause));
        runner_up := anyrtt_store.best_suspect(witnesses);
        -- Two faults at once are rarer than one, so a pair must explain clearly more. It is no pair
        -- if what the first leaves is itself spread over the service.
        IF best.service_score > best.score
           AND (best.service_score > 0.85 * (best.score + coalesce(runner_up.score, 0))
                OR runner_up.service_score > runner_up.score) THEN
            RETURN QUERY SELECT 'service:' || service, one FROM unnest(hits) one;
            RETURN;
        END IF;
        RETURN QUERY SELECT best.cause, one FROM unnest(hits) one
                     WHERE anyrtt_store.is_under(one, best.cause);
        hits := other_hits;
        best := runner_up;
    END LOOP;
END $$;

-- The cause of something that is counted at each server, or at each site, rather than for each
-- network: the whole if all of its known parts are hit, or more than half and at least three.
CREATE OR REPLACE FUNCTION anyrtt_store.is_whole_hit(hit bigint, known bigint)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN hit >= known OR hit >= 3 AND hit * 2 > known;
