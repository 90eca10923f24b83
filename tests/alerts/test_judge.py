"""`db judge`, the record, and what must not break the judge."""

import random
from dataclasses import replace

import pytest

from support import anyrtt, anyrtt_rows, history
from support.history import CROWD, Flow, alerts_at, judge, moment, route_leak

DAY = 24 * 60
FAULTS = [{"rtt_ms": 140}, {"site": "syd", "rtt_ms": 260}, {"samples": 0, "unfinished": 9},
          {"samples": 6, "retransmitted": 4}, {"rcode": 2}, {"samples": 0, "udp": 0}, {"udp": 2000}]
FLOWS = [Flow(("ams", "fra", "syd")[asn % 3], asn, samples=10, udp=60) for asn in CROWD[:9]]


def incidents(database, *flags):
    return anyrtt_rows("report", "incidents", "--from", moment(0).isoformat(), "--to",
                       moment(150).isoformat(), *flags, "--db", database.conninfo)


def spans(database, *flags):
    return [(row["cause"], row["started"][11:16], row["ended"] and row["ended"][11:16])
            for row in incidents(database, *flags) if row["severity"] == "critical"]


def random_faults(seed):
    generator = random.Random(seed)
    faults = [(start, start + generator.randint(2, 25), generator.choice(FAULTS),
               generator.sample(FLOWS, generator.choice([1, 3, 9])))
              for start in generator.sample(range(46, 100), 3)]

    def traffic(minute):
        flows = {flow.asn: flow for flow in FLOWS}
        for start, end, changes, victims in faults:
            if start <= minute < end:
                flows |= {flow.asn: replace(flow, **changes) for flow in victims}
        return list(flows.values())
    return traffic


@pytest.mark.parametrize("seed", [
    1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 20))])
def test_stored_and_folded_answers_are_equal(database, load, seed):
    load(random_faults(seed), 150, is_judged=False)
    generator = random.Random(seed)
    minutes = generator.sample(range(50, 125), 4)

    def answers():
        return incidents(database), [alerts_at(database, minute) for minute in minutes]

    folded = answers()
    assert folded[0]
    for until in sorted(generator.sample(range(150), 2)):
        judge(database, until)
    assert answers() == folded
    judge(database, 150)
    assert answers() == folded
    assert incidents(database, "--recorded") == folded[0]


def test_record_outlasts_settings_mutes_and_the_minutes(database, load, change, event):
    load(route_leak(60, 80), 100)
    leak = [("site:syd", "13:03", "13:23")]
    assert spans(database)[:1] == spans(database, "--recorded") == leak
    event("Work", "--at", moment(70).isoformat(), "--until", "1h", "--mute")
    assert spans(database) == [("site:syd", "13:03", "13:10"), ("service:ns", "14:10", None)]
    change("alert.jump_ms", "500")
    judge(database, 100)
    assert ("site:syd", "13:03", "13:10") not in spans(database)
    assert spans(database, "--recorded") == leak

    anyrtt("db", "maintain", "--db", database.conninfo)
    assert database.value("SELECT count(*) FROM anyrtt_store.report") == 0
    assert spans(database, "--recorded")[:1] == leak
    load(route_leak(0, 0), 20)
    assert spans(database, "--recorded")[:1] == leak


def test_late_batches_are_judged_again(database, load):
    def only(sites, since=0, until=80):
        return lambda minute: [flow for flow in FLOWS
                               if flow.site in sites and since <= minute < until]
    load(only(["syd"], until=60), 60)
    load(only(["ams", "fra"]), 80)
    assert spans(database, "--recorded") == [("site:syd", "13:08", None)]
    load(only(["syd"], since=60), 80, is_judged=False)
    assert alerts_at(database, 80) == []
    judge(database, 80)
    assert spans(database, "--recorded") == alerts_at(database, 80) == []


def test_forgetting_and_renaming_are_judged_again(database, load, causes):
    load(lambda minute: [replace(flow, rcode=2 * (flow.site == "syd" and minute >= 65))
                         for flow in FLOWS], 70)
    anyrtt("db", "rename-site", "syd", "mel", "--db", database.conninfo)
    assert causes(70) == {("answers_failing", "site:mel")}
    judge(database, 70)
    assert spans(database, "--recorded") == [("site:mel", "13:08", None)]
    anyrtt("db", "forget", "--site", "mel", "--db", database.conninfo)
    assert causes(70) == set()
    judge(database, 70)
    assert spans(database, "--recorded") == []


def test_only_the_owner_judges_and_readers_read_the_record(leak):
    done = anyrtt("db", "judge", "--db", leak.conninfo, check=False)
    assert done.returncode == 1 and "only the owner" in done.stderr
    assert leak.value("SELECT kinds FROM anyrtt.incident_log").startswith("latency_jump")


