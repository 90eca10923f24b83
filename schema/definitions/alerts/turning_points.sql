-- The moments of a stretch at which a critical alert could start or end, found in one pass over
-- the rules' steps.

-- The series that have a bad step, set to be read whole. An alert needs a window of them, so a
-- busy series is searched at just one minute of each window.
CREATE OR REPLACE FUNCTION anyrtt_store.series_with_bad_networks(
    watched anyrtt_store.series[], calm anyrtt_store.calm, first timestamptz, last timestamptz)
RETURNS anyrtt_store.series[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    skimmed anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(
            series, anyrtt_store.reach_back(first, step, (series).window_minutes, 1), last,
            CASE WHEN step = '1 minute' THEN (series).window_minutes ELSE 1 END)
        FROM anyrtt_store.longest_network_steps(watched, calm.servers));
BEGIN
    RETURN ARRAY(
        WITH bad AS (
            SELECT DISTINCT service_id, family, coalesce(site, '') AS site
            FROM anyrtt_store.network_steps(watched, skimmed, calm, last)
            WHERE is_bad AND (step > '1 minute' OR anyrtt_store.is_in_stride(start, to_start)))
        SELECT anyrtt_store.series_between(one, since + lag, last) FROM unnest(skimmed) one
        WHERE (service_id, family, '') IN (TABLE bad) OR (service_id, family, site) IN (TABLE bad));
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.turning_points(
    known anyrtt_store.series[], calm anyrtt_store.calm, first timestamptz, last timestamptz)
RETURNS SETOF timestamptz LANGUAGE plpgsql STABLE AS $$
DECLARE
    watched anyrtt_store.series[] := anyrtt_store.series_at(known, last);
    of_networks anyrtt_store.series[] :=
        anyrtt_store.series_with_bad_networks(watched, calm, first, last);
    of_servers anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(
            series, anyrtt_store.reach_back(first, step, (series).window_minutes, 1), last)
        FROM anyrtt_store.longest_server_steps(watched, calm.servers));
    of_volumes anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(one, first - make_interval(mins => silence_minutes),
                                           last)
        FROM unnest(watched) one);
BEGIN
    RETURN QUERY
    WITH steps AS MATERIALIZED (
        SELECT * FROM anyrtt_store.network_steps(watched, of_networks, calm, last)
        UNION ALL
        SELECT * FROM anyrtt_store.server_steps('{answers}', of_servers, calm.servers)
        UNION ALL
        SELECT * FROM anyrtt_store.volume_steps(of_volumes, calm.servers)
    ), numbered AS (
        -- Bad steps in a row have as many good ones before them.
        SELECT *, count(*) FILTER (WHERE NOT is_bad)
                  OVER (PARTITION BY kind, service_id, family, site, server ORDER BY start) AS run
        FROM steps
        WHERE (kind, service_id, family, coalesce(site, ''), coalesce(server, '')) IN (
            SELECT kind, service_id, family, coalesce(site, ''), coalesce(server, '')
            FROM steps WHERE is_bad)
    ), runs AS (
        SELECT step, (array_agg(start ORDER BY start))[to_start] + step AS starts,
               CASE WHEN max(start) + step < last THEN max(start) + step * (1 + to_end) END AS ends
        FROM numbered WHERE is_bad
        GROUP BY kind, service_id, family, site, server, step, to_start, to_end, run
        HAVING count(*) >= to_start)
    -- With the minute before, the change need not be searched for.
    SELECT DISTINCT turn
    FROM runs, unnest(CASE step WHEN '1 minute' THEN ARRAY[starts - step, starts, ends - step, ends]
                                ELSE ARRAY[starts] END) turn
    WHERE turn IS NOT NULL;
END $$;
