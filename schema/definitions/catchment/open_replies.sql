-- The session's table for COPY, made by the schema's owner for the reason that open_staging gives.
CREATE OR REPLACE FUNCTION anyrtt_store.replies_are_ours()
RETURNS boolean LANGUAGE sql STABLE
RETURN (SELECT pg_get_userbyid(relowner) = current_user FROM pg_class
        WHERE relname = 'anyrtt_replies' AND relnamespace = pg_my_temp_schema());

CREATE OR REPLACE FUNCTION anyrtt_ingest.open_replies()
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF anyrtt_store.replies_are_ours() IS NOT NULL THEN
        RETURN;
    END IF;
    -- A row is a block's reply, or with as_name the name of an AS.
    CREATE TEMPORARY TABLE anyrtt_replies (
        asn bigint NOT NULL,
        after_ms integer NOT NULL,
        rtt_us integer,
        prefix cidr,
        country text,
        as_name text
    ) ON COMMIT DELETE ROWS;
    EXECUTE format('GRANT INSERT ON anyrtt_replies TO %I', anyrtt_store.caller());
END $$;
