"""Answers that stop or fail, loss, vanished handshakes, dead servers, trickles and collapses."""

from dataclasses import replace

import pytest

from support.history import Flow, alerts_at, moment

FAULT = 50


def fleet(condition=lambda flow: False, until=10_000, **changes):
    """Three sites, two servers at ams. From FAULT on, flows that meet the condition change, or
    without changes are gone."""
    flows = [Flow(site, asn, 20, udp=200, server=server) for site, server, asns in [
        ("ams", "one", (1136, 3320)), ("ams", "two", (1136, 3215)), ("syd", "one", (1221,)),
        ("iad", "one", (7922, 2914))] for asn in asns]

    def traffic(minute):
        if not FAULT <= minute < until:
            return flows
        return [replace(flow, **changes) if condition(flow) else flow for flow in flows
                if changes or not condition(flow)]
    return traffic


def at_two(flow):
    return (flow.site, flow.server) == ("ams", "two")


def at_ams(flow):
    return flow.site == "ams"


def anywhere(_):
    return True


@pytest.mark.parametrize("condition, changes, kind, cause", [
    (at_two, {"answered": 0}, "answers_missing", "server:ams/two"),
    (at_ams, {"answered": 0.6}, "answers_missing", "site:ams"),
    (anywhere, {"rcode": 2}, "answers_failing", "service:ns"),
    (at_two, {"rcode": 5}, "answers_failing", "server:ams/two"),
    (at_ams, {"rcode": 3}, "answers_failing", "site:ams"),
    (at_ams, {"samples": 12, "retransmitted": 8}, "retransmissions", "site:ams"),
    (at_two, {"rtt_ms": 90}, "latency_jump", "server:ams/two"),
    (anywhere, {"udp": 20, "samples": 2}, "query_collapse", "service:ns"),
    (anywhere, {"udp": 2000}, "query_flood", "service:ns")])
def test_fault_shows_after_three_minutes_and_ends(database, load, causes, condition, changes, kind,
                                                  cause):
    load(fleet(condition, FAULT + 8, **changes), FAULT + 12)
    assert [causes(FAULT + minutes) for minutes in (2, 3, 10, 11)] == [
        set(), {(kind, cause)}, {(kind, cause)}, set()]
    assert {row["since"] for row in alerts_at(database, FAULT + 8)} == {moment(FAULT)}


def test_long_loss_keeps_its_start(database, load):
    load(fleet(at_ams, samples=12, retransmitted=8), FAULT + 30)
    assert "since 2026-03-01 12:50 UTC" in alerts_at(database, FAULT + 10)[0]["message"]
    assert "since 2026-03-01 12:50 UTC" in alerts_at(database, FAULT + 30)[0]["message"]


def test_message_has_the_share_the_time_and_the_place(database, load):
    load(fleet(at_two, rcode=2), FAULT + 5)
    (row,) = alerts_at(database, FAULT + 5)
    assert row["message"] == (
        "Server ams/two: since 2026-03-01 12:50 UTC, 100% of the queries for ns on two at ams "
        "over IPv4 get errors. That is 29% of all.")
    assert (row["server"], row["query_share"]) == ("two", pytest.approx(2 / 7, abs=0.001))


@pytest.mark.parametrize("junk", [{"rcode": 3}, {"rcode": 5}, {"answered": 0}])
def test_junk_that_is_refused_or_dropped_is_no_failure(load, causes, junk):
    def traffic(minute):
        flood = Flow("syd", 1221, samples=0, udp=600 * (minute >= FAULT), prefix=1, **junk)
        return [*fleet()(minute), flood]
    load(traffic, FAULT + 6)
    assert {kind for kind, _ in causes(FAULT + 6)} == {"catchment_shift"}


def test_capture_of_queries_alone_is_no_failure(load, causes):
    load(lambda minute: [Flow("ams", udp=60)], 60, "capture")
    load(lambda minute: [Flow("ams", udp=60, answered=0)], 70, "capture", first=60)
    assert causes(70) == set()


def test_handshakes_that_vanish_behind_a_health_check(load, causes):
    def traffic(minute):
        clients = [Flow("ams", asn, samples=10 * (minute < FAULT), udp=100, prefix=prefix)
                   for asn in (1136, 3320, 3215, 7922, 2914) for prefix in (0, 1)]
        return [*clients, Flow("ams", 1221, 0.3, samples=300, udp=0)]
    load(traffic, FAULT + 4)
    assert causes(FAULT + 4) == {("handshakes_missing", "site:ams")}


@pytest.mark.parametrize("changes", [{}, {"udp": 1, "samples": 0}], ids=["dead", "idle"])
def test_server_that_is_silent_beside_its_peer(database, load, causes, changes):
    load(fleet(at_two, FAULT + 20, **changes), FAULT + 22, "daemon")
    assert [causes(FAULT + minutes) for minutes in (7, 8, 20, 21)] == [
        set(), {("server_silent", "server:ams/two")}, {("server_silent", "server:ams/two")}, set()]
    assert alerts_at(database, FAULT + 20)[0]["since"] == moment(FAULT)


