"""A spool of each released version opens whole. Its folder is never made again: it holds the
bytes, as hexadecimal, that docs/reference/formats.md gives for the rows below."""

from pathlib import Path

import pytest

from lab import Lab
from support import need_root
from support.feed import HOUR, feed, observed

HERE = Path(__file__).parent


def deliver(database, *folders, waiting=0):
    need_root()
    with Lab({"ams": 1}, knot=False) as lab:
        daemon = lab.servers[0].make_daemon(database=database)
        (daemon.state_dir / "spool").mkdir(parents=True)
        for file in (file for folder in folders for file in (HERE / folder).iterdir()):
            (daemon.state_dir / "spool" / file.stem).write_bytes(bytes.fromhex(file.read_text()))
        daemon.start().wait_for_status(spool_batches=waiting, spool_set_aside=0)
        daemon.kill()
    return database


def test_version_1(database):
    delivered = deliver(database, "version1")
    for view in "site_rtt_minutely", "as_rtt_5min", "site_rtt_hourly", "prefix_rtt_hourly":
        assert delivered.row(f"""
            SELECT min(site) AS site, min(service) AS service, sum(udp_queries) AS udp_queries,
                   sum(retransmitted) AS retransmitted,
                   anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{{0,1}}') AS ends
            FROM anyrtt.{view}""") == {
            "site": "ams", "service": "ns", "udp_queries": 307, "retransmitted": 1,
            "ends": pytest.approx([0.1, 20], rel=0.01)}
    assert delivered.rows("SELECT prefix, asn, country FROM anyrtt.prefix_rtt_hourly "
                          "ORDER BY 1") == [
        {"prefix": "10.1.2.0/24", "asn": 64501, "country": "NL"},
        {"prefix": None, "asn": None, "country": None}]
    assert delivered.row("SELECT as_name, resolvers FROM anyrtt.as_rtt_hourly WHERE asn > 0") == {
        "as_name": "Example", "resolvers": 1}
    assert delivered.value("SELECT resolvers FROM anyrtt.report_countries('2026-03-01') "
                           "WHERE country = 'NL'") == 1
    assert delivered.row("SELECT solicited, converted, given_up, would_solicit "
                         "FROM anyrtt.soliciting_minutely") == {
        "solicited": 4, "converted": 3, "given_up": 2, "would_solicit": 1}
    assert delivered.row("SELECT round, prefix, site, rtt_ms FROM anyrtt.catchment_blocks") == {
        "round": "first", "prefix": "10.1.2.0/24", "site": "ams", "rtt_ms": 12.5}

    assert delivered.row("SELECT query_coverage, udp_answers FROM anyrtt.site_rtt_minutely") == {
        "query_coverage": 0, "udp_answers": None}

    # Today's sketch of the same client must merge with the stored one.
    feed(delivered, [observed(HOUR, "10.1.2.3", "q")])
    assert delivered.value("SELECT resolvers FROM anyrtt.site_rtt_hourly") == 1


def test_version_2(database):
    delivered = deliver(database, "version2")
    for view in "site_rtt_minutely", "site_rtt_hourly":
        assert [list(row.values()) for row in delivered.rows(f"""
            SELECT queries, query_coverage, weighted_mean_ms, udp_answers, nxdomain_answers,
                   servfail_answers, refused_answers, truncated_answers
            FROM anyrtt.{view} ORDER BY family""")] == [
            [400, 350 / 400, pytest.approx(10_000 / 350, rel=0.01), 390, 40, 3, 2, 1],
            [10, 0] + [None] * 6]
    for level in "minute", "hour":
        assert [list(row.values()) for row in delivered.rows(f"""
            SELECT anyrtt_store.prefix_cidr(prefixes[1]), asns, countries, queries, samples,
                   retransmitted, p25_ms, median_ms, p75_ms
            FROM anyrtt_store.network_{level} ORDER BY family""")] == [
            ["10.1.2.0/24", [64501, 0], ["NL", None], [300, 50], [2, 1], [1, 0], [19.99, 80],
             [20, 80], [20.01, 80]],
            ["2001:db8:1::/56", [64501], ["NL"], [10], [0], [1], [None], [None], [None]]]
    assert delivered.rows("SELECT DISTINCT unfinished FROM anyrtt.site_rtt_hourly") == [
        {"unfinished": None}]
    assert not delivered.rows("TABLE anyrtt_store.route_minute")


def test_version_3_beside_batches_with_a_later_counter_and_kind_of_row_which_wait(database):
    delivered = deliver(database, "later", "version3", waiting=2)
    for view, unfinished in (("site_rtt_minutely", 7), ("site_rtt_hourly", 7), ("as_rtt_hourly", 6),
                             ("prefix_rtt_hourly", None)):
        row = delivered.row(f"TABLE anyrtt.{view}")
        assert (row["queries"], row.get("unfinished")) == (400, unfinished)
    neighbour = delivered.value("SELECT id FROM anyrtt_store.neighbour WHERE name = 'transit'")
    assert delivered.row("SELECT threshold, routes, queries, samples, retransmitted, unfinished, "
                         "rtt_ms FROM anyrtt_store.route_minute") == {
        "threshold": 12.5, "routes": [0, 64501 << 31 | 350 << 21 | neighbour],
        "queries": [100, 300], "samples": [0, 2], "retransmitted": [0, 1], "unfinished": [0, 7],
        "rtt_ms": [None, 20]}
    assert delivered.value("SELECT count(*) FROM anyrtt_store.part") == 1
