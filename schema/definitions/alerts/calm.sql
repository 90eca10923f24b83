-- The calm figures of each network and each server, from the spans of calm_spans.sql.

-- An hour's 64 busiest networks hold nearly all that are among a minute's 32.
CREATE OR REPLACE FUNCTION anyrtt_store.hour_readings(span anyrtt_store.calm_span)
RETURNS SETOF anyrtt_store.calm_reading LANGUAGE sql STABLE AS $$
    SELECT span.id, prefix, queries / span.watched_minutes,
           (samples + retransmitted) / span.watched_minutes, median_ms, p75_ms,
           p75_ms - p25_ms, retransmitted::float8 / nullif(samples + retransmitted, 0)
    FROM (SELECT unnest(prefixes[:64]) AS prefix, unnest(queries[:64]) AS queries,
                 unnest(samples[:64]) AS samples, unnest(retransmitted[:64]) AS retransmitted,
                 unnest(p25_ms[:64]) AS p25_ms, unnest(median_ms[:64]) AS median_ms,
                 unnest(p75_ms[:64]) AS p75_ms
          FROM (SELECT * FROM anyrtt_store.network_hour
                WHERE NOT span.by_as AND hour = span.since AND site_id = span.site_id
                  AND service_id = span.service_id AND family = span.family
                  AND server_id = span.server_id
                UNION ALL
                SELECT * FROM anyrtt_store.as_networks(span, span.since, span.until, true)
                WHERE span.by_as) packed) entries
$$;

-- Quartiles over the minutes stand in for those over the samples. A minute has a network only if
-- that made a handshake in it, so its queries are those of such minutes.
CREATE OR REPLACE FUNCTION anyrtt_store.minute_readings(span anyrtt_store.calm_span)
RETURNS SETOF anyrtt_store.calm_reading LANGUAGE sql STABLE AS $$
    SELECT span.id, prefix, avg(queries),
           sum(samples + retransmitted) / span.watched_minutes,
           percentile_disc(0.5) WITHIN GROUP (ORDER BY median_ms),
           greatest(percentile_disc(0.75) WITHIN GROUP (ORDER BY median_ms),
                    percentile_disc(0.5) WITHIN GROUP (ORDER BY median_ms)
                    + avg(p75_ms - median_ms)),
           greatest(percentile_disc(0.75) WITHIN GROUP (ORDER BY median_ms)
                    - percentile_disc(0.25) WITHIN GROUP (ORDER BY median_ms),
                    avg(p75_ms - p25_ms)),
           sum(retransmitted)::float8 / nullif(sum(samples + retransmitted), 0)
    FROM (SELECT unnest(prefixes) AS prefix, unnest(queries) AS queries, unnest(samples) AS samples,
                 unnest(retransmitted) AS retransmitted, unnest(p25_ms) AS p25_ms,
                 unnest(median_ms) AS median_ms, unnest(p75_ms) AS p75_ms
          FROM (SELECT * FROM anyrtt_store.network_minute
                WHERE NOT span.by_as AND minute >= span.since AND minute < span.until
                  AND site_id = span.site_id AND service_id = span.service_id
                  AND family = span.family AND server_id = span.server_id
                UNION ALL
                SELECT * FROM anyrtt_store.as_networks(span, span.since, span.until, false)
                WHERE span.by_as) packed) entries
    GROUP BY prefix
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.middle_of_three(a anyelement, b anyelement, c anyelement)
RETURNS anyelement LANGUAGE sql IMMUTABLE AS $$
    SELECT greatest(least(a, b), least(greatest(a, b), c))
$$;

-- The middle of five slots. An empty one takes the next that is not, or else the last that was not.
CREATE OR REPLACE FUNCTION anyrtt_store.middle_slot(
    a anyelement, b anyelement, c anyelement, d anyelement, e anyelement)
RETURNS anyelement LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    e := coalesce(e, d, c, b, a);
    d := coalesce(d, e);
    c := coalesce(c, d);
    b := coalesce(b, c);
    a := coalesce(a, b);
    RETURN anyrtt_store.middle_of_three(
        e, greatest(least(a, b), least(c, d)), least(greatest(a, b), greatest(c, d)));
