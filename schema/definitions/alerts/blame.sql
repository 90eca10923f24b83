-- One blame for every harm. Each witness votes for or against each suspect that would take it in,
-- with the square root of its weight, so that many small routes can outvote a giant. A suspect
-- scores by how surprising its hits would be in health.

-- Gives each witness its suspects. The site that a route left is one of them if it has gone dark,
-- or is already in an incident: then the move is an echo, or the operator's own repair. So is the
-- session that it left, in an incident only: a session that falls quiet may have lost to a leak.
CREATE OR REPLACE FUNCTION anyrtt_store.with_suspects(
    witnesses anyrtt_store.witness[], service text, dark_sites text[], known_causes text[])
RETURNS anyrtt_store.witness[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT (site, server, route, from_site, weight, hit, lingers, harm, evidence, value,
                baseline, threshold,
                anyrtt_store.suspects(service, site, server, route)
                || CASE WHEN from_site = ANY (dark_sites)
                          OR 'site:' || from_site = ANY (known_causes)
                        THEN ARRAY['site:' || from_site] END
                || CASE WHEN left_session = ANY (known_causes) THEN ARRAY[left_session] END,
                from_neighbour)::anyrtt_store.witness
        FROM unnest(witnesses), LATERAL (
            SELECT 'neighbour:' || coalesce(from_site, site) || '/'
                   || anyrtt_store.neighbour_name(from_neighbour) AS left_session) its);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.has_moved(from_site text, from_neighbour integer)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN from_site IS NOT NULL OR from_neighbour IS NOT NULL;

CREATE OR REPLACE FUNCTION anyrtt_store.most_hits_have_moved(witnesses anyrtt_store.witness[])
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(sum(weight) FILTER (WHERE anyrtt_store.has_moved(from_site, from_neighbour))
                    > sum(weight) / 2, false)
    FROM unnest(witnesses) WHERE hit > 0
$$;

-- `place` orders those that explain the hits equally well. Clients that stay are most likely hurt
-- by their site. Those that move are sent by a site that they left, or else by their own routing.
-- When most hits have moved, only those who moved have a vote: those who stayed are no alibi.
-- A country has no routing of its own, so it needs more: hits in two ASes, and it must have moved
-- as a whole. Its routes that are not at the movers' destination therefore vote too.
CREATE OR REPLACE FUNCTION anyrtt_store.scores(witnesses anyrtt_store.witness[])
RETURNS TABLE (cause text, score float8, place integer) LANGUAGE plpgsql IMMUTABLE AS $$
#variable_conflict use_column
DECLARE
    have_moved boolean := anyrtt_store.most_hits_have_moved(witnesses);
    destination text := (SELECT site FROM unnest(witnesses) WHERE hit > 0 AND have_moved
                         GROUP BY site ORDER BY sum(weight) DESC, site LIMIT 1);
    origins text[];
BEGIN
    SELECT array_agg(DISTINCT 'site:' || from_site) INTO origins FROM unnest(witnesses)
    WHERE hit > 0 AND 'site:' || from_site = ANY (suspects);
    RETURN QUERY
    SELECT suspect,
           votes * anyrtt_store.surprise(hits / votes, anyrtt_store.healthy_hit_rate()),
           CASE WHEN have_moved AND suspect = ANY (origins) THEN 0 ELSE array_position(
               CASE WHEN have_moved THEN ARRAY['as', 'country', 'neighbour', 'site', 'server']
                    ELSE ARRAY['site', 'as', 'country', 'neighbour', 'server'] END
               || ARRAY['service'], split_part(suspect, ':', 1)) END
    FROM (SELECT suspect, sum(vote * hit) AS hits, sum(vote) AS votes,
                 min(asn) FILTER (WHERE hit > 0) AS first_asn,
                 max(asn) FILTER (WHERE hit > 0) AS last_asn
          FROM (SELECT unnest(suspects) AS suspect, sqrt(weight) AS vote, hit,
                       anyrtt_store.route_asn(route) AS asn, site,
                       anyrtt_store.has_moved(from_site, from_neighbour) AS has_moved
                FROM unnest(witnesses) WHERE hit IS NOT NULL AND weight > 0) votes
          WHERE NOT have_moved OR has_moved OR suspect LIKE 'country:%' AND site <> destination
          GROUP BY 1) counted
    WHERE hits > votes * anyrtt_store.healthy_hit_rate()
      AND NOT (suspect LIKE 'country:%' AND first_asn = last_asn AND first_asn > 0);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.outside(witnesses anyrtt_store.witness[], cause text)
