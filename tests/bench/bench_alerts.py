"""The judge on the design's fleet, and on 1,000 services.
docs/reference/performance-database.md explains it.

An argument sets the fleet's scale, for a quicker run: bench_alerts.py 0.1"""

import contextlib
import statistics
import sys

from bench_database import timed

from support import anyrtt, anyrtt_rows, fleet
from support.kept_fleet import kept_fleet

SITE = "ams"
ADDED_MS = 100
SERVICES, SITES, ROUTES = 1000, 24, 8


def add_rtt(database, since, until, added_ms):
    database.rows("""
        UPDATE anyrtt_store.route_minute
        SET rtt_ms = ARRAY(SELECT ms + %s FROM unnest(rtt_ms) ms)
        WHERE minute >= %s AND minute < %s
          AND site_id IN (SELECT id FROM anyrtt_store.site WHERE name = %s)""",
                  added_ms, fleet.moment(since), fleet.moment(until), SITE)


@contextlib.contextmanager
def slow_site(database, since, minutes):
    """The fleet may be kept for other benchmarks, so the fault is taken out again."""
    add_rtt(database, since, since + minutes * 60, ADDED_MS)
    try:
        yield
    finally:
        add_rtt(database, since, since + minutes * 60, -ADDED_MS)


def forget_judgements(database, judge_from):
    database.rows("""
        TRUNCATE anyrtt_store.judgement, anyrtt_store.usual, anyrtt_store.incident;
        UPDATE anyrtt_store.judge SET recorded_until = NULL, expired_until = %s""",
                  fleet.moment(judge_from))


def show(label, wall_s, cpu_s, goal_s):
    print(f"{label:<48}{wall_s:6.2f} s ({cpu_s:5.2f} CPU), goal at most {goal_s} s: "
          f"ratio {wall_s / goal_s:.2f}")


def paged(rows):
    return {row["cause"] for row in rows if row["severity"] == "critical"}


def bench_check(database, label, at, causes, goal_s, times=5):
    def check():
        return anyrtt_rows("check", "--at", fleet.moment(at), "--timeout", "10m", "--db",
                           database.conninfo, check=False)

    wall_s, cpu_s, rows = sorted((timed(database.cluster, check) for _ in range(times)),
                                 key=lambda run: run[0])[times // 2]
    assert paged(rows) == causes, rows
    show(label, wall_s, cpu_s, goal_s)


def judge(database, until):
    anyrtt("db", "judge", "--to", fleet.moment(until), "--db", database.conninfo, timeout=3600)


def bench_minutes(database, label, last, count, goal_s):
    """One call for each minute, as the timer makes them. The slowest is one that also learns."""
    judge(database, last - count * 60)
    runs = [timed(database.cluster, lambda at=at: judge(database, at))[:2]
            for at in range(last - (count - 1) * 60, last + 1, 60)]
    show(f"{label}, median", *statistics.median_low(runs), goal_s)
    show(f"{label}, slowest", *max(runs), goal_s)


def bench_record(database, now):
    """The judged incident is copied to every hour of a month."""
    database.rows("""
        INSERT INTO anyrtt_store.incident
        SELECT incident, cause, severity, started - age, started - age + '10 minutes', kinds,
               services, families, worst_at - age, query_share, message
        FROM anyrtt_store.incident, generate_series(1, 719) hours, make_interval(hours => hours) age
        WHERE severity = 'critical'""")
    wall_s, cpu_s, rows = timed(database.cluster, lambda: anyrtt_rows(
        "report", "incidents", "--recorded", "--from", fleet.moment(now - 30 * 86400), "--db",
        database.conninfo))
    assert len(rows) >= 720
    show("a month of recorded incidents", wall_s, cpu_s, 1)


def bench_fleet(database, end):
    now = end + 55 * 60
    forget_judgements(database, end - 3600)
    bench_check(database, "check, nothing stored", now, set(), 30, times=1)
    with slow_site(database, now - 15 * 60, 20):
        bench_check(database, f"check, nothing stored, {SITE} slower", now, {f"site:{SITE}"}, 30, 1)
        bench_minutes(database, "judging a minute, all well", now - 15 * 60, 15, 3)
        bench_minutes(database, f"judging a minute, {SITE} slower", now, 15, 3)
        bench_check(database, f"check, {SITE} slower", now, {f"site:{SITE}"}, 0.3)
        bench_record(database, now)
    forget_judgements(database, end + 3600)


def bench_many_services(database, start):
    """Every service is at every site. The first site stops after five minutes."""
    anyrtt("db", "migrate", "--db", database.conninfo)
    anyrtt("settings", "set", "alert.min_history", "5m", "--db", database.conninfo)
    database.rows(f"""
        CALL anyrtt_store.ensure_partitions('{fleet.moment(start)}');
        INSERT INTO anyrtt_store.service (name) SELECT 'ns' || generate_series(1, {SERVICES});
        INSERT INTO anyrtt_store.site (name) SELECT 'site' || generate_series(1, {SITES});
        INSERT INTO anyrtt_store.server (site_id, name) SELECT id, 'a' FROM anyrtt_store.site;
        INSERT INTO anyrtt_store.part (uuid, hour, site_id, server_id, from_capture)
        SELECT gen_random_uuid(), '{fleet.moment(start)}', site_id, id, false
        FROM anyrtt_store.server;
        INSERT INTO anyrtt_store.report
        SELECT hour + past * interval '1 minute', id, site_id, server_id, 60000, 0
        FROM anyrtt_store.part, generate_series(0, 14) past WHERE site_id > 1 OR past < 5;
        INSERT INTO anyrtt_store.service_minute (
            minute, part_id, site_id, server_id, service_id, family, samples, retransmitted,
            udp_queries, lost_samples, observed_ms, histogram, asns, udp_answers, nxdomain_answers,
            servfail_answers, refused_answers, unfinished)
        SELECT minute, part_id, site_id, server_id, id, 4, 5 * {ROUTES}, 0, 45 * {ROUTES}, 0, 60000,
               '{{}}', '{{}}', 45 * {ROUTES}, 0, 0, 0, 0
        FROM anyrtt_store.report, anyrtt_store.service;
        INSERT INTO anyrtt_store.route_minute
        SELECT minute, part_id, site_id, server_id, service_id, 4, 0,
               ARRAY(SELECT (site_id * 100 + generate_series(1, {ROUTES}))::bigint << 31),
               array_fill(50, '{{{ROUTES}}}'), array_fill(5, '{{{ROUTES}}}'),
               array_fill(0, '{{{ROUTES}}}'), array_fill(0, '{{{ROUTES}}}'),
               array_fill(20 + random(), '{{{ROUTES}}}')
        FROM anyrtt_store.service_minute;
        ANALYZE""")
    now = start + 15 * 60
    bench_minutes(database, f"{SERVICES} services, judging a minute", now, 3, 30)
    bench_check(database, f"{SERVICES} services, check", now, {"site:site1"}, 30, times=1)


def main():
    sys.stdout.reconfigure(line_buffering=True)
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, end):
        bench_fleet(database, end)
        database.cluster.admin().rows("DROP DATABASE IF EXISTS services")
        bench_many_services(database.cluster.empty_database("services"), end)
        database.cluster.drop_database("services")


if __name__ == "__main__":
    main()
