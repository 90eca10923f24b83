-- The rules on how many queries a service, a site or a server gets.

-- `queries` and the calm and usual rates are of the known servers that were watched. `all_queries`
-- takes in new servers too, as clients may have moved to them.
CREATE OR REPLACE FUNCTION anyrtt_store.site_volumes(series anyrtt_store.series)
RETURNS TABLE (site text, queries float8, all_queries float8, calm_queries float8,
               usual_queries float8, share float8)
LANGUAGE sql IMMUTABLE AS $$
    SELECT site, sum(queries) FILTER (WHERE is_known AND is_watched), sum(queries),
           sum(calm_queries) FILTER (WHERE is_known AND is_watched),
           sum((usual).queries::float8) FILTER (WHERE is_known AND is_watched), sum(share)
    FROM unnest(series.servers) GROUP BY site
$$;

-- The sites that have lost nearly all their queries, or do not report.
CREATE OR REPLACE FUNCTION anyrtt_store.dark_sites(servers anyrtt_store.server_reading[])
RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY(SELECT site FROM unnest(servers) GROUP BY site
                 HAVING sum(queries) < sum(calm_queries * (limits).trickle_share));
END $$;

-- What happens to all sites, or to most of many, happens to the service.
CREATE OR REPLACE FUNCTION anyrtt_store.is_service_wide(hit bigint, sites bigint)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN hit >= sites OR hit > 2 AND hit * 2 > sites;

