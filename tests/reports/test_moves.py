"""Who came to SYD? The leak starts 80 minutes in."""

import pytest

from support import anyrtt_rows
from support.feed import HOUR, feed, observed
from support.fleet import moment
from support.neighbours import Way, plant
from support.scenario import Scenario

LEAK = 80 * 60
BEFORE, AFTER = (0, LEAK), (LEAK, 3 * 3600)


@pytest.fixture
def moves(database, tmp_path):
    scenario = Scenario()
    for asn, site, rtt_ms, queries in (3320, "fra", 12, 900), (1136, "ams", 6, 300):
        scenario.add("ns", asn, "DE", site, [rtt_ms], samples=100, queries=queries, span=BEFORE)
        scenario.add("ns", asn, "DE", "syd", [290], samples=100, queries=queries, span=AFTER)
        scenario.add("ns", asn, "DE", site, [rtt_ms], family=6, samples=50)
    scenario.add("ns", 1221, "AU", "syd", [9], samples=100)
    scenario.add("ns", 4804, "AU", "syd", [9], span=AFTER)
    for site in "ams", "fra", "syd":
        scenario.add("ns", 13335, "US", site, [5], samples=100, queries=500)
    scenario.add("ns", 15169, "US", "ams", [100], samples=100, queries=100, span=BEFORE)
    for site, queries in ("ams", 0), ("fra", 50), ("iad", 20):
        scenario.add("ns", 15169, "US", site, [10], samples=10, queries=queries, span=AFTER)
    scenario.load(database, tmp_path)

    def report(start, end, *flags):
        return anyrtt_rows("report", "moves", "--from", moment(scenario.start + start), "--to",
                           moment(scenario.start + end), *flags, "--db", database.conninfo)
    report.start = scenario.start
    return report


def routes(rows):
    return [(row["asn"], row["from_site"], row["to_site"]) for row in rows]


def test_who_moved_where_and_at_what_cost(moves):
    rows = moves(*AFTER)
    assert [(*way, row["queries"], row["moved_share"]) for way, row in zip(routes(rows), rows)] \
        == [(3320, "fra", "syd", 1000, 1), (1136, "ams", "syd", 400, 1),
            (15169, "ams", "fra", 60, 0.6), (15169, "ams", "iad", 30, 0.3)]
    first = rows[0]
    assert (first["samples_before"], first["samples_after"], first["family"]) == (100, 100, 4)
    assert (first["median_before_ms"], first["median_after_ms"], first["excess_ms"]) \
        == pytest.approx((12, 290, 278000), rel=0.03)
    assert rows[2]["change_ms"] == pytest.approx(-90, rel=0.05)
    assert routes(moves(*AFTER, "--site", "syd")) == routes(rows[:2])
    assert routes(moves(*AFTER, "--site", "ams", "--sort", "excess", "--limit", 1)) \
        == [(1136, "ams", "syd")]
    assert moves(*AFTER, "--family", 6) == []


def test_periods_are_exact_to_five_minutes(moves):
    assert [row["moved_share"] for row in moves(LEAK + 30, LEAK + 290, "--as", 3320)] == [1]
    assert moves(LEAK + 600, LEAK + 1200, "--as", 3320) == []
    assert routes(moves(LEAK + 600, LEAK + 1200, "--as", 3320, "--before-to",
                        moment(moves.start + 3600))) == [(3320, "fra", "syd")]


def test_old_periods_fall_back_on_hours(database, moves):
    database.rows("TRUNCATE anyrtt_store.as_period")
    (row,) = moves(*AFTER, "--as", 3320)
    assert (row["queries"], row["to_site"]) == (1000, "syd")
    assert row["moved_share"] == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("start", [3600, LEAK])
def test_the_cost_is_that_to_those_who_moved(database, start):
    """Most of the AS's queries at syd were there before, and are as fast as ever."""
    def traffic(site):
        for minute in range(150):
            time = HOUR + minute * 60
            routes = [("10.0.1.1", "syd", 17, 30), ("10.0.2.1", "fra", 5, 10),
                      ("10.0.3.1", *(("syd", 250) if minute * 60 >= start else ("fra", 5)), 20)]
            for client, _, rtt_ms, count in (route for route in routes if route[1] == site):
                yield from [observed(time, client, "s", rtt_ms * 1000)] * (count // 10)
                yield observed(time, client, "q", count)

    for site in "syd", "fra":
        feed(database, traffic(site), "--whole-hours", site=site)
    (row,) = anyrtt_rows("report", "moves", "--from", moment(HOUR + start), "--to",
                         moment(HOUR + start + 3600), "--db", database.conninfo)
    assert (row["from_site"], row["to_site"], row["samples_after"]) == ("fra", "syd", 120)
    assert (row["change_ms"], row["cost_ms"]) == pytest.approx((245, 245 / 3), rel=0.02)

    # Without prefix rows, no figure is better than a wrong one.
    database.rows("TRUNCATE anyrtt_store.network_minute, anyrtt_store.prefix_hour")
    assert database.value("SELECT change_ms FROM anyrtt.report_moves(%s, %s)",
                          moment(HOUR + start), moment(HOUR + start + 3600)) is None


@pytest.mark.parametrize("added_ms, is_listed", [(245, True), (20, False)])
def test_an_eighth_of_a_giant_is_listed_by_its_cost(database, added_ms, is_listed):
    def traffic(period):
        far = ("syd", 5 + added_ms) if period >= 12 else ("ams", 5)
        return [*(Way("ams", None, 15169, 5, prefix) for prefix in range(1, 8)),
                Way(far[0], None, 15169, far[1]), Way("syd", None, 1221, udp=4190)]

    plant(database, traffic, 24)
    rows = database.rows("SELECT moved_share, cost_ms FROM anyrtt.report_moves(%s, %s)",
                         moment(HOUR + 3600), moment(HOUR + 7200))
    assert rows == [{"moved_share": 0.125, "cost_ms": pytest.approx(4.9, rel=0.02)}] * is_listed
