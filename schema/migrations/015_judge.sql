-- The alerts of schema 13 and before. Their row types take most of their functions along.
DROP VIEW IF EXISTS anyrtt_store.series, anyrtt_store.verdict, anyrtt_store.calm,
    anyrtt_store.calm_network, anyrtt_store.calm_reading, anyrtt_store.calm_server,
    anyrtt_store.calm_span, anyrtt_store.step, anyrtt_store.symptom, anyrtt_store.witness,
    anyrtt_store.sighting CASCADE;
DROP FUNCTION IF EXISTS anyrtt_store.name_of_as(bigint);
DO $$
DECLARE
    unused regprocedure;
BEGIN
    FOR unused IN
        SELECT oid FROM pg_proc WHERE pronamespace = 'anyrtt_store'::regnamespace AND proname IN (
            'alert_kinds', 'arrivals', 'as_networks', 'ases_sentence', 'batches_dropped',
            'best_suspect', 'blame', 'calm_networks', 'calm_scopes', 'calm_servers', 'calm_share',
            'calm_spans', 'cause_name', 'causes_of', 'common_origin', 'compared_networks',
            'dark_series', 'deserted_sites', 'ended_periods', 'evidence', 'follow_run',
            'grave_causes', 'harm_by_site', 'hour_readings', 'is_echo', 'is_in_stride', 'is_muted',
            'is_slower_in', 'is_under', 'is_whole_hit', 'known_series', 'latency_witnesses',
            'learn_calm', 'longest_network_steps', 'longest_server_steps', 'loss_witnesses', 'mark',
            'middle_of_three', 'middle_slot', 'minute_readings', 'network_alerts', 'network_steps',
            'network_sums', 'network_symptoms', 'networks_in_fault', 'new_series', 'new_verdict',
            'odds', 'past_of', 'query_rates', 'reach_back', 'recovered_networks', 'replay',
            'replay_backwards', 'runs_of', 'sampled_ases', 'samples_lost', 'sensor_problems',
            'series_at', 'series_between', 'series_in_fault', 'series_minutes',
            'series_with_bad_networks', 'server_alerts', 'server_levels', 'server_silent',
            'server_spans', 'server_starts', 'server_step', 'server_steps', 'server_symptoms',
            'server_volumes', 'service_volume_alerts', 'shift_alerts', 'shifted_shares',
            'sightings', 'sightings_between', 'silence_alerts', 'since_text', 'site_quantiles',
            'site_silent', 'site_volumes', 'sites_off_their_share', 'span_counts', 'step_for',
            'step_start', 'surprise', 'threshold_alerts', 'threshold_runs', 'top_ases',
            'tune_for_alerts', 'turning_points', 'verdicts', 'volume_alerts', 'volume_steps',
            'volume_symptoms', 'watched_minutes', 'with_shared_causes', 'without_muted')
    LOOP
        CONTINUE WHEN NOT EXISTS (SELECT FROM pg_proc WHERE oid = unused);
        EXECUTE format('DROP ROUTINE %s CASCADE', unused);
    END LOOP;
END $$;

-- These gain columns, so they are made anew. Where an operator's own view rests on one, the old
-- function stays for that view under another name, and gives the new rows in the old columns.
DO $$
DECLARE
    old record;
BEGIN
    FOR old IN
        SELECT oid::regprocedure AS signature, proname, proname || '_without_ids' AS new_name,
               pg_get_function_arguments(oid) AS arguments, pg_get_function_result(oid) AS result,
               array_to_string(proargnames[:pronargs], ', ') AS parameters,
               array_to_string(proargnames[pronargs + 1:], ', ') AS columns
        FROM pg_proc WHERE pronamespace = 'anyrtt'::regnamespace
                       AND proname IN ('alerts', 'incidents', 'recent_incidents')
    LOOP
        BEGIN
            EXECUTE format('DROP FUNCTION %s', old.signature);
        EXCEPTION WHEN dependent_objects_still_exist THEN
            EXECUTE format('ALTER FUNCTION %s RENAME TO %I', old.signature, old.new_name);
            EXECUTE format(
                'CREATE OR REPLACE FUNCTION anyrtt.%I(%s) RETURNS %s LANGUAGE plpgsql STABLE AS %L',
                old.new_name, old.arguments, old.result,
                format(E'#variable_conflict use_column\nBEGIN RETURN QUERY SELECT %s '
                       'FROM anyrtt.%I(%s); END', old.columns, old.proname, old.parameters));
        END;
    END LOOP;