CREATE OR REPLACE FUNCTION anyrtt_store.service_volume_rule(kind text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_flood boolean := kind = 'query_flood';
    limits anyrtt_store.limits := series.limits[1];
    factor float8 := CASE WHEN is_flood THEN limits.flood_ratio ELSE limits.collapse_ratio END;
    level float8;
    blamed record;
BEGIN
    SELECT CASE WHEN is_flood THEN sum(queries) / greatest(sum(usual_queries), 1)
                ELSE sum(calm_queries) / greatest(sum(all_queries), 1) END / factor
    INTO level FROM anyrtt_store.site_volumes(series)
    HAVING CASE WHEN is_flood THEN sum(queries) ELSE sum(calm_queries) END
           >= anyrtt_store.least_steady_queries() OR sum(queries) IS NULL;
    IF NOT FOUND OR level < anyrtt_store.holding_level() THEN
        RETURN;
    END IF;

    -- Unless the sites changed together, the one that changed most is blamed.
    WITH sites AS (
        SELECT *, abs(queries - usual_queries) AS change,
               CASE WHEN is_flood THEN queries >= usual_queries * anyrtt_store.changed_ratio()
                    ELSE queries * anyrtt_store.changed_ratio() <= usual_queries END AS is_hit
        FROM anyrtt_store.site_volumes(series) WHERE usual_queries > 0
    ), culprit AS (
        SELECT CASE WHEN NOT anyrtt_store.is_service_wide(count(*) FILTER (WHERE is_hit), count(*))
                    THEN (array_agg(site ORDER BY change DESC, site))[1] END AS name
        FROM sites)
    SELECT name AS site, sum(queries) AS rate, sum(usual_queries) AS usual_rate,
           sum(share) * CASE WHEN is_flood THEN 1
                             ELSE greatest(1 - sum(queries) / sum(usual_queries), 0) END AS share
    INTO blamed FROM sites, culprit WHERE site = coalesce(name, site) GROUP BY name;
    RETURN NEXT anyrtt_store.new_verdict(
        kind, series.service, series.family, 'service:' || series.service,
        CASE WHEN FOUND THEN level END, limits,
        anyrtt_store.one_sign(
            blamed.site,
            format(', the queries of %s have %s from %s to %s a minute%s.%s',
                   anyrtt_store.series_name(series.service, blamed.site, series.family),
                   CASE WHEN is_flood THEN 'grown' ELSE 'fallen' END,
                   anyrtt_store.rounded(blamed.usual_rate), anyrtt_store.rounded(blamed.rate),
                   CASE WHEN NOT is_flood
                        THEN format(', so %s of all are gone',
                                    anyrtt_store.percent_text(blamed.share)) END,
                   CASE WHEN is_flood THEN anyrtt_store.flood_session_sentence(series) END),
            100 * blamed.rate / blamed.usual_rate, 100,
            100 * CASE WHEN is_flood THEN factor ELSE 1 / factor END, blamed.share),
        cause => 'site:' || blamed.site);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.trickle_rule(kind text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT verdict.*
    FROM (SELECT *, all_queries / calm_queries AS kept,
                 anyrtt_store.limits_at(series.limits, site) AS limits
          FROM anyrtt_store.site_volumes(series)
          WHERE calm_queries IS NULL OR calm_queries >= anyrtt_store.least_steady_queries()
                                        AND all_queries < calm_queries OFFSET 0) sites,
    LATERAL (SELECT CASE WHEN kept IS NOT NULL
                         THEN (limits).trickle_share / greatest(kept, 1e-9) END AS level) its,
    anyrtt_store.new_verdict(
        kind, series.service, series.family, 'site:' || site, level, limits,
        anyrtt_store.one_sign(
            site, format(', %s keeps only %s%% of its queries. It had %s of all.',
                         anyrtt_store.series_name(series.service, site, series.family),
                         anyrtt_store.rounded(100 * kept), anyrtt_store.percent_text(share)),
            100 * kept, 100, 100 * (limits).trickle_share, share),
        window_minutes => 1,
        -- In an incident it waits no longer than that takes to end, and so a drain joins it.
        lasting => CASE WHEN 'site:' || site = ANY (series.known_causes)
                        THEN least(anyrtt_store.minutes((limits).window_minutes), (limits).silence)
                        ELSE (limits).silence END) verdict
    WHERE (its.level < anyrtt_store.holding_level()) IS NOT TRUE;
END $$;

-- How long a silence must last. A daemon reports every minute, so its silence is certain. A lack of
-- queries counts only where most minutes have some, and then once chance cannot explain it.
CREATE OR REPLACE FUNCTION anyrtt_store.telling_silence(
    limits anyrtt_store.limits, is_reported boolean, from_capture boolean, active_minutes float8,
    active float8)
RETURNS interval LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    late interval := CASE WHEN is_reported THEN '0' ELSE limits.late END;
BEGIN
    -- Half an idle minute keeps a short past from proving too much.
    active := active * active_minutes / (active_minutes + 0.5);
    RETURN late + CASE
        WHEN NOT is_reported AND NOT from_capture THEN limits.silence
        WHEN 1 - active < anyrtt_store.highest_chance()
             AND active_minutes >= anyrtt_store.learning_minutes()
        THEN greatest(limits.silence,
                      anyrtt_store.minutes(-anyrtt_store.silence_decades() / log(1 - active))) END;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.site_silence_rule(kind text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH sites AS MATERIALIZED (
        SELECT site, bool_or(is_reported) AS is_reported, sum(queries) AS queries,
               bool_and((usual).from_capture) AS from_capture, max((usual).active) AS active,
               max((usual).active_minutes) AS active_minutes,
               CASE WHEN bool_or(is_reported) THEN max((usual).last_query)
                    ELSE max((usual).last_report) END AS last_sign,
               sum(share) FILTER (WHERE is_known) AS share
        FROM unnest(series.servers) GROUP BY site
    ), silent AS MATERIALIZED (
        SELECT sites.*, limits, anyrtt_store.telling_silence(limits, is_reported, from_capture,
                                                             active_minutes, active) AS lasting
        FROM sites, anyrtt_store.limits_at(series.limits, site) limits WHERE queries = 0)
    SELECT verdict.*
    FROM silent, anyrtt_store.new_verdict(
        kind, series.service, series.family, 'site:' || site, 1, limits,
        anyrtt_store.one_sign(
            site, concat(CASE WHEN is_reported THEN ', though the site reports' END, '.',
                         ' It had ' || anyrtt_store.percent_text(share) || ' of the queries.'),
            threshold => anyrtt_store.minutes_in((limits).silence), query_share => share,
            opening => format(CASE WHEN is_reported THEN 'No query has reached %s since '
                                   ELSE 'No report has come for %s since ' END,
                              anyrtt_store.series_name(series.service, site, series.family))),
        window_minutes => 1, lasting => silent.lasting,
        -- A new site is first known when it is learnt, and may have been silent before.
        since => CASE WHEN series.learnt_at = series.at - interval '1 minute' THEN last_sign END,
        cause => (SELECT 'service:' || series.service FROM sites
                  HAVING count(*) > 1 AND anyrtt_store.is_service_wide(
                      count(*) FILTER (WHERE queries = 0), count(*)))) verdict
    WHERE silent.lasting IS NOT NULL;
END $$;

-- A server that is silent while a peer goes on. It is not missed if a new server came about when it
-- stopped, or later, or once it has been gone for alert.jump_hold.
CREATE OR REPLACE FUNCTION anyrtt_store.server_silence_rule(kind text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH peers AS (
        SELECT site, max(coalesce((usual).first_query, series.at)) AS newest
        FROM unnest(series.servers)
        WHERE queries > 0 AND (queries < calm_queries * (limits).trickle_share) IS NOT TRUE
        GROUP BY site
    ), silent AS MATERIALIZED (
        SELECT one.*, CASE WHEN is_reported THEN (limits).silence ELSE anyrtt_store.telling_silence(
                   limits, false, (usual).from_capture, (usual).active_minutes, (usual).active)
               END AS lasting
        FROM unnest(series.servers) one JOIN peers USING (site)
        WHERE (NOT is_reported OR is_known AND is_watched
                   AND calm_queries >= anyrtt_store.least_steady_queries()
                   AND queries < calm_queries * (limits).trickle_share)
          AND (usual).last_query > series.at - (limits).jump_hold
          AND newest < (usual).last_query - anyrtt_store.minutes(anyrtt_store.learning_minutes()))
    SELECT verdict.*
    FROM silent, anyrtt_store.new_verdict(
        kind, series.service, series.family, format('server:%s/%s', site, server), 1, limits,
        anyrtt_store.one_sign(
            site, format(', %s has %s, while its peers go on. It had %s of the queries of %s.',
                         server, CASE WHEN is_reported THEN 'seen almost no query'
                                      ELSE 'sent no report' END,
                         anyrtt_store.percent_text(share),
                         anyrtt_store.series_name(series.service, NULL, series.family)),
            threshold => anyrtt_store.minutes_in((limits).silence), query_share => share,
            server => server),
        window_minutes => 1, lasting => silent.lasting) verdict
    WHERE silent.lasting IS NOT NULL;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.log_odds(share float8)
RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN ln((share + 1e-6) / (1 - share + 1e-6));

-- A site's share has changed. That starts an alert only if its own queries changed the same way, so
-- a flood or a restart elsewhere does not. The cause is what those who moved have in common.
CREATE OR REPLACE FUNCTION anyrtt_store.shift_rule(kind text, series anyrtt_store.series)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    shifted record;
    movers anyrtt_store.witness[];
    culprit text;
    arrivals jsonb;
BEGIN
    FOR shifted IN
        WITH sites AS (
            SELECT site, bool_or(is_watched) AS is_watched, sum(queries) AS queries,
                   sum((usual).queries::float8) AS usual_queries,
                   anyrtt_store.ratio(sum(queries), sum((usual).queries::float8)) AS growth,
                   bool_and(is_watched) AS is_whole,
                   -- Servers that do not report are taken to have what the others have not gained.
                   anyrtt_store.ratio(sum(queries), greatest(
                       sum(sum(queries)) OVER (),
                       CASE WHEN bool_or(NOT bool_and(is_watched)) OVER ()
                            THEN sum(sum((usual).queries::float8)) OVER () END)) AS share,
                   anyrtt_store.ratio(sum((usual).share::float8),
                                      sum(sum((usual).share::float8)) OVER ()) AS usual_share
            FROM unnest(series.servers) WHERE is_known GROUP BY site)
        SELECT sites.*, limits, level, share > usual_share AS has_risen
        FROM sites, anyrtt_store.limits_at(series.limits, site) limits,
        LATERAL (SELECT least(
            abs(anyrtt_store.log_odds(share) - anyrtt_store.log_odds(usual_share))
                / ln(limits.shift_ratio),
            anyrtt_store.ratio(abs(share - usual_share), limits.shift_share),
            CASE WHEN (is_whole AND (growth - 1) * sign(share - usual_share)
                                    > anyrtt_store.departed_share())
                      IS NOT TRUE THEN anyrtt_store.holding_level() END) AS level) its
        WHERE is_watched AND share IS NOT NULL AND usual_share IS NOT NULL
          AND level >= anyrtt_store.holding_level()
          AND (level >= 1 OR 'site:' || sites.site IN (SELECT subject FROM unnest(series.memory)))
    LOOP
        IF movers IS NULL THEN
            movers := anyrtt_store.with_suspects(ARRAY(
                SELECT (site, server, route, from_site, weight, hit, hit, 1, NULL, rtt_ms, rtt_ms,
                        NULL, NULL, from_neighbour)::anyrtt_store.witness
                FROM unnest(series.routes), CAST(from_site IS NOT NULL AS integer) hit
                WHERE weight > 0), series.service, series.dark_sites, series.known_causes);
            culprit := anyrtt_store.best_suspect(movers, series.known_causes);
        END IF;
        arrivals := anyrtt_store.top_ases(movers, shifted.site);
        RETURN NEXT anyrtt_store.new_verdict(
            kind, series.service, series.family, 'site:' || shifted.site, shifted.level,
            shifted.limits,
            anyrtt_store.one_sign(
                shifted.site,
                concat(format('The share of the queries of %s %s from %s%% to %s%%.',
                              anyrtt_store.series_name(series.service, shifted.site, series.family),
                              CASE WHEN shifted.has_risen THEN 'rose' ELSE 'fell' END,
                              anyrtt_store.rounded(100 * shifted.usual_share),
                              anyrtt_store.rounded(100 * shifted.share)),
                       anyrtt_store.ases_sentence(arrivals)),
                100 * shifted.share, 100 * shifted.usual_share,
                query_share => abs(shifted.share - shifted.usual_share), top_ases => arrivals),
            -- The square of the change over its variance, which is about 1 by chance.
            evidence => (shifted.queries - shifted.usual_queries) ^ 2 / (shifted.usual_queries + 1),
            cause => culprit);
    END LOOP;
END $$;
