CREATE OR REPLACE FUNCTION anyrtt_store.verdicts(
    watched anyrtt_store.series[], at timestamptz, kinds text[])
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    series anyrtt_store.series;
    recent record;
BEGIN
    FOREACH series IN ARRAY watched LOOP
        IF 'site_silent' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.site_silent(series);
        END IF;
        IF 'sensor_loss' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.samples_lost(series);
        END IF;
        CONTINUE WHEN NOT kinds && '{latency_jump,latency_high,spread_high}';
        recent := anyrtt_store.recent_samples(series, 1);
        CONTINUE WHEN recent.samples IS NULL;
        IF 'latency_jump' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.latency_jump(series, recent);
        END IF;
        IF 'latency_high' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.latency_high(series, recent);
        END IF;
        IF 'spread_high' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.spread_high(series, recent);
        END IF;
    END LOOP;
    IF 'sensor_loss' = ANY (kinds) THEN
        RETURN QUERY SELECT * FROM anyrtt_store.batches_dropped(at);
    END IF;
    IF 'catchment_shift' = ANY (kinds) THEN
        -- Shares need one moment for all sites: the newest that any of them has reached.
        RETURN QUERY SELECT * FROM anyrtt_store.catchment_shift(
            watched, (SELECT max(as_of) FROM unnest(watched)));
    END IF;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.alerts(at timestamptz = now(), only_kind text = NULL)
RETURNS TABLE (kind text, service text, site text, family smallint, value_ms double precision,
               baseline_ms double precision, severity text, value double precision,
               baseline double precision, threshold double precision, unit text, message text,
               top_ases jsonb)
LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET TimeZone = 'UTC' SET jit = off SET work_mem = '32MB' AS $$
#variable_conflict use_column
DECLARE
    kinds text[] :=
        '{latency_jump,site_silent,latency_high,spread_high,catchment_shift,sensor_loss}';
    minute timestamptz := date_trunc('minute', coalesce(at, now()));
    watched anyrtt_store.series[];
BEGIN
    IF only_kind <> ALL (kinds) THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'there is no alert %L; the kinds are %s', only_kind, array_to_string(kinds, ', '));
    END IF;
    watched := ARRAY(SELECT one FROM anyrtt_store.watched_series(minute) one);
    RETURN QUERY
    WITH fired AS (
        SELECT *, CASE WHEN kind = 'site_silent' THEN 'minutes'
                       WHEN service IS NULL THEN 'batches'
                       WHEN kind IN ('catchment_shift', 'sensor_loss') THEN '%'
                       ELSE 'ms' END AS unit
        FROM anyrtt_store.verdicts(watched, minute,
                                   CASE WHEN only_kind IS NULL THEN kinds ELSE ARRAY[only_kind] END)
    ), moved AS MATERIALIZED (
        SELECT service, site, family, anyrtt_store.arrivals(one, calm_at) AS ases
        FROM (SELECT service, site, family, min(calm_at) AS calm_at FROM fired
              GROUP BY 1, 2, 3 HAVING count(calm_at) > 0) changed
        JOIN unnest(watched) one USING (service, site, family))
    SELECT kind, service, site, family,
           CASE WHEN unit = 'ms' THEN round(value * 1000) / 1000 END,
           CASE WHEN unit = 'ms' THEN baseline END,
           CASE WHEN kind IN ('latency_jump', 'site_silent') THEN 'critical' ELSE 'warning' END,
           round(value * 1000) / 1000, round(baseline * 1000) / 1000,
           round(threshold * 1000) / 1000, unit,
           concat(message, CASE WHEN calm_at IS NOT NULL
                                THEN anyrtt_store.arrivals_sentence(ases) END),
           coalesce(CASE WHEN calm_at IS NOT NULL THEN ases END, '[]')
    FROM fired LEFT JOIN moved USING (service, site, family)
    ORDER BY array_position(kinds, kind), service, site, family;
END $$;

COMMENT ON FUNCTION anyrtt.alerts IS
    'The alerts that fire at a moment, judged by the rows that had ended by then; with only_kind, '
    'those of one kind. value, baseline and threshold are in unit, and value_ms and baseline_ms '
    'repeat them where that is ms. top_ases lists the ASes that arrived.';
