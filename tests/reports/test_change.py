"""Did it help? Planted changes, against the truth of the world that they were planted in."""

from dataclasses import replace

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows
from support.history import moment
from support.trials import run_trials
from support.world import Client, World, where

CHANGE, END = 143, 300
GIANT = 64496


def holds(trial):
    return trial.row["low_ms"] <= trial.truth_ms <= trial.row["high_ms"]


def has_right_verdict(trial):
    return trial.row["verdict"] == ("worse" if trial.truth_ms > 0 else "better")


def trials(cluster, folder, seeds, count, **options):
    return [trial for seed in seeds
            for trial in run_trials(cluster.migrated_database(), folder, seed, count, **options)]


def test_a_few_planted_changes(cluster, tmp_path):
    planted = trials(cluster, tmp_path, [2], 6)
    assert all(map(has_right_verdict, planted)) and sum(map(holds, planted)) >= 5


@pytest.mark.slow
def test_intervals_hold_the_truth_95_times_in_100(cluster, tmp_path):
    planted = trials(cluster, tmp_path, range(101, 121), 10)
    large = [trial for trial in planted if abs(trial.truth_ms) >= 3]
    print(f"{sum(map(holds, planted))} of {len(planted)} intervals hold the truth; "
          f"{sum(map(has_right_verdict, large))} of {len(large)} verdicts are right")
    assert sum(map(holds, planted)) >= 0.92 * len(planted)
    assert sum(map(has_right_verdict, large)) >= 0.98 * len(large)


@pytest.mark.slow
def test_calm_moments_have_no_effect(cluster, tmp_path):
    calm = trials(cluster, tmp_path, range(201, 211), 10, is_calm=True)
    quiet = sum(trial.row["verdict"] == "no_effect" for trial in calm)
    print(f"{quiet} of {len(calm)} calm moments have no effect; {sum(map(holds, calm))} hold")
    assert quiet >= 0.95 * len(calm)


def leak(minute, client):
    """At ns1, the giant's two Dutch and Belgian prefixes go to gru, and the Poles gain 10 ms."""
    if minute < CHANGE or client.service != "ns1":
        return client
    if client.asn == GIANT and client.country in ("NL", "BE"):
        return replace(client, site="gru", rtt_ms=client.rtt_ms + 200)
    return where(lambda one: one.country == "PL", added_ms=-10)(minute, client)


@pytest.fixture(scope="module")
def leaked(cluster, tmp_path_factory):
    database = cluster.migrated_database()
    World(3, size=120, services=("ns1", "ns2")).play(
        database, tmp_path_factory.mktemp("change"), END, leak)
    anyrtt("db", "grant", "change_reader", "--reader", "--db", database.conninfo)
    return database


def command(database, minute, *flags):
    return ["report", "change", *(["--at", moment(minute).isoformat()] if minute else []), *flags,
            "--db", database.as_role("change_reader").conninfo]


def verdicts(database, minute, *flags):
    return [row["verdict"] for row in anyrtt_rows(*command(database, minute, *flags))]


def test_each_service_has_its_own_verdict(leaked):
    worse, calm = anyrtt_rows(*command(leaked, CHANGE))
    assert list(worse)[:6] == ["service", "family", "verdict", "change_ms", "low_ms", "high_ms"]
    assert (worse["verdict"], calm["verdict"]) == ("worse", "no_effect")
    assert worse["change_ms"] == approx(0.16 * 2 / 9 * 200, rel=0.2)
    assert worse["moved_share"] == approx(0.16 * 2 / 9, rel=0.2) and calm["moved_share"] < 0.005
    assert 0.4 < worse["query_coverage"] < 0.9
    assert verdicts(leaked, CHANGE, "--service", "ns1", "--site", "iad") == ["no_effect"]
    assert verdicts(leaked, 70) == ["no_effect"] * 2


@pytest.mark.parametrize("by, key, loser", [("as", "asn", GIANT), ("country", "country", "NL"),
                                            ("site", "site", "ams")])
def test_winners_and_losers_add_up(leaked, by, key, loser):
    (total,) = anyrtt_rows(*command(leaked, CHANGE, "--service", "ns1"))
    rows = anyrtt_rows(*command(leaked, CHANGE, "--service", "ns1", "--by", by))
    assert sum(row["cost_ms"] for row in rows) == approx(total["change_ms"], abs=0.01)
    assert sum(row["query_share"] for row in rows) == approx(1, abs=0.001)
    (row,) = [row for row in rows[:2] if row[key] == loser]
    assert (row["verdict"], row["new_site"]) == ("worse", "gru")
    if by == "country":
        (winner,) = [row for row in rows if row["country"] == "PL"]
        assert (winner["verdict"], winner["change_ms"]) == ("better", approx(-10, abs=1.5))
    shown = anyrtt(*command(leaked, CHANGE, "--by", by)).stdout
    assert str(loser) in shown and max(map(len, shown.splitlines())) <= 100