END $$;

-- A network takes the figures of its middle slot by RTT. Where two servers' first minutes fill one
-- slot, the earlier count. Its queries count in full only if it was seen in every span of its
-- server, so a newcomer weighs little.
CREATE OR REPLACE FUNCTION anyrtt_store.calm_networks(
    spans anyrtt_store.calm_span[], readings anyrtt_store.calm_reading[])
RETURNS anyrtt_store.calm_network[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH counted AS MATERIALIZED (
            SELECT id AS span, service_id, family, site_id, slot, until,
                   date_part('epoch', date_trunc('hour', since, 'UTC')) AS hour,
                   count(*) OVER (PARTITION BY service_id, family, server_id) AS span_count
            FROM unnest(spans)
        ), over_servers AS (
            SELECT prefix, service_id, family, slot, max(until) AS until,
                   max(span_count) AS span_count, sum(queries) AS queries,
                   -- Arrays compare by their first elements: here the hour, and later the RTT.
                   ARRAY[hour, max(high_ms), sum(rtt_ms * queries) / sum(queries), max(iqr_ms),
                         max(retransmit_share), min(site_id), max(site_id)] AS figures
            FROM unnest(readings) JOIN counted USING (span)
            WHERE rtt_ms IS NOT NULL AND queries > 0
            GROUP BY prefix, service_id, family, slot, hour
        ), middle AS MATERIALIZED (
            SELECT prefix, service_id, family, min(until) AS known_since,
                   anyrtt_store.middle_slot(
                       (min(figures) FILTER (WHERE slot = 1))[2:],
                       (min(figures) FILTER (WHERE slot = 2))[2:],
                       (min(figures) FILTER (WHERE slot = 3))[2:],
                       (min(figures) FILTER (WHERE slot = 4))[2:],
                       (min(figures) FILTER (WHERE slot = 5))[2:]) AS figures,
                   anyrtt_store.middle_slot(
                       max(queries) FILTER (WHERE slot = 1), max(queries) FILTER (WHERE slot = 2),
                       max(queries) FILTER (WHERE slot = 3), max(queries) FILTER (WHERE slot = 4),
                       max(queries) FILTER (WHERE slot = 5))
                   * least(count(*)::float8 / max(span_count), 1) AS queries
            FROM over_servers GROUP BY 1, 2, 3)
        SELECT ROW(prefix, service_id, CASE WHEN figures[5] = figures[6] THEN figures[5] END,
                   queries, figures[2], figures[1], figures[3], figures[4], known_since, family
               )::anyrtt_store.calm_network
        FROM middle);
END $$;

-- What a server counted in a span, with rates for a minute of watching.
CREATE OR REPLACE FUNCTION anyrtt_store.span_counts(span anyrtt_store.calm_span)
RETURNS TABLE (queries float8, udp_queries float8, answered_share float8, good_share float8,
               servfail_share float8)
LANGUAGE sql STABLE AS $$
    SELECT sum(queries) / span.watched_minutes, sum(udp_queries) / span.watched_minutes,
           sum(answers) / nullif(sum(udp_queries) FILTER (WHERE answers IS NOT NULL), 0),
           sum(answers - errors) / nullif(sum(udp_queries) FILTER (WHERE answers IS NOT NULL), 0),
           sum(servfail_answers) / nullif(sum(udp_queries) FILTER (WHERE answers IS NOT NULL), 0)
    FROM (SELECT udp_queries::float8,
                 (udp_queries + samples + retransmitted)::float8 AS queries,
                 udp_answers::float8 AS answers, servfail_answers::float8,
                 (nxdomain_answers + servfail_answers + refused_answers)::float8 AS errors
          FROM (SELECT * FROM anyrtt_store.service_minute
                WHERE NOT span.is_hour AND minute >= span.since AND minute < span.until
                  AND site_id = span.site_id
                  AND service_id = span.service_id AND family = span.family
                  AND server_id = span.server_id
                UNION ALL
                SELECT * FROM anyrtt_store.service_hour
                WHERE span.is_hour AND hour = span.since AND site_id = span.site_id
                  AND service_id = span.service_id AND family = span.family
                  AND server_id = span.server_id
               ) stored) counted
    HAVING count(*) > 0
