-- Making a partition takes a lock that all sites share, so those for live data are made days ahead
-- and a daemon never waits for one. Only a load of past days does, and not for long.

CREATE OR REPLACE FUNCTION anyrtt_store.missing_partitions(hour timestamptz)
RETURNS TABLE (level text, partition text, start timestamp, finish timestamp)
LANGUAGE sql STABLE AS $$
    SELECT name, partition, start, start + ('1 ' || partition_span)::interval
    FROM anyrtt_store.level,
         LATERAL (SELECT date_trunc(partition_span, hour AT TIME ZONE 'UTC') AS start) its,
         LATERAL (SELECT name || to_char(start, '_YYYYMMDD') AS partition) named
    WHERE to_regclass('anyrtt_store.' || partition) IS NULL
$$;

-- Attaching a finished table, unlike CREATE ... PARTITION OF, blocks no reader and no writer.
CREATE OR REPLACE PROCEDURE anyrtt_store.make_partitions(hour timestamptz, patience text)
LANGUAGE plpgsql SET TimeZone = 'UTC' SET DateStyle = 'ISO' SET lock_timeout = 0 AS $$
DECLARE
    missing record;
BEGIN
    PERFORM set_config('lock_timeout', patience, true);
    LOCK TABLE anyrtt_store.level IN SHARE ROW EXCLUSIVE MODE;
    CALL anyrtt_store.keep_writers_out();
    FOR missing IN SELECT * FROM anyrtt_store.missing_partitions(hour) ORDER BY level LOOP
        EXECUTE format('CREATE TABLE anyrtt_store.%I (LIKE anyrtt_store.%I INCLUDING ALL)',
                       missing.partition, missing.level);
        EXECUTE format('ALTER TABLE anyrtt_store.%I REPLICA IDENTITY FULL', missing.partition);
        EXECUTE format('ALTER TABLE anyrtt_store.%I ATTACH PARTITION anyrtt_store.%I '
                       'FOR VALUES FROM (%L) TO (%L)',
                       missing.level, missing.partition, missing.start, missing.finish);
    END LOOP;
END $$;

-- The error is of a class that makes a daemon put off this batch alone.
CREATE OR REPLACE PROCEDURE anyrtt_store.ensure_partitions(hour timestamptz)
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM anyrtt_store.missing_partitions(hour)) THEN
        BEGIN
            CALL anyrtt_store.make_partitions(hour, '10s');
        EXCEPTION WHEN lock_not_available THEN
            RAISE USING ERRCODE = 'ZZ001', MESSAGE = format(
                'the tables for %s cannot be made while another session holds their lock; '
                'look for an open transaction in pg_stat_activity',
                to_char(hour AT TIME ZONE 'UTC', 'YYYY-MM-DD'));
        END;
    END IF;
END $$;

-- Writers keep a day ahead in case `db maintain` does not run. They leave it to the next batch
-- rather than wait.
CREATE OR REPLACE PROCEDURE anyrtt_store.offer_partitions(hour timestamptz)
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM anyrtt_store.missing_partitions(hour)) THEN
        BEGIN
            CALL anyrtt_store.make_partitions(hour, '1ms');
        EXCEPTION WHEN lock_not_available THEN
        END;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.days_ahead()
RETURNS SETOF timestamptz LANGUAGE sql STABLE
RETURN generate_series(now(), now() + interval '48 hours', interval '24 hours');

DO $$
DECLARE
    day timestamptz;
BEGIN
    FOR day IN SELECT anyrtt_store.days_ahead() LOOP
        CALL anyrtt_store.make_partitions(day, current_setting('lock_timeout'));
    END LOOP;
END $$;

-- Under a publication for all tables, one without a key refuses UPDATE and DELETE unless its whole
-- row is its identity. Otherwise that costs nothing.
DO $$
DECLARE
    keyless regclass;
BEGIN
    FOR keyless IN
        SELECT oid FROM pg_class
        WHERE relnamespace = 'anyrtt_store'::regnamespace AND relkind = 'r' AND relreplident = 'd'
          AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary)
        ORDER BY oid
    LOOP
        EXECUTE format('ALTER TABLE %s REPLICA IDENTITY FULL', keyless);
    END LOOP;
END $$;
