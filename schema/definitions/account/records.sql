-- Verdicts and findings rest on rows that expire, and take seconds each. So `db maintain` records
-- them for the month's account.

-- By then the hour after it has come whole.
CREATE OR REPLACE VIEW anyrtt_store.events_to_judge AS
SELECT id FROM anyrtt_store.event
WHERE NOT mutes AND since < now() - interval '70 minutes'
  AND NOT EXISTS (
      SELECT FROM anyrtt_store.event_verdict WHERE event_id = id AND (
          -- Captures may yet bring the data that it lacked.
          service IS NOT NULL OR NOT EXISTS (
              SELECT FROM anyrtt_store.part, anyrtt_store.upkeep
              WHERE hour = date_trunc('hour', since, 'UTC') AND received_at > finished_at)));

CREATE OR REPLACE FUNCTION anyrtt_store.record_verdict(of_event bigint)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    done anyrtt_store.event := (SELECT event FROM anyrtt_store.event WHERE id = of_event);
BEGIN
    IF done.id IS NULL THEN
        RETURN;
    END IF;
    DELETE FROM anyrtt_store.event_verdict WHERE event_id = of_event;
    INSERT INTO anyrtt_store.event_verdict
    SELECT of_event, service, family, verdict, change_ms, gone_share + unheard_share + failed_share
    FROM (SELECT) always_a_row LEFT JOIN anyrtt.report_change(
        done.since, for_service => done.service, changed_site => done.site,
        changed_neighbour => done.neighbour) ON true;
EXCEPTION WHEN data_exception THEN
    -- One site's false figures must not hold up the rest of the upkeep.
    RAISE WARNING 'event % cannot be judged: %', of_event, SQLERRM;
END $$;

-- The ended days whose findings are not recorded, or whose rows have changed and are all still
-- kept. `is_expiring` ones cannot wait for their summaries.
CREATE OR REPLACE VIEW anyrtt_store.days_to_record AS
SELECT day, days.parts, day < kept_from AS is_expiring
FROM (SELECT date_trunc('day', hour, 'UTC') AS day, sum(id)::bigint AS parts
      FROM anyrtt_store.part WHERE closed AND NOT summed AND NOT forgotten GROUP BY 1) days
JOIN anyrtt_store.level_limits ON name = 'prefix_hour'
LEFT JOIN anyrtt_store.finding_day recorded USING (day)
WHERE day + interval '24 hours' < now() - interval '10 minutes'
  AND (recorded.parts IS NULL OR recorded.parts <> days.parts AND day >= kept_from)
  AND EXISTS (SELECT FROM anyrtt_store.partitions WHERE level = 'prefix_hour' AND start = day);

CREATE OR REPLACE FUNCTION anyrtt_store.record_findings(of_day timestamptz)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- For each service. The rest cost next to nothing.
    most_kept CONSTANT integer := 30;
    noted bigint := (SELECT parts FROM anyrtt_store.days_to_record WHERE day = of_day);
BEGIN
    CALL anyrtt_store.await_workers();
    INSERT INTO anyrtt_store.finding_day
    SELECT of_day, noted, ARRAY(
        SELECT (service, family, kind, (SELECT min(id) FROM anyrtt_store.site WHERE name = site),
                asn, CASE WHEN asn IS NULL THEN country END, state = 'present',
                greatest(cost_ms, cost_now_ms), advice)::anyrtt_store.day_finding
        FROM (SELECT *, row_number() OVER (PARTITION BY service
                                           ORDER BY greatest(cost_ms, cost_now_ms) DESC) AS place
              FROM anyrtt.report_findings(of_day, of_day + interval '24 hours')) ranked
        WHERE place <= most_kept)
    WHERE noted IS NOT NULL
    ON CONFLICT (day) DO UPDATE SET parts = excluded.parts, findings = excluded.findings;
EXCEPTION WHEN data_exception THEN
    RAISE WARNING 'the findings of % cannot be recorded: %', of_day, SQLERRM;
END $$;
