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
    WITH busiest AS MATERIALIZED (
        SELECT *, anyrtt.rtt_quantiles(histogram, '{0.25,0.5,0.75}')::real[] AS q
        FROM (SELECT *,
                     row_number() OVER (PARTITION BY moment ORDER BY udp_queries DESC, asn) AS place
              FROM anyrtt_store.sampled_ases(parts, span.site_id, span.service_id, span.family,
                                             start, finish, is_hour)) ranked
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
