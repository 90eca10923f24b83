-- A daemon of batch version 1 sends no rows of its busiest networks, so its busiest ASes stand in
-- for them. A five-minute row then speaks for each minute until the next such row has ended.
CREATE OR REPLACE FUNCTION anyrtt_store.as_networks(
    span anyrtt_store.calm_span, start timestamptz, finish timestamptz, is_hour boolean)
RETURNS SETOF anyrtt_store.network_minute LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts bigint[] := ARRAY(
        SELECT id FROM anyrtt_store.part
        WHERE hour > start - interval '70 minutes' AND hour < finish
          AND server_id = span.server_id);
    minutes integer := CASE WHEN is_hour THEN 1 ELSE 5 END;
BEGIN
    RETURN QUERY
    WITH sampled AS (
        SELECT hour AS moment, asn, udp_queries, samples, retransmitted, histogram
        FROM anyrtt_store.as_hour
        WHERE is_hour AND hour >= start AND hour < finish AND site_id = span.site_id
          AND part_id = ANY (parts) AND service_id = span.service_id AND family = span.family
          AND asn IS NOT NULL AND samples + retransmitted > 0
        UNION ALL
        SELECT period + interval '4 minutes', asn, udp_queries, samples, retransmitted, histogram
        FROM anyrtt_store.as_period
        WHERE NOT is_hour AND period >= start - interval '8 minutes'
          AND period < finish - interval '4 minutes' AND site_id = span.site_id
          AND part_id = ANY (parts) AND service_id = span.service_id AND family = span.family
          AND asn IS NOT NULL AND samples + retransmitted > 0
    ), busiest AS MATERIALIZED (
        SELECT *, anyrtt.rtt_quantiles(histogram, '{0.25,0.5,0.75}')::real[] AS q
        FROM (SELECT *,
                     row_number() OVER (PARTITION BY moment ORDER BY udp_queries DESC, asn) AS place
              FROM sampled) ranked
        WHERE place <= 32)
    SELECT minute, NULL::bigint, span.site_id, span.server_id, span.service_id, span.family,
           -- No prefix has 0 in its lowest byte.
           array_agg(asn << 8), array_agg(asn), array_agg(NULL::text),
           array_agg(((udp_queries + samples + retransmitted)::real / minutes)::real),
           array_agg(((samples + later) / minutes)::integer),
           array_agg(((retransmitted + later) / minutes)::integer),
           array_agg(q[1]), array_agg(q[2]), array_agg(q[3])
    FROM busiest, generate_series(0, minutes - 1) later,
         LATERAL (SELECT moment + make_interval(mins => later) AS minute) its
    WHERE minute >= start AND minute < finish
    GROUP BY minute;
END $$;
