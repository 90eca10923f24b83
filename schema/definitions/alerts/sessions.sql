-- What an alert says of BGP sessions, beyond the one by which a route arrives.

-- Names the session that brings most of the queries beyond the usual, if one does.
CREATE OR REPLACE FUNCTION anyrtt_store.flood_session_sentence(series anyrtt_store.series)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT ' Most of the flood comes by ' || site || '/' || anyrtt_store.neighbour_name(id) || '.'
    FROM (SELECT site, anyrtt_store.route_neighbour(route) AS id,
                 sum(listed_weight - usual_weight) AS excess
          FROM unnest(series.routes) GROUP BY 1, 2) sessions
    WHERE excess * 2 > (SELECT sum(queries - coalesce((usual).queries, 0))
                        FROM unnest(series.servers) WHERE is_watched)
    ORDER BY excess DESC, site, id LIMIT 1
$$;

-- A session that is down cannot be told from one that a leak has emptied. So the page blames the
-- one that now brings the clients, and names the one that the first AS left, if that is empty.
CREATE OR REPLACE FUNCTION anyrtt_store.empty_session_sentence(
    series anyrtt_store.series, sign anyrtt_store.sign)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    left_name text := sign.top_ases -> 0 ->> 'from_neighbour';
    left_site text := coalesce(sign.top_ases -> 0 ->> 'from_site', sign.site);
BEGIN
    IF left_name IS NULL THEN
        RETURN NULL;
    END IF;
    RETURN (
        SELECT format(' Next to nothing comes by %s/%s any more: unless you shut it, see that it '
                      'is up.', left_site,
                      left_name)
        FROM unnest(series.routes)
        WHERE site = left_site
          AND anyrtt_store.neighbour_name(anyrtt_store.route_neighbour(route)) = left_name
        HAVING sum(queries) < sum(usual_queries) * (series.limits[1]).trickle_share);
END $$;

-- Routes know the way in, but unheard clients are hurt on the way out. This is the cause for a
-- session that has most of a site's unfinished handshakes, and by which none finishes while they do
-- by others. Otherwise it is NULL.
CREATE OR REPLACE FUNCTION anyrtt_store.dead_exit(series anyrtt_store.series, at_site text)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    start timestamptz := series.at - interval '1 minute';
BEGIN
    RETURN (
        SELECT 'neighbour:' || at_site || '/' || anyrtt_store.neighbour_name(neighbour_id)
        FROM (SELECT neighbour_id, sum(exit_samples + exit_retransmitted) AS finished,
                     sum(sum(samples + retransmitted)) OVER () AS all_finished,
                     sum(exit_unfinished) AS unfinished,
                     sum(sum(exit_unfinished)) OVER () AS all_unfinished
              FROM anyrtt_store.neighbour_minute
              WHERE minute = start AND service_id = series.service_id AND family = series.family
                AND site_id IN (SELECT id FROM anyrtt_store.site WHERE name = at_site)
              GROUP BY neighbour_id) exits
        WHERE finished = 0 AND all_finished > 0 AND unfinished * 2 > all_unfinished);
END $$;
