-- The steps of `anyrtt db distribute`. The definitions run again after each, in its transaction.

-- For the rest of the transaction. Citus can change both tables and functions only over one
-- connection to each worker, and warns of each function that must stay on the coordinator.
CREATE OR REPLACE PROCEDURE anyrtt_store.include_workers()
LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL citus.create_object_propagation = immediate;
    SET LOCAL citus.multi_shard_modify_mode = sequential;
    SET LOCAL client_min_messages = error;
END $$;

-- Gives the workers the functions and types.
CREATE OR REPLACE PROCEDURE anyrtt_store.prepare_workers()
LANGUAGE plpgsql AS $$
BEGIN
    IF to_regclass('pg_catalog.pg_dist_node') IS NULL THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE =
            'this database has no Citus; as a superuser, run CREATE EXTENSION citus on the '
            'coordinator and on each worker';
    ELSIF anyrtt_store.is_distributed() THEN
        RETURN;
    ELSIF NOT EXISTS (SELECT FROM pg_catalog.pg_dist_node WHERE groupid <> 0 AND isactive) THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE =
            'this coordinator has no worker; as a superuser, add them with citus_add_node()';
    END IF;
    CALL anyrtt_store.include_workers();
    UPDATE anyrtt_store.schema_state SET definitions_digest = '';
END $$;

-- Moves the large tables. Every report groups by service, so with that as the key a worker finishes
-- its sums alone.
CREATE OR REPLACE PROCEDURE anyrtt_store.distribute(shards integer, key text = 'service_id')
LANGUAGE plpgsql AS $$
DECLARE
    tables regclass[] := ARRAY(SELECT format('anyrtt_store.%I', name)
                               FROM unnest(anyrtt_store.large_tables()) name);
    large regclass;
BEGIN
    IF anyrtt_store.is_distributed() THEN
        RETURN;
    END IF;
    CALL anyrtt_store.include_workers();
    -- No partition is made or dropped meanwhile.
    LOCK TABLE anyrtt_store.level IN EXCLUSIVE MODE;
    EXECUTE format('LOCK TABLE %s', array_to_string(tables, ', '));
    PERFORM pg_catalog.create_distributed_table(tables[1], key, shard_count => shards);
    FOREACH large IN ARRAY tables[2:] LOOP
        PERFORM pg_catalog.create_distributed_table(large, key, colocate_with => tables[1]::text);
    END LOOP;
    FOREACH large IN ARRAY tables LOOP
        PERFORM pg_catalog.truncate_local_data_after_distributing_table(large);
    END LOOP;
    UPDATE anyrtt_store.schema_state SET definitions_digest = '';
END $$;
