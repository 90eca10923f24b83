-- The session's table for COPY. The schema's owner makes it, as a table of the writer's own could
-- carry code that would then run with the owner's rights.
CREATE OR REPLACE FUNCTION anyrtt_store.staging_is_ours()
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT pg_get_userbyid(relowner) = current_user FROM pg_class
            WHERE relname = 'anyrtt_staging' AND relnamespace = pg_my_temp_schema());
END $$;

CREATE OR REPLACE FUNCTION anyrtt_ingest.open_staging()
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF anyrtt_store.staging_is_ours() IS NOT NULL THEN
        RETURN;
    END IF;
    -- `kind` is a value of row_kind().
    CREATE TEMPORARY TABLE anyrtt_staging (
        kind smallint NOT NULL,
        family smallint,
        offset_s integer,
        samples bigint,
        retransmitted bigint,
        udp_queries bigint,
        asn bigint,
        lost_samples bigint,
        observed_ms bigint,
        dropped_batches bigint,
        service text COLLATE "C",
        prefix cidr,
        country text,
        name text,
        histogram bigint[],
        sketch varbit,
        asns integer[],
        solicit_counts bigint[]
    ) ON COMMIT DELETE ROWS;
    ALTER TABLE anyrtt_staging ALTER histogram SET STORAGE EXTERNAL,
        ALTER sketch SET STORAGE EXTERNAL, ALTER asns SET STORAGE EXTERNAL;
    EXECUTE format('GRANT INSERT ON anyrtt_staging TO %I', anyrtt_store.caller());
END $$;
