-- Nothing here waits for a lock. So it cannot deadlock, and nobody queues up behind it while a
-- long query runs. Each function tries a cheaper way than the next.

-- Returns whether the partition is gone.
CREATE OR REPLACE FUNCTION anyrtt_store.drop_partition(level_name text, partition_name text)
RETURNS boolean LANGUAGE plpgsql SET lock_timeout = '10ms' AS $$
BEGIN
    FOR attempt IN 1 .. 10 LOOP
        BEGIN
            -- The first keeps out a batch for an old hour; see submit().
            LOCK TABLE anyrtt_store.level IN EXCLUSIVE MODE NOWAIT;
            EXECUTE format('LOCK TABLE ONLY anyrtt_store.%I, ONLY anyrtt_store.%I NOWAIT',
                           level_name, partition_name);
            EXECUTE format('DROP TABLE anyrtt_store.%I', partition_name);
            RETURN true;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.02);
        END;
    END LOOP;
    RETURN false;
END $$;

-- Frees the space while others use the level's newer partitions.
CREATE OR REPLACE FUNCTION anyrtt_store.empty_partition(partition_name text)
RETURNS boolean LANGUAGE plpgsql SET lock_timeout = '10ms' AS $$
BEGIN
    EXECUTE format('LOCK TABLE anyrtt_store.%I NOWAIT', partition_name);
    EXECUTE format('TRUNCATE anyrtt_store.%I', partition_name);
    RETURN true;
EXCEPTION WHEN lock_not_available THEN
    RETURN false;
END $$;

-- Deletes some of a partition's expired rows, and returns how many.
CREATE OR REPLACE FUNCTION anyrtt_store.delete_expired(level_name text, partition_name text)
RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    level record;
    deleted bigint;
BEGIN
    SELECT * INTO level FROM anyrtt_store.level_limits WHERE name = level_name;
    EXECUTE format('DELETE FROM anyrtt_store.%1$I WHERE ctid = ANY (ARRAY('
                   'SELECT ctid FROM anyrtt_store.%1$I WHERE %2$I < $1 ORDER BY %2$I '
                   'LIMIT 100000 FOR UPDATE SKIP LOCKED))', partition_name, level.time_column)
    USING level.kept_from;
    GET DIAGNOSTICS deleted = ROW_COUNT;
    RETURN deleted;
END $$;

-- A part tells a batch that comes again from a new one, so it stays while any level keeps its hour.
CREATE OR REPLACE FUNCTION anyrtt_store.delete_old_parts()
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    oldest timestamptz := (SELECT min(kept_from) FROM anyrtt_store.level_limits);
BEGIN
    DELETE FROM anyrtt_store.part
    WHERE id IN (SELECT id FROM anyrtt_store.part WHERE hour < oldest FOR UPDATE SKIP LOCKED);
    DELETE FROM anyrtt_store.coverage_hour kept
    WHERE NOT EXISTS (SELECT FROM anyrtt_store.part WHERE hour = kept.hour AND NOT forgotten);
END $$;
