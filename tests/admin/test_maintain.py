"""anyrtt db maintain, and many writers at once."""

import json
import subprocess
import time

import pytest

from support import anyrtt, anyrtt_rows, fleet
from support.feed import feed, observed, tick

NOW = int(time.time()) // 3600 * 3600
DAY = 86400
VIEWS = {"as_rtt_5min": "period", "site_rtt_minutely": "minute", "prefix_rtt_hourly": "hour",
         "as_rtt_hourly": "hour", "site_rtt_hourly": "hour"}


def maintain(database):
    return anyrtt_rows("db", "maintain", "--db", database.conninfo, timeout=600)


def feed_hours(database, ages_s, **options):
    for age in ages_s:
        feed(database, [observed(NOW - age, "10.0.0.1", "s", 5000)], **options)


def ages_kept(database):
    return {view: sorted(NOW - int(row[column].timestamp())
                         for row in database.rows(f"SELECT {column} FROM anyrtt.{view}"))
            for view, column in VIEWS.items()}


def test_each_level_has_its_retention(database):
    ages = [46 * 3600, 50 * 3600, 29 * DAY, 31 * DAY, 729 * DAY, 732 * DAY]
    feed_hours(database, ages)
    maintain(database)
    assert ages_kept(database) == {
        "as_rtt_5min": ages[:1], "site_rtt_minutely": ages[:3], "prefix_rtt_hourly": ages[:3],
        "as_rtt_hourly": ages[:5], "site_rtt_hourly": ages}
    assert database.rows("""
        SELECT partitions.name FROM anyrtt_store.partitions
        JOIN anyrtt_store.level_limits ON level_limits.name = level WHERE finish <= kept_from
    """) == []
    for key in "ases", "sites", "minutes", "prefixes":
        anyrtt("settings", "set", f"retention.{key}", "3d", "--db", database.conninfo)
    maintain(database)
    assert ages_kept(database) == {**dict.fromkeys(VIEWS, ages[:2]), "as_rtt_5min": ages[:1]}
    assert database.value("SELECT count(*) FROM anyrtt_store.part") == 2
    feed_hours(database, [31 * DAY])
    assert all(31 * DAY in kept for kept in ages_kept(database).values())


def test_a_long_read_delays_neither_expiry_nor_ingest(database):
    feed_hours(database, [3600, 40 * DAY])
    reader = database.connect()
    reader.cursor().execute("BEGIN; SELECT * FROM anyrtt.as_rtt_5min; SELECT * FROM "
                            "anyrtt.prefix_rtt_hourly WHERE hour > '%s'" % fleet.moment(NOW - DAY))
    maintain(database)
    feed_hours(database, [7200])
    kept = ages_kept(database)
    assert kept["as_rtt_5min"] == kept["prefix_rtt_hourly"] == [3600, 7200]
    reader.close()


def test_an_hour_that_was_never_closed_outlives_its_minutes(database):
    start = NOW - 40 * DAY
    events = [observed(start + 60 * i, f"10.0.0.{i % 5}", "s", 1000 * (i + 1)) for i in range(20)]
    feed(database, events + [tick(start + 1500)], "--keep-open")

    def hours():
        return [database.rows(f"SELECT samples, histogram, resolvers FROM anyrtt.{view}")
                for view in ("site_rtt_hourly", "as_rtt_hourly")]

    before = hours()
    maintain(database)
    assert ages_kept(database)["site_rtt_minutely"] == []
    assert hours() == before and before[1][0]["samples"] == 20
    # The hour rows come after all, and take the place of the sums.
    database.rows("""
        BEGIN; SELECT anyrtt_ingest.open_staging();
        INSERT INTO anyrtt_staging (kind, service, family, asn, samples, retransmitted, udp_queries,
                                    lost_samples, observed_ms, histogram, asns)
        SELECT kind, 'ns', 4, 0, 21, 0, 0, 0, 0, '{5000000000021}', '{}'
        FROM generate_series(5, 6) kind;
        SELECT anyrtt_ingest.submit(uuid, 0::smallint, hour, 'ams', 'one', false)
        FROM (SELECT * FROM anyrtt_store.part OFFSET 0) part; COMMIT""")
    assert [[row["samples"] for row in rows] for rows in hours()] == [[21], [21]]


def test_kept_coverage_follows_late_loads_and_removals(database):
    def coverage():
        (row,) = anyrtt_rows("report", "coverage", "--db", database.conninfo)
        return row["prefixes"], row["prefixes_with_rtt"]

    feed_hours(database, [7200])
    maintain(database)
    assert database.value("SELECT prefixes FROM anyrtt_store.coverage_hour") == 1
    feed(database, [observed(NOW - 7200, "10.0.9.1", "q")], site="fra")
    assert coverage() == (2, 1)
    maintain(database)
    assert coverage() == (2, 1)
    anyrtt("db", "forget", "--site", "ams", "--db", database.conninfo)
    assert coverage() == (1, 0)
    (country,) = anyrtt_rows("report", "countries", "--db", database.conninfo)
    assert (country["top_site"], country["queries"]) == ("fra", 1)


def test_only_the_owner_maintains(database):
    anyrtt("db", "grant", "onlooker", "--reader", "--db", database.conninfo)
    done = anyrtt("db", "maintain", "--db", database.as_role("onlooker").conninfo, check=False)
    assert done.returncode == 1 and "only the owner" in done.stderr


@pytest.mark.parametrize("age_days", [1, 45])
def test_48_writers_beside_maintenance_lose_nothing(database, age_days):
    """They race for new partitions, sites and services; the old hour's are also being dropped."""
    is_recent = age_days == 1
    start = NOW // DAY * DAY - 3600 if is_recent else NOW - age_days * DAY
    flags = [] if is_recent else ["--whole-hours", "--hours", 4]
    writers = [subprocess.Popen(fleet.command(database, start, 0.002, "--server", server, *flags),
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
               for server in range(1, 49)]
    try:
        while any(writer.poll() is None for writer in writers):
            maintain(database)
    finally:
        outputs = [writer.communicate() for writer in writers]
    assert [complaint for _, complaint in outputs if complaint] == []
    sent = [json.loads(output) for output, _ in outputs]
    for view in VIEWS if is_recent else ["as_rtt_hourly", "site_rtt_hourly"]:
        assert database.row(f"SELECT sum(queries) AS queries, sum(samples) AS samples "
                            f"FROM anyrtt.{view}") \
            == {name: sum(one[name] for one in sent) for name in ("queries", "samples")}
    assert database.value("SELECT deadlocks FROM pg_stat_database WHERE datname = %s",
                          database.name) == 0
