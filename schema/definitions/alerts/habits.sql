-- What an AS does at this time of every day is no fault. The usual knows nothing of the time of
-- day, so the hourly rows are asked, and only about those who are suspected.

-- The watched hours around this time, on some earlier days.
CREATE OR REPLACE FUNCTION anyrtt_store.hours_like(
    series anyrtt_store.series, days integer[], offsets integer[])
RETURNS TABLE (day integer, hour timestamptz, is_near boolean) LANGUAGE plpgsql STABLE AS $$
DECLARE
    this_hour timestamptz := date_trunc('hour', series.at);
    earliest timestamptz := this_hour - (days[cardinality(days)] + 1) * interval '24 hours';
BEGIN
    RETURN QUERY
    SELECT wanted.* FROM (
        SELECT back, this_hour + (later - back * 24) * interval '1 hour' AS hour, abs(later) <= 1
        FROM unnest(days) back, unnest(offsets) later) wanted
    WHERE (SELECT max(observed_ms) FROM anyrtt_store.service_hour own
           WHERE own.hour = wanted.hour AND own.hour BETWEEN earliest AND this_hour
             AND service_id = series.service_id AND family = series.family)
          >= 3600e3 * anyrtt_store.watched_share();
END $$;

-- Those who rested at their site on the last two days, as far as those are known, or a week ago. An
-- AS that was at another site then did not rest.
CREATE OR REPLACE FUNCTION anyrtt_store.resting(
    series anyrtt_store.series, suspected anyrtt_store.witness[])
RETURNS TABLE (asn bigint, site text) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    changed CONSTANT float8 := anyrtt_store.changed_ratio();
    asns bigint[] := ARRAY(SELECT DISTINCT anyrtt_store.route_asn(route) FROM unnest(suspected));
    days integer[];
    hours timestamptz[];
    earliest timestamptz;
BEGIN
    SELECT array_agg(day), array_agg(hour), min(hour) INTO days, hours, earliest
    FROM anyrtt_store.hours_like(series, '{1,2,7}', '{-1,0,1}');
    IF hours IS NULL THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH past AS MATERIALIZED (
        SELECT hour, asn, name AS site, sum(queries) / 60 AS rate
        FROM anyrtt_store.some_as_hours(series.service_id, series.family, asns, hours, earliest,
                                        series.at)
        JOIN anyrtt_store.site ON id = site_id GROUP BY 1, 2, 3
    ), missed AS (
        SELECT anyrtt_store.route_asn(route) AS asn, site, sum(usual_queries) AS usual_rate,
               sum(sum(usual_queries)) OVER whole AS whole_rate,
               sum(sum(usual_queries) FILTER (WHERE queries = 0)) OVER whole AS silent_rate,
               sum(usual_queries) FILTER (WHERE queries = 0) AS silent_here
        FROM unnest(series.routes) WHERE anyrtt_store.route_asn(route) = ANY (asns)
        GROUP BY 1, 2 WINDOW whole AS (PARTITION BY anyrtt_store.route_asn(route))
    ), by_day AS (
        SELECT asn, site, day,
               bool_or(coalesce(rate, 0) < usual_rate - silent_here * (1 - 1 / changed / changed)
                       AND coalesce(whole.sum, 0) < whole_rate - silent_rate / changed) AS rested
        FROM missed CROSS JOIN unnest(days, hours) watched (day, hour)
        LEFT JOIN past USING (hour, asn, site)
        LEFT JOIN (SELECT hour, asn, sum(rate) FROM past GROUP BY 1, 2) whole USING (hour, asn)
        GROUP BY 1, 2, 3)
    SELECT asn, site FROM by_day GROUP BY 1, 2
    HAVING bool_and(rested) FILTER (WHERE day < 7) OR bool_or(rested) FILTER (WHERE day = 7);
END $$;

-- Those whose RTT at their site rose about as far on the last two days, as far as those are known.
-- It rose if it was lower some hours before.
CREATE OR REPLACE FUNCTION anyrtt_store.slow_by_habit(
    series anyrtt_store.series, suspected anyrtt_store.witness[])
RETURNS TABLE (asn bigint, site text) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    asns bigint[] := ARRAY(SELECT DISTINCT anyrtt_store.route_asn(route) FROM unnest(suspected));
    days integer[];
    hours timestamptz[];
    are_near boolean[];
    earliest timestamptz;
BEGIN
    SELECT array_agg(day), array_agg(hour), array_agg(is_near), min(hour)
    INTO days, hours, are_near, earliest
    FROM anyrtt_store.hours_like(series, '{1,2}', '{-15,-10,-5,-1,0,1}');
    IF hours IS NULL THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH past AS (
        SELECT hour, asn, name AS site, anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5) AS ms
        FROM anyrtt_store.some_as_hours(series.service_id, series.family, asns, hours, earliest,
                                        series.at)
        JOIN anyrtt_store.site ON id = site_id GROUP BY 1, 2, 3
        HAVING sum(samples) >= anyrtt_store.least_rtt_minutes()
    ), slower AS (
        SELECT anyrtt_store.route_asn(route) AS asn, site, avg(baseline) AS usual_ms,
               avg(harm) / anyrtt_store.changed_ratio() AS rise_ms
        FROM unnest(suspected) GROUP BY 1, 2
    ), by_day AS (
        SELECT asn, site, max(ms) FILTER (WHERE is_near)
                          >= greatest(usual_ms, min(ms)) + rise_ms AS rose
        FROM slower CROSS JOIN unnest(days, hours, are_near) watched (day, hour, is_near)
        LEFT JOIN past USING (hour, asn, site)
        GROUP BY asn, site, day, usual_ms, rise_ms HAVING bool_or(is_near))
    SELECT asn, site FROM by_day GROUP BY 1, 2 HAVING bool_and(rose IS TRUE);
END $$;

-- The witnesses, with those whose harm is their habit taken for healthy.
CREATE OR REPLACE FUNCTION anyrtt_store.without_habits(
    kind text, series anyrtt_store.series, witnesses anyrtt_store.witness[])
RETURNS anyrtt_store.witness[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    suspected anyrtt_store.witness[] := ARRAY(SELECT one FROM unnest(witnesses) one WHERE hit > 0);
    excused text[];
BEGIN
    IF kind = 'clients_gone' THEN
        excused := ARRAY(SELECT asn || ' ' || site FROM anyrtt_store.resting(series, suspected));
    ELSIF kind = 'latency_jump' THEN
        excused :=
            ARRAY(SELECT asn || ' ' || site FROM anyrtt_store.slow_by_habit(series, suspected));
    END IF;
    IF (excused <> '{}') IS NOT TRUE THEN
        RETURN witnesses;
    END IF;
    RETURN ARRAY(
        SELECT CASE WHEN anyrtt_store.route_asn(route) || ' ' || site IN (SELECT unnest(excused))
                    THEN (site, server, route, from_site, weight, 0, 0, harm, evidence, value,
                          baseline, threshold, suspects, from_neighbour)::anyrtt_store.witness
                    ELSE one END
        FROM unnest(witnesses) one);
END $$;
