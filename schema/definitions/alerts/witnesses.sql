-- The networks at the time of a fault, hit or not, for blame.sql to weigh.

-- The series set to the last ten minutes of a fault, or three steps. They end one minute into its
-- last bad step, so the cause stays the same while the alert waits to end. `with_others` adds the
-- services and families that do not fire, as they may know more of the same fault.
CREATE OR REPLACE FUNCTION anyrtt_store.series_in_fault(
    watched anyrtt_store.series[], symptoms anyrtt_store.symptom[], with_others boolean = false)
RETURNS anyrtt_store.series[] LANGUAGE sql STABLE AS $$
    WITH faults AS (
        SELECT service_id, family, max(last_bad) + interval '1 minute' AS until,
               min(greatest(since, last_bad - greatest(step * 2, '9 minutes'))) AS since
        FROM unnest(symptoms) GROUP BY 1, 2)
    SELECT array_agg(anyrtt_store.series_between(one, coalesce(own.since, any_one.since),
                                                 coalesce(own.until, any_one.until)))
    FROM unnest(watched) one LEFT JOIN faults own USING (service_id, family),
         (SELECT since, until FROM faults ORDER BY until DESC, since LIMIT 1) any_one
    WHERE with_others OR own.since IS NOT NULL
$$;

-- Each network's figures at each server, over its last `minutes` with a handshake, or as many
-- more as it takes to have ten.
CREATE OR REPLACE FUNCTION anyrtt_store.networks_in_fault(
    reading anyrtt_store.series[], calm anyrtt_store.calm, minutes integer)
RETURNS TABLE (service text, service_id integer, family smallint, site text, server text,
               from_site text, prefix bigint, asn bigint, country text, queries float8,
               known_since timestamptz, samples float8, retransmitted float8,
               calm_retransmits float8, slower float8, raised float8, rtt_ms float8, calm_ms float8,
               limit_ms float8)
LANGUAGE sql STABLE AS $$
    WITH newest AS (
        SELECT *, dense_rank() OVER (PARTITION BY prefix, service_id, family ORDER BY minute DESC)
                   AS age,
               sum(samples + retransmitted) OVER (PARTITION BY prefix, service_id, family
                                                  ORDER BY minute DESC) AS so_far
        FROM anyrtt_store.compared_networks(reading, calm.by_as, calm.networks)
        WHERE calm_queries > 0
    ), summed AS (
        SELECT service_id, family, site, server_id, prefix, calm_site_id, calm_queries, calm_ms,
               calm_retransmits, known_since, limit_ms, max(asn) AS asn,
               max(country COLLATE "C") AS country, sum(queries::float8) AS sent,
               sum(samples) AS samples, sum(retransmitted) AS retransmitted,
               avg(is_slower::integer::float8) AS slower, avg(is_raised::integer::float8) AS raised,
               avg(median_ms) FILTER (WHERE is_raised) AS rtt_ms
        FROM newest WHERE age <= minutes OR so_far <= 10
        GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)
    SELECT service.name, service_id, family, summed.site, server.name,
           nullif(home.name, summed.site), prefix, nullif(asn, 0), country,
           calm_queries * sent / sum(sent) OVER (PARTITION BY prefix, service_id, family),
           known_since, samples, retransmitted, calm_retransmits, slower, raised, rtt_ms, calm_ms,
           limit_ms
    FROM summed
    JOIN anyrtt_store.service ON service.id = service_id
    JOIN anyrtt_store.server ON server.id = server_id
    LEFT JOIN anyrtt_store.site home ON home.id = calm_site_id
$$;

-- A network that is only raised is hit if it gained about as much as those past the thresholds, as
-- in a ramp, and else it says nothing. Nor does a healthy one that was first seen during the fault.
CREATE OR REPLACE FUNCTION anyrtt_store.latency_witnesses(
    reading anyrtt_store.series[], calm anyrtt_store.calm, onset timestamptz)
RETURNS anyrtt_store.witness[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(service, service_id, family, site, server, from_site, prefix, asn, country,
                   queries, samples, CASE WHEN is_hit OR raised < 0.5 AND known_since <= onset
                        THEN least(sqrt(samples / 3), 1) ELSE 0 END,
                   is_hit::integer, CASE WHEN is_hit THEN rtt_ms - calm_ms ELSE 0 END,
                   rtt_ms, calm_ms, limit_ms)::anyrtt_store.witness
        FROM (SELECT *, sum(queries * slower * (rtt_ms - calm_ms)) OVER at_site
                        / nullif(sum(queries * slower) OVER at_site, 0) AS typical_ms
              FROM anyrtt_store.networks_in_fault(reading, calm, 3) WHERE samples > 0
              WINDOW at_site AS (PARTITION BY site)) timed,
             LATERAL (SELECT (slower > 0.5 OR raised > 0.5 AND rtt_ms - calm_ms >= typical_ms / 2)
                             IS TRUE AS is_hit) judged);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.loss_witnesses(
    reading anyrtt_store.series[], calm anyrtt_store.calm)
RETURNS anyrtt_store.witness[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(service, service_id, family, site, server, from_site, prefix, asn, country,
                   queries, retransmitted, least((samples + retransmitted) / 5, 1), excess, excess,
                   rtt_ms, calm_ms, limit_ms)::anyrtt_store.witness
        FROM anyrtt_store.networks_in_fault(reading, calm, 10),
             LATERAL (SELECT greatest(retransmitted / nullif(samples + retransmitted, 0)
                                      - calm_retransmits, 0) AS excess) its
        WHERE samples + retransmitted > 0);
END $$;

-- The networks that have been well in their last three minutes with a handshake.
CREATE OR REPLACE FUNCTION anyrtt_store.recovered_networks(
    is_latency boolean, reading anyrtt_store.series[], calm anyrtt_store.calm, at timestamptz)
RETURNS TABLE (service_id integer, family smallint, prefix bigint) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    until_now anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(one, since + lag, at) FROM unnest(reading) one);
BEGIN
    RETURN QUERY
    SELECT service_id, family, prefix
    FROM anyrtt_store.networks_in_fault(until_now, calm, 3) GROUP BY 1, 2, 3
    HAVING CASE WHEN is_latency THEN max(raised) = 0 ELSE sum(retransmitted) = 0 END;
END $$;
