CREATE OR REPLACE PROCEDURE anyrtt_store.store_replies(to_round integer, from_site integer)
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO anyrtt_store.round_reply
        (round_id, site_id, prefix, asn, country, after_ms, rtt_us)
    SELECT to_round, from_site, prefix, asn, country, after_ms, rtt_us
    FROM pg_temp.anyrtt_replies WHERE prefix IS NOT NULL;

    -- The hourly batches keep a name current; these only add what is missing.
    INSERT INTO anyrtt_store.as_name (asn, site_id, name)
    SELECT DISTINCT ON (asn) asn, from_site, as_name
    FROM pg_temp.anyrtt_replies WHERE as_name IS NOT NULL ORDER BY asn
    ON CONFLICT DO NOTHING;
END $$;

-- Applies the staged rows as one batch, and empties the table. Returns false, and stores nothing,
-- if the batch has been applied before or its round has been removed.
-- `drops` counts duplicates, wrong addresses, late replies and missed ones.
CREATE OR REPLACE FUNCTION anyrtt_ingest.submit_replies(
    batch uuid, site_name text, round_name text, start timestamptz, nonce bigint, source inet,
    drops bigint[], is_import boolean)
RETURNS boolean LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    site integer;
    claimed anyrtt_store.round;
    staged record;
    is_new boolean;
BEGIN
    CALL anyrtt_store.authorise(site_name);
    site := (SELECT min(id) FROM anyrtt_store.site WHERE name = site_name);
    IF site IS NULL OR anyrtt_store.replies_are_ours() IS NOT TRUE THEN
        RAISE object_not_in_prerequisite_state
        USING MESSAGE = 'call prepare_replies() and open_replies() first';
    END IF;
    SELECT count(prefix) AS replies, count(rtt_us) > 0 AS has_rtts, bool_and(
        asn BETWEEN 0 AND 4294967295 AND least(after_ms, rtt_us) >= 0
        AND coalesce(masklen(prefix) = CASE family(prefix) WHEN 4 THEN 24 ELSE 56 END, true)
        AND coalesce(octet_length(country) = 2, true)
        AND coalesce(octet_length(as_name) <= 200, true)) AS is_sound
    INTO staged FROM pg_temp.anyrtt_replies;
    IF NOT staged.is_sound OR NOT (0 <= ALL (drops) AND 1000000000000 > ALL (drops)) THEN
        RAISE data_exception USING MESSAGE = 'the batch holds a row that no sensor could give';
    END IF;
    claimed := anyrtt_store.claim_round(round_name, start, nonce, is_import);
    INSERT INTO anyrtt_store.round_batch
    SELECT batch, claimed.id, site, source, staged.has_rtts, staged.replies,
           drops[1], drops[2], drops[3], drops[4]
    WHERE claimed.name IS NOT NULL
    ON CONFLICT DO NOTHING;
    is_new := FOUND;
    IF is_new THEN
        CALL anyrtt_store.store_replies(claimed.id, site);
    END IF;
    TRUNCATE pg_temp.anyrtt_replies;
    RETURN is_new;
END $$;
