-- Nothing here waits for a lock. So it cannot deadlock, and nobody queues up behind it while a
-- long query runs. Each function tries a cheaper way than the next.

-- Returns whether the partition is gone.
CREATE OR REPLACE FUNCTION anyrtt_store.drop_partition(
    level_name text, partition_name text, only_if_empty boolean)
RETURNS boolean LANGUAGE plpgsql SET lock_timeout = '10ms' AS $$
DECLARE
    has_rows boolean := false;
BEGIN
    FOR attempt IN 1 .. 10 LOOP
        BEGIN
            -- The first keeps out a batch for an old hour; see submit().
            LOCK TABLE anyrtt_store.level IN EXCLUSIVE MODE NOWAIT;
            EXECUTE format('LOCK TABLE ONLY anyrtt_store.%I, ONLY anyrtt_store.%I NOWAIT',
                           level_name, partition_name);
            IF only_if_empty THEN
                EXECUTE format('SELECT EXISTS (SELECT 1 FROM anyrtt_store.%I LIMIT 1)',
                               partition_name)
                INTO has_rows;
            END IF;
            IF NOT has_rows THEN
                EXECUTE format('DROP TABLE anyrtt_store.%I', partition_name);
            END IF;
            RETURN NOT has_rows;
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
    oldest timestamptz;
BEGIN
    SELECT * INTO level FROM anyrtt_store.level_limits WHERE name = level_name;
    IF anyrtt_store.is_distributed(level_name) THEN
        CALL anyrtt_store.join_writers();
        -- A row's place means nothing across shards, so there it is an hour at a time.
        EXECUTE format('SELECT min(%I) FROM anyrtt_store.%I', level.time_column, partition_name)
        INTO oldest;
        EXECUTE format('DELETE FROM anyrtt_store.%I WHERE %I < $1', partition_name,
                       level.time_column)
        USING least(level.kept_from, oldest + interval '1 hour');
    ELSE
        EXECUTE format('DELETE FROM anyrtt_store.%1$I WHERE ctid = ANY (ARRAY('
                       'SELECT ctid FROM anyrtt_store.%1$I WHERE %2$I < $1 ORDER BY %2$I '
                       'LIMIT 100000 FOR UPDATE SKIP LOCKED))', partition_name, level.time_column)
        USING level.kept_from;
    END IF;
    GET DIAGNOSTICS deleted = ROW_COUNT;
    RETURN deleted;
END $$;

CREATE OR REPLACE VIEW anyrtt_store.unsummed_parts AS
SELECT id, hour FROM anyrtt_store.part
WHERE NOT closed AND hour < (SELECT max(kept_from) FROM anyrtt_store.level_limits
                             WHERE name IN ('as_period', 'service_minute'));

-- Minutes and periods stay until sum_part() has used them.
CREATE OR REPLACE VIEW anyrtt_store.expired_partitions AS
SELECT level, partitions.name, start, finish <= kept_from AS is_whole
FROM anyrtt_store.partitions JOIN anyrtt_store.level_limits limits ON limits.name = level
WHERE start < kept_from
  AND NOT (level IN ('as_period', 'service_minute', 'neighbour_minute') AND EXISTS (
      SELECT FROM anyrtt_store.unsummed_parts WHERE hour >= start AND hour < finish));

-- Returns whether there is more to delete.
CREATE OR REPLACE FUNCTION anyrtt_store.expire_partition(partition_name text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    expired record;
BEGIN
    SELECT * INTO expired FROM anyrtt_store.expired_partitions WHERE name = partition_name;
    IF NOT FOUND THEN
        RETURN false;
    ELSIF expired.is_whole THEN
        IF anyrtt_store.drop_partition(expired.level, partition_name, false) THEN
            RETURN false;
        ELSIF anyrtt_store.empty_partition(partition_name) THEN
            RETURN false;
        END IF;
    END IF;
    RETURN anyrtt_store.delete_expired(expired.level, partition_name) > 0;
END $$;

-- Those that a wrong clock or a failed load left behind. Each slows the planning of queries.
CREATE OR REPLACE VIEW anyrtt_store.unused_partitions AS
SELECT level, name FROM anyrtt_store.partitions
WHERE (finish < now() - interval '24 hours' OR start > now() + interval '72 hours')
  AND NOT EXISTS (SELECT FROM anyrtt_store.part
                  WHERE hour >= start AND hour < finish AND NOT forgotten);

-- A part tells a batch that comes again from a new one, so it stays while any level keeps its hour.
CREATE OR REPLACE FUNCTION anyrtt_store.delete_old_parts(oldest timestamptz)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM anyrtt_store.part
    WHERE id IN (SELECT id FROM anyrtt_store.part WHERE hour < oldest FOR UPDATE SKIP LOCKED);
    DELETE FROM anyrtt_store.coverage_hour kept
    WHERE NOT EXISTS (SELECT FROM anyrtt_store.part WHERE hour = kept.hour AND NOT forgotten);
END $$;

-- A row if `db maintain` has not run to its end for a day. Only the last run is on record, so
-- nothing is said of past moments.
CREATE OR REPLACE FUNCTION anyrtt_store.upkeep_overdue(at timestamptz)
RETURNS TABLE (since timestamptz, message text) LANGUAGE sql STABLE AS $$
    SELECT due, format(
        'anyrtt db maintain has not finished since %s, so nothing expires and reports slow down. '
        'Enable anyrtt-db-maintain.timer, or see why it fails.',
        to_char(last_known AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI "UTC"'))
    FROM (SELECT coalesce(finished_at, made_at) AS last_known FROM anyrtt_store.upkeep) runs,
         LATERAL (SELECT last_known + interval '24 hours' AS due) its
    WHERE due <= least(at, now()) AND at > now() - interval '15 minutes'
$$;