$$;

CREATE OR REPLACE FUNCTION anyrtt_store.calm_servers(
    spans anyrtt_store.calm_span[], readings anyrtt_store.calm_reading[])
RETURNS anyrtt_store.calm_server[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH sampled AS (
            -- 1 - e^-rate is the chance of a handshake in a minute.
            SELECT span AS id, sum(handshakes) AS handshakes, sum(queries) AS sampled_queries,
                   sum(1 - exp(-least(handshakes, 20))) AS networks,
                   sum(queries * (1 - exp(-least(handshakes, 20)))) AS seen_queries
            FROM unnest(readings) GROUP BY span
        ), filled AS (
            SELECT span.*, counts.*, coalesce(handshakes, 0) AS handshakes, networks,
                   seen_queries, sampled_queries
            FROM unnest(spans) span LEFT JOIN sampled USING (id),
                 anyrtt_store.span_counts(span) counts
        ), by_slot AS (
            SELECT *, lag(slot, 1, 0) OVER (PARTITION BY service_id, family, site, server
                                            ORDER BY slot, since) + 1 AS first_slot
            FROM filled)
        SELECT ROW(service, service_id, family, site, server, array_agg(DISTINCT server_id),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY queries),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY udp_queries),
                   least(percentile_disc(0.5) WITHIN GROUP (ORDER BY udp_queries),
                         min(udp_queries) FILTER (WHERE slot = 5)),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY answered_share),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY good_share),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY servfail_share),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY handshakes),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY networks),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY seen_queries),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY sampled_queries)
               )::anyrtt_store.calm_server
        FROM by_slot, generate_series(first_slot, slot)
        GROUP BY service, service_id, family, site, server);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.learn_calm(at timestamptz)
RETURNS anyrtt_store.calm LANGUAGE plpgsql STABLE AS $$
DECLARE
    all_spans anyrtt_store.calm_span[] := anyrtt_store.calm_spans(at);
    spans anyrtt_store.calm_span[] :=
        ARRAY(SELECT span FROM unnest(all_spans) span WHERE slot IS NOT NULL);
    readings anyrtt_store.calm_reading[] := ARRAY(
        SELECT reading FROM unnest(spans) span, anyrtt_store.hour_readings(span) reading
        WHERE is_hour
        UNION ALL
        SELECT reading FROM unnest(spans) span, anyrtt_store.minute_readings(span) reading
        WHERE NOT is_hour);
    calm anyrtt_store.calm;
BEGIN
    calm.valid_until := least(date_trunc('hour', at, 'UTC') + interval '1 hour',
                              (SELECT min(ready_at) FROM unnest(all_spans) WHERE ready_at > at));
    calm.by_as := ARRAY(SELECT DISTINCT ON (service_id, family, server_id) span
                        FROM unnest(all_spans) span WHERE by_as);
    calm.servers := anyrtt_store.calm_servers(spans, readings);
    calm.networks := anyrtt_store.calm_networks(spans, readings);
    RETURN calm;
END $$;

-- The calm figures of each service, each site and each server. `step` is long enough to hold a
-- third of the fewest samples, and a handshake of networks that send most of the sampled queries.
CREATE OR REPLACE FUNCTION anyrtt_store.calm_scopes(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS TABLE (service_id integer, family smallint, site text, server text, queries float8,
               step interval)
LANGUAGE sql STABLE AS $$
    SELECT service_id, family, site, server, sum(queries),
           greatest(anyrtt_store.step_for(0.9 * max(min_samples::float8 / window_minutes),
                                          sum(handshakes)),
                    anyrtt_store.step_for(0.6, sum(seen_queries) / nullif(sum(sampled_queries), 0)))
    FROM unnest(servers) JOIN unnest(watched) one USING (service_id, family, site)
    GROUP BY service_id, family, ROLLUP (site, server)
$$;