END $$;

-- What is usual for a route at a server. Rates are for a minute in which it is listed, and `weight`
-- is the queries that it then stands for. `listed` and `presence` are the share of such minutes, by
-- the short and the long memory. `timed` is the share of them in which a handshake finished.
-- `settled_ms` is the RTT by a memory as long as alert.jump_hold.
CREATE TYPE anyrtt_store.usual_route AS (
    site text, server text, route bigint, queries real, weight real, handshakes real, listed real,
    presence real, timed real, retransmit_share real, rtt_ms real, noise_ms real, rtt_minutes real,
    settled_ms real);

-- What is usual for a server. Rates are for a minute; `typical_queries` is a geometric mean over
-- the long memory, which a flood hardly moves. `share` is of the series' queries. `active` is the
-- share of minutes with queries, and `idle_minutes` have passed since the last of them.
CREATE TYPE anyrtt_store.usual_server AS (
    site text, server text, from_capture boolean, first_query timestamptz, last_query timestamptz,
    minutes real, queries real, typical_queries real, udp_queries real, share real, threshold real,
    good_share real, servfail_share real, active real, active_minutes real, idle_minutes real,
    observed_ms real, last_report timestamptz);

-- What is usual for a series, as learnt by `at`. `failure` says why the last learning failed.
CREATE TABLE anyrtt_store.usual (
    at timestamptz NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    servers anyrtt_store.usual_server[] NOT NULL,
    routes anyrtt_store.usual_route[] NOT NULL,
    failure text,
    PRIMARY KEY (at, service_id, family)
);

-- What a symptom looks like at one site. In a dated message the time stands between `opening`,
-- which by default names the cause, and `message`. `from_site` is where most of its clients left,
-- and `origins` has the share of all queries that left each site.
CREATE TYPE anyrtt_store.sign AS (
    site text, server text, from_site text, value float8, baseline float8, threshold float8,
    query_share float8, added_ms float8, top_ases jsonb, opening text, message text,
    origins jsonb);

-- One kind of harm to one subject in one series, from its first bad minute until it is forgotten.
-- definitions/alerts/step.sql says how it lives.
CREATE TYPE anyrtt_store.symptom AS (
    kind text, service text, family smallint, subject text, cause text, incident text,
    state text, since timestamptz, pending_since timestamptz, last_bad timestamptz,
    last_heard timestamptz, usual_from timestamptz, bad_minutes integer, good_minutes integer,
    hold_minutes integer, evidence float8, signs anyrtt_store.sign[]);

-- The judge's memory at a moment. `settings` is a digest of those that it judged by.
CREATE TABLE anyrtt_store.judgement (
    at timestamptz PRIMARY KEY,
    settings text NOT NULL,
    usual_at timestamptz,
    memory anyrtt_store.symptom[] NOT NULL
);

-- Minutes whose rows have changed, so that every later judgement is void. Writers only add to it,
-- and so never wait for the judge or for each other.
CREATE TABLE anyrtt_store.changed_minute (minute timestamptz NOT NULL);
CREATE INDEX ON anyrtt_store.changed_minute (minute);

-- One row, which a judge locks. `recorded_until` is the last moment that the record has taken in.
-- Before `expired_until` the minutes are gone, and the record is final.
CREATE TABLE anyrtt_store.judge (recorded_until timestamptz, expired_until timestamptz);
INSERT INTO anyrtt_store.judge DEFAULT VALUES;

-- The record, which is kept for ever: each unbroken run of one cause at one severity.
CREATE TABLE anyrtt_store.incident (
    incident text NOT NULL,
    cause text NOT NULL,
    severity text NOT NULL,
    started timestamptz NOT NULL,
    ended timestamptz,
    kinds text[] NOT NULL,
    services text[] NOT NULL,
    families smallint[] NOT NULL,
    worst_at timestamptz NOT NULL,
    query_share double precision,
    message text NOT NULL
);
CREATE INDEX ON anyrtt_store.incident (started);
CREATE INDEX ON anyrtt_store.incident (ended);

-- These served only the old alerts.
DROP INDEX IF EXISTS anyrtt_store.network_minute_service_id_site_id_minute_idx,
    anyrtt_store.network_hour_service_id_site_id_hour_idx;
