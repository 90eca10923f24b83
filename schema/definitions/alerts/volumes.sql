-- The queries of each server, site and service against their calm rates.

-- The calm share of a site, or of one of its servers, in the queries of a service and family.
CREATE OR REPLACE FUNCTION anyrtt_store.calm_share(
    servers anyrtt_store.calm_server[], of_service text, of_family smallint, of_site text,
    of_server text = NULL)
RETURNS float8 LANGUAGE sql IMMUTABLE AS $$
    SELECT sum(queries) FILTER (WHERE site = coalesce(of_site, site)
                                  AND server = coalesce(of_server, server))
           / nullif(sum(queries), 0)
    FROM unnest(servers) WHERE service = of_service AND family = of_family
$$;

-- Each minute of each server that has a calm rate, also where it sent nothing. `tide` is how the
-- queries of all servers that watched the whole minute compare with their calm rates.
CREATE OR REPLACE FUNCTION anyrtt_store.server_volumes(
    reading anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS TABLE (service_id integer, family smallint, site text, server text, minute timestamptz,
               queries float8, calm_queries float8, has_reported boolean, is_watched boolean,
               tide float8)
LANGUAGE sql STABLE AS $$
    WITH counted AS (
        SELECT one.service_id, one.family, one.site, server.name AS server, minute,
               sum((udp_queries + samples + retransmitted)::float8) AS queries
        FROM unnest(reading) one, anyrtt_store.series_minutes(one, one.since, one.until)
        JOIN anyrtt_store.server ON server.id = server_id
        GROUP BY 1, 2, 3, 4, 5
    ), reported AS (
        SELECT sites.site, server.name AS server, minute, sum(observed_ms::float8) AS observed_ms
        FROM (SELECT site, site_ids, min(since) AS since, max(until) AS until
              FROM unnest(reading) GROUP BY 1, 2) sites,
             LATERAL (SELECT * FROM anyrtt_store.server
                      WHERE site_id = ANY (site_ids) OFFSET 0) server,
             LATERAL (SELECT minute, observed_ms FROM anyrtt_store.report
                      WHERE server_id = server.id AND minute >= since AND minute < until
                      OFFSET 0) reports
        GROUP BY 1, 2, 3
    ), minutes AS (
        SELECT service_id, family, site, server, minute + lag AS minute,
               coalesce(counted.queries, 0) AS queries, calm.queries AS calm_queries,
               observed_ms IS NOT NULL AS has_reported, (observed_ms >= 50000) IS TRUE AS is_watched
        FROM unnest(servers) calm JOIN unnest(reading) one USING (service_id, family, site)
        CROSS JOIN LATERAL (SELECT generate_series(since, until - interval '1 minute', '1 minute')
                                   AS minute) grid
        LEFT JOIN counted USING (service_id, family, site, server, minute)
        LEFT JOIN reported USING (site, server, minute))
    SELECT *, sum(queries) FILTER (WHERE is_watched) OVER all_servers
              / nullif(sum(calm_queries) FILTER (WHERE is_watched) OVER all_servers, 0)
    FROM minutes WINDOW all_servers AS (PARTITION BY service_id, family, minute)
$$;

-- Each site's queries over its calm rate, in the last two minutes of a reading. It is dark if it
-- keeps under a fifth of them, unless the whole service has fallen or one of its servers goes on.
CREATE OR REPLACE FUNCTION anyrtt_store.site_volumes(
    reading anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS TABLE (service_id integer, family smallint, site text, ratio float8, calm_queries float8,
               is_dark boolean)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    last_minutes anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(one, until + lag - interval '2 minutes', until + lag)
        FROM unnest(reading) one);
BEGIN
    RETURN QUERY
    SELECT service_id, family, site, sum(queries) / nullif(sum(calm_queries), 0),
           sum(calm_queries) / 2,
           sum(queries) < 0.2 * sum(calm_queries * least(tide, 1))
               AND NOT bool_or(calm_queries >= 10 AND queries >= calm_queries * least(tide, 1) / 2)
    FROM anyrtt_store.server_volumes(last_minutes, servers) GROUP BY 1, 2, 3;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.dark_series(
    reading anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS anyrtt_store.series[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT one FROM unnest(reading) one
                 JOIN anyrtt_store.site_volumes(reading, servers) USING (service_id, family, site)
                 WHERE is_dark)
$$;

-- A server has a trickle if it is busy in calm times and keeps too little, or if it sends no
-- report. A rate under alert.min_samples a minute is too much at the whim of one client to be
-- judged.
CREATE OR REPLACE FUNCTION anyrtt_store.volume_steps(
    reading anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS SETOF anyrtt_store.step LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH volumes AS MATERIALIZED (
        SELECT * FROM anyrtt_store.server_volumes(reading, servers)
    ), sites AS MATERIALIZED (
        SELECT service_id, family, site, min_samples, silence_minutes,
               anyrtt.setting('alert.trickle_percent', service, site) / 100 AS trickle
        FROM unnest(reading)
    ), services AS MATERIALIZED (
        SELECT service_id, family, max(window_minutes) AS window_minutes,
               max(min_samples) AS min_samples,
               anyrtt.setting('alert.collapse_ratio', service) AS collapse,
               anyrtt.setting('alert.flood_ratio', service) AS flood
        FROM unnest(reading) GROUP BY service_id, family, service
    ), steps AS (
        SELECT 'trickle' AS kind, service_id, family, site, server, minute, trickle AS threshold,
               silence_minutes AS to_start, 1 AS to_end, kept AS measure,
               least(trickle / greatest(kept, 1e-9), 1) AS level
        FROM volumes JOIN sites USING (service_id, family, site),
             LATERAL (SELECT queries / greatest(calm_queries * least(tide, 1), 1e-9) AS kept) its
        WHERE tide > 0 AND calm_queries * least(tide, 1) >= min_samples
        UNION ALL
        SELECT 'unreported', service_id, family, site, server, minute, NULL, silence_minutes, 1, 0,
               (NOT has_reported)::integer
        FROM volumes JOIN sites USING (service_id, family, site)
        UNION ALL
        SELECT kind, service_id, family, NULL, NULL, minute, threshold, window_minutes,
               window_minutes, queries / calm_queries, level
        FROM (SELECT service_id, family, minute, sum(queries) AS queries,
                     greatest(sum(calm_queries), 1e-9) AS calm_queries
              FROM volumes WHERE is_watched GROUP BY 1, 2, 3) whole
        JOIN services USING (service_id, family),
        -- On a scale of ratios, half of the threshold is its square root.
        LATERAL (VALUES ('query_collapse', 1 / collapse,
                         ln(calm_queries / greatest(queries, 1)) / ln(collapse)),
                        ('query_flood', flood,
                         ln(greatest(queries, 1) / greatest(calm_queries, min_samples)) / ln(flood))
        ) rule (kind, threshold, level)
        WHERE kind = 'query_flood' OR calm_queries >= min_samples)
    SELECT kind, service_id, family, site, server, threshold, interval '1 minute', to_start, to_end,
           minute, level >= 1, level, measure
    FROM steps;
END $$;

-- What fires. It is read to the depth `dating` at least, to find when it began.
CREATE OR REPLACE FUNCTION anyrtt_store.volume_symptoms(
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
            SELECT anyrtt_store.series_between(one, anyrtt_store.reach_back(
                at, '1 minute', CASE depth WHEN 1 THEN window_minutes
                                           ELSE greatest(window_minutes, silence_minutes) END,
                depth), at)
            FROM unnest(watched) one);
        latest := ARRAY(SELECT run FROM anyrtt_store.runs_of(
            ARRAY(SELECT one FROM anyrtt_store.volume_steps(reading, servers) one), at) run);
        -- The tide needs all sites, so a whole service and family is read again.
        watched := ARRAY(
            SELECT one FROM unnest(watched) one
            WHERE depth < 3 AND (service_id, family) IN (
                SELECT service_id, family FROM unnest(latest)
                WHERE NOT is_whole AND (NOT fires OR depth < dating)));
        symptoms := symptoms || ARRAY(
            SELECT run FROM unnest(latest) run
            WHERE fires
              AND (service_id, family) NOT IN (SELECT service_id, family FROM unnest(watched)));
        EXIT WHEN watched = '{}';
    END LOOP;
    RETURN symptoms;
END $$;
