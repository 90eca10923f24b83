-- The large tables hold the AS and prefix rows. Only this folder names them, as on Citus they lie
-- on the workers, while all other tables stay on the coordinator.

CREATE OR REPLACE FUNCTION anyrtt_store.large_tables()
RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN '{as_period,as_hour,prefix_hour,as_summary,prefix_summary}'::text[];

CREATE OR REPLACE FUNCTION anyrtt_store.is_distributed(table_name text = 'as_hour')
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF to_regclass('pg_catalog.pg_dist_partition') IS NULL THEN
        RETURN false;
    END IF;
    RETURN EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE partmethod = 'h'
                   AND logicalrelid = to_regclass(format('anyrtt_store.%I', table_name)));
END $$;

-- With indexes. NULL for a partition that has just been dropped.
CREATE OR REPLACE FUNCTION anyrtt_store.bytes_of(table_name text)
RETURNS bigint LANGUAGE plpgsql STRICT AS $$
DECLARE
    its regclass := to_regclass(format('anyrtt_store.%I', table_name));
BEGIN
    IF anyrtt_store.is_distributed(table_name) THEN
        RETURN pg_catalog.citus_total_relation_size(its);
    END IF;
    RETURN pg_total_relation_size(its);
END $$;

-- A worker checks the rights of whoever reads a view, and not those of the view's owner. These
-- tables hold nothing that the views do not show.
CREATE OR REPLACE PROCEDURE anyrtt_store.let_readers_reach_workers()
LANGUAGE plpgsql AS $$
DECLARE
    reader regrole;
BEGIN
    FOR reader IN SELECT grantee FROM pg_namespace, aclexplode(nspacl)
                  WHERE nspname = 'anyrtt' AND grantee NOT IN (0, nspowner)
                    AND privilege_type = 'USAGE' AND anyrtt_store.is_distributed()
    LOOP
        EXECUTE format('GRANT USAGE ON SCHEMA anyrtt_store TO %s', reader);
        EXECUTE format('GRANT SELECT ON anyrtt_store.as_period, anyrtt_store.as_hour, '
                       'anyrtt_store.prefix_hour TO %s', reader);
    END LOOP;
END $$;

CALL anyrtt_store.let_readers_reach_workers();
