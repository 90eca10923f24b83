"""What anyrtt reports of networks and neighbours, beside what the routers say."""

import collections

import pytest
from pytest import approx

from lab.bgp.service import HANDSHAKES_A_MINUTE
from lab.bgp.topology import ACCESS_OF
from support.bgp import minute_now, rows

pytestmark = pytest.mark.slow


def test_each_prefix_has_the_site_neighbour_and_rtt_of_its_path(lab, service):
    lab.leak("wombat")
    lab.configure("ams", "albatross", prepends=2)
    service.play(3)
    service.end_hour()
    told = {row["prefix"]: row for row in rows(service, "report", "prefixes", "--limit", "0")}
    assert len(told) == len(service.sent)
    for network, path in lab.paths().items():
        row = told[network.prefix]
        assert (row["top_site"], row["top_neighbour"], row["queries"]) \
            == (path.site, path.way_in, service.sent[network])
        assert path.rtt_ms * 0.98 <= row["median_ms"] <= path.rtt_ms + 10


def test_asymmetric_routes(lab, service):
    """ams sends all that it can to beluga, iad answers dachshund by a transit, and hygge leaks."""
    lab.configure("ams", "beluga", bias=10)
    lab.configure("iad", "dachshund", bias=-110)
    lab.leak("hygge")
    service.play(3)
    queries, handshakes = collections.Counter(), collections.Counter()
    for network, path in lab.paths().items():
        queries[network.family, path.site, path.way_in] += service.sent[network]
        handshakes[network.family, path.site, path.way_in, path.way_out] += HANDSHAKES_A_MINUTE

    def count(family, site, condition):
        return sum(made for (*place, way_in, way_out), made in handshakes.items()
                   if place == [family, site] and condition(way_in, way_out))

    told = rows(service, "report", "neighbours", "--limit", "0")
    assert {(row["family"], row["site"], row["neighbour"]): row["queries"]
            for row in told if row["queries"]} == queries
    for row in told:
        place, name = (row["family"], row["site"]), row["neighbour"]
        came = count(*place, lambda way_in, _: way_in == name)
        elsewhere = count(*place, lambda way_in, way_out: way_in == name != way_out)
        left = count(*place, lambda _, way_out: way_out == name)
        assert row["other_exit_share"] == (approx(elsewhere / came, abs=1e-4) if came else None)
        assert row["exit_share"] == approx(left / count(*place, lambda *_: True), abs=1e-4)
        assert row["other_exit"] is None if not elsewhere else \
            handshakes[*place, name, row["other_exit"]] > 0
    partly = [row["neighbour"] for row in told if 0 < (row["other_exit_share"] or 0) < 1]
    wholly = [row["neighbour"] for row in told if row["other_exit_share"] == 1]
    assert "hygge" in partly and {"albatross", "dachshund"} <= set(wholly)


def test_a_failover_is_a_move_between_neighbours(lab, service):
    before = lab.paths()
    service.play(10)
    lab.configure("ams", "exchange", is_shut=True)
    since = minute_now(service)
    service.play(10)
    moved = {(network.asn, network.family, path.site, before[network].way_in, path.way_in)
             for network, path in lab.paths().items() if path != before[network]}
    assert {(row["asn"], row["family"], row["to_site"], row["from_neighbour"], row["to_neighbour"])
            for row in rows(service, "report", "moves", since=since)} == moved != set()


def test_polarizing_peer(lab, service):
    for site in "iad", "syd":
        lab.configure(site, "colossus", is_shut=True)
    assert {(path.site, path.way_in) for network, path in lab.paths().items()
            if ACCESS_OF[network].as_name == "Colossus Cloud"} == {("ams", "colossus")}
    service.play(5)
    service.end_hour()
    findings = rows(service, "report", "findings")
    assert {(row["kind"], row["asn"], row["site"], row["neighbour"]) for row in findings} \
        == {("polarization", 64498, "ams", "colossus"), ("detour", 64504, "iad", "dachshund")}
    for row in findings:
        assert f"AS{row['asn']} arrives at {row['site']} by {row['neighbour']}:" in row["advice"]
