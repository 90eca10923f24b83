"""Servers of the untidy world whose UDP queries are hidden, as in XDP mode."""

import pytest

from alerts.test_world import CALM, GIANT, calm, incidents, pages, stage  # noqa: F401
from support.history import judge
from support.world import SERVERS, Client, where

pytestmark = pytest.mark.parametrize("calm", [1], indirect=True)

FRA = ("fra1", "fra2")
EVERY = tuple(f"{site}{n}" for site, count in SERVERS.items() for n in range(1, count + 1))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def told(found):
    return [(one["kinds"], one["message"]) for one in found]


@pytest.fixture
def play(stage, tmp_path):  # noqa: F811
    database, world = stage

    def found_after(minutes, *change, hidden=FRA):
        world.play(database, tmp_path, minutes, *change, hidden=hidden)
        judge(database, world.minute)
        return incidents(database, CALM + 1, world.minute, "--step", "1m")
    found_after.world = world
    return found_after


@pytest.mark.parametrize("hidden", [FRA, slow(("ams2", "gru1", "nbo1")), slow(EVERY)],
                         ids=["a site", "a server and quiet sites", "all"])
def test_turning_xdp_on_and_off_is_no_alert(play, hidden):
    play(20, hidden=hidden)
    assert told(play(6, hidden=())) == []


@pytest.mark.parametrize("minutes_before", [slow(1), slow(130)], ids=["at once", "hours later"])
def test_a_hidden_site_keeps_its_weight(play, minutes_before):
    """Only Germany suffers there, so the site does not page merely for being hit as a whole."""
    play(minutes_before)
    change = where(lambda client: client.site == "fra" and client.country == "DE", added_ms=150)
    (page,) = pages(play(6, change))
    assert page["cause"] in ("site:fra", "country:DE") and "latency_jump" in page["kinds"]


@pytest.mark.slow
def test_a_hidden_site_that_falls_silent_pages(play):
    play(20)
    (page,) = pages(play(6, lambda _, client: None if client.site == "fra" else client))
    assert page["cause"] == "site:fra"


@pytest.mark.slow
def test_clients_who_move_to_a_hidden_site_are_not_gone(play):
    play(5)
    change = where(lambda client: client.site == "ams" and client.country == "NL", site="fra")
    assert told(pages(play(8, change))) == []


@pytest.mark.slow
def test_a_scanner_at_a_hidden_site_is_no_flood_and_no_page(play):
    play(5)
    play.world.clients.append(Client(9001, GIANT, "DE", "fra", 300, 0, 1000))
    assert play(8) == []
