-- From witnesses to verdicts: who is to blame for a harm, how large it is, and how to say it.
-- Among victims, `lingers` is what a witness said itself, and `hit` takes in the estimates.

CREATE OR REPLACE FUNCTION anyrtt_store.top_ases(victims anyrtt_store.witness[], at_site text)
RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_agg(jsonb_build_object(
                   'asn', asn, 'as_name', anyrtt_store.as_name_at(asn, at_site),
                   'from_site', from_site, 'queries', round(queries * 5),
                   'median_ms', round(rtt_ms * 1000) / 1000)
               || jsonb_strip_nulls(jsonb_build_object(
                   'neighbour', anyrtt_store.neighbour_name(anyrtt_store.route_neighbour(route)),
                   'from_neighbour', anyrtt_store.neighbour_name(from_neighbour)))
               ORDER BY size DESC, asn)
        FROM (SELECT anyrtt_store.route_asn(route) AS asn, sum(weight * harm) AS size,
                     (array_agg(from_site ORDER BY weight DESC, route, server))[1] AS from_site,
                     (array_agg(from_neighbour ORDER BY weight DESC, route, server))[1]
                         AS from_neighbour,
                     (array_agg(route ORDER BY weight DESC, route))[1] AS route,
                     sum(weight) AS queries,
                     sum(weight * value) FILTER (WHERE baseline IS NOT NULL) / sum(weight) AS rtt_ms
              FROM unnest(victims) WHERE site = at_site AND lingers > 0 AND route IS NOT NULL
              GROUP BY 1 ORDER BY size DESC, asn LIMIT 5) largest);
END $$;

-- `share` and `harm` are those of the whole cause, and `sign` is of one site.
CREATE OR REPLACE FUNCTION anyrtt_store.harm_message(
    kind text, series anyrtt_store.series, share float8, harm float8, sign anyrtt_store.sign)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    whole text := format(', about %s of the queries of %s', anyrtt_store.percent_text(share),
                         anyrtt_store.series_name(series.service, NULL, series.family));
    here text := anyrtt_store.series_name(series.service, sign.site, series.family, sign.server);
    part text := anyrtt_store.percent_text(sign.value / 100);
    of_all text := anyrtt_store.percent_text(sign.query_share);
BEGIN
    RETURN CASE kind
        WHEN 'latency_jump' THEN format(
            '%s take %s ms longer. At %s their RTT rose from %s ms to %s ms.', whole,
            anyrtt_store.rounded(harm), sign.site, anyrtt_store.rounded(sign.baseline),
            anyrtt_store.rounded(sign.value))
        WHEN 'retransmissions' THEN format(
            '%s meet packet loss. At %s, %s more of their handshakes are retransmitted.', whole,
            sign.site, part)
        WHEN 'clients_gone' THEN format(
            '%s no longer arrive at any site. %s of all came to %s.', whole, of_all, sign.site)
        WHEN 'clients_unheard' THEN format(
            '%s come from clients that no longer hear our answers: at %s their handshakes begin, '
            'and none finishes.', whole, sign.site)
        WHEN 'answers_missing' THEN format(
            ', %s of the queries for %s get no answer. That is %s of all.', part, here, of_all)
        WHEN 'answers_failing' THEN format(
            ', %s of the queries for %s get errors. That is %s of all.', part, here, of_all)
        WHEN 'handshakes_missing' THEN format(
            ', %s of the networks that used TCP with %s make no handshake, while queries go on. '
            'They stand for %s of all queries.', part, here, of_all)
        END || concat(anyrtt_store.ases_sentence(sign.top_ases),
                      anyrtt_store.empty_session_sentence(series, sign));
END $$;

-- A sign for each site where a witness was hit. They share what is estimated for the other sites,
-- so that they add up to the whole.
CREATE OR REPLACE FUNCTION anyrtt_store.harm_signs(
    kind text, series anyrtt_store.series, cause text, victims anyrtt_store.witness[],
    share float8, mean_harm float8)