RETURNS anyrtt_store.witness[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT one FROM unnest(witnesses) one WHERE cause <> ALL (suspects));
END $$;

-- The suspect that explains the hits best, or NULL. A known cause need only come near it. The
-- service is blamed only where no two narrower suspects do clearly better. Among those who moved
-- nobody speaks against it, so there two need only do as well, if the first is a network.
CREATE OR REPLACE FUNCTION anyrtt_store.best_suspect(
    witnesses anyrtt_store.witness[], known_causes text[] = '{}')
RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    best record;
    narrower record;
    second_score float8;
    score_to_beat float8;
BEGIN
    SELECT cause, score, is_known INTO best
    FROM (SELECT *, score / max(score) OVER () AS part, cause = ANY (known_causes) AS is_known
          FROM anyrtt_store.scores(witnesses) WHERE score > 0) ranked
    WHERE part >= CASE WHEN is_known THEN anyrtt_store.known_cause_share()
                       ELSE anyrtt_store.tie_share() END
    ORDER BY is_known DESC, place, score DESC, cause LIMIT 1;
    IF NOT FOUND OR best.is_known OR best.cause NOT LIKE 'service:%' THEN
        RETURN best.cause;
    END IF;

    SELECT cause, score INTO narrower
    FROM (SELECT *, max(score) OVER () AS top FROM anyrtt_store.scores(witnesses)
          WHERE cause <> best.cause) ranked
    WHERE score >= top * anyrtt_store.tie_share() ORDER BY place, score DESC, cause LIMIT 1;
    SELECT max(score) INTO second_score
    FROM anyrtt_store.scores(anyrtt_store.outside(witnesses, narrower.cause))
    WHERE cause <> best.cause;
    score_to_beat := CASE WHEN narrower.cause SIMILAR TO '(as|country):%'
                               AND anyrtt_store.most_hits_have_moved(witnesses)
                          THEN best.score * anyrtt_store.tie_share()
                          ELSE best.score / anyrtt_store.tie_share() END;
    RETURN CASE WHEN narrower.score + second_score > score_to_beat
                THEN narrower.cause ELSE best.cause END;
END $$;

-- The witnesses under a cause, with `hit` made an estimate for those that could not say. They get
-- the plain mean of the others that moved, or stayed, as they did, for they are mostly small. Few
-- hits are discounted, and one alone speaks for no other until the symptom is open.
CREATE OR REPLACE FUNCTION anyrtt_store.victims(
    witnesses anyrtt_store.witness[], cause text, is_open boolean)
RETURNS anyrtt_store.witness[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH under AS MATERIALIZED (
            SELECT *, CASE WHEN is_open THEN lingers ELSE hit END AS says,
                   anyrtt_store.has_moved(from_site, from_neighbour) AS has_moved
            FROM unnest(witnesses) WHERE cause = ANY (suspects)
        ), votes AS (
            SELECT has_moved,
                   least(greatest(avg(says), 0), 1)
                   * (1 - 1.0 / greatest(count(*) FILTER (WHERE says > 0) + is_open::integer, 1))
                       AS rate,
                   avg(harm) FILTER (WHERE says > 0) AS common_harm
            FROM under WHERE says IS NOT NULL GROUP BY 1)
        SELECT (site, server, route, from_site, weight, coalesce(says, rate, 0), says,
                coalesce(CASE WHEN says IS NULL THEN common_harm ELSE harm END, 0), evidence, value,
                baseline, threshold, NULL, from_neighbour)::anyrtt_store.witness
        FROM under LEFT JOIN votes USING (has_moved));
END $$;
