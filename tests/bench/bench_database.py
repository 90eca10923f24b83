"""Ingest and reports at the size of the design's fleet.
docs/reference/performance-database.md explains it.

An argument sets the scale, for a quicker run: bench_database.py 0.1
FLEET names a folder in which the fleet is kept between runs; see support/kept_fleet.py.
PARTS chooses among ingest, reports, upkeep and history; by default the first two.
BASELINE names a built checkout of another commit, whose ingest is then timed beside this one's."""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

from support import BUILD, anyrtt, fleet, run
from support.kept_fleet import SETTINGS, kept_fleet, summarise
from support.postgres import Cluster

END = int(time.time()) // 3600 * 3600
WEEK = 7 * 24
SENT_TABLES = ["report", "service_minute", "as_period", "service_hour", "as_hour", "prefix_hour",
               "as_name", "network_minute", "network_hour", "route_minute"]
# The goal in seconds, and the report.
REPORTS = [(0.5, "sites"), (0.5, "ases"), (1, f"prefixes --as {fleet.POLARIZED_ASN + 99}"),
           (1, f"prefixes --as {fleet.POLARIZED_ASN + 9}"),
           (1, f"prefixes --as {fleet.POLARIZED_ASN}"), (2, "ases --sort median"),
           (2, "ases --sort excess"), (2, "ases --site ams"),
           (2, f"sites --as {fleet.POLARIZED_ASN}"), (2, "moves"), (5, "countries"),
           (5, "coverage"), (5, "findings"), (30, "prefixes"), (30, "prefixes --sort excess"),
           (30, "unsampled")]


def server_cpu_s(cluster):
    time.sleep(0.3)
    return cluster.cpu_s()


def timed(cluster, action):
    """Seconds on the clock, the server's processor seconds, and the action's result."""
    cpu_s, start = server_cpu_s(cluster), time.monotonic()
    result = action()
    return time.monotonic() - start, server_cpu_s(cluster) - cpu_s, result


def copy(database, statement, files):
    connection = database.connect()
    with connection.cursor() as cursor:
        for table, file in files.items():
            file.seek(0)
            cursor.copy_expert(statement.format(table), file, 1 << 18)
    connection.close()


def bench_ingest(cluster, scale):
    database = cluster.migrated_database()
    _, cpu_s, sent = timed(cluster, lambda: fleet.simulate(database, END - 3600, scale))
    files = {table: tempfile.TemporaryFile() for table in SENT_TABLES}
    copy(database, "COPY (TABLE anyrtt_store.{}) TO STDOUT (FORMAT binary)", files)
    for table in SENT_TABLES:
        database.rows(f"CREATE TABLE anyrtt_store.plain_{table} "
                      f"(LIKE anyrtt_store.{table} INCLUDING ALL)")
    copy_s, copy_cpu_s, _ = timed(cluster, lambda: copy(
        database, "COPY anyrtt_store.plain_{} FROM STDIN (FORMAT binary)", files))
    print(f"a fleet hour, {sent['batches']} batches: {sent['submit_s']:.1f} s ({cpu_s:.1f} CPU); "
          f"plain COPY: {copy_s:.1f} s ({copy_cpu_s:.1f} CPU); ratio "
          f"{sent['submit_s'] / copy_s:.2f} ({cpu_s / copy_cpu_s:.2f} CPU), goal at most 3")
    for name, size in database.value("""
            SELECT json_object_agg(level, pg_total_relation_size('anyrtt_store.' || name))
            FROM anyrtt_store.partitions WHERE tstzrange(start, finish) @> %s::timestamptz""",
                                     fleet.moment(END - 3600)).items():
        rows = database.value(f"SELECT count(*) FROM anyrtt_store.{name}")
        print(f"  {name:<16}{rows:>8} rows an hour {size * 24 / 1e6:>8.0f} MB a day")
    cluster.admin().rows(f"DROP DATABASE {database.name} (FORCE)")


def disk_mb(database):
    return database.value("SELECT pg_database_size(current_database())") / 1e6