RETURNS anyrtt_store.sign[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_latency boolean := kind = 'latency_jump';
    sign anyrtt_store.sign;
    signs anyrtt_store.sign[] := '{}';
BEGIN
    FOR sign IN
        WITH sites AS (
            SELECT site, min(server) FILTER (WHERE cause LIKE 'server:%') AS server,
                   sum(weight * hit * CASE WHEN is_latency THEN 1 ELSE harm END) AS size,
                   sum(weight * hit * harm) AS all_harm, sum(shown) AS shown,
                   sum(shown * value) AS value, sum(shown * baseline) AS baseline,
                   sum(shown * threshold) AS threshold,
                   (array_agg(from_site ORDER BY shown DESC NULLS LAST, from_site))[1] AS from_site
            FROM unnest(victims),
                 LATERAL (SELECT CASE WHEN lingers > 0 THEN weight END AS shown) its GROUP BY site
        ), shares AS (
            SELECT *, share * size / sum(size) OVER () AS query_share
            -- A site with a stray witness or two would come and go.
            FROM sites WHERE shown > 0 AND size > greatest(
                (SELECT max(size) FROM sites WHERE shown > 0) * anyrtt_store.healthy_hit_rate(), 0))
        SELECT site, server, from_site, coalesce(value / shown, 100 * share), baseline / shown,
               coalesce(threshold / shown, 100 * (series.limits[1]).page_share), query_share,
               CASE WHEN is_latency THEN query_share * all_harm / size END,
               anyrtt_store.top_ases(victims, site), NULL, NULL,
               (SELECT jsonb_object_agg(origin, moved / series.weight)
                FROM (SELECT one.from_site AS origin, sum(weight) AS moved FROM unnest(victims) one
                      WHERE one.site = shares.site AND one.from_site IS NOT NULL GROUP BY 1) own)
        FROM shares ORDER BY query_share DESC, site
    LOOP
        sign.message := anyrtt_store.harm_message(kind, series, share, mean_harm, sign);
        signs := signs || sign;
    END LOOP;
    RETURN signs;
END $$;

-- `page_harm` is the harm to the average query that pages. Without one, the witnesses are servers,
-- and each pages by itself.
CREATE OR REPLACE FUNCTION anyrtt_store.harm_verdict(
    kind text, series anyrtt_store.series, cause text, witnesses anyrtt_store.witness[],
    page_harm float8, is_open boolean)
RETURNS anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    victims anyrtt_store.witness[] := anyrtt_store.victims(witnesses, cause, is_open);
    total float8 := CASE WHEN page_harm IS NULL THEN 1 ELSE nullif(series.weight, 0) END;
    size record;
    share float8;
    level float8;
    signs anyrtt_store.sign[];
BEGIN
    SELECT sum(weight * hit) / total AS share, sum(weight * hit * harm) / total AS harm,
           anyrtt_store.ratio(sum(weight * hit), sum(weight)) AS part, count(lingers) AS speakers,
           count(*) FILTER (WHERE lingers > 0) AS hits, sum(evidence * lingers) AS evidence,
           count(DISTINCT anyrtt_store.route_asn(route)) FILTER (WHERE lingers > 0) AS ases
    INTO size FROM unnest(victims);
    share := least(CASE WHEN kind = 'latency_jump' THEN size.share ELSE size.harm END, 1);
    IF size.speakers = 0 THEN
        level := NULL;
    ELSIF page_harm IS NULL THEN
        level := least(size.hits, 1);
    ELSE
        level := size.harm / page_harm;
        -- A small site that loses its clients is for site_trickle, which waits longer.
        IF split_part(cause, ':', 1) IN ('site', 'server') AND kind <> 'clients_gone' THEN
            level := greatest(level, size.part / anyrtt_store.most_of_a_place());
        END IF;
        level := least(level, greatest(size.ases / anyrtt_store.broad_ases(),
                                       share / least(anyrtt_store.broad_share(),
                                                     (series.limits[1]).page_share)));
    END IF;
    IF level >= (CASE WHEN is_open THEN anyrtt_store.holding_level() ELSE 1 END) THEN
        signs := anyrtt_store.harm_signs(kind, series, cause, victims, share,
                                         anyrtt_store.ratio(size.harm, size.share));
    END IF;
    RETURN anyrtt_store.new_verdict(
        kind, series.service, series.family, cause, level,
        anyrtt_store.limits_at(series.limits, (signs[1]).site), signs,
        evidence => greatest(size.evidence, 0),
        cause => CASE WHEN kind = 'clients_unheard' AND cause SIMILAR TO '(site|neighbour):%'
                      THEN anyrtt_store.dead_exit(series, (signs[1]).site) END);
END $$;

-- Whether the witnesses show enough harm for a cause to be looked for.
CREATE OR REPLACE FUNCTION anyrtt_store.shows_harm(
    witnesses anyrtt_store.witness[], least_harm float8)
RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT sum(harm) > least_harm * anyrtt_store.least_shown_share()
                   OR bool_or(hit > 0 AND hit >= spoke * anyrtt_store.most_of_a_place())
            FROM (SELECT sum(weight * hit * harm) AS harm, sum(weight * hit) AS hit,
                         sum(weight) AS spoke
                  FROM unnest(witnesses) WHERE hit IS NOT NULL GROUP BY site, server) servers)
           IS TRUE;
END $$;

-- The milliseconds that a verdict's queries lose. Other harms have no size.
CREATE OR REPLACE FUNCTION anyrtt_store.depth(verdict anyrtt_store.verdict)
RETURNS float8 LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(sum(added_ms) / sum(query_share), 1) FROM unnest(verdict.signs)
$$;

