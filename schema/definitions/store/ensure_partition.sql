-- Attaching a finished table, unlike CREATE ... PARTITION OF, blocks no reader and no writer.
CREATE OR REPLACE PROCEDURE anyrtt_store.ensure_partitions(hour timestamptz)
LANGUAGE plpgsql SET TimeZone = 'UTC' SET DateStyle = 'ISO' AS $$
DECLARE
    level record;
BEGIN
    FOR level IN
        SELECT name, start, start + ('1 ' || partition_span)::interval AS finish,
               name || to_char(start, '_YYYYMMDD') AS partition
        FROM anyrtt_store.level, date_trunc(partition_span, hour) start
        ORDER BY name
    LOOP
        CONTINUE WHEN to_regclass(format('anyrtt_store.%I', level.partition)) IS NOT NULL;
        LOCK TABLE anyrtt_store.level IN SHARE ROW EXCLUSIVE MODE;
        CONTINUE WHEN EXISTS (SELECT FROM pg_class WHERE relname = level.partition
                              AND relnamespace = 'anyrtt_store'::regnamespace);
        EXECUTE format('CREATE TABLE anyrtt_store.%I (LIKE anyrtt_store.%I INCLUDING ALL)',
                       level.partition, level.name);
        EXECUTE format('ALTER TABLE anyrtt_store.%I ATTACH PARTITION anyrtt_store.%I '
                       'FOR VALUES FROM (%L) TO (%L)',
                       level.name, level.partition, level.start, level.finish);
    END LOOP;
END $$;
