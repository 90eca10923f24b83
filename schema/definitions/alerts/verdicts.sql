-- Runs every rule on every series for one minute. A rule that fails is a verdict of its own, and
-- the others go on.

CREATE OR REPLACE FUNCTION anyrtt_store.failed_rule(
    rule text, service text, family smallint, limits anyrtt_store.limits, error text)
RETURNS anyrtt_store.verdict LANGUAGE sql STABLE
RETURN anyrtt_store.new_verdict(
    'rule_failed', service, family, rule, 1, limits,
    anyrtt_store.one_sign(
        NULL, format(', so a fault may go unseen. The error is: %s', error),
        opening => format('The rule %s has failed%s since ', rule,
                          ' for ' || nullif(anyrtt_store.series_name(service, NULL, family),
                                            ' over IPv'))),
    cause => 'database', window_minutes => 1);

CREATE OR REPLACE FUNCTION anyrtt_store.run_rule(rule text, series anyrtt_store.series)
RETURNS anyrtt_store.verdict[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    CASE rule
    WHEN 'query_collapse', 'query_flood' THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.service_volume_rule(rule, series) one);
    WHEN 'site_silent' THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.site_silence_rule(rule, series) one);
    WHEN 'site_trickle' THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.trickle_rule(rule, series) one);
    WHEN 'server_silent' THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.server_silence_rule(rule, series) one);
    WHEN 'catchment_shift' THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.shift_rule(rule, series) one);
    WHEN 'latency_high' THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.threshold_rule(rule, series) one);
    WHEN 'sensor_loss' THEN
        RETURN ARRAY(SELECT one FROM anyrtt_store.lost_samples_rule(rule, series) one);
    ELSE
        RETURN ARRAY(SELECT one FROM anyrtt_store.harm_rule(rule, series) one);
    END CASE;
EXCEPTION WHEN OTHERS THEN
    RETURN ARRAY[anyrtt_store.failed_rule(rule, series.service, series.family, series.limits[1],
                                          SQLERRM)];
END $$;

-- What a rule blames is known to the rules after it, which keeps one fault to one cause.
CREATE OR REPLACE FUNCTION anyrtt_store.series_verdicts(
    series anyrtt_store.series, usual anyrtt_store.usual, tallies anyrtt_store.tally[],
    reporters anyrtt_store.reporter[], OUT verdicts anyrtt_store.verdict[], OUT known_causes text[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    blaming CONSTANT text[] := '{query_collapse, answers_missing, answers_failing, clients_gone,
                                 clients_unheard, latency_jump, retransmissions}';
    others CONSTANT text[] := '{site_silent, site_trickle, server_silent, query_flood,
                                handshakes_missing, latency_high, catchment_shift, sensor_loss}';
    hidden text[] := anyrtt_store.hidden_servers(tallies);
    rule text;
    verdict anyrtt_store.verdict;
BEGIN
    verdicts := '{}';
    IF usual.failure IS NOT NULL THEN
        verdicts := verdicts || anyrtt_store.failed_rule(
            'that learns what is usual', series.service, series.family, series.limits[1],
            usual.failure);
    END IF;
    BEGIN
        tallies := anyrtt_store.with_estimates(tallies, usual.servers);
        series.servers :=
            anyrtt_store.server_readings(usual.servers, tallies, reporters, series.limits);
        IF hidden <> '{}' THEN
            series.servers := anyrtt_store.with_steady_volumes(series.servers, hidden);
        END IF;
        series.dark_sites := anyrtt_store.dark_sites(series.servers);
        series.routes := anyrtt_store.route_readings(usual.routes, tallies, series.servers);
        IF hidden <> '{}' THEN
            series.routes := anyrtt_store.by_tcp_alone(series.routes, usual.routes, hidden);
        END IF;
        series.weight := (SELECT sum(weight + lacking) FROM unnest(series.routes));
    EXCEPTION WHEN OTHERS THEN
        verdicts := verdicts || anyrtt_store.failed_rule(
            'that compares with the usual', series.service, series.family, series.limits[1],
            SQLERRM);
    END;
    FOREACH rule IN ARRAY blaming || others LOOP
        FOREACH verdict IN ARRAY anyrtt_store.run_rule(rule, series) LOOP
            verdicts := verdicts || verdict;
            IF verdict.kind = ANY (blaming) AND verdict.level >= 1
               AND verdict.cause <> ALL (series.known_causes) THEN
                series.known_causes := series.known_causes || verdict.cause;
            END IF;
        END LOOP;
    END LOOP;
    known_causes := series.known_causes;
END $$;

-- The verdicts of the minute that ends at `at`. The largest series come first, as they see a cause
-- most clearly.
CREATE OR REPLACE FUNCTION anyrtt_store.minute_verdicts(
    usuals anyrtt_store.usual[], memory anyrtt_store.symptom[], limits anyrtt_store.limits[],
    at timestamptz)
RETURNS anyrtt_store.verdict[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    reporters anyrtt_store.reporter[] := anyrtt_store.reporters(at - interval '1 minute', at);
    tallies anyrtt_store.tally[];
    known_causes text[] := ARRAY(
        SELECT DISTINCT cause FROM unnest(memory) JOIN anyrtt_store.alert_kind USING (kind)
        WHERE severity = 'critical' AND incident IS NOT NULL);
    one record;
    judged record;
    verdict anyrtt_store.verdict;
    verdicts anyrtt_store.verdict[] := '{}';
BEGIN
    BEGIN
        tallies := anyrtt_store.tallies(at - interval '1 minute', at);
        verdicts := ARRAY(SELECT own FROM anyrtt_store.daemon_verdicts(limits, at) own);
    EXCEPTION WHEN data_exception THEN
        RETURN ARRAY[anyrtt_store.failed_rule('that reads the minutes', NULL, NULL,
                                              (anyrtt_store.limits_of(limits, ''))[1], SQLERRM)];
    END;
    FOR one IN
        SELECT service_id, family, name, usual, own_tallies, symptoms
        FROM unnest(usuals) usual
        FULL JOIN (SELECT service_id, family, array_agg(tally) AS own_tallies,
                          sum(udp_queries + further_queries + handshakes) AS size
                   FROM unnest(tallies) tally GROUP BY 1, 2) counted USING (service_id, family)
        JOIN anyrtt_store.service ON id = service_id
        LEFT JOIN (SELECT service AS name, family,
                          array_agg(symptom ORDER BY since, subject) AS symptoms
                   FROM unnest(memory) symptom GROUP BY 1, 2) felt USING (name, family)
        ORDER BY size DESC NULLS LAST, name, family
    LOOP
        judged := anyrtt_store.series_verdicts(
            (one.name, one.service_id, one.family, at, anyrtt_store.limits_of(limits, one.name),
             coalesce(one.symptoms, '{}'), known_causes, NULL, NULL, NULL, NULL,
             (one.usual).at)::anyrtt_store.series,
            one.usual, one.own_tallies, reporters);
        known_causes := judged.known_causes;
        FOREACH verdict IN ARRAY judged.verdicts LOOP
            verdicts := array_append(verdicts, verdict);
        END LOOP;
    END LOOP;
    RETURN verdicts;
END $$;
