"""Faults in the untidy world, with two services and both families: one page for each cause."""

import random
from dataclasses import replace
from datetime import datetime

import pytest

from support import anyrtt, anyrtt_rows
from support.history import judge, moment
from support.world import GIANTS, SERVERS, Client, World, where

CALM, DAY = 70, 24 * 60
GIANT = 64496


def both(first, second):
    return lambda minute, client: second(minute, first(minute, client))


def scattered(_, client):
    generator = random.Random(client.asn)
    if client.service != "ns1" or client.asn in GIANTS or generator.random() > 0.4:
        return client
    return replace(client, site=generator.choice(list(SERVERS)), rtt_ms=client.rtt_ms + 140)


SLOW_SITE = where(lambda client: client.site == "fra", added_ms=60)
SLOW_GIANT = where(lambda client: client.asn == GIANT, added_ms=120)
LEAK = where(lambda client: client.site == "ams" and client.asn % 3 == 0, added_ms=170, site="sin")
FAULTS = {
    "slow site": (SLOW_SITE, {"site:fra"}),
    "slow giant": (SLOW_GIANT, {f"as:{GIANT}"}),
    "leak": (LEAK, {"site:sin"}),
    "slow site and slow giant": (both(SLOW_SITE, SLOW_GIANT), {"site:fra", f"as:{GIANT}"}),
    "slow country": (where(lambda client: client.country == "US", added_ms=90), {"country:US"}),
    "slow server": (where(lambda client: client.server == "ams2", added_ms=90),
                    {"server:ams/ams2"}),
    "polarized giant": (where(lambda client: client.asn == GIANT and client.site != "ams",
                              added_ms=110, site="ams"), {f"as:{GIANT}"}),
    "withdrawn site": (where(lambda client: client.site == "iad", added_ms=80, site="ams"),
                       {"site:iad"}),
    "scattered leak of one service": (scattered, {"service:ns1"}),
    "loss": (where(lambda client: client.site == "fra", loss=0.3), {"site:fra"}),
    "gone country": (lambda _, client: None if client.country == "NL" else client, {"country:NL"}),
    "unheard site": (where(lambda client: client.site == "fra", is_unheard=True), {"site:fra"}),
    "leak and failing server": (
        both(LEAK, where(lambda client: client.server == "fra1", rcode=2)),
        {"site:sin", "server:fra/fra1"}),
    "two slow sites": (both(SLOW_SITE, where(lambda client: client.site == "iad", added_ms=100)),
                       {"site:fra", "site:iad"}),
}
QUICK = ["leak", "polarized giant", "slow site and slow giant"]


@pytest.fixture(scope="module", params=[
    1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (2, 3, 4))])
def calm(request, cluster, tmp_path_factory):
    database = cluster.migrated_database()
    world = World(request.param, services=("ns1", "ns2"), families=(4, 6))
    world.clients.append(Client(9000, 64499, "DE", "fra", 0.3, 0, 120))  # a health check
    world.play(database, tmp_path_factory.mktemp("calm"), CALM)
    judge(database, CALM)
    return database, world


@pytest.fixture
def stage(cluster, calm):
    database = cluster.empty_database(template=calm[0].name)
    yield database, calm[1].fork()
    cluster.admin().rows(f"DROP DATABASE {database.name} (FORCE)")


def incidents(database, first, last, *flags):
    return anyrtt_rows("report", "incidents", "--from", moment(first).isoformat(), "--to",
                       moment(last).isoformat(), *flags, "--db", database.conninfo, timeout=3600)


def pages(found):
    return [one for one in found if one["severity"] == "critical"]


def minute_of(text):
    return (datetime.fromisoformat(text) - moment(0)).total_seconds() / 60


@pytest.mark.parametrize("name", [
    pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in FAULTS])
