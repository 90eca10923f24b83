"""The views of the design: their columns, and how parts, servers and caps add up in them."""

import pytest

from support import anyrtt
from support.feed import HOUR, feed, observed, tick

MEASURES = {"samples", "retransmitted", "udp_queries", "queries", "p10_ms", "p25_ms", "median_ms",
            "p75_ms", "p90_ms", "iqr_ms", "histogram", "service", "family"}
HEALTH = {"lost_samples", "seconds_observed"}
RESOLVERS = {"resolvers", "resolver_sketch"}
VIEWS = {
    "service_rtt_hourly": {"hour", "ases"} | HEALTH | RESOLVERS,
    "site_rtt_hourly": {"hour", "site", "ases"} | HEALTH | RESOLVERS,
    "site_rtt_minutely": {"minute", "site"} | HEALTH,
    "server_rtt_minutely": {"minute", "site", "server"} | HEALTH,
    "as_rtt_5min": {"period", "site", "asn"},
    "as_rtt_hourly": {"hour", "site", "asn", "as_name"} | RESOLVERS,
    "prefix_rtt_hourly": {"hour", "site", "prefix", "asn", "country"},
}


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "ip2asn.tsv"
    path.write_text("".join(f"10.{i}.0.0\t10.{i}.255.255\t{4_200_000_000 + i}\tNL\tO'Net \"{i}\"\n"
                            for i in range(100)))
    return path


def steady_traffic(minutes):
    return [observed(HOUR + second, f"10.{second // 60 % 3}.0.{second % 50}", kind, value)
            for second in range(minutes * 60) for kind, value in (("s", 20_000), ("q", 3))]


def totals(database, view):
    return database.row(f"SELECT sum(samples) AS samples, sum(queries) AS queries "
                        f"FROM anyrtt.{view}")


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_has_its_columns_and_the_same_totals(database, table, view):
    feed(database, steady_traffic(70), "--asn", table, "--twice")
    assert MEASURES | VIEWS[view] <= set(database.row(f"SELECT * FROM anyrtt.{view} LIMIT 1"))
    assert totals(database, view) == {"samples": 4200, "queries": 16800}


def test_everything_public_has_a_comment(database):
    assert database.rows("""
        SELECT relname, attname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE relnamespace = 'anyrtt'::regnamespace AND relkind = 'v' AND attnum > 0
          AND (obj_description(attrelid, 'pg_class') || col_description(attrelid, attnum)) IS NULL
        UNION ALL
        SELECT proname, NULL FROM pg_proc WHERE pronamespace = 'anyrtt'::regnamespace
          AND obj_description(oid, 'pg_proc') IS NULL""") == []


def test_the_running_hour_shows_as_the_closed_one_will(database, table):
    traffic = steady_traffic(10)
    feed(database, [*traffic, tick(HOUR + 600)], "--asn", table, "--keep-open", site="running")
    feed(database, traffic, "--asn", table, site="closed")
    for view in "site_rtt_hourly", "as_rtt_hourly":
        running, closed = ([{**row, "site": ""} for row in database.rows(
            f"SELECT * FROM anyrtt.{view} WHERE site = %s ORDER BY 5", site)]
            for site in ("running", "closed"))
        assert running == closed != []
    service = database.row("SELECT * FROM anyrtt.service_rtt_hourly")
    assert (service["samples"], service["ases"], service["seconds_observed"]) == (1200, 3, 600)
    assert service["resolvers"] == pytest.approx(150, rel=0.05)


def test_names_and_large_as_numbers_are_kept(database, table):
    feed(database, [observed(HOUR, "10.7.1.1", "q"), observed(HOUR, "172.16.0.1", "q")],
         "--asn", table, site="o'hare; --")
    assert database.rows("SELECT site, asn, as_name FROM anyrtt.as_rtt_hourly ORDER BY asn") == [
        {"site": "o'hare; --", "asn": 0, "as_name": None},
        {"site": "o'hare; --", "asn": 4_200_000_007, "as_name": "O'Net \"7\""}]
    assert database.value("SELECT ases FROM anyrtt.site_rtt_hourly") == 1


def test_servers_that_disagree_on_a_prefix_still_give_one_row(database, table):
    feed(database, [observed(HOUR, "10.7.1.1", "q")], server="without")
    feed(database, [observed(HOUR, "10.7.1.1", "q")], "--asn", table, server="with")
    assert database.row("SELECT prefix, asn, country, queries FROM anyrtt.prefix_rtt_hourly") == {
        "prefix": "10.7.1.0/24", "asn": 4_200_000_007, "country": "NL", "queries": 2}


def test_past_the_caps_the_rest_is_summed_and_handshakes_come_first(database, table):
    spoofed = [observed(HOUR, f"10.{i % 90}.{i // 90}.1", "q") for i in range(900)]
    real = [observed(HOUR, f"10.{90 + i % 2}.{i}.1", "s", 9000) for i in range(30)]
    unseen = [observed(HOUR, "10.0.0.0", "u", 70), observed(HOUR, "10.0.0.0", "l", 5)]
    feed(database, spoofed + real + unseen, "--asn", table, "--max-prefixes", 50, "--max-ases", 16)
    for view, key, cap in ("prefix_rtt_hourly", "prefix", 50), ("as_rtt_hourly", "asn", 16):
        assert totals(database, view) == {"samples": 30, "queries": 1000}
        assert database.value(f"SELECT count({key}) FROM anyrtt.{view}") == cap
        assert database.value(f"SELECT samples FROM anyrtt.{view} WHERE {key} IS NULL") == 0
    assert database.value("SELECT lost_samples FROM anyrtt.site_rtt_hourly") == 5


def test_a_sites_names_of_ases_show_only_on_its_own_rows(database, tmp_path):
    for site, name in ("ams", "Forged"), ("sin", "True"):
        table = tmp_path / f"{site}.csv"
        table.write_text(f"10.0.0.0/8,64501,NL,{name}\n")
        client = "10.0.0.1" if site == "ams" else "10.1.0.1"
        feed(database, [observed(HOUR, client, "s", 20_000)], "--asn", table, site=site)
    replies = tmp_path / "replies.csv"
    for round_name, sites in ("one", ["sin", "sin", "nrt"]), ("two", ["nrt", "sin", "nrt"]):
        replies.write_text("rx,addr\n" + "".join(
            f"{site},10.1.{block}.1\n" for block, site in enumerate(sites)))
        anyrtt("catchment", "import", replies, "--round", round_name, "--asn", table,
               "--at", "2026-01-02", "--db", database.conninfo)
    for rows in ("as_rtt_hourly WHERE site = 'sin'",
                 "report_ases('2026-03-01Z', for_site => 'sin')",
                 "report_prefixes('2026-03-01Z', for_site => 'sin')",
                 "passive_matrix('ns', '2026-03-01Z') WHERE site = 'sin'",
                 "catchment_ases('one')", "catchment_divided('one')",
                 "catchment_flips('{one,two}')"):
        assert database.rows(f"SELECT DISTINCT as_name FROM anyrtt.{rows}") == [
            {"as_name": "True"}], rows


def test_a_merged_bucket_that_is_full_stays_the_same_bucket(database):
    full = 600 * 10**12 + 10**12 - 1
    assert database.value("SELECT anyrtt.rtt_merge(ARRAY[%s]) FROM generate_series(1, 3)",
                          full) == [full]
