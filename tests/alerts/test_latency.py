"""latency_jump, latency_high and spread_high, with default settings unless a test says so."""

import math
import random

import pytest

from support import history
from support.history import CROWD, Flow, alerts_at, moment, poisson, route_leak

JUMP = {("latency_jump", "syd", 4)}
DAY = 24 * 60


def step(start, before, after, end=math.inf, **details):
    return lambda minute: [Flow("syd", 1221, after if start <= minute < end else before, **details)]


@pytest.mark.parametrize("source, first", [("daemon", 0), ("capture", 43)])
def test_leak_fires_on_its_site_and_family_and_clears(database, load, fired, source, first):
    start, end = first + 60, first + 100
    load(route_leak(start, end), end + 20, source, first=first)
    assert fired(range(first, start + 1, 5)) == {}
    assert fired(range(start + 3, end + 1), "latency_jump") == dict.fromkeys(
        range(start + 3, end + 1), JUMP)
    assert fired(range(end + 3, end + 20)) == {}

    jump, *others = alerts_at(database, start + 5)
    assert jump["baseline_ms"] == pytest.approx(12, rel=0.02)
    assert jump["value_ms"] == pytest.approx(290, rel=0.03)
    assert (jump["cause"], jump["since"]) == ("site:syd", history.moment(start))
    assert jump["query_share"] == pytest.approx(90 / 210, rel=0.05)
    assert jump["added_ms"] == pytest.approx(90 / 210 * 278, rel=0.05)
    assert {row["cause"] for row in others} == {"site:syd"}
    assert [(one["asn"], one["as_name"], one["from_site"]) for one in jump["top_ases"]] == [
        (3320, "DTAG", "fra"), (3215, "Orange", "fra")]
    assert jump["top_ases"][0]["median_ms"] == pytest.approx(290, rel=0.03)
    assert {(row["site"], row["family"]) for row in others} == {("syd", 4), ("fra", 4)}


def test_later_rows_do_not_change_the_past(cluster, database, load, tmp_path):
    load(route_leak(62), 130)
    shorter = cluster.migrated_database()
    history.load(shorter, tmp_path, route_leak(62), 70, "hours")
    for minute in 64, 65, 69:
        assert alerts_at(database, minute) == alerts_at(shorter, minute)


def test_incident_does_not_become_the_baseline_for_two_days(database, load, fired):
    start, end = 100, 100 + 52 * 60
    load(step(start, 55, 95, udp=0), end, first=40)
    held = range(start + 3, start + 47 * 60, 131)
    assert fired(held) == dict.fromkeys(held, JUMP)
    assert alerts_at(database, start + DAY)[0]["baseline_ms"] == pytest.approx(55, rel=0.02)
    assert fired(range(start + 50 * 60, end, 29)) == {}


@pytest.mark.slow
def test_day_long_leak_names_its_ases_and_clears(database, load, fired):
    end = 60 + DAY + 30
    load(route_leak(60, end), end + 30)
    (jump,) = alerts_at(database, end, "latency_jump")
    assert [one["asn"] for one in jump["top_ases"]] == [3320, 3215]
    assert jump["since"] == history.moment(60)
    assert fired(range(end + 3, end + 30, 2)) == {}


@pytest.mark.parametrize("before, after, fires", [
    (4, 20, False), (100, 140, True), (600, 625, False), (30, 54, True),
    (60, 96, True), (90, 30, False)])
def test_jump_needs_both_ratio_and_minimum(load, fired, before, after, fires):
    load(step(60, before, after), 66)
    assert fired([65], "latency_jump") == ({65: JUMP} if fires else {})


def test_far_clients_that_connect_more_are_no_jump(load, fired):
    load(lambda minute: [Flow("syd", 1221, 20, 13 if minute < 60 else 7),
                         Flow("syd", 2914, 120, 7 if minute < 60 else 13)], 80)
    assert fired([60, 65, 80]) == {}