def test_each_fault_gives_one_page_with_its_cause(stage, tmp_path, name):
    (database, world), (change, causes) = stage, FAULTS[name]
    world.play(database, tmp_path, 10, change)
    # Three good minutes end an alert, and a stray sample can spoil the first few.
    world.play(database, tmp_path, 10)
    found = pages(incidents(database, CALM + 2, CALM + 20, "--step", "1m"))
    assert sorted(one["cause"] for one in found) == sorted(causes)
    for one in found:
        assert minute_of(one["started"]) <= CALM + 5
        assert CALM + 10 < minute_of(one["ended"]) <= CALM + 20


def test_scanner_gives_no_page(stage, tmp_path):
    database, world = stage
    world.clients.append(Client(9001, GIANT, "NL", "ams", 300, 0, 2000))
    world.play(database, tmp_path, 10)
    assert pages(incidents(database, CALM, CALM + 10)) == []


def test_quick_replay_finds_a_short_fault_to_the_minute(stage, tmp_path):
    database, world = stage
    world.play(database, tmp_path, 7)
    world.play(database, tmp_path, 3, SLOW_GIANT)
    world.play(database, tmp_path, 45)
    (page,) = pages(incidents(database, 0, CALM + 55, "--step", "1h"))
    (exact,) = pages(incidents(database, CALM + 5, CALM + 18, "--step", "1m"))
    assert (page["started"], page["ended"]) == (exact["started"], exact["ended"])
    assert CALM + 7 < minute_of(page["started"]) <= CALM + 10
    assert minute_of(page["ended"]) >= CALM + 13
    over_ipv6 = [client for client in world.clients if client.family == 6]
    assert page["query_share"] == pytest.approx(
        sum(client.queries for client in over_ipv6 if client.asn == GIANT)
        / sum(client.queries for client in over_ipv6), rel=0.2), "where it is largest"

    table = anyrtt("report", "incidents", "--from", moment(CALM + 8).isoformat(), "--to",
                   moment(CALM + 14).isoformat(), "--db", database.conninfo).stdout
    assert f"as:{GIANT}" in table and "Pages: 1." in table
    assert max(map(len, table.splitlines())) <= 100


@pytest.mark.slow
def test_slow_ramp_is_one_page(stage, tmp_path):
    database, world = stage
    world.play(database, tmp_path, 360, lambda minute, client: replace(
        client, rtt_ms=client.rtt_ms + minute / 6 * (client.site == "ams")))
    (page,) = pages(incidents(database, CALM, CALM + 360))
    assert (page["cause"], page["ended"]) == ("site:ams", None)
    assert minute_of(page["started"]) < CALM + 240


def habits(minute, client):
    """One giant rests every night, and one moves its work between two regions twice a day. The
    week begins at noon, and so with a night's rest that nothing could have foretold."""
    is_night = 10 * 60 <= minute % DAY < 18 * 60
    if client.asn == 64497 and is_night:
        return None
    if client.asn == GIANT and client.country in ("NL", "BE", "DE", "GB"):
        works = (client.country in ("NL", "BE")) == is_night
        return replace(client, queries=2 * client.queries) if works else None
    return client


@pytest.mark.slow
def test_week_of_habits_pages_only_for_the_first_rest(database, tmp_path):
    World(3).play(database, tmp_path, 7 * DAY, habits)
    judge(database, 7 * DAY)
    (page,) = pages(incidents(database, 0, 7 * DAY, "--recorded"))
    assert (page["cause"], minute_of(page["started"])) == ("as:64497", 10 * 60 + 3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_healthy_week_gives_no_page_and_at_most_a_warning_a_day(database, tmp_path, seed):
    World(seed, families=(4, 6)).play(database, tmp_path, 7 * DAY)
    judge(database, 7 * DAY)
    found = incidents(database, 0, 7 * DAY)
    assert pages(found) == []
    assert len(found) <= 7
    assert not [one for one in found if one["cause"] == "site:nbo"], "the sparse site stays quiet"
