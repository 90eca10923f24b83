"""How long each panel, variable and rule takes on the fleet data, over its default time range."""

import os
import time
from datetime import datetime, timedelta, timezone

from support import anyrtt, fleet
from support.feed import HOUR
from support.grafana import DASHBOARDS, RULE_GROUP, View
from support.postgres import Cluster

SCALE = float(os.environ.get("SCALE", 1))
GOAL_SECONDS = 1
END = datetime.fromtimestamp(HOUR, timezone.utc)
# The service with all 24 sites, at its busiest site.
CHOSEN = {"service": "ns3", "site": "ams"}


def report(name, view, sql, points=1000):
    times = []
    for _ in range(2):
        start = time.perf_counter()
        rows = view.run(sql, points).rows
        times.append(time.perf_counter() - start)
    print(f"{name:<48}{len(rows):>6} rows{min(times):>7.2f} s"
          f"{min(times) / GOAL_SECONDS:>7.2f} of the goal (about 1)", flush=True)


def measure(reader):
    for name, dashboard in DASHBOARDS.items():
        count, unit = dashboard["time"]["from"][len("now-"):-1], dashboard["time"]["from"][-1]
        span = timedelta(hours=int(count) * {"h": 1, "d": 24}[unit])
        view = View(reader, END - span, END, name, **CHOSEN)
        for variable in dashboard["templating"]["list"]:
            if variable["type"] == "query":
                report(f"{name}/${variable['name']}", view, variable["query"])
        for panel in dashboard["panels"]:
            report(f"{name}/{panel['title']}", view, panel["targets"][0]["rawSql"],
                   panel.get("maxDataPoints", 1000))
    for rule in RULE_GROUP["rules"]:
        report(f"rule/{rule['title']}", View(reader, END - timedelta(minutes=10), END),
               rule["data"][0]["model"]["rawSql"])


def main():
    with Cluster(shared_buffers="512MB") as cluster:
        database = cluster.migrated_database()
        fleet.fill(database, HOUR, 26, SCALE, simulated=1, depth={"as_period": 4})
        anyrtt("db", "grant", "grafana", "--reader", "--db", database.conninfo)
        print(f"Panels on 26 hours of the fleet at scale {SCALE:g}")
        measure(database.as_role("grafana"))


if __name__ == "__main__":
    main()