def bench_ingest_beside(scale, baseline):
    """The two take turns, server by server, so that both meet the same load on the machine."""
    with Cluster(**SETTINGS) as theirs, Cluster(**SETTINGS) as ours:
        builds = {Path(baseline) / "build": theirs.empty_database(), BUILD: ours.empty_database()}
        for build, database in builds.items():
            run(build / "anyrtt", "db", "migrate", "--db", database.conninfo)
        seconds = dict.fromkeys(builds, 0)
        empty_mb = list(map(disk_mb, builds.values()))
        start_cpu_s = server_cpu_s(theirs), server_cpu_s(ours)
        for server in range(1, fleet.SERVERS + 1):
            for build, database in builds.items():
                _, *words = fleet.command(database, END - 3600, scale, "--server", server)
                sent = json.loads(run(build / "tools" / "fleet", *words, timeout=3600).stdout)
                seconds[build] += sent["submit_s"]
        their_cpu_s = server_cpu_s(theirs) - start_cpu_s[0]
        our_cpu_s = server_cpu_s(ours) - start_cpu_s[1]
        their_mb, our_mb = (disk_mb(one) - mb for one, mb in zip(builds.values(), empty_mb))
    their_s, our_s = seconds.values()
    print(f"a fleet hour: {our_s:.1f} s ({our_cpu_s:.1f} CPU); with the baseline: {their_s:.1f} s "
          f"({their_cpu_s:.1f} CPU); ratio {our_s / their_s:.2f} "
          f"({our_cpu_s / their_cpu_s:.2f} CPU), goal at most 1.25")
    print(f"its disk: {our_mb:.0f} MB; with the baseline: {their_mb:.0f} MB; ratio "
          f"{our_mb / their_mb:.2f}, goal at most 1.25")


def filled(cluster, scale, hours, prefix_hours):
    """With a running hour in its last minute, when it costs the reports most."""
    database = cluster.migrated_database()
    fleet.fill(database, END, hours, scale, simulated=3,
               depth={"prefix_hour": prefix_hours, "as_period": 3, "service_minute": 3,
                      "network_minute": 3, "route_minute": 3})
    fleet.simulate(database, END, scale, "--keep-open")
    cluster.admin(database.name).rows("ANALYZE anyrtt_store.as_period, anyrtt_store.part")
    return database


def time_report(database, words, runs, end=END):
    span = "--from", fleet.moment(end - 23 * 3600), "--to", fleet.moment(end + 3600)
    results = [timed(database.cluster, lambda: anyrtt(
        "report", *words.split(), *span, "--db", database.conninfo, timeout=900))
        for _ in range(runs)]
    return min(result[0] for result in results), min(result[1] for result in results)


def bench_reports(database, end):
    for goal_s, words in REPORTS:
        wall_s, cpu_s = time_report(database, words, 2 if goal_s <= 2 else 1, end)
        print(f"report {words:<26}{wall_s:6.2f} s ({cpu_s:5.2f} CPU), "
              f"goal at most {goal_s} s: ratio {wall_s / goal_s:.2f}")


def bench_upkeep(database, end):
    for label, longest in ("every five minutes", "1 hour"), ("once an hour", "24 hours"):
        database.rows("SELECT anyrtt_store.remove_summary(id) FROM anyrtt_store.summary "
                      "WHERE until - since < %s", longest)
        wall_s, cpu_s, _ = timed(database.cluster, lambda: summarise(database, end))
        print(f"the summaries that db maintain makes {label}: {wall_s:.0f} s ({cpu_s:.0f} CPU)")


def bench_history(cluster, scale):
    """At a smaller scale, as ten weeks of the whole fleet would take 70 GB."""
    short, long = (filled(cluster, scale, WEEK * times, 48 * times) for times in (1, 10))
    for _, words in REPORTS:
        (wall_s, cpu_s), (long_s, long_cpu_s) = (time_report(one, words, 2)
                                                 for one in (short, long))
        print(f"ten times the history at scale {scale:g}, {words:<26} ratio {long_s / wall_s:.2f} "
              f"({long_cpu_s / max(cpu_s, 0.01):.2f} CPU), goal at most 1.5")


def main():
    scale = float(sys.argv[1]) if len(sys.argv) > 1 else 1
    sys.stdout.reconfigure(line_buffering=True)
    if baseline := os.environ.get("BASELINE"):
        bench_ingest_beside(scale, baseline)
    parts = os.environ.get("PARTS", "ingest reports").split()
    if "ingest" in parts:
        with Cluster(**SETTINGS) as cluster:
            bench_ingest(cluster, scale)
    if "reports" in parts or "upkeep" in parts:
        with kept_fleet(scale) as (database, end):
            if "reports" in parts:
                bench_reports(database, end)
            if "upkeep" in parts:
                bench_upkeep(database, end)
    if "history" in parts:
        with Cluster(**SETTINGS) as cluster:
            bench_history(cluster, max(scale / 50, 0.005))


if __name__ == "__main__":
    main()
