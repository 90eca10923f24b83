-- What the sender knows of its round. It calls this before the first probe, which fails if the
-- name is taken, and again with the counts after the last.
CREATE OR REPLACE FUNCTION anyrtt_ingest.announce_round(
    site_name text, round_name text, start timestamptz, round_nonce bigint, from_v4 inet,
    from_v6 inet, probed bigint, probed_blocks bigint)
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    claimed anyrtt_store.round;
    site_ids integer[];
BEGIN
    PERFORM anyrtt_ingest.prepare_replies(site_name);
    site_ids := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = site_name ORDER BY id);
    claimed := anyrtt_store.claim_round(round_name, start, round_nonce, false);
    IF claimed.name <> round_name OR claimed.imported
       OR claimed.sender_site_id <> ALL (site_ids) THEN
        RAISE unique_violation USING MESSAGE = format(
            'there is a round %L already; choose another name, or remove it first', round_name);
    END IF;
    UPDATE anyrtt_store.round
    SET sender_site_id = site_ids[1], source_v4 = from_v4, source_v6 = from_v6, targets = probed,
        target_blocks = probed_blocks
    WHERE id = claimed.id;
END $$;
