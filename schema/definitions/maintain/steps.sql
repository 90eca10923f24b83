-- What `anyrtt db maintain` does, and in which order.

-- After a restore, another role may have a dropped one's number.
CREATE OR REPLACE VIEW anyrtt_store.dropped_writers AS
SELECT role::oid FROM anyrtt_store.writer EXCEPT SELECT oid FROM pg_roles;

CREATE OR REPLACE VIEW anyrtt_store.missing_summaries AS
SELECT wanted, until FROM anyrtt_store.wanted_summaries wanted
WHERE NOT EXISTS (
    SELECT FROM anyrtt_store.summary
    WHERE (level, since, until, parts, revisions)
        = (wanted.level, wanted.since, wanted.until, wanted.parts, wanted.revisions));

CREATE OR REPLACE VIEW anyrtt_store.unwanted_summaries AS
SELECT id FROM anyrtt_store.summary
WHERE (level, since, until) NOT IN (SELECT level, since, until FROM anyrtt_store.wanted_summaries);

-- Once an hour, and for the summaries on each run, as their numbers are new.
CREATE OR REPLACE VIEW anyrtt_store.tables_to_analyze AS
SELECT name FROM anyrtt_store.level, anyrtt_store.upkeep
WHERE (finished_at >= date_trunc('hour', now())) IS NOT TRUE
   OR EXISTS (SELECT FROM anyrtt_store.part WHERE from_capture AND received_at > finished_at)
UNION ALL
SELECT summary_table FROM anyrtt_store.level WHERE summary_table IS NOT NULL;

-- `action` runs for each row of `list`, in a transaction of its own, with the row's one value as
-- $1. With `repeats` it runs again for as long as it returns true.
CREATE OR REPLACE VIEW anyrtt_store.upkeep_steps (place, list, action, repeats) AS VALUES
    (1, 'SELECT anyrtt_store.days_ahead()', 'CALL anyrtt_store.ensure_partitions($1)', false),
    -- These need the rows that are about to expire.
    (2, 'SELECT id FROM anyrtt_store.unsummed_parts', 'SELECT anyrtt_store.sum_part($1)', false),
    (3, 'SELECT hour FROM anyrtt_store.hours_to_roll_up ORDER BY hour DESC',
        'SELECT anyrtt_store.roll_up($1)', false),
    (4, 'SELECT id FROM anyrtt_store.events_to_judge',
        'SELECT anyrtt_store.record_verdict($1)', false),
    (5, 'SELECT day FROM anyrtt_store.days_to_record WHERE is_expiring',
        'SELECT anyrtt_store.record_findings($1)', false),
    (6, 'SELECT name FROM anyrtt_store.expired_partitions ORDER BY start',
        'SELECT anyrtt_store.expire_partition($1)', true),
    (7, 'SELECT min(kept_from) FROM anyrtt_store.level_limits',
        'SELECT anyrtt_store.delete_old_parts($1)', false),
    (8, 'SELECT name FROM anyrtt_store.unused_partitions',
        'SELECT anyrtt_store.drop_partition(level, name, true) FROM anyrtt_store.partitions '
        'WHERE name = $1', false),
    (9, 'SELECT role FROM anyrtt_store.dropped_writers',
        'DELETE FROM anyrtt_store.writer WHERE role::oid = $1', false),
    (10, 'SELECT wanted FROM anyrtt_store.missing_summaries ORDER BY until DESC',
         'SELECT anyrtt_store.summarise($1)', false),
    (11, 'SELECT id FROM anyrtt_store.unwanted_summaries',
         'SELECT anyrtt_store.remove_summary($1)', false),
    (12, 'SELECT id FROM anyrtt_store.unread_summaries',
         'SELECT anyrtt_store.delete_retired($1)', false),
    (13, 'SELECT name FROM anyrtt_store.tables_to_analyze',
         'SELECT anyrtt_store.analyze_level($1)', false),
    (14, 'SELECT day FROM anyrtt_store.days_to_record ORDER BY day',
         'SELECT anyrtt_store.record_findings($1)', false);

CREATE OR REPLACE VIEW anyrtt_store.level_sizes AS
SELECT limits.name AS level, retention AS setting, nullif(kept_from, '-infinity') AS kept_from,
       count(partitions.name) AS partitions,
       coalesce(sum(anyrtt_store.bytes_of(partitions.name)), 0)
           + coalesce(anyrtt_store.bytes_of(summary_table), 0) AS bytes
FROM anyrtt_store.level_limits limits LEFT JOIN anyrtt_store.partitions ON level = limits.name
GROUP BY 1, 2, 3, summary_table;
