-- What the large tables' rows are picked and grouped by, besides their columns.

-- One number for the three, as a list of numbers is searched by hash.
CREATE OR REPLACE FUNCTION anyrtt_store.as_key(service_id integer, family smallint, asn bigint)
RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ((service_id * 2::bigint + (family = 6)::integer) << 32) + asn;

-- The shorter prefix that holds one. A NULL length leaves that family as it is.
CREATE OR REPLACE FUNCTION anyrtt_store.rolled_up(
    prefix cidr, family smallint, ipv4_length integer, ipv6_length integer)
RETURNS cidr LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN coalesce(ipv4_length, ipv6_length) IS NULL THEN prefix
            WHEN family = 4 THEN set_masklen(prefix, coalesce(ipv4_length, 24))
            ELSE set_masklen(prefix, coalesce(ipv6_length, 56)) END;