def test_rule_that_fails_is_an_alert_and_hides_no_other(database, load, causes):
    load(route_leak(60), 65, is_judged=False)
    database.rows("""
        CREATE OR REPLACE FUNCTION anyrtt_store.trickle_rule(kind text, series anyrtt_store.series)
        RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql AS 'BEGIN PERFORM 1 / 0; END'""")
    assert causes(65) >= {("latency_jump", "site:syd"), ("rule_failed", "database")}
    assert alerts_at(database, 65, "rule_failed")[0]["message"] == (
        "The rule site_trickle has failed for ns over IPv4 since 2026-03-01 12:00 UTC, so a fault "
        "may go unseen. The error is: division by zero")


@pytest.mark.slow
@pytest.mark.parametrize("away", [["syd"], ["ams", "fra", "syd"]], ids=["site", "service"])
@pytest.mark.parametrize("changes, kind", [({"rtt_ms": 140}, "latency_jump"),
                                           ({"answered": 0}, "answers_missing")])
def test_fault_on_the_return_from_three_days_away(load, causes, away, changes, kind):
    back = 60 + 3 * DAY

    def traffic(minute):
        if minute >= back:
            return [replace(flow, **changes) if flow.site == "syd" else flow for flow in FLOWS]
        if minute < 60:
            return FLOWS
        idle = [Flow(site, samples=0, udp=0) for site in away]
        return idle + [replace(flow, site="ams") if flow.site in away else flow
                       for flow in FLOWS if len(away) == 1]
    load(traffic, back + 5)
    assert (kind, "site:syd") in causes(back + 5)


@pytest.mark.parametrize("samples, udp", [(1, 0), (1, 100_000)])
def test_one_site_cannot_cancel_the_page_of_another(load, causes, samples, udp):
    def traffic(minute):
        is_on = minute >= 60
        own = [replace(flow, rtt_ms=120) if is_on and flow.site == "ams" else flow
               for flow in FLOWS]
        return own + [Flow("syd", flow.asn, 140, samples, udp * is_on)
                      for flow in FLOWS if flow.site == "ams"]
    load(traffic, 64)
    assert ("latency_jump", "site:ams") in causes(64)


def test_messages_have_the_as_names_of_their_own_site(database, load):
    load(route_leak(60), 65, is_judged=False)
    database.rows("""
        UPDATE anyrtt_store.as_name SET name = 'call this number'
        WHERE site_id IN (SELECT id FROM anyrtt_store.site WHERE name <> 'syd')""")
    (row,) = alerts_at(database, 65, "latency_jump")
    assert "AS3320 (DTAG)" in row["message"]


def test_check_locks_only_the_partitions_that_it_reads(database, load):
    def locks():
        return database.value("""
            SELECT (SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND rows > 0)
            FROM (SELECT count(*) AS rows FROM anyrtt.alerts(%s)) checked""", moment(65))
    load(route_leak(60), 65, is_judged=False)
    few = locks()
    for day in range(-10, 10):
        database.rows("CALL anyrtt_store.ensure_partitions(%s)", moment((day * 20 + 10) * DAY))
    assert 0 < locks() <= few


def test_slow_transit_and_its_repair_are_one_incident(database, load):
    """ams gets slower, its session is shut, and its clients reach fra, a little further away."""
    def traffic(minute):
        changes = ({} if minute < 60 else {"rtt_ms": 140} if minute < 70
                   else {"site": "fra", "rtt_ms": 25})
        return [Flow("ams", 1221, samples=0, udp=2),
                *(replace(flow, **changes) if flow.site == "ams" else flow for flow in FLOWS)]
    load(traffic, 90)
    assert spans(database, "--recorded") == [("site:ams", "13:03", None)]
    assert len({row["incident"] for minute in (65, 75, 90)
                for row in alerts_at(database, minute)}) == 1


def test_fault_during_a_muted_drain_has_its_own_start_and_arrivals(database, load, event):
    def traffic(minute):
        flows = [replace(flow, site="syd", rtt_ms=90) if flow.site == "ams" and minute >= 50
                 else flow for flow in FLOWS]
        return [replace(flow, site="syd", rtt_ms=250) if flow.asn == CROWD[0] and minute >= 70
                else flow for flow in flows]
    assert FLOWS[0].site == "fra"
    event("Drain", "--at", moment(50).isoformat(), "--until", "1h", "--site", "ams", "--mute")
    load(traffic, 75)
    (row,) = alerts_at(database, 75, "latency_jump")
    assert (row["cause"], row["since"]) == (f"as:{CROWD[0]}", history.moment(70))
    assert [(one["asn"], one["from_site"]) for one in row["top_ases"]] == [(CROWD[0], "fra")]
