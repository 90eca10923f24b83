-- Where XDP takes a server's UDP queries, its rows hold the TCP alone, and hidden_ms is above 0.
-- Their volumes are unknown. To weigh them beside other rows, each of their handshakes stands for
-- as many queries as one does where the queries are seen.

CREATE OR REPLACE FUNCTION anyrtt_store.unless_hidden(volume float8, hidden_ms float8)
RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN hidden_ms > 0 THEN NULL ELSE volume::bigint END;

-- How many times its counted queries a row weighs. Some of its time may have been seen.
CREATE OR REPLACE FUNCTION anyrtt_store.hidden_scale(
    hidden_ms bigint, queries float8, handshakes float8, queries_a_handshake float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN hidden_ms > 0
            THEN greatest(handshakes * queries_a_handshake / nullif(queries, 0), 1) ELSE 1 END;

CREATE OR REPLACE FUNCTION anyrtt_store.multiplied(histogram bigint[], scale float8)
RETURNS bigint[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN ARRAY(SELECT anyrtt_store.entry_of(anyrtt_store.bucket_of(entry),
                                              anyrtt_store.count_of(entry) * scale)
                 FROM unnest(histogram) entry ORDER BY 1);
END $$;

-- It is inlined, so the usual row costs no call.
CREATE OR REPLACE FUNCTION anyrtt_store.scaled(histogram bigint[], scale float8)
RETURNS bigint[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN scale = 1 THEN histogram ELSE anyrtt_store.multiplied(histogram, scale) END;
