-- All rules at one moment. `dating` is the depth to which a fault's start is looked for.
CREATE OR REPLACE FUNCTION anyrtt_store.verdicts(
    known anyrtt_store.series[], calm anyrtt_store.calm, at timestamptz, dating integer)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    watched anyrtt_store.series[] := anyrtt_store.series_at(known, at);
    of_networks anyrtt_store.symptom[] := anyrtt_store.network_symptoms(watched, calm, at);
    of_servers anyrtt_store.symptom[] :=
        anyrtt_store.server_symptoms(watched, calm.servers, at, dating);
    verdicts anyrtt_store.verdict[];
BEGIN
    verdicts := ARRAY(
        SELECT one
        FROM anyrtt_store.network_alerts('latency_jump', watched, calm, of_networks, at) one
        UNION ALL
        SELECT one
        FROM anyrtt_store.network_alerts('retransmissions', watched, calm, of_networks, at) one
        UNION ALL
        SELECT one FROM anyrtt_store.threshold_alerts(watched, calm, of_networks, at) one
        UNION ALL
        SELECT one FROM anyrtt_store.server_alerts('answers', watched, calm.servers, of_servers) one
        UNION ALL
        SELECT one
        FROM anyrtt_store.server_alerts('handshakes', watched, calm.servers, of_servers) one
        UNION ALL
        SELECT one FROM anyrtt_store.volume_alerts(watched, calm.servers, at, dating) one
        UNION ALL
        SELECT one FROM anyrtt_store.silence_alerts(watched, calm.servers) one
        UNION ALL
        SELECT one FROM anyrtt_store.shift_alerts(watched, calm.servers, at) one
        UNION ALL
        SELECT one FROM anyrtt_store.samples_lost(watched) one
        UNION ALL
        SELECT one FROM anyrtt_store.batches_dropped(at) one
        UNION ALL
        SELECT one FROM anyrtt_store.sensor_problems(at) one
        UNION ALL
        SELECT anyrtt_store.new_verdict('upkeep_overdue', 'database', NULL, NULL, NULL,
                                        late.message,
                                        extract(epoch FROM at - late.since)::float8 / 60, 'minutes',
                                        since => late.since)
        FROM anyrtt_store.upkeep_overdue(at) late);
    RETURN QUERY
    SELECT *
    FROM anyrtt_store.without_muted(anyrtt_store.with_shared_causes(verdicts), calm.servers, at);
END $$;

CREATE OR REPLACE FUNCTION anyrtt.alerts(at timestamptz = now(), only_kind text = NULL)
RETURNS TABLE (kind text, service text, site text, family smallint, value_ms double precision,
               baseline_ms double precision, severity text, value double precision,
               baseline double precision, threshold double precision, unit text, message text,
               top_ases jsonb, cause text, server text, since timestamptz,
               query_share double precision, added_ms double precision)
LANGUAGE plpgsql STABLE SECURITY DEFINER AS $$
#variable_conflict use_column
DECLARE
    minute timestamptz := date_trunc('minute', coalesce(at, now()));
    kinds text[] := ARRAY(SELECT kind FROM anyrtt_store.alert_kinds());
    known anyrtt_store.series[];
    calm anyrtt_store.calm;
BEGIN
    IF only_kind <> ALL (kinds) THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'there is no alert %L; the kinds are %s', only_kind, array_to_string(kinds, ', '));
    END IF;
    known := anyrtt_store.known_series(date_trunc('hour', minute, 'UTC'));
    calm := anyrtt_store.learn_calm(minute);
    RETURN QUERY
    SELECT kind, service, site, family,
           CASE WHEN unit = 'ms' THEN round(value * 1000) / 1000 END,
           CASE WHEN unit = 'ms' THEN round(baseline * 1000) / 1000 END,
           severity, round(value * 1000) / 1000, round(baseline * 1000) / 1000,
           round(threshold * 1000) / 1000, unit, message, coalesce(top_ases, '[]'), cause, server,
           since, round(query_share * 100000) / 100000, round(added_ms * 1000) / 1000
    FROM anyrtt_store.verdicts(known, calm, minute, 3) JOIN anyrtt_store.alert_kinds() USING (kind)
    WHERE kind = coalesce(only_kind, kind)
    ORDER BY place, CASE severity WHEN 'critical' THEN query_share END DESC NULLS LAST, service,
             site, family, server;
END $$;

-- The rules pass arrays around, whose sizes the planner does not know. These settings keep it to
-- hash joins and index scans, and to planning each statement once.
CREATE OR REPLACE PROCEDURE anyrtt_store.tune_for_alerts(routine regproc) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'ALTER FUNCTION %s SET search_path = pg_catalog, pg_temp SET TimeZone = ''UTC'' '
        'SET jit = off SET work_mem = ''64MB'' SET plan_cache_mode = force_generic_plan '
        'SET enable_nestloop = off SET enable_mergejoin = off SET enable_bitmapscan = off '
        'SET enable_sort = off SET max_parallel_workers_per_gather = 0', routine);
END $$;

CALL anyrtt_store.tune_for_alerts('anyrtt.alerts');

COMMENT ON FUNCTION anyrtt.alerts IS
    'The alerts that fire at a moment, judged by the rows that had ended by then; with only_kind, '
    'those of one kind. Rows with one cause are one incident. value, baseline and threshold are in '
    'unit, and value_ms and baseline_ms repeat them where that is ms. query_share is the share of '
    'the queries of the service and family that the row is about, and added_ms what it adds to the '
    'average one. top_ases lists the ASes that are hit most, or that arrived.';
