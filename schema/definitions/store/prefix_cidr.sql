-- The /24 or /56 of a prefix_t, which has the prefix's bits from the top down and its family in the
-- lowest byte.
CREATE OR REPLACE FUNCTION anyrtt_store.prefix_cidr(prefix bigint)
RETURNS cidr LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE prefix & 255
    WHEN 4 THEN set_masklen(('0.0.0.0'::inet + ((prefix >> 32) & 4294967295))::cidr, 24)
    ELSE set_masklen((to_hex((prefix >> 48) & 65535) || ':' || to_hex((prefix >> 32) & 65535) || ':'
                      || to_hex((prefix >> 16) & 65535) || ':' || to_hex(prefix & 65280)
                      || '::')::cidr, 56)
END;
