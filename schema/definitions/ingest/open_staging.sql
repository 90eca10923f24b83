-- The session's table for COPY. The schema's owner makes it, as a table of the writer's own could
-- carry code that would then run with the owner's rights.
CREATE OR REPLACE FUNCTION anyrtt_store.staging_is_ours()
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT pg_get_userbyid(relowner) = current_user FROM pg_class
            WHERE relname = 'anyrtt_staging' AND relnamespace = pg_my_temp_schema());
END $$;

-- A session may be older than the last migration, and its table then lacks the newest columns.
CREATE OR REPLACE FUNCTION anyrtt_store.staging_is_current()
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    counters name[] := ARRAY[{{counters: '@'}}];
BEGIN
    RETURN NOT anyrtt_store.staging_is_ours() OR (
        SELECT array_agg(attname) @> (counters || 'exits'::name) FROM pg_attribute
        WHERE attrelid = to_regclass('pg_temp.anyrtt_staging'));
END $$;

CREATE OR REPLACE FUNCTION anyrtt_ingest.open_staging()
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF anyrtt_store.staging_is_ours() IS NOT NULL THEN
        IF anyrtt_store.staging_is_current() THEN
            RETURN;
        END IF;
        DROP TABLE pg_temp.anyrtt_staging;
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
        solicit_counts bigint[],
        answer_counts bigint[],
        weighted_histogram bigint[],
        network_prefixes bigint[],
        network_asns bigint[],
        network_countries text[],
        network_queries real[],
        network_samples integer[],
        network_retransmitted integer[],
        network_p25_ms real[],
        network_median_ms real[],
        network_p75_ms real[],
        message text,
        since_s bigint,
        neighbour integer,
        route_threshold real,
        routes bigint[],
        route_queries real[],
        route_samples integer[],
        route_retransmitted integer[],
        route_unfinished integer[],
        route_rtt_ms real[],
        neighbour_queries bigint,
        exits integer[],
        exit_samples bigint[],
        exit_retransmitted bigint[],
        exit_unfinished bigint[],
        {{counters: @ bigint}}
    ) WITH (toast_tuple_target = 8160) ON COMMIT DELETE ROWS;
    ALTER TABLE anyrtt_staging ALTER further_queries SET DEFAULT 0, -- for older daemons
        ALTER histogram SET STORAGE EXTERNAL,
        ALTER sketch SET STORAGE EXTERNAL, ALTER asns SET STORAGE EXTERNAL,
        ALTER weighted_histogram SET STORAGE EXTERNAL, ALTER network_prefixes SET STORAGE PLAIN,
        ALTER network_asns SET STORAGE PLAIN, ALTER network_countries SET STORAGE PLAIN,
        ALTER network_queries SET STORAGE PLAIN, ALTER network_samples SET STORAGE PLAIN,
        ALTER network_retransmitted SET STORAGE PLAIN, ALTER network_p25_ms SET STORAGE PLAIN,
        ALTER network_median_ms SET STORAGE PLAIN, ALTER network_p75_ms SET STORAGE PLAIN,
        ALTER routes SET STORAGE PLAIN, ALTER route_queries SET STORAGE PLAIN,
        ALTER route_samples SET STORAGE PLAIN, ALTER route_retransmitted SET STORAGE PLAIN,
        ALTER route_unfinished SET STORAGE PLAIN, ALTER route_rtt_ms SET STORAGE PLAIN;
    EXECUTE format('GRANT INSERT ON anyrtt_staging TO %I', anyrtt_store.caller());
END $$;
