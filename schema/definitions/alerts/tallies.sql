-- The only reading of stored minutes that the judge does.

CREATE OR REPLACE FUNCTION anyrtt_store.reporters(start timestamptz, finish timestamptz)
RETURNS anyrtt_store.reporter[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT (minute, site.name, server.name, sum(observed_ms))::anyrtt_store.reporter
        FROM anyrtt_store.report
        JOIN anyrtt_store.site ON site.id = report.site_id
        JOIN anyrtt_store.server ON server.id = server_id
        WHERE minute >= start AND minute < finish AND observed_ms > 0
        GROUP BY minute, site.name, server.name);
END $$;

-- Batches before version 3 have no routes. For each of their minutes, a fifth of the ASes' last
-- whole five minutes stands in, sampled as a daemon would.
CREATE OR REPLACE FUNCTION anyrtt_store.with_stand_ins(tallies anyrtt_store.tally[])
RETURNS anyrtt_store.tally[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    most_routes CONSTANT float8 := anyrtt_store.routes_a_server();
    period_minutes CONSTANT float8 := 5;
    length CONSTANT interval := anyrtt_store.minutes(period_minutes);
    sites integer[];
    start timestamptz;
    finish timestamptz;
BEGIN
    SELECT array_agg(DISTINCT id), min(minute) - 2 * length, max(minute) INTO sites, start, finish
    FROM unnest(tallies) one JOIN anyrtt_store.site ON name = one.site WHERE routes IS NULL;
    RETURN ARRAY(
        WITH ases AS MATERIALIZED (
            SELECT * FROM anyrtt_store.site_periods(sites, start, finish)
        ), thresholds AS MATERIALIZED (
            SELECT period, part_id, service_id, family,
                   CASE WHEN count(*) > most_routes THEN sum(queries) / most_routes ELSE 0 END
                       AS threshold
            FROM ases GROUP BY 1, 2, 3, 4
        ), lists AS (
            SELECT DISTINCT ON (1, 2, 3, 4, 5)
                   period, site.name AS site, server.name AS server, service_id, family,
                   threshold / period_minutes AS threshold, array_agg(asn << 31) AS routes,
                   array_agg(queries / period_minutes) AS queries,
                   array_agg(samples / period_minutes) AS samples,
                   array_agg(retransmitted / period_minutes) AS retransmitted,
                   array_agg(anyrtt.rtt_quantile(histogram, 0.5)) AS rtt_ms
            FROM ases JOIN thresholds USING (period, part_id, service_id, family)
            JOIN anyrtt_store.part ON part.id = part_id
            JOIN anyrtt_store.site ON site.id = part.site_id
            JOIN anyrtt_store.server ON server.id = part.server_id
            WHERE queries > threshold * anyrtt_store.route_lot(asn << 31)
              AND part.hour BETWEEN start - interval '1 hour' AND finish
            GROUP BY 1, 2, 3, 4, 5, 6, part_id ORDER BY 1, 2, 3, 4, 5, sum(queries) DESC)
        SELECT one FROM unnest(tallies) one WHERE routes IS NOT NULL
        UNION ALL
        SELECT (minute, one.service_id, one.family, one.site, one.server, part_id, udp_queries,
                handshakes, NULL, lost, answers, good_answers, servfail_answers, lists.threshold,
                lists.routes, lists.queries, lists.samples, lists.retransmitted, NULL,
                lists.rtt_ms, further_queries)::anyrtt_store.tally
        FROM unnest(tallies) one LEFT JOIN lists
          ON (lists.site, lists.server, lists.service_id, lists.family, lists.period)
           = (one.site, one.server, one.service_id, one.family,
              date_bin(length, minute + interval '1 minute', 'epoch') - length)
        WHERE one.routes IS NULL);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.tallies(start timestamptz, finish timestamptz)
RETURNS anyrtt_store.tally[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    tallies anyrtt_store.tally[];
    has_old_batches boolean;
BEGIN
    SELECT array_agg((
               minute, service_id, family, site.name, server.name, part_id,
               anyrtt_store.unless_hidden(udp_queries, hidden_ms),
               counts.samples::float8 + counts.retransmitted, counts.unfinished, lost_samples,
               udp_answers,
               udp_answers::float8 - nxdomain_answers - servfail_answers - refused_answers,
               servfail_answers, threshold,
               coalesce(routes, CASE WHEN counts.unfinished IS NOT NULL THEN '{}'::bigint[] END),
               queries, lists.samples, lists.retransmitted, lists.unfinished,
               rtt_ms, further_queries)::anyrtt_store.tally),
           bool_or(routes IS NULL AND counts.unfinished IS NULL)
    INTO tallies, has_old_batches
    FROM anyrtt_store.service_minute counts
    LEFT JOIN (SELECT * FROM anyrtt_store.route_minute WHERE minute >= start AND minute < finish)
        lists USING (minute, part_id, service_id, family)
    JOIN anyrtt_store.site ON site.id = counts.site_id
    JOIN anyrtt_store.server ON server.id = counts.server_id
    WHERE minute >= start AND minute < finish;
    RETURN CASE WHEN has_old_batches THEN anyrtt_store.with_stand_ins(tallies) ELSE tallies END;
END $$;

-- A row for each listed route. It stands for `weight` queries, its own and those of routes that
-- the sample left out.
CREATE OR REPLACE FUNCTION anyrtt_store.listed_routes(tallies anyrtt_store.tally[])
RETURNS TABLE (site text, server text, route bigint, queries float8, weight float8, samples float8,
               retransmitted float8, unfinished float8, rtt_ms float8)
LANGUAGE sql IMMUTABLE AS $$
    SELECT site, server, route, queries, greatest(queries, threshold), samples, retransmitted,
           unfinished, rtt_ms
    FROM (SELECT site, server, threshold, unnest(routes) AS route, unnest(queries) AS queries,
                 unnest(samples) AS samples, unnest(retransmitted) AS retransmitted,
                 unnest(unfinished) AS unfinished, unnest(rtt_ms) AS rtt_ms
          FROM unnest(tallies)) entries
    WHERE queries > 0
$$;
