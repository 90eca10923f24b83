-- Returns a round, made if it is new. Senders need no database, so a name may come twice; the
-- second round then gets its start behind the name, and the two are never mixed.
CREATE OR REPLACE FUNCTION anyrtt_store.claim_round(
    round_name text, start timestamptz, round_nonce bigint, is_import boolean)
RETURNS anyrtt_store.round LANGUAGE plpgsql SET TimeZone = 'UTC' AS $$
DECLARE
    claimed anyrtt_store.round;
    dated text := round_name || to_char(start, '"@"YYYY-MM-DD"T"HH24:MI:SS"Z"');
BEGIN
    IF (octet_length(round_name) BETWEEN 1 AND 200
        AND start BETWEEN '1970-01-01Z' AND '2200-01-01Z') IS NOT TRUE THEN
        RAISE data_exception USING MESSAGE = 'the round has an impossible name or start';
    END IF;
    IF NOT EXISTS (SELECT FROM anyrtt_store.round
                   WHERE started_at = start AND nonce = round_nonce) THEN
        IF NOT is_import THEN
            CALL anyrtt_store.limit_silence('5s');
        END IF;
        PERFORM pg_advisory_xact_lock(hashtext('anyrtt round'), hashtext(round_name));
        INSERT INTO anyrtt_store.round (name, started_at, nonce, imported)
        SELECT choice, start, round_nonce, is_import
        FROM unnest(ARRAY[round_name, dated, dated || '-' || round_nonce])
             WITH ORDINALITY choices (choice, rank)
        WHERE NOT EXISTS (SELECT FROM anyrtt_store.round WHERE name = choice)
        ORDER BY rank LIMIT 1
        ON CONFLICT DO NOTHING;
    END IF;
    -- The lock holds off a removal until the batch is in.
    SELECT * INTO STRICT claimed FROM anyrtt_store.round
    WHERE started_at = start AND nonce = round_nonce FOR KEY SHARE;
    IF is_import AND claimed.name <> round_name THEN
        RAISE unique_violation USING MESSAGE = format(
            'there is a round %L already; choose another name, or remove it first', round_name);
    END IF;
    RETURN claimed;
END $$;
