-- Who waits for whom on Citus. On one machine these do nothing.

-- Citus commits on the coordinator first, and on a worker a moment later; after a crash, up to a
-- minute later. Whatever stores a sum of the large tables first waits for what is on its way.
CREATE OR REPLACE PROCEDURE anyrtt_store.await_workers()
LANGUAGE plpgsql AS $$
DECLARE
    began timestamptz := clock_timestamp();
    awaited text[];
    pending text[];
BEGIN
    WHILE anyrtt_store.is_distributed() LOOP
        pending := ARRAY(
            SELECT unnest(CASE WHEN success THEN result::text[] ELSE ARRAY[nodename] END)
            FROM pg_catalog.run_command_on_workers(
                'SELECT ARRAY(SELECT gid FROM pg_prepared_xacts '
                'WHERE database = current_database())'));
        awaited := coalesce(awaited, pending);
        EXIT WHEN NOT awaited && pending;
        IF clock_timestamp() > began + interval '10 s' THEN
            RAISE lock_not_available USING MESSAGE =
                'a worker is down, or has yet to finish a commit; see its pg_prepared_xacts';
        END IF;
        PERFORM pg_sleep(0.05);
    END LOOP;
END $$;

-- To attach a partition, Citus locks the indexes of all the others against writers, one by one. So
-- the two kinds of work take turns at one lock here, where a wait has a limit and cannot deadlock.
-- The workers end the sessions of a caller that goes quiet, whatever it does to its own time-out.
CREATE OR REPLACE PROCEDURE anyrtt_store.keep_writers_out()
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT anyrtt_store.is_distributed() THEN
        RETURN;
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('anyrtt partitions'));
    -- A migration is quiet towards the workers while it loads the coordinator's definitions.
    IF current_setting('citus.multi_shard_modify_mode') = 'parallel' THEN
        SET LOCAL citus.propagate_set_commands = 'local';
        SET LOCAL idle_in_transaction_session_timeout = '5s';
        SET LOCAL citus.propagate_set_commands = 'none';
    END IF;
END $$;

-- Before any change to the large tables' partitions. Whoever holds the lock for longer has most
-- likely gone quiet, so the caller goes on without it.
CREATE OR REPLACE PROCEDURE anyrtt_store.join_writers()
LANGUAGE plpgsql SET lock_timeout = '5s' AS $$
BEGIN
    IF NOT anyrtt_store.is_distributed() THEN
        RETURN;
    END IF;
    -- Citus would let only one site at a time update or delete, though their rows differ.
    SET LOCAL citus.enable_deadlock_prevention = off;
    BEGIN
        PERFORM pg_advisory_xact_lock_shared(hashtext('anyrtt partitions'));
    EXCEPTION WHEN lock_not_available THEN
    END;
END $$;