def test_sparse_site_fires_once_it_has_the_samples(load, fired):
    load(step(60, 30, 120, samples=3), 80)
    assert fired([60, 63, 70, 80]) == {70: JUMP, 80: JUMP}


@pytest.mark.parametrize("samples", [2, 20])
def test_strays_and_bursts_are_no_alert(load, fired, samples):
    def traffic(minute):
        strays = {70: 3, 71: 2, 72: 3, 90: 500, 110: 200, 111: 200}.get(minute, 0)
        return [Flow("syd", 1221, 30, samples), Flow("syd", 3320, 900, strays, udp=0)]
    load(traffic, 130)
    assert fired(range(60, 131)) == {}


def test_scanner_in_a_known_as_weighs_nothing(load, fired):
    load(lambda minute: [Flow("syd", 1221, 30),
                         Flow("syd", 1221, 400, 500 * (minute >= 60), udp=0, prefix=1)], 70)
    assert fired([60, 64, 70], "latency_jump") == fired([70], "latency_high") == {}


def test_fault_at_the_threshold_holds(load, fired):
    load(lambda minute: [Flow("syd", 1221, 30 if minute < 60 else 56 if minute < 63 else 47)], 150)
    held = range(63, 151, 9)
    assert fired(held) == dict.fromkeys(held, JUMP)


def test_rise_that_never_reaches_the_threshold_does_not_fire(load, fired):
    load(step(60, 30, 47), 150)
    assert fired(range(63, 151, 9)) == {}


def test_end_of_a_dip_is_no_jump(load, fired):
    load(step(12 * 60, 80, 25, end=17 * 60, udp=0), 20 * 60)
    assert fired(range(60, 20 * 60, 20)) == {}


def test_first_minutes_of_a_site_are_no_baseline(load, fired):
    load(lambda minute: [Flow("syd", 1221, 2, 10) if minute < 60 else Flow("syd", 1221, 60, 40)],
         200, first=48)
    assert fired(range(48, 200, 4)) == {}


def test_step_that_comes_every_night_is_learnt(load, fired):
    def traffic(minute):
        is_slow = minute % DAY >= 16 * 60 or minute >= 2 * DAY + 8 * 60
        return [Flow("syd", 1221, 75 if is_slow else 30, udp=0)]
    load(traffic, 2 * DAY + 9 * 60)
    assert fired(range(DAY + 5, 2 * DAY + 8 * 60, 53)) == {}
    assert list(fired([2 * DAY + 8 * 60 + 5]).values()) == [JUMP]


def test_median_between_two_crowds_of_clients_does_not_jump(load, fired):
    generator = random.Random(3)

    def traffic(minute):
        far = 0.5 + 0.1 * math.sin(minute * 2 * math.pi / DAY - 1)
        return [Flow("syd", 1221, 15, poisson(generator, 30 * (1 - far)), udp=0),
                Flow("syd", 2914, 120, poisson(generator, 30 * far), udp=0)]
    load(traffic, DAY)
    assert fired(range(0, DAY, 23)) == {}


def test_plain_thresholds_need_no_history(database, load, fired):
    load(lambda minute: [Flow("far", rtt_ms=165), Flow("near", rtt_ms=140),
                         Flow("wide", 1136, 10, 24), Flow("wide", 1221, 210, 16),
                         Flow("few", rtt_ms=400, samples=1)], 10)
    assert fired([5, 10]) == dict.fromkeys(
        [5, 10], {("latency_high", "far", 4), ("spread_high", "wide", 4)})
    high, spread = alerts_at(database, 10)
    assert (high["value_ms"], high["threshold"]) == (pytest.approx(165, rel=0.02), 150)
    assert spread["value_ms"] == pytest.approx(200, rel=0.03)


def test_step_in_latency_is_no_spread(load, fired):
    load(step(60, 20, 300), 70)
    assert fired(range(58, 70), "spread_high") == {}


