"""Faults that BGP and the links make, and the page that each gives."""

import pytest

from lab.bgp.topology import ACCESS_OF, NETWORKS
from support.bgp import FAULT_MINUTES, alerts, expect_one_page, is_hit, pages, shares

pytestmark = pytest.mark.slow


def the_one_way_in(lab, calm):
    """The routers must agree that one session brings all who are hit."""
    ((site, neighbour),) = {(path.site, path.way_in) for network, path in lab.paths().items()
                            if is_hit(calm[network], path)}
    return f"neighbour:{site}/{neighbour}"


def test_slow_transit(lab, service, calm):
    lab.impair("ams", "albatross", added_ms=120)
    assert the_one_way_in(lab, calm) == "neighbour:ams/albatross"
    expect_one_page(service, calm, "neighbour:ams/albatross", "latency_jump")


def test_lossy_transit(lab, service, calm):
    lab.impair("ams", "beluga", loss_percent=20)
    assert the_one_way_in(lab, calm) == "neighbour:ams/beluga"
    expect_one_page(service, calm, "neighbour:ams/beluga", "retransmissions")


@pytest.mark.parametrize("what, kind", [("answers", "clients_unheard"),
                                        ("queries", "clients_gone")])
def test_transit_that_drops(lab, service, calm, what, kind):
    lab.drop("ams", "beluga", what)
    assert the_one_way_in(lab, calm) == "neighbour:ams/beluga"
    expect_one_page(service, calm, "neighbour:ams/beluga", kind)


def test_peer_that_leaks(lab, service, calm):
    lab.leak("wombat")
    assert the_one_way_in(lab, calm) == "neighbour:syd/wombat"
    # The routing table is no help: the best way back to the victims is a transit.
    assert {path.way_out for network, path in lab.paths().items()
            if is_hit(calm[network], path)} == {"albatross", "beluga"}
    assert "wombat" in expect_one_page(service, calm, "neighbour:syd/wombat", "latency_jump")


def test_leak_that_keeps_the_site(lab, service, calm):
    lab.leak("hygge")
    assert all(path.site == calm[network].site for network, path in lab.paths().items())
    assert the_one_way_in(lab, calm) == "neighbour:ams/hygge"
    assert "hygge" in expect_one_page(service, calm, "neighbour:ams/hygge", "latency_jump")


def test_shutting_the_session_is_no_second_page(lab, service, calm):
    """Its clients then go to iad, where they are slower than usual too."""
    lab.impair("ams", "albatross", added_ms=200)
    service.play(FAULT_MINUTES)
    lab.configure("ams", "albatross", is_shut=True)
    assert the_one_way_in(lab, calm) == "neighbour:iad/albatross"
    service.play(FAULT_MINUTES)
    assert [cause for cause, _ in pages(service)] == ["neighbour:ams/albatross"]


def test_session_whose_clients_fail_over_to_another_continent(lab, service, calm):
    """A leak that takes all its clients looks the same. So the cause is the session that brings
    them now, and the message names the other."""
    lab.configure("albatross.ams", "ams", is_shut=True)
    assert the_one_way_in(lab, calm) == "neighbour:iad/albatross"
    message = expect_one_page(service, calm, "neighbour:iad/albatross", "latency_jump")
    assert "Next to nothing comes by ams/albatross any more" in message


@pytest.mark.parametrize("router, far", [("ams", "exchange"), ("pretzel", "albatross")])
def test_harmless_failover(lab, service, calm, router, far):
    lab.configure(router, far, is_shut=True)
    paths = lab.paths()
    assert shares(paths, lambda network, path: path.way_in != calm[network].way_in)[True] > 0.1
    assert not any(is_hit(calm[network], path) for network, path in paths.items())
    service.play(2 * FAULT_MINUTES)
    lab.configure(router, far, is_shut=False)
    service.play(FAULT_MINUTES)
    assert pages(service) == []


def test_slow_transit_that_only_brings_queries(lab, service, calm):
    lab.configure("ams", "beluga", bias=10)
    lab.impair("ams", "albatross", added_ms=200)
    assert the_one_way_in(lab, calm) == "neighbour:ams/albatross"
    expect_one_page(service, calm, "neighbour:ams/albatross", "latency_jump")


def test_transit_that_drops_the_answers_to_the_clients_of_both(lab, service, calm):
    lab.configure("ams", "beluga", bias=10)
    lab.drop("ams", "beluga", "answers")
    assert {(path.way_in, path.way_out) for path in lab.paths().values() if path.dropped} \
        == {("albatross", "beluga"), ("beluga", "beluga")}
    expect_one_page(service, calm, "neighbour:ams/beluga", "clients_unheard")


def test_flood(lab, service, calm):
    sources = [network for network in NETWORKS if network.family == 4
               and ACCESS_OF[network].router in ("gondola", "pierogi")]
    assert {(calm[network].site, calm[network].way_in) for network in sources} \
        == {("ams", "beluga")}
    for _ in range(FAULT_MINUTES):
        service.flood(sources, 1500)
        service.play(1)
    (warning,) = [row for row in alerts(service) if row["kind"] == "query_flood"]
    print(warning["message"])
    assert "beluga" in warning["message"] and "albatross" not in warning["message"]
    assert pages(service) == []
