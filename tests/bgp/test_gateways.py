"""Servers that see one router alone. Only that of syd marks what arrives."""

import pytest

from support.bgp import expect_one_page, rows

GATEWAYS = {"ams": False, "iad": False, "syd": True}
pytestmark = pytest.mark.slow


def test_without_marks_a_slow_transit_is_a_slow_site(lab, service, calm):
    lab.impair("ams", "albatross", added_ms=120)
    assert "albatross" not in expect_one_page(service, calm, "site:ams", "latency_jump")


def test_marks_tell_a_leak(lab, service, calm):
    lab.leak("wombat")
    expect_one_page(service, calm, "neighbour:syd/wombat", "latency_jump")


def test_without_marks_no_neighbour_is_named(lab, service):
    lab.leak("hygge")
    service.play(5)
    for server in lab.servers:
        assert any(row["named"] for row in server.daemon.top("neighbour")) == GATEWAYS[server.site]
    service.end_hour()
    for report, site, neighbour in [
            ("neighbours", "site", "neighbour"), ("findings", "site", "neighbour"),
            ("ases", "top_site", "top_neighbour"), ("prefixes", "top_site", "top_neighbour")]:
        told = rows(service, "report", report, "--limit", "0")
        assert {row[neighbour] for row in told if row[site] != "syd"} == {None}, report
