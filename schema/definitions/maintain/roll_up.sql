CREATE OR REPLACE VIEW anyrtt_store.hours_to_roll_up AS
SELECT hour FROM anyrtt_store.hour_fingerprints current
WHERE hour <= now() - interval '1 hour'
  AND hour >= (SELECT kept_from FROM anyrtt_store.level_limits WHERE name = 'as_hour')
  AND NOT EXISTS (SELECT FROM anyrtt_store.coverage_hour kept
                  WHERE kept.hour = current.hour AND kept.fingerprint = current.fingerprint);

CREATE OR REPLACE FUNCTION anyrtt_store.roll_up(at_hour timestamptz)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM anyrtt_store.coverage_hour WHERE hour = at_hour;
    -- One statement, so that the fingerprint is that of the rows which it counts.
    INSERT INTO anyrtt_store.coverage_hour
    SELECT counts.*
    FROM anyrtt_store.hour_fingerprints current,
         anyrtt_store.count_coverage(anyrtt_store.scope_of(NULL, NULL, NULL, NULL, NULL, NULL),
                                     at_hour, current.fingerprint) counts
    WHERE current.hour = at_hour;
END $$;