def test_thresholds_can_differ_by_service_and_site(load, fired, change):
    load(lambda minute: [Flow(site, rtt_ms=100 if minute < 60 else 135) for site in "ab"], 65)
    change("alert.jump_ratio", "1.5")
    assert fired([65]) == {}
    change("alert.jump_ratio", "1.2", "--site", "a")
    change("alert.median_ms", "120", "--service", "ns")
    change("alert.median_ms", "200", "--service", "ns", "--site", "a")
    assert fired([65]) == {65: {("latency_jump", "a", 4), ("latency_high", "b", 4)}}


def test_leak_of_several_small_ases_pages(load, causes):
    """Four ASes with 2.7% of the queries add 8 ms to the average one."""
    def traffic(minute):
        leaked = CROWD[:4] if minute >= 60 else []
        return [Flow("syd", 1221, 10, udp=1900)] + [
            Flow("syd", asn, 320, 4, udp=10) if asn in leaked else Flow("ams", asn, 20, 4, udp=10)
            for asn in CROWD[:8]]
    load(traffic, 63)
    assert ("latency_jump", "site:syd") in causes(63)


def test_one_small_as_pages_nobody_however_far_it_goes(load, fired):
    load(lambda minute: [Flow("syd", 1221, 10, udp=1900), Flow("ams", 1136, 20),
                         Flow("syd", 2914, 20 if minute < 60 else 600)], 66)
    assert fired([63, 66], "latency_jump") == {}


@pytest.mark.parametrize("added_ms, expected", [(130, {"service:ns"}),
                                                (400, {"service:ns", "as:3320"})])
def test_large_as_in_a_fault_of_the_service_is_a_cause_only_if_it_differs(
        load, causes, added_ms, expected):
    def traffic(minute):
        slower = CROWD[:8] if minute >= 60 else []
        large = [Flow("ams", 3320, 20 + added_ms * (minute >= 60), udp=8000, prefix=prefix)
                 for prefix in (0, 1)]
        return large + [Flow(("ams", "fra", "iad", "syd")[asn % 4], asn,
                             20 + 130 * (asn in slower), udp=80) for asn in CROWD]
    load(traffic, 63)
    assert {cause for kind, cause in causes(63) if kind == "latency_jump"} == expected


def test_start_of_a_fault_stays_put_beside_a_quiet_site(database, load):
    """The quiet site is judged in long steps, and has its handshakes in bursts."""
    def traffic(minute):
        return [Flow("ams", 3320, 20 if minute < 70 else 120), Flow("ams", 1136, udp=100),
                Flow("syd", 1221, samples=5 if 60 <= minute < 63 else minute % 2)]
    load(traffic, 80)
    for minute in 73, 76, 80:
        (jump,) = alerts_at(database, minute, "latency_jump")
        assert jump["since"] == history.moment(70)


def test_strays_of_a_quiet_service_are_no_jump(load, fired):
    """A sample a minute. It rises by less than the threshold, but two in ten are far off."""
    def traffic(minute):
        rtt_ms = 20 if minute < 60 else 200 if minute % 10 in (9, 0) else 36
        return [Flow("syd", 1221, rtt_ms, samples=1, sigma=0.02)]
    load(traffic, 120)
    assert fired(range(60, 121, 5)) == {}


def test_alert_that_waits_to_end_says_when_its_fault_was_last_seen(database, load):
    load(lambda minute: [Flow("ams", rtt_ms=90 if 45 <= minute < 50 else 30)], 52)
    (during,), (after,) = (alerts_at(database, minute, "latency_jump") for minute in (50, 52))
    assert after["message"] == (
        f"{during['message']} It was last seen at {moment(50):%Y-%m-%d %H:%M} UTC; "
        "3 good minutes in a row end this alert.")


def test_spread_that_a_third_of_a_site_widens_is_an_echo(load, causes):
    load(lambda minute: [Flow("ams", 3320, 20 + 200 * (minute >= 45), udp=360),
                         Flow("ams", 1136, udp=600)], 50)
    assert causes(50) == {("latency_jump", "as:3320"), ("spread_high", "as:3320")}
