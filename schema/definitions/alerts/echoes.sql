-- One incident, one cause: an alert that follows from another takes its cause. Then planned work
-- silences whole causes.

-- The kinds, the most telling first.
CREATE OR REPLACE FUNCTION anyrtt_store.alert_kinds()
RETURNS TABLE (kind text, severity text, place bigint) LANGUAGE sql IMMUTABLE AS $$
    SELECT *, row_number() OVER () FROM (VALUES
        ('query_collapse', 'critical'), ('answers_missing', 'critical'),
        ('answers_failing', 'critical'), ('site_silent', 'critical'), ('site_trickle', 'critical'),
        ('server_silent', 'critical'), ('latency_jump', 'critical'),
        ('retransmissions', 'critical'),
        ('query_flood', 'warning'), ('handshakes_missing', 'warning'), ('latency_high', 'warning'),
        ('spread_high', 'warning'), ('catchment_shift', 'warning'), ('sensor_loss', 'warning'),
        ('sensor_problem', 'warning'), ('upkeep_overdue', 'warning')) kinds
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.is_echo(
    echo anyrtt_store.verdict, source anyrtt_store.verdict)
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT echo.service = source.service AND CASE
        WHEN source.kind IN ('query_collapse', 'query_flood') THEN
            coalesce(source.site, echo.site) = echo.site AND CASE source.kind
            WHEN 'query_collapse' THEN echo.kind IN (
                'site_silent', 'site_trickle', 'server_silent', 'handshakes_missing',
                'catchment_shift')
            ELSE echo.kind IN ('catchment_shift', 'sensor_loss') END
        WHEN source.kind = 'latency_jump' THEN
            echo.family = source.family AND CASE echo.kind
            WHEN 'catchment_shift' THEN source.from_site IS NOT NULL
            WHEN 'site_silent' THEN echo.site = ANY (source.deserted)
            WHEN 'site_trickle' THEN echo.site = ANY (source.deserted)
            ELSE echo.kind IN ('latency_high', 'spread_high') AND echo.site = source.site
                 AND source.query_share >= coalesce(echo.query_share, 0) / 4 END
        ELSE false END
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.with_shared_causes(verdicts anyrtt_store.verdict[])
RETURNS anyrtt_store.verdict[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    one anyrtt_store.verdict;
    kept anyrtt_store.verdict[] := '{}';
    sources anyrtt_store.verdict[] := ARRAY(
        SELECT source FROM unnest(verdicts) source
        WHERE kind IN ('query_collapse', 'query_flood', 'latency_jump'));
BEGIN
    FOREACH one IN ARRAY verdicts LOOP
        -- Silence says all that a trickle would, and a trickle all that a shift would.
        CONTINUE WHEN one.kind IN ('site_trickle', 'catchment_shift') AND EXISTS (
            SELECT FROM unnest(verdicts)
            WHERE kind IN ('site_silent', 'site_trickle') AND kind <> one.kind
              AND (service, site, family) = (one.service, one.site, one.family));
        one.cause := coalesce((SELECT cause FROM unnest(sources) source
                               WHERE anyrtt_store.is_echo(one, source)
                               ORDER BY query_share DESC, cause LIMIT 1), one.cause);
        kept := kept || one;
    END LOOP;
    RETURN kept;
END $$;

-- An event covers what it names, and what happens to the clients that left its site. One that names
-- a site's only server stands for the site.
CREATE OR REPLACE FUNCTION anyrtt_store.is_muted(
    verdict anyrtt_store.verdict, servers anyrtt_store.calm_server[], at timestamptz)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (
        SELECT FROM anyrtt_store.event
        WHERE mutes AND since <= at AND at < until
          AND (service IS NULL OR service = verdict.service)
          AND (asn IS NULL OR verdict.cause = 'as:' || asn)
          AND (site IS NULL OR verdict.cause = 'site:' || site
               OR site IN (verdict.site, verdict.from_site))
          AND (server IS NULL OR verdict.cause = format('server:%s/%s', site, server)
               OR (SELECT bool_and(own.server = event.server) FROM unnest(servers) own
                   WHERE own.site = event.site)))
$$;

-- A muted row takes with it the shifts that share its cause.
CREATE OR REPLACE FUNCTION anyrtt_store.without_muted(
    verdicts anyrtt_store.verdict[], servers anyrtt_store.calm_server[], at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE sql STABLE AS $$
    SELECT (one).*
    FROM (SELECT one, is_muted, kind,
                 bool_or(is_muted) OVER (PARTITION BY cause, service) AS has_muted_cause
          FROM unnest(verdicts) one, anyrtt_store.is_muted(one, servers, at)) judged
    WHERE NOT is_muted AND NOT (has_muted_cause AND kind = 'catchment_shift')
$$;