-- Blames one cause after another, until one is too small to page. If the rest still needs the whole
-- service as its cause, that takes back those before it that suffer no more than the rest.
CREATE OR REPLACE FUNCTION anyrtt_store.new_verdicts(
    kind text, series anyrtt_store.series, witnesses anyrtt_store.witness[], page_harm float8)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    rest anyrtt_store.witness[] := witnesses;
    culprit text;
    last anyrtt_store.verdict;
    verdict anyrtt_store.verdict;
    narrow anyrtt_store.verdict[] := '{}';
    is_service boolean := false;
BEGIN
    WHILE anyrtt_store.shows_harm(rest, coalesce(page_harm * series.weight, 0)) LOOP
        culprit := anyrtt_store.best_suspect(rest, series.known_causes);
        last := anyrtt_store.harm_verdict(kind, series, culprit, rest, page_harm, false);
        EXIT WHEN (last.level >= 1) IS NOT TRUE;
        is_service := culprit LIKE 'service:%';
        EXIT WHEN is_service;
        narrow := narrow || last;
        rest := anyrtt_store.outside(rest, culprit);
    END LOOP;
    FOREACH verdict IN ARRAY narrow LOOP
        CONTINUE WHEN is_service AND anyrtt_store.depth(verdict)
                                     < anyrtt_store.depth(last) * anyrtt_store.changed_ratio();
        RETURN NEXT verdict;
        witnesses := anyrtt_store.outside(witnesses, verdict.subject);
    END LOOP;
    IF is_service THEN
        RETURN NEXT anyrtt_store.harm_verdict(kind, series, culprit, witnesses, page_harm, false);
    END IF;
END $$;

-- Open symptoms take their witnesses first, and so keep their causes.
CREATE OR REPLACE FUNCTION anyrtt_store.harm_verdicts(
    of_kind text, series anyrtt_store.series, witnesses anyrtt_store.witness[], page_harm float8)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    least_harm float8 := coalesce(page_harm * series.weight, 0);
    symptom anyrtt_store.symptom;
    remembered anyrtt_store.symptom[] := '{}';
    verdict anyrtt_store.verdict;
BEGIN
    FOREACH symptom IN ARRAY series.memory LOOP
        IF symptom.kind = of_kind AND symptom.state <> 'ended' THEN
            remembered := remembered || symptom;
        END IF;
    END LOOP;
    IF remembered = '{}' AND NOT anyrtt_store.shows_harm(witnesses, least_harm) THEN
        RETURN;
    END IF;
    witnesses := anyrtt_store.with_suspects(witnesses, series.service, series.dark_sites,
                                            series.known_causes);
    FOREACH symptom IN ARRAY remembered LOOP
        verdict := anyrtt_store.harm_verdict(of_kind, series, symptom.subject, witnesses, page_harm,
                                             symptom.state = 'open');
        IF verdict.level IS NULL THEN
            verdict.limits := anyrtt_store.limits_at(series.limits, (symptom.signs[1]).site);
            RETURN NEXT verdict;
        ELSIF symptom.state = 'open' THEN
            RETURN NEXT verdict;
            witnesses := anyrtt_store.outside(witnesses, symptom.subject);
        END IF;
    END LOOP;

    IF anyrtt_store.shows_harm(witnesses, least_harm) THEN
        witnesses := anyrtt_store.without_habits(of_kind, series, witnesses);
    END IF;
    RETURN QUERY SELECT * FROM anyrtt_store.new_verdicts(of_kind, series, witnesses, page_harm);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.harm_rule(kind text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    witnesses anyrtt_store.witness[];
    page_harm float8;
BEGIN
    CASE kind
    WHEN 'answers_missing', 'answers_failing' THEN
        witnesses := ARRAY(
            SELECT one FROM anyrtt_store.answer_witnesses(series, kind = 'answers_missing') one);
    WHEN 'handshakes_missing' THEN
        witnesses := ARRAY(SELECT one FROM anyrtt_store.untimed_witnesses(series) one);
    WHEN 'latency_jump' THEN
        witnesses := ARRAY(SELECT one FROM anyrtt_store.slower_witnesses(series) one);
        page_harm := (series.limits[1]).added_ms;
    WHEN 'retransmissions' THEN
        witnesses := ARRAY(SELECT one FROM anyrtt_store.lossy_witnesses(series) one);
        page_harm := (series.limits[1]).page_share;
    WHEN 'clients_gone' THEN
        witnesses := ARRAY(SELECT one FROM anyrtt_store.gone_witnesses(series) one);
        page_harm := (series.limits[1]).page_share;
    WHEN 'clients_unheard' THEN
        witnesses := ARRAY(SELECT one FROM anyrtt_store.unheard_witnesses(series) one);
        page_harm := (series.limits[1]).page_share;
    END CASE;
    RETURN QUERY SELECT * FROM anyrtt_store.harm_verdicts(kind, series, witnesses, page_harm);
END $$;
