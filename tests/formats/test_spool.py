"""A spool of each released version opens whole. version1/ is never made again: it holds the bytes,
as hexadecimal, that docs/formats.md gives for the rows below."""

from pathlib import Path

import pytest

from lab import Lab
from support import need_root
from support.feed import HOUR, feed, observed

HERE = Path(__file__).parent


@pytest.fixture
def delivered(database):
    need_root()
    with Lab({"ams": 1}, knot=False) as lab:
        daemon = lab.servers[0].make_daemon(database=database)
        (daemon.state_dir / "spool").mkdir(parents=True)
        for file in (HERE / "version1").iterdir():
            (daemon.state_dir / "spool" / file.stem).write_bytes(bytes.fromhex(file.read_text()))
        daemon.start().wait_for_status(spool_batches=0, spool_set_aside=0)
        daemon.kill()
    return database


def test_version_1(delivered):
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

    # Today's sketch of the same client must merge with the stored one.
    feed(delivered, [observed(HOUR, "10.1.2.3", "q")])
    assert delivered.value("SELECT resolvers FROM anyrtt.site_rtt_hourly") == 1