def test_server_that_is_replaced_is_not_missed(load, causes):
    load(fleet(at_two, server="three"), FAULT + 20)
    assert causes(FAULT + 10) == causes(FAULT + 20) == set()


def withdrawal(minute):
    """syd's clients go to iad, 150 ms further, and only a health check stays."""
    moved = fleet(lambda flow: flow.site == "syd", FAULT + 20, site="iad", rtt_ms=170)(minute)
    return [*moved, Flow("syd", 1221, samples=0, udp=2, prefix=1)]


def test_withdrawn_site_is_blamed_for_its_echoes(load, causes):
    load(withdrawal, FAULT + 25)
    assert ("latency_jump", "site:syd") in causes(FAULT + 3)
    assert ("site_trickle", "site:syd") in causes(FAULT + 9)
    assert {cause for minute in range(3, 23) for _, cause in causes(FAULT + minute)} == {"site:syd"}
    assert causes(FAULT + 23) == set()


def test_service_that_falls_silent_everywhere_is_one_incident(load, causes):
    only_at_iad = Flow("iad", 7922, 20, udp=200, family=6, server="one")
    load(lambda minute: [*fleet()(minute), only_at_iad], FAULT)
    assert causes(FAULT + 10) == {("site_silent", "service:ns")}


@pytest.mark.parametrize("moving, cause", [
    ((3320,), "as:3320"), ((3320, 3215), "site:iad"), ((1136, 3320, 3215), "site:ams")])
def test_clients_that_move(load, causes, moving, cause):
    load(fleet(lambda flow: flow.asn in moving, site="iad", server="one", rtt_ms=110), FAULT + 4)
    assert ("latency_jump", cause) in causes(FAULT + 4)
    assert {one for _, one in causes(FAULT + 4)} == {cause}


def as_from_old_batches(database, until):
    database.rows(f"""
        DELETE FROM anyrtt_store.route_minute WHERE minute < '{moment(until)}';
        UPDATE anyrtt_store.service_minute SET udp_answers = NULL, unfinished = NULL
        WHERE minute < '{moment(until)}'""")


@pytest.mark.parametrize("upgrade", [10_000, 60], ids=["old", "just upgraded"])
def test_old_daemons_are_judged_by_their_ases(database, load, causes, upgrade):
    load(lambda minute: fleet(at_ams, rtt_ms=120)(minute - 25), 90, is_judged=False)
    as_from_old_batches(database, upgrade)
    assert [causes(minute) for minute in (60, 75, 82, 90)] == [
        set(), set(), {("latency_jump", "site:ams")}, {("latency_jump", "site:ams")}]


def test_problem_of_a_sensor_is_a_warning(database, load):
    load(lambda minute: [Flow("ams", samples=0, udp=0)], 3, "daemon", is_judged=False)
    database.rows("""
        INSERT INTO anyrtt_store.problem (minute, part_id, since, site_id, server_id, kind, message)
        SELECT minute, part_id, %s, site_id, server_id, 'mirror', 'Add --mirror.'
        FROM anyrtt_store.report""", moment(0))
    (row,) = alerts_at(database, 3)
    assert (row["kind"], row["severity"], row["cause"], row["message"]) == (
        "sensor_problem", "warning", "server:ams/one", "Server ams/one: Add --mirror.")


@pytest.mark.parametrize("traffic, scope, is_muted", [
    (withdrawal, ["--site", "syd"], True), (withdrawal, ["--site", "ams"], False),
    (withdrawal, ["--site", "syd", "--server", "one"], True),
    (fleet(at_two), ["--site", "ams", "--server", "two"], True),
    (fleet(at_two), ["--site", "ams", "--server", "one"], False),
    (fleet(lambda flow: flow.asn == 3320, site="iad", rtt_ms=110), ["--site", "ams"], True),
    (fleet(lambda flow: flow.asn == 1136, rtt_ms=110), ["--as", "1136"], True),
    (fleet(anywhere, rcode=2), ["--service", "other"], False)])
def test_planned_work_is_muted_until_its_end(database, load, causes, event, traffic, scope,
                                             is_muted):
    load(traffic, FAULT + 15)
    loud = causes(FAULT + 10)
    assert loud
    event("Planned work", "--at", moment(FAULT).isoformat(), "--until", "12m", *scope)
    assert causes(FAULT + 10) == loud, "an event alone mutes nothing"
    event("Planned work", "--at", moment(FAULT).isoformat(), "--until", "12m", "--mute", *scope)
    assert causes(FAULT + 10) == (set() if is_muted else loud)
    assert causes(FAULT + 12) == loud


def test_collapse_at_one_site_does_not_name_a_quiet_one(load, causes):
    def traffic(minute):
        is_on = minute >= FAULT
        return [Flow("syd", 1221, udp=40 if is_on else 2000), Flow("ams", 1136, udp=200),
                Flow("iad", 7922, udp=100), Flow("nbo", 3215, samples=0, udp=0 if is_on else 1)]
    load(traffic, FAULT + 3)
    assert {cause for kind, cause in causes(FAULT + 3) if kind == "query_collapse"} == {"site:syd"}
