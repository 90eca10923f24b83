"""How long each panel, variable and rule takes on the fleet data, over its default time range."""

import sys
import time
from datetime import datetime, timedelta, timezone
from pathlib import Path

from support import anyrtt
from support.grafana import DASHBOARDS, RULE_GROUP, View
from support.kept_fleet import kept_fleet

GOAL_SECONDS = 1
# The service with all 24 sites, at its busiest site.
CHOSEN = {"service": "ns3", "site": "ams"}


def report(name, view, sql, points=1000):
    """The server's processor time on one core, which other work on the machine does not bend."""
    connection = view.database.connect()
    clock = Path(f"/proc/{connection.get_backend_pid()}/schedstat")
    with connection.cursor() as cursor:
        cursor.execute("SET max_parallel_workers_per_gather = 0")
        start, start_ns = time.perf_counter(), int(clock.read_text().split()[0])
        cursor.execute(view.expand(sql, points))
        seconds = (int(clock.read_text().split()[0]) - start_ns) / 1e9
        print(f"{name:<42}{cursor.rowcount:>5} rows{time.perf_counter() - start:>7.2f} s elapsed"
              f"{seconds:>7.2f} s of CPU{seconds / GOAL_SECONDS:>6.1f} times the goal", flush=True)
    connection.close()


def measure(reader, end):
    for name, dashboard in DASHBOARDS.items():
        count, unit = dashboard["time"]["from"][len("now-"):-1], dashboard["time"]["from"][-1]
        span = timedelta(hours=int(count) * {"h": 1, "d": 24}[unit])
        view = View(reader, end - span, end, name, **CHOSEN)
        for variable in dashboard["templating"]["list"]:
            if variable["type"] == "query":
                report(f"{name}/${variable['name']}", view, variable["query"])
        for panel in dashboard["panels"]:
            report(f"{name}/{panel['title']}", view, panel["targets"][0]["rawSql"],
                   panel.get("maxDataPoints", 1000))
    for rule in RULE_GROUP["rules"]:
        report(f"rule/{rule['title']}", View(reader, end - timedelta(minutes=10), end),
               rule["data"][0]["model"]["rawSql"])


def main():
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, end):
        anyrtt("db", "grant", "grafana", "--reader", "--db", database.conninfo)
        measure(database.as_role("grafana"), datetime.fromtimestamp(end + 55 * 60, timezone.utc))


if __name__ == "__main__":
    main()
