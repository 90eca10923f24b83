"""Neighbours on the summary's page, and the ticket for a provider."""

import re

import pytest
from pytest import approx

from support import anyrtt, fleet, pages
from support.feed import HOUR, SERVER
from support.neighbours import Way, plant

HOSTILE = "<img src=x onerror=alert(1)>"


def traffic(period):
    return [Way("ams", "ntt", 3320, 12 if period < 18 else 90, udp=290, out="secret-peer"),
            Way("sin", "ntt", 7473, 5, udp=85, retransmitted=5), Way("ams", HOSTILE, 1136, 8),
            Way("ams", "secret-peer", 64999, 30, udp=390), Way("gru", None, 28573, 9)]


@pytest.fixture(scope="module")
def summary(cluster):
    database = cluster.migrated_database()
    plant(database, traffic, 24)
    anyrtt("event", "add", "Secret work", "--at", fleet.moment(HOUR), "--db", database.conninfo)
    end = fleet.moment(HOUR + 7200)
    return ("report", "summary", "--from", fleet.moment(HOUR), "--to", end,
            "--incidents-from", end, "--db", database.conninfo)


def test_the_summary_ranks_the_neighbours(summary, show):
    drawn = pages.ranking(show(*summary), "neighbours")
    assert list(drawn) == ["secret-peer at ams", "ntt at ams", f"{HOSTILE} at ams", "ntt at sin"]
    assert drawn["secret-peer at ams"]["dot"] == approx(30, abs=1)
    assert drawn["ntt at ams"]["share"] == "30.0%"
    assert [drawn[name]["detail"] for name in ("ntt at ams", "ntt at sin")] == [
        ["100% leave by another"], ["33.3% resent"]]


def test_a_providers_ticket_has_its_sessions_and_nothing_of_the_others(summary, show, tmp_path):
    page = show(*summary, "--neighbour", "ntt")
    assert page.texts("h1") == ["By ntt to ns"]
    assert pages.trend_range(page) == approx((12, 90), abs=3)
    assert {name: row["share"] for name, row in pages.ranking(page, "sites").items()} == {
        "ams": "75.0%", "sin": "25.0%"}
    assert list(pages.ranking(page, "ases")) == ["AS3320", "AS7473"]
    assert list(pages.ranking(page, "prefixes")) == ["20.57.0.0/24", "20.194.0.0/24"]
    assert page.texts("#sessions tbody td") == ["0%", "0%", "-", "-", "100%",
                                                "33.3%", "0%", "33.3%", "0%", "0%"]
    assert page.texts("#addresses code") == [SERVER[4]]
    for text in ((tmp_path / "page0.html").read_text(),
                 anyrtt(*summary, "--neighbour", "ntt").stdout):
        assert not re.search(r"(?i)secret|onerror|64999|1136|\bgru\b", text)


def test_a_networks_page_has_the_addresses_and_no_neighbour(summary, show, tmp_path):
    assert show(*summary, "--as", "3320").texts("#addresses code") == [SERVER[4]]
    assert not re.search("ntt|secret", (tmp_path / "page0.html").read_text())
