"""Unfinished handshakes, from the observations to the views and reports."""

import pytest

from support import anyrtt, anyrtt_rows, fleet
from support.feed import HOUR, feed, observed, tick
from support.staging import submit

SPAN = "--from", fleet.moment(HOUR), "--to", fleet.moment(HOUR + 3600)
SERVICE_VIEWS = ["server_rtt_minutely", "site_rtt_minutely", "site_rtt_hourly",
                 "service_rtt_hourly"]
# The first comes before its AS has sent a query, and the last is from an AS that sends none.
TRAFFIC = [observed(HOUR, "10.1.0.1", "n", 2), observed(HOUR, "10.1.0.1", "q", 100),
           observed(HOUR, "10.2.0.1", "s", 20_000), observed(HOUR + 300, "10.1.0.1", "q", 100),
           observed(HOUR + 300, "10.1.9.1", "n", 5), observed(HOUR + 360, "10.3.0.1", "n", 1000),
           tick(HOUR + 600)]


@pytest.fixture(name="table")
def as_table(tmp_path):
    path = tmp_path / "ases.csv"
    path.write_text("".join(f"10.{asn}.0.0/16,{asn},NL\n" for asn in (1, 2, 3)))
    return path


def reported(database, *words):
    rows = anyrtt_rows("report", *words, *SPAN, "--db", database.conninfo)
    assert all(list(row).index("unfinished") > list(row).index("cost_ms") for row in rows)
    return [(row["queries"], row["unfinished"]) for row in rows]


def assert_counted(database, hourly_only=False):
    for view in SERVICE_VIEWS[2 * hourly_only:]:
        assert database.row(f"SELECT sum(queries) AS queries, sum(unfinished) AS unfinished "
                            f"FROM anyrtt.{view}") == {"queries": 201, "unfinished": 1007}
    for view in ["as_rtt_5min", "as_rtt_hourly"][hourly_only:]:
        assert database.rows(f"SELECT asn, sum(unfinished) AS unfinished FROM anyrtt.{view} "
                             f"GROUP BY 1 ORDER BY 1") == [{"asn": 1, "unfinished": 7},
                                                           {"asn": 2, "unfinished": 0}]
    assert reported(database, "sites") == reported(database, "servers") == [(201, 1007)]
    assert reported(database, "ases") == [(200, 7), (1, 0)]
    assert reported(database, "sites", "--as", 1) == [(200, 7)]


@pytest.mark.parametrize("flags", [[], ["--keep-open"], ["--whole-hours"]])
def test_they_are_counted_by_service_and_as_and_are_no_queries(database, table, flags):
    feed(database, TRAFFIC, "--asn", table, *flags)
    assert_counted(database)
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert_counted(database, hourly_only=True)


def test_the_summaries_have_them(database, table):
    fleet.keep_forever(database)
    feed(database, TRAFFIC, "--asn", table)
    anyrtt("db", "maintain", "--db", database.conninfo)
    database.rows("TRUNCATE anyrtt_store.service_hour, anyrtt_store.as_hour")
    for report, expected in ("sites", [1007]), ("ases", [7, 0]):
        assert [row["unfinished"] for row in database.rows(
            f"SELECT * FROM anyrtt.report_{report}('2026-03-01Z', '2026-03-02Z')")] == expected


def test_a_country_has_none(database, table):
    feed(database, TRAFFIC, "--asn", table)
    assert reported(database, "sites", "--country", "NL") == [(201, None)]


def test_a_sum_is_unknown_if_an_older_daemon_has_a_part_in_it(database, table):
    feed(database, TRAFFIC, "--asn", table)
    counts = {"service": "ns", "family": 4, "samples": 0, "retransmitted": 0, "udp_queries": 9,
              "histogram": []}
    connection = database.connect()
    submit(connection, [("service_hour", {**counts, "lost_samples": 0, "observed_ms": 1,
                                          "asns": []}),
                        ("as_hour", {**counts, "asn": 1})], site="sin")
    connection.close()
    assert reported(database, "sites") == [(201, 1007), (9, None)]
    assert reported(database, "ases") == [(209, None), (1, 0)]
    assert database.value("SELECT unfinished FROM anyrtt.service_rtt_hourly") is None