def test_the_exit_status_follows_the_verdict_only_if_asked(leaked):
    def status(minute, *flags):
        return anyrtt(*command(leaked, minute, *flags), check=False).returncode

    assert status(CHANGE) == 0
    assert status(CHANGE, "--exit-status") == 3
    assert status(CHANGE, "--exit-status", "--service", "ns2") == 0
    assert status(END - 3, "--exit-status") == 4
    assert status(CHANGE, "--exit-status", "--service", "ns9") == 4


def test_no_effect_is_not_claimed_too_soon(leaked):
    for minute in END - 10, END - 2, END + 30:
        assert set(verdicts(leaked, minute)) == {"too_early"}
    assert "only 10 minutes" in anyrtt(*command(leaked, END - 10)).stderr
    assert verdicts(leaked, CHANGE, "--span", "10m") == ["worse", "no_effect"]


def test_an_event_gives_the_moment_and_others_nearby_are_named(leaked):
    ids = [anyrtt("event", "add", text, "--at", moment(minute).isoformat(),
                  "--db", leaked.conninfo).stdout.strip()
           for text, minute in [("new upstream", CHANGE), ("new kernel", CHANGE + 20)]]
    assert anyrtt_rows(*command(leaked, None, "--event", ids[0])) \
        == anyrtt_rows(*command(leaked, CHANGE))
    notes = anyrtt(*command(leaked, None, "--event", ids[0])).stderr
    assert "new kernel" in notes and "new upstream" not in notes


def test_every_kind_of_row_gives_the_same_answer(cluster, leaked):
    """Older daemons send no routes, and the oldest no minutes of prefixes either."""
    def answer(database, span):
        return database.row("""
            SELECT source, verdict, change_ms
            FROM anyrtt.change_spans(%s, %s), anyrtt.report_change(%s, %s, 'ns1')""",
                            *[moment(CHANGE), span] * 2)

    expected = {"verdict": "worse",
                "change_ms": approx(answer(leaked, "1 hour")["change_ms"], rel=0.15)}
    assert answer(leaked, "1 day") == {"source": "busiest_hourly", **expected}
    assert answer(leaked, "1 hour")["source"] == "routes_minutely"
    old = cluster.empty_database(template=leaked.name)
    old.rows("TRUNCATE anyrtt_store.route_minute;"
             "UPDATE anyrtt_store.service_minute SET unfinished = NULL")
    assert answer(old, "1 hour") == {"source": "busiest_minutely", **expected}
    old.rows("TRUNCATE anyrtt_store.network_minute, anyrtt_store.network_hour")
    for span in "1 hour", "1 day":
        assert answer(old, span) == {"source": "all_hourly", **expected}


def test_a_slower_long_tail_is_worse_though_the_busiest_prefixes_do_not_change(database, tmp_path):
    world = World(7, size=600)
    by_size = sorted(world.clients, key=lambda client: -client.queries)
    busy_ases = {client.asn for client in by_size[:200]}
    tail = [client for client in world.clients if client.asn not in busy_ases]
    share = sum(client.queries for client in tail) / sum(client.queries for client in by_size)
    slower = where(lambda client: client.asn not in busy_ases, added_ms=150)
    world.play(database, tmp_path, 40,
               lambda minute, one: slower(minute, one) if minute >= 20 else one)
    row = database.row("SELECT * FROM anyrtt.report_change(%s, '20 minutes')", moment(20))
    assert row["verdict"] == "worse" and row["low_ms"] <= 150 * share <= row["high_ms"]


def test_a_scan_and_a_flood_change_nothing_and_a_black_hole_is_named(database, tmp_path):
    world = World(5, size=120)
    world.clients += [Client(900, 64510, "JP", "ams", 280, 0, 150),
                      Client(901, 64511, "JP", "ams", 280, 50000, 5)]

    def change(minute, client):
        is_there = {64510: minute >= 25, 64511: minute < 25, GIANT: minute < 85}
        return client if is_there.get(client.asn, True) else None

    world.play(database, tmp_path, 110, change)
    flags = ["--span", "20m", "--db", database.conninfo]
    (row,) = anyrtt_rows("report", "change", "--at", moment(25).isoformat(), *flags)
    assert (row["verdict"], row["change_ms"]) == ("no_effect", approx(0, abs=0.5))
    done = anyrtt("report", "change", "--at", moment(85).isoformat(), *flags)
    assert "send none afterwards" in done.stderr


@pytest.mark.parametrize("flags, status, message", [
    ([], 2, "--at TIME or --event ID"),
    (["--at", "1h", "--event", "1"], 2, "--at TIME or --event ID"),
    (["--at", "1h", "--span", "1m"], 2, "--span"),
    (["--event", "999"], 1, "there is no event 999"),
    (["--at", "2020-01-01"], 0, "there is no data for that time"),
    (["--at", moment(CHANGE).isoformat(), "--site", "asm"], 0, "a site named asm"),
])
def test_mistakes_are_explained(leaked, flags, status, message):
    done = anyrtt(*command(leaked, None, *flags), check=False)
    assert (done.returncode, message in done.stderr) == (status, True), done.stderr
