CREATE OR REPLACE VIEW anyrtt_store.hours_to_roll_up AS
SELECT hour FROM anyrtt_store.hour_fingerprints current
WHERE hour <= now() - interval '1 hour'
  AND hour >= (SELECT kept_from FROM anyrtt_store.level_limits WHERE name = 'as_hour')
  AND NOT EXISTS (SELECT FROM anyrtt_store.coverage_hour kept
                  WHERE kept.hour = current.hour AND kept.fingerprint = current.fingerprint);

CREATE OR REPLACE FUNCTION anyrtt_store.roll_up(at_hour timestamptz)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- Taken before the rows are read, so a change meanwhile voids the counts.
    noted text := (SELECT fingerprint FROM anyrtt_store.hour_fingerprints WHERE hour = at_hour);
    scope anyrtt_store.scope := anyrtt_store.scope_of(NULL, NULL, NULL, NULL, NULL, NULL);
BEGIN
    CALL anyrtt_store.await_workers();
    DELETE FROM anyrtt_store.coverage_hour WHERE hour = at_hour;
    INSERT INTO anyrtt_store.coverage_hour
    SELECT * FROM anyrtt_store.count_coverage(scope, at_hour, noted) WHERE noted IS NOT NULL;
END $$;
