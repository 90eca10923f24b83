"""Reports in an incident: ten bad minutes within three calm hours."""

import statistics

import pytest
from pytest import approx

from support import REPORTS, anyrtt, anyrtt_rows
from support.fleet import moment
from support.scenario import Scenario

START, END = 80 * 60, 90 * 60
LONG_NAME = "a-site-with-a-name-that-goes-on-and-on-and-on-and-on-and-on"


@pytest.fixture(scope="module")
def loaded(cluster, tmp_path_factory):
    scenario = Scenario()
    for span, rtt_ms, lost in ((0, START), 28, 0), ((START, END), 123, 30), ((END, 10800), 28, 0):
        scenario.add("ns", 64501, "NL", "ams", [rtt_ms], samples=(span[1] - span[0]) // 5,
                     lost=lost, span=span)
    scenario.add("ns", 64502, "US", "iad", [200], samples=1500, lost=100)
    scenario.add("ns", 64503, "BR", "ams", [180] * 3, family=6)
    scenario.add("ns", 4200000000, "BR", LONG_NAME, [10, 20], family=6)
    scenario.add("the-second-service", 64503, "BR", "ams", [50, 60], family=6, samples=0)
    database = cluster.migrated_database()
    scenario.load(database, tmp_path_factory.mktemp("spans"))
    anyrtt("db", "grant", "on_call", "--reader", "--db", database.conninfo)
    return scenario, database


def words(loaded, name, start, end, *flags):
    scenario, database = loaded
    return ["report", name, "--from", moment(scenario.start + start), "--to",
            moment(scenario.start + end), *flags, "--db", database.as_role("on_call").conninfo]


def report(*arguments):
    return anyrtt_rows(*words(*arguments))


@pytest.mark.parametrize("name, flags, step", [
    ("sites", ["--site", "ams"], 60), ("sites", ["--as", 64501], 300),
    ("ases", ["--as", 64501], 300), ("servers", ["--site", "ams"], 60)])
@pytest.mark.parametrize("start, end", [(START, END), (START - 70, START + 130), (3600, END),
                                        (1830, 9010), (START, 7200)])
def test_a_span_is_followed_as_closely_as_the_rows_allow(loaded, name, flags, step, start, end):
    first, last = start // step * step, -(-end // step) * step
    rtts = [event.rtt_ms for event in loaded[0].events
            if event.asn == 64501 and isinstance(event.rtt_ms, float)
            and first <= event.time + event.rtt_ms / 1000 - loaded[0].start < last]
    rows = report(loaded, name, start, end, "--family", 4, *flags)
    assert sum(row["samples"] for row in rows) == len(rtts)
    if name == "servers":
        assert {row["server"] for row in rows} == {"server0", "server1"}
        assert sum(row["site_share"] for row in rows) == approx(1)
    else:
        assert rows[0]["median_ms"] == approx(statistics.median(rtts), rel=0.01)
        assert rows[0]["resolvers"] >= 4


def test_shares_add_up_and_the_note_gives_the_span(loaded):
    for name in "sites", "servers", "ases":
        rows = report(loaded, name, START + 60, 9010, "--family", 4)
        assert sum(row["query_share"] for row in rows) == approx(1, abs=1e-5)
        for row in rows:
            assert row["cost_ms"] == approx(row["query_share"] * (row["median_ms"] - 20), abs=0.01)
    assert "T13:21:00Z to 2026-03-01T13:30:00Z" in anyrtt(
        *words(loaded, "sites", START + 70, END)).stderr


def test_without_minutes_it_is_the_hour_and_says_so(cluster, loaded):
    old = cluster.empty_database(template=loaded[1].name)
    old.rows("TRUNCATE anyrtt_store.service_minute, anyrtt_store.as_period")
    for name in "sites", "ases":
        assert report((loaded[0], old), name, START, END) == report(loaded, name, 3600, 7200)
    assert "T13:00:00Z to 2026-03-01T14:00:00Z" in anyrtt(
        *words((loaded[0], old), "sites", START, END)).stderr


@pytest.mark.parametrize("name, key, culprit", [
    ("sites", "site", "ams"), ("servers", "site", "ams"), ("ases", "asn", 64501)])
def test_sorting_by_change_and_by_retransmissions(loaded, name, key, culprit):
    assert report(loaded, name, START, END, "--sort", "median")[0][key] != culprit
    first = report(loaded, name, START, END, "--sort", "change")[0]
    assert (first[key], first["median_before_ms"], first["change_ms"]) \
        == (culprit, approx(28, rel=0.05), approx(95, rel=0.05))
    assert report(loaded, name, START, END, "--sort", "retransmissions")[0][key] == culprit
    after = report(loaded, name, END + 600, END + 1200, "--sort", "change", "--family", 4,
                   "--before-to", moment(loaded[0].start + END))
    assert after[-1]["change_ms"] == approx(-95, rel=0.05)


def test_a_country_filter(loaded):
    brazil = sum(event.country == "BR" for event in loaded[0].events)
    for name in "sites", "ases", "prefixes", "countries":
        rows = report(loaded, name, 0, 10800, "--country", "br")
        assert sum(row["queries"] for row in rows) == brazil, name
        assert sum(row["query_share"] for row in rows) == approx(2, abs=1e-5)
    assert report(loaded, "unsampled", 0, 10800, "--country", "NL") == []
    assert "known to be in NZ" in anyrtt(*words(loaded, "ases", 0, 600, "--country", "nz")).stderr


def test_prefixes_are_rolled_up(loaded):
    def rolled(*flags):
        return {row["prefix"]: (row["asn"], row["country"], row["samples"])
                for row in report(loaded, "prefixes", 0, 10800, "--service", "ns", *flags)}

    assert rolled("--length", "/32", "--length", 16) \
        == {"2001:db8::/32": (None, "BR", 60), "10.0.0.0/16": (None, None, 3660)}
    assert rolled("--length", 48)["2001:db8:105::/48"] == (64503, "BR", 12)
    assert "10.0.4.0/24" in rolled("--length", 48)
    assert list(rolled("--length", 16, "--family", 6)) == ["2001::/16"]


@pytest.mark.parametrize("name", [*REPORTS, "servers", "ases --sort change",
                                  "prefixes --sort retransmissions"])
def test_tables_fit_100_columns(loaded, name):
    name, *flags = name.split()
    shown = anyrtt(*words(loaded, name, 3600, 10800, *flags)).stdout
    assert max(map(len, shown.splitlines()), default=0) <= 100 and "excess_ms" not in shown
    assert "retransmits" in shown or "retransmissions" not in flags


@pytest.mark.parametrize("flags, message", [
    (["servers", "--as", "1"], "leave out --as"), (["moves", "--country", "NL"], "--country"),
    (["ases", "--country", "Brazil"], "two letters"), (["ases", "--length", "48"], "prefixes"),
    (["prefixes", "--length", "64"], "at most 56"), (["findings", "--sort", "change"], "sort by")])
def test_mistakes_are_explained(loaded, flags, message):
    done = anyrtt("report", *flags, "--db", loaded[1].conninfo, check=False)
    assert done.returncode == 2 and message in done.stderr
