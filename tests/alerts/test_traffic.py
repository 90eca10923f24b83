"""catchment_shift, site_silent and sensor_loss."""

import pytest

from support.history import Flow, alerts_at

SOURCES = pytest.mark.parametrize("source", ["daemon", "capture"])


@SOURCES
def test_shift_names_both_sites_and_who_moved(database, load, fired, source):
    load(lambda minute: [Flow("ams", 1136), Flow("fra", 3215), Flow("iad", 7922),
                         Flow("ams" if 60 <= minute < 150 else "fra", 3320, udp=60)], 170, source)
    shift = {("catchment_shift", "ams", 4), ("catchment_shift", "fra", 4)}
    assert fired([60, 65, 100]) == {65: shift, 100: shift}
    gain, loss = alerts_at(database, 65)
    assert (gain["baseline"], gain["value"]) == pytest.approx((20, 60), abs=1)
    assert (loss["baseline"], loss["value"]) == pytest.approx((60, 20), abs=1)
    assert (gain["value_ms"], gain["unit"]) == (None, "%")
    assert [(one["asn"], one["from_site"]) for one in gain["top_ases"]] == [(3320, "fra")]
    assert fired(range(150, 170)) == {}, "the way back is no alert"


def test_shift_of_a_small_service(load, fired):
    load(lambda minute: [Flow(site, samples=20 + moved * (minute >= 60), udp=0)
                         for site, moved in [("a", 13), ("b", -13)]], 66)
    assert fired([60, 65]) == {65: {("catchment_shift", "a", 4), ("catchment_shift", "b", 4)}}


def test_site_that_is_withdrawn_shifts_the_one_that_takes_over(load, fired):
    load(lambda minute: [Flow("a", 1136), Flow("a" if minute >= 60 else "b")], 72)
    assert fired([60, 66, 70]) == {66: {("catchment_shift", "a", 4)},
                                   70: {("catchment_shift", "a", 4), ("site_silent", "b", 4)}}


def test_tide_is_no_shift_while_a_small_site_is_silent(database, load):
    def traffic(minute):
        tide = max(minute - 60, 0) // 6
        ripple = 35 * (minute >= 395)
        return [Flow("a", 1136, samples=0, udp=140 - tide),
                Flow("b", samples=0, udp=60 + tide + ripple),
                Flow("c", 3215, samples=0, udp=4 * (minute < 60))]
    load(traffic, 400)
    assert database.rows("SELECT cause, kinds FROM anyrtt.incident_log") == [
        {"cause": "site:c", "kinds": "site_silent"}]


def test_surge_at_every_site_is_no_shift(load, fired):
    load(lambda minute: [Flow(site, udp=100 if minute < 60 else 900) for site in "ab"], 70)
    assert fired(range(58, 71, 2), "catchment_shift") == {}


def test_flood_shifts_only_its_own_site(load, fired):
    load(lambda minute: [Flow("a", udp=100 if minute < 60 else 2000), Flow("b", udp=100)], 66)
    assert fired([65]) == {65: {("catchment_shift", "a", 4), ("query_flood", "a", 4)}}


@SOURCES
def test_restarts_new_sensors_and_minutes_in_transit_are_no_alert(load, fired, source):
    def traffic(minute):
        return [flow for flow, is_watching in [
            (Flow("ams", udp=90), not 70 <= minute < 76),
            (Flow("fra", udp=200, server="one"), not 80 <= minute < 87),
            (Flow("fra", udp=10, server="two"), True),
            (Flow("iad", udp=30), minute < 176),
            (Flow("iad", udp=300, server="two"), 100 <= minute < 178),
            (Flow("new", udp=500), minute >= 110)] if is_watching]
    load(traffic, 180, source)
    assert fired([*range(68, 90), *range(90, 176, 5), *range(176, 182)]) == {}


@SOURCES
@pytest.mark.parametrize("after", [[], [Flow("syd", samples=0, udp=0)]], ids=["dead", "idle"])
def test_silence_fires_within_ten_minutes_until_traffic_is_back(load, fired, source, after):
    load(lambda minute: [Flow("ams"), *(after if 30 <= minute < 200 else [Flow("syd")])], 205,
         source)
    assert fired([30, 35, 39, 61, 130, 200, 201, 205]) == dict.fromkeys(
        [39, 61, 130, 200], {("site_silent", "syd", 4)})


def test_silence_says_which_kind_it_is_and_lasts(database, load):
    load(lambda minute: [Flow("syd"), Flow("syd", family=6)][:1 if minute >= 20 else 2], 40,
         "daemon")
    assert [row["message"] for row in alerts_at(database, 30)] == [
        "No query has reached ns at syd over IPv6 since 2026-03-01 12:20 UTC, "
        "though the site reports."]
    assert alerts_at(database, 6 * 24 * 60)[0]["message"] == (
        "No report has come for ns at syd over IPv4 since 2026-03-01 12:40 UTC.")
    assert alerts_at(database, 8 * 24 * 60) == []


def test_sparse_site_may_be_idle_but_must_report(load, fired):
    load(lambda minute: [Flow("few", samples=0, udp=int(minute % 25 == 0))], 120, "daemon")
    assert fired([*range(0, 125, 3), 129]) == {129: {("site_silent", "few", 4)}}


def test_retired_site_raises_nothing(load, fired, change):
    load(lambda minute: [Flow("old", rtt_ms=200)], 20)
    assert list(fired([20, 40])) == [20, 40]
    change("alert.retired", "true", "--site", "old")
    assert fired([20, 40]) == {}


def test_late_site_is_judged_by_its_newest_data(load, fired, change):
    load(lambda minute: [Flow("syd", rtt_ms=30 if minute < 60 else 90)], 70)
    assert fired([150]) == {150: {("site_silent", "syd", 4)}}
    change("alert.late", "2h", "--site", "syd")
    assert fired([150, 200]) == {150: {("latency_jump", "syd", 4)},
                                 200: {("site_silent", "syd", 4)}}


def test_flood_that_thins_the_samples(database, load, fired):
    load(lambda minute: [Flow("ams", samples=100, lost=900 if 10 <= minute < 20 else 2)], 30,
         "daemon")
    assert fired([10, 12, 20, 25]) == dict.fromkeys([12, 20], {("sensor_loss", "ams", 4)})
    assert alerts_at(database, 20)[0]["value"] == 90


def test_spool_that_drops_batches(database, load, fired):
    load(lambda minute: [Flow("ams", dropped=7 * (minute == 10))], 30, "daemon")
    assert fired([10, 11, 20, 21]) == dict.fromkeys([11, 20], {("sensor_loss", "ams", None)})
    assert alerts_at(database, 11)[0]["message"] == (
        "The spool of one at ams dropped 7 batches in the last 10 minutes.")


def test_site_that_only_a_leak_reaches_is_not_missed_afterwards(database, load):
    def traffic(minute):
        leaked = Flow("syd", rtt_ms=290, udp=200) if 50 <= minute < 110 else Flow("ams", udp=200)
        return [leaked, Flow("ams", 1136, udp=900), Flow("syd", samples=0, udp=0)]
    load(traffic, 130)
    assert database.rows("SELECT minutes FROM anyrtt.incident_log WHERE severity = 'critical'") == [
        {"minutes": 60}]
