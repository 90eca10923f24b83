"""`check` and `report incidents` on the design's fleet. docs/performance-database.md explains it.

An argument sets the scale, for a quicker run: bench_alerts.py 0.1"""

import contextlib
import sys

from bench_database import timed

from support import anyrtt_rows, fleet
from support.kept_fleet import kept_fleet

SITE = "ams"
ADDED_MS = 100


def add_rtt(database, since, until, added_ms):
    database.rows("""
        UPDATE anyrtt_store.network_minute
        SET (p25_ms, median_ms, p75_ms) = (
            SELECT array_agg(p25 + %s), array_agg(median + %s), array_agg(p75 + %s)
            FROM unnest(p25_ms, median_ms, p75_ms) network (p25, median, p75))
        WHERE minute >= %s AND minute < %s
          AND site_id IN (SELECT id FROM anyrtt_store.site WHERE name = %s)""",
                  *[added_ms] * 3, fleet.moment(since), fleet.moment(until), SITE)


@contextlib.contextmanager
def slow_site(database, since, minutes):
    """The fleet may be kept for other benchmarks, so the fault is taken out again."""
    add_rtt(database, since, since + minutes * 60, ADDED_MS)
    try:
        yield
    finally:
        add_rtt(database, since, since + minutes * 60, -ADDED_MS)


def show(label, wall_s, cpu_s, goal_s):
    print(f"{label:<36}{wall_s:6.2f} s ({cpu_s:5.2f} CPU), goal at most {goal_s} s: "
          f"ratio {wall_s / goal_s:.2f}")


def paged(rows):
    return [row["cause"] for row in rows if row["severity"] == "critical"]


def bench_check(database, label, at, causes):
    def check():
        return anyrtt_rows("check", "--at", fleet.moment(at), "--db", database.conninfo,
                           check=False)

    wall_s, cpu_s, rows = sorted((timed(database.cluster, check) for _ in range(5)),
                                 key=lambda run: run[0])[2]
    assert set(paged(rows)) == causes, rows
    show(label, wall_s, cpu_s, 2)


def bench_day(database, until):
    wall_s, cpu_s, rows = timed(database.cluster, lambda: anyrtt_rows(
        "report", "incidents", "--from", fleet.moment(until - 24 * 3600), "--to",
        fleet.moment(until), "--db", database.conninfo, timeout=900))
    assert paged(rows) == [f"site:{SITE}"] * 2, rows
    show("report incidents, a day with two", wall_s, cpu_s, 60)


def main():
    sys.stdout.reconfigure(line_buffering=True)
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, end):
        now = end + 55 * 60
        bench_check(database, "check, all well", now, set())
        with slow_site(database, now - 15 * 60, 20), slow_site(database, now - 10.5 * 3600, 30):
            bench_check(database, f"check, {SITE} {ADDED_MS} ms slower", now, {f"site:{SITE}"})
            bench_day(database, now)


if __name__ == "__main__":
    main()
