-- The five-minute rows, for those who need them as they are, and not as a part of an hour.

CREATE OR REPLACE FUNCTION anyrtt_store.as_periods(scope anyrtt_store.scope)
RETURNS TABLE (period timestamptz, service_id integer, family smallint, queries float8,
               histogram bigint[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT period, service_id, family,
           {{queries}}::float8, histogram
    FROM anyrtt_store.as_period
    WHERE asn = ANY (scope.asns) AND anyrtt_store.by_neighbour(scope, neighbour_id)
      AND anyrtt_store.in_scope(scope, period, service_id, site_id, family)
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_periods');

CREATE OR REPLACE FUNCTION anyrtt_store.service_periods(
    of_service integer, of_family smallint, start timestamptz, finish timestamptz)
RETURNS TABLE (period timestamptz, part_id bigint, site_id integer, asn bigint, queries float8,
               histogram bigint[])
LANGUAGE sql STABLE AS $$
    SELECT period, part_id, site_id, asn,
           {{queries}}::float8, histogram
    FROM anyrtt_store.as_period
    WHERE period >= start AND period < finish AND service_id = of_service AND family = of_family
$$;

CALL anyrtt_store.push_down('anyrtt_store.service_periods');

CREATE OR REPLACE FUNCTION anyrtt_store.site_periods(
    of_sites integer[], start timestamptz, finish timestamptz)
RETURNS TABLE (period timestamptz, part_id bigint, service_id integer, family smallint, asn bigint,
               queries float8, samples bigint, retransmitted bigint, histogram bigint[])
LANGUAGE sql STABLE AS $$
    SELECT period, part_id, service_id, family, asn,
           {{wide_queries}},
           samples, retransmitted, histogram
    FROM anyrtt_store.as_period
    WHERE period >= start AND period < finish AND site_id = ANY (of_sites) AND asn IS NOT NULL
$$;

CALL anyrtt_store.push_down('anyrtt_store.site_periods');

-- Some whole hours of some ASes. `earliest` and `latest` bound them, which spares other partitions.
CREATE OR REPLACE FUNCTION anyrtt_store.some_as_hours(
    of_service integer, of_family smallint, of_asns bigint[], of_hours timestamptz[],
    earliest timestamptz, latest timestamptz)
RETURNS TABLE (hour timestamptz, site_id integer, asn bigint, queries float8, samples bigint,
               histogram bigint[])
LANGUAGE sql STABLE AS $$
    SELECT hour, site_id, asn, {{wide_queries}},
           samples, histogram
    FROM anyrtt_store.as_hour
    WHERE asn = ANY (of_asns) AND hour = ANY (of_hours) AND hour BETWEEN earliest AND latest
      AND service_id = of_service AND family = of_family
$$;

CALL anyrtt_store.push_down('anyrtt_store.some_as_hours');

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
