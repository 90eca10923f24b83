-- Where networks have become slower, or lose packets.

-- The networks summed for each step of each service, site and server. `timed` is the weight of
-- those with a sample, and `seen` that of those with any handshake. `worst_ms` is the most that one
-- network can have given to `raised_ms`.
CREATE OR REPLACE FUNCTION anyrtt_store.network_sums(
    watched anyrtt_store.series[], reading anyrtt_store.series[], calm anyrtt_store.calm,
    at timestamptz)
RETURNS TABLE (service_id integer, family smallint, site text, server text, step interval,
               start timestamptz, samples float8, retransmitted float8, timed float8,
               slower_samples float8, slower float8, slower_ms float8, raised float8,
               raised_ms float8, worst_ms float8, seen float8, lossy float8, far_share float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH minutes AS MATERIALIZED (
        SELECT service_id, family, site, server_id, minute,
               sum(samples) FILTER (WHERE weight > 0) AS samples,
               sum(retransmitted) FILTER (WHERE weight > 0) AS retransmitted,
               sum(weight) FILTER (WHERE samples > 0) AS timed,
               sum(samples) FILTER (WHERE is_slower) AS slower_samples,
               sum(weight) FILTER (WHERE is_slower) AS slower,
               sum(weight * (median_ms - calm_ms)) FILTER (WHERE is_slower) AS slower_ms,
               sum(weight) FILTER (WHERE is_raised) AS raised,
               sum(weight * (median_ms - calm_ms)) FILTER (WHERE is_raised) AS raised_ms,
               max(weight * (median_ms - calm_ms)) FILTER (WHERE is_raised) AS worst_ms,
               sum(weight) AS seen,
               sum(weight * (retransmitted::float8 / nullif(samples + retransmitted, 0)
                             - calm_retransmits)) AS lossy,
               sum(weight) FILTER (WHERE p75_ms > high_ms * 0.8) AS far,
               bool_or(p75_ms > high_ms * 0.8) AS has_far
        FROM anyrtt_store.compared_networks(reading, calm.by_as, calm.networks)
        GROUP BY 1, 2, 3, 4, 5
    ), scoped AS (
        SELECT minutes.*, scope.site AS own_site, scope.server AS own_server,
               coalesce(known.step, '1 minute') AS step, known.step IS NOT NULL AS has_calm
        FROM minutes
        JOIN anyrtt_store.server ON server.id = server_id
        CROSS JOIN LATERAL (VALUES (NULL, NULL), (minutes.site, NULL), (minutes.site, server.name))
            scope (site, server)
        LEFT JOIN anyrtt_store.calm_scopes(watched, calm.servers) known
          ON (known.service_id, known.family, coalesce(known.site, ''), coalesce(known.server, ''))
           = (minutes.service_id, minutes.family, coalesce(scope.site, ''),
              coalesce(scope.server, '')))
    SELECT service_id, family, own_site, own_server, step, anyrtt_store.step_start(minute, step),
           coalesce(sum(samples), 0)::float8, coalesce(sum(retransmitted), 0)::float8,
           nullif(sum(timed), 0), coalesce(sum(slower_samples), 0)::float8,
           coalesce(sum(slower), 0), coalesce(sum(slower_ms), 0),
           coalesce(sum(raised), 0), coalesce(sum(raised_ms), 0),
           coalesce(max(worst_ms), 0) * date_part('epoch', step) / 60,
           nullif(sum(seen), 0), sum(lossy),
           CASE WHEN has_calm THEN coalesce(sum(far), 0) / nullif(sum(timed), 0)
                ELSE bool_or(has_far)::integer END
    FROM scoped WHERE minute < anyrtt_store.step_start(at, step)
    GROUP BY 1, 2, 3, 4, 5, 6, has_calm;
END $$;

-- A service is slow if the slower networks add enough to its average query, and that is not just
-- one small network: they send 3% of the queries, or add half as much even without the worst. A
-- site or a server, however small, is slow if they send half of its queries. A site with the kind
-- `far` has enough distant clients for the plain thresholds to be looked at.
CREATE OR REPLACE FUNCTION anyrtt_store.network_steps(
    watched anyrtt_store.series[], reading anyrtt_store.series[], calm anyrtt_store.calm,
    at timestamptz)
RETURNS SETOF anyrtt_store.step LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH limits AS MATERIALIZED (
        SELECT service_id, family, site, max(window_minutes) AS window_steps,
               -- A step with a third of the samples that it should have is not judged.
               max(min_samples::float8 / window_minutes) / 3 AS fewest,
               anyrtt.setting('alert.added_ms', service) AS added_ms,
               anyrtt.setting('alert.retransmit_percent', service) / 100 AS loss
        FROM unnest(watched) GROUP BY service_id, family, service, ROLLUP (site)
    ), whole AS (
        -- Quiet sites are read further back than the others, and alone they are not the service.
        SELECT service_id, family, max(since + lag) AS since FROM unnest(reading) GROUP BY 1, 2)
    SELECT kind, steps.service_id, steps.family, steps.site, server, NULL::float8, step,
           window_steps, window_steps, start, is_bad, level, level
    FROM anyrtt_store.network_sums(watched, reading, calm, at) steps
    JOIN whole USING (service_id, family)
    JOIN limits ON (limits.service_id, limits.family, coalesce(limits.site, ''))
                 = (steps.service_id, steps.family, coalesce(steps.site, '')),
    LATERAL (VALUES
        ('latency_jump', steps.site IS NULL AND samples >= fewest,
         -- Among the few samples of a quiet service, one stray would be enough.
         slower_ms / timed >= added_ms AND (step = '1 minute' OR slower_samples >= 3)
         AND (slower / timed >= 0.03 OR (slower_ms - worst_ms) / timed >= added_ms / 2),
         least(raised_ms / timed / added_ms,
               greatest(raised / timed / 0.03, (raised_ms - worst_ms) / timed / (added_ms / 2)))),
        ('latency_jump', steps.site IS NOT NULL AND samples >= fewest,
         slower / timed >= 0.5, raised / timed / 0.5),
        ('retransmissions', samples + retransmitted >= fewest,
         lossy / seen >= loss AND retransmitted >= 3, lossy / seen / loss),
        ('far', steps.site IS NOT NULL AND server IS NULL, false, far_share / 0.4)
    ) rule (kind, is_judged, is_bad, level)
    WHERE is_judged AND level IS NOT NULL AND (steps.site IS NOT NULL OR start >= whole.since);
END $$;

-- Each series with the longest step of its servers, itself and its service.
CREATE OR REPLACE FUNCTION anyrtt_store.longest_network_steps(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS TABLE (series anyrtt_store.series, step interval) LANGUAGE sql STABLE AS $$
    WITH steps AS (
        SELECT service_id, family, site, max(step) AS step
        FROM anyrtt_store.calm_scopes(watched, servers) GROUP BY 1, 2, 3)
    SELECT one, greatest(own.step, whole.step, '1 minute')
    FROM unnest(watched) one
    LEFT JOIN steps own USING (service_id, family, site)
    LEFT JOIN (SELECT service_id, family, step FROM steps WHERE site IS NULL) whole
        USING (service_id, family)
$$;

-- What fires, and the sites that are `far`.
CREATE OR REPLACE FUNCTION anyrtt_store.network_symptoms(
    watched anyrtt_store.series[], calm anyrtt_store.calm, at timestamptz)
RETURNS anyrtt_store.symptom[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    symptoms anyrtt_store.symptom[] := '{}';
    unsettled anyrtt_store.symptom[];
    latest anyrtt_store.symptom[];
    reading anyrtt_store.series[];
BEGIN
    FOR depth IN 1 .. 3 LOOP
        reading := ARRAY(
            WITH wanted AS (
                SELECT DISTINCT service_id, family, coalesce(site, '') AS site
                FROM unnest(unsettled))
            SELECT anyrtt_store.series_between(
                       series, anyrtt_store.reach_back(at, step, (series).window_minutes, depth),
                       at)
            FROM anyrtt_store.longest_network_steps(watched, calm.servers)
            WHERE depth = 1 OR ((series).service_id, (series).family, '') IN (TABLE wanted)
               OR ((series).service_id, (series).family, (series).site) IN (TABLE wanted));
        latest := ARRAY(
            SELECT run FROM anyrtt_store.runs_of(ARRAY(
                SELECT one FROM anyrtt_store.network_steps(watched, reading, calm, at) one), at) run
            WHERE depth = 1
               OR (kind, service_id, family, coalesce(site, ''), coalesce(server, '')) IN (
                SELECT kind, service_id, family, coalesce(site, ''), coalesce(server, '')
                FROM unnest(unsettled)));
        -- What fires is read to the second depth, which shows its start or holds enough evidence.
        unsettled := ARRAY(SELECT run FROM unnest(latest) run
                           WHERE kind <> 'far' AND NOT is_whole AND (NOT fires OR depth = 1));
        symptoms := symptoms || ARRAY(SELECT run FROM unnest(latest) run
                                      WHERE kind = 'far' OR fires AND (is_whole OR depth > 1));
        EXIT WHEN unsettled = '{}';
    END LOOP;
    RETURN symptoms;
END $$;
