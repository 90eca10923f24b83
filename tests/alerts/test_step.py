"""The step, on tables of minutes: # is bad, + is at the holding level, . is good, ? is unseen."""

import pytest

LEVELS = {"#": 1, "+": 0.5, "-": 0.49, ".": 0, "?": None}


@pytest.fixture(scope="module", name="play")
def player(cluster):
    database = cluster.migrated_database()
    database.rows("""
        CREATE FUNCTION anyrtt.play(levels float8[], evidence float8, lasting interval)
        RETURNS TABLE (minute integer, state text, incident text, since integer)
        LANGUAGE plpgsql AS $$
        DECLARE
            memory anyrtt_store.symptom[] := '{}';
            start timestamptz := '2026-03-01 12:00Z';
        BEGIN
            FOR minute IN 1 .. cardinality(levels) LOOP
                memory := anyrtt_store.step(memory, ARRAY(
                    SELECT anyrtt_store.new_verdict(
                        'latency_jump', 'ns', 4::smallint, 'site:ams', levels[minute], limits,
                        anyrtt_store.one_sign('ams', '.'), evidence, lasting => lasting)
                    FROM anyrtt_store.limits), start + minute * interval '1 minute');
                RETURN QUERY SELECT minute, (memory[1]).state, (memory[1]).incident,
                                    anyrtt_store.minutes_in((memory[1]).since - start)::integer;
            END LOOP;
        END $$""")
    return lambda minutes, evidence=30, lasting="0": database.rows(
        "SELECT * FROM anyrtt.play(%s::float8[], %s, %s)", [LEVELS[one] for one in minutes],
        evidence, lasting)


def fired(rows):
    return "".join("!" if row["state"] == "open" else "." for row in rows)


@pytest.mark.parametrize("minutes, alert", [
    ("##.....",
     "......."),
    ("###....",
     "..!!!.."),
    ("##..##..##...",
     "....!!!!!!!!."),
    ("##...##...##.",
     "............."),
    ("+++++###+++++---",
     ".......!!!!!!!!."),
    ("#???#???#.",
     "........!!"),
    ("###?????????",
     "..!!!!!!!!.."),
    ("###....###........###.............",
     "..!!!....!!!!!!!!!!!!!!!!!!!!!!!..")])
def test_when_an_alert_starts_and_ends(play, minutes, alert):
    assert fired(play(minutes)) == alert


@pytest.mark.parametrize("minutes, evidence, first", [
    ("#" * 12, 3, 10), ("#.." * 30, 10, None), ("##.." * 4, 12, 6)])
def test_evidence_adds_up_and_fades(play, minutes, evidence, first):
    assert next((row["minute"] for row in play(minutes, evidence) if row["state"] == "open"),
                None) == first


def test_it_waits_until_it_has_lasted(play):
    assert fired(play("#" * 9, lasting="8 minutes")) == ".......!!"


@pytest.mark.parametrize("pause, incidents", [
    (59, [("20260301-1200", 0)]), (62, [("20260301-1200", 0), ("20260301-1305", 65)])])
def test_relapse_within_an_hour_keeps_the_id_and_the_start(play, pause, incidents):
    rows = play("###" + "." * pause + "###")
    assert sorted({(row["incident"][:13], row["since"]) for row in rows
                   if row["state"] == "open"}) == incidents


def test_an_echo_that_is_back_looks_for_its_source_anew(database):
    def cause_after_relapse(old_cause):
        return database.row("""
            SELECT cause, incident FROM anyrtt_store.limits, unnest(anyrtt_store.step(
                ARRAY[jsonb_populate_record(NULL::anyrtt_store.symptom, jsonb_build_object(
                    'kind', 'catchment_shift', 'service', 'ns', 'family', 4, 'subject', 'site:ams',
                    'state', 'ended', 'cause', %s, 'incident', 'old'))],
                ARRAY[anyrtt_store.new_verdict('catchment_shift', 'ns', 4::smallint, 'site:ams', 1,
                                               limits, anyrtt_store.one_sign('ams', '.'))],
                now()))""", old_cause)

    assert cause_after_relapse("site:ams") == {"cause": "site:ams", "incident": "old"}
    assert cause_after_relapse("neighbour:syd/leaker") == {"cause": "site:ams", "incident": None}
