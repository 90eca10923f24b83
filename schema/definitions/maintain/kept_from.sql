-- The first hour that each level keeps; -infinity where it keeps all.
CREATE OR REPLACE VIEW anyrtt_store.level_limits AS
SELECT name, time_column, retention,
       coalesce(date_trunc('hour', now() - anyrtt.setting_interval(retention), 'UTC'), '-infinity')
           AS kept_from, summary_table
FROM anyrtt_store.level;

-- ensure_partitions() names a partition after its level and first day.
CREATE OR REPLACE VIEW anyrtt_store.partitions AS
SELECT level.name AS level, relname::text AS name, start AT TIME ZONE 'UTC' AS start,
       (start + ('1 ' || partition_span)::interval) AT TIME ZONE 'UTC' AS finish
FROM anyrtt_store.level
JOIN pg_inherits ON inhparent = to_regclass(format('anyrtt_store.%I', level.name))
JOIN pg_class ON pg_class.oid = inhrelid,
     CAST(to_date(substring(relname FROM '_(\d{8})$'), 'YYYYMMDD') AS timestamp) start;
