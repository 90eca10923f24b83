"""A change that loses clients is worse, and one that only meets a drift has no effect."""

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows, history
from support.history import moment
from support.neighbours import Way, plant
from support.world import World, where

CHANGE = 20


def by_transit(client):
    """A fifth of the queries, from networks that are mostly far away."""
    return client.site in ("iad", "sjc")


def share_of(world, condition):
    return sum(client.queries for client in world.clients if condition(client)) / sum(
        client.queries for client in world.clients)


def black_hole(_, client):
    return None if by_transit(client) else client


@pytest.fixture(scope="module")
def calm(cluster, tmp_path_factory):
    database, world = cluster.migrated_database(), World(7, size=120)
    world.play(database, tmp_path_factory.mktemp("calm"), CHANGE)
    return database, world


@pytest.fixture
def fork(cluster, calm):
    return cluster.empty_database(template=calm[0].name), calm[1].fork()


def change(database, *flags):
    return "report", "change", *flags, "--db", database.conninfo


@pytest.mark.parametrize("column, fault", [
    ("gone_share", black_hole), ("unheard_share", where(by_transit, is_unheard=True)),
    pytest.param("failed_share", where(by_transit, rcode=2), marks=pytest.mark.slow),
    pytest.param("lossy_share", where(by_transit, loss=0.4), marks=pytest.mark.slow)])
def test_harm_is_worse_within_ten_minutes_though_the_others_gain(fork, tmp_path, column, fault):
    database, world = fork
    gain = where(lambda client: client.rtt_ms > 8 and not by_transit(client), added_ms=-4)
    world.play(database, tmp_path, 9, lambda minute, client: fault(minute, gain(minute, client)))
    arguments = change(database, "--at", moment(CHANGE).isoformat(), "--exit-status")
    done = anyrtt(*arguments, check=False)
    assert done.returncode == 3 and "% of the queries" in done.stderr
    (row,) = anyrtt_rows(*arguments, check=False)
    assert row["verdict"] == "worse" and row["change_ms"] < 0
    # The tide is low in America, and few of its networks have handshakes to show loss by.
    assert 0.33 < row[column] / share_of(world, by_transit) < 1.2
    by_site = {row["site"]: row["verdict"]
               for row in anyrtt_rows(*arguments, "--by", "site", check=False)}
    assert by_site["iad"] == "worse" != by_site["fra"]
    assert anyrtt(*arguments, "--site", "fra", check=False).returncode != 3


@pytest.mark.slow
def test_a_loss_while_routes_converge_is_no_harm(fork, tmp_path):
    database, world = fork
    world.play(database, tmp_path, 2, black_hole)
    world.play(database, tmp_path, 14)
    (row,) = anyrtt_rows(*change(database, "--at", moment(CHANGE).isoformat()))
    assert (row["verdict"], row["gone_share"]) == ("no_effect", 0)


@pytest.mark.slow
def test_with_the_judges_memory_an_old_fault_is_not_blamed_and_its_end_is_better(fork, tmp_path):
    database, world = fork
    world.play(database, tmp_path, 40)
    world.play(database, tmp_path, 25, black_hole)
    world.play(database, tmp_path, 10)
    history.judge(database, world.minute)

    def judged(minute):
        (row,) = anyrtt_rows(*change(database, "--at", moment(minute).isoformat(), "--span", "10m"))
        return row["verdict"], round(row["gone_share"], 1)

    assert [judged(minute) for minute in (60, 72, 85)] == [
        ("worse", 0.1), ("no_effect", 0), ("better", -0.1)]


@pytest.mark.parametrize("added_ms, verdict", [
    (0, "no_effect"), pytest.param(30, "worse", marks=pytest.mark.slow)])
def test_the_untouched_sites_are_the_control(fork, tmp_path, added_ms, verdict):
    database, world = fork
    at_fra = where(lambda client: client.site == "fra", added_ms)
    drift = where(lambda client: True, added_ms=6)
    world.play(database, tmp_path, 16, lambda minute, client: at_fra(minute, drift(minute, client)))
    at = "--at", moment(CHANGE).isoformat()
    event = anyrtt("event", "add", "prepend", "--site", "fra", *at, "--db", database.conninfo)
    (row,) = anyrtt_rows(*change(database, "--event", event.stdout.strip()))
    assert (row["verdict"], row["drift_ms"]) == (verdict, approx(6.2, abs=0.4))
    assert row["change_ms"] == approx(
        added_ms * share_of(world, lambda client: client.site == "fra"), rel=0.2, abs=0.4)
    assert anyrtt_rows(*change(database, *at))[0]["change_ms"] > row["change_ms"] + 5


def test_the_other_sessions_of_a_site_are_a_neighbours_control(database):
    def traffic(period):
        drift_ms = -5 * (period >= 12)
        return [Way("ams", "ntt", 3320, 20 + drift_ms + 20 * (period >= 12)),
                *(Way("ams", "cogent", asn, 30 + drift_ms) for asn in (1136, 3215, 6830))]

    plant(database, traffic, 24)
    event = anyrtt("event", "add", "prepend", "--neighbour", "ams/ntt",
                   "--at", moment(60).isoformat(), "--db", database.conninfo)
    (row,) = anyrtt_rows(*change(database, "--event", event.stdout.strip()))
    assert (row["verdict"], row["drift_ms"], row["change_ms"]) == (
        "worse", approx(-5, abs=0.3), approx(5, abs=0.3))
