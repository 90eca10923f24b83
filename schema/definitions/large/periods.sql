-- The five-minute rows, for those who need them as they are, and not as a part of an hour.

CREATE OR REPLACE FUNCTION anyrtt_store.as_periods(scope anyrtt_store.scope)
RETURNS TABLE (period timestamptz, service_id integer, family smallint, queries float8,
               histogram bigint[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT period, service_id, family, (udp_queries + samples + retransmitted)::float8, histogram
    FROM anyrtt_store.as_period
    WHERE asn = ANY (scope.asns)
      AND anyrtt_store.in_scope(scope, period, service_id, site_id, family)
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_periods');

CREATE OR REPLACE FUNCTION anyrtt_store.service_periods(
    of_service integer, of_family smallint, start timestamptz, finish timestamptz)
RETURNS TABLE (period timestamptz, part_id bigint, site_id integer, asn bigint, queries float8,
               histogram bigint[])
LANGUAGE sql STABLE AS $$
    SELECT period, part_id, site_id, asn, (udp_queries + samples + retransmitted)::float8, histogram
    FROM anyrtt_store.as_period
    WHERE period >= start AND period < finish AND service_id = of_service AND family = of_family
$$;

CALL anyrtt_store.push_down('anyrtt_store.service_periods');

-- The rows with handshakes that some parts of one site have, by hours or by periods. The moment of
-- a period is its last minute.
CREATE OR REPLACE FUNCTION anyrtt_store.sampled_ases(
    parts bigint[], of_site integer, of_service integer, of_family smallint, start timestamptz,
    finish timestamptz, is_hour boolean)
RETURNS TABLE (moment timestamptz, asn bigint, udp_queries bigint, samples bigint,
               retransmitted bigint, histogram bigint[])
LANGUAGE sql STABLE AS $$
    SELECT hour, asn, udp_queries, samples, retransmitted, histogram
    FROM anyrtt_store.as_hour
    WHERE is_hour AND hour >= start AND hour < finish AND site_id = of_site
      AND part_id = ANY (parts) AND service_id = of_service AND family = of_family
      AND asn IS NOT NULL AND samples + retransmitted > 0
    UNION ALL
    SELECT period + interval '4 minutes', asn, udp_queries, samples, retransmitted, histogram
    FROM anyrtt_store.as_period
    WHERE NOT is_hour AND period >= start - interval '8 minutes'
      AND period < finish - interval '4 minutes' AND site_id = of_site
      AND part_id = ANY (parts) AND service_id = of_service AND family = of_family
      AND asn IS NOT NULL AND samples + retransmitted > 0
$$;

CALL anyrtt_store.push_down('anyrtt_store.sampled_ases');

CREATE OR REPLACE FUNCTION anyrtt_store.has_periods(after timestamptz, before timestamptz)
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM 1 FROM anyrtt_store.as_period WHERE period > after AND period < before LIMIT 1;
    RETURN FOUND;
END $$;

-- Naming one of its services leads to a single shard.
CREATE OR REPLACE FUNCTION anyrtt_store.part_has_periods(
    of_part bigint, of_service integer, start timestamptz, finish timestamptz)
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM 1 FROM anyrtt_store.as_period
    WHERE part_id = of_part AND service_id = of_service AND period >= start AND period < finish
    LIMIT 1;
    RETURN FOUND;
END $$;
