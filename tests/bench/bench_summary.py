"""How long a day's page of the fleet takes, and how large it is. SCALE shrinks the fleet."""

import os
import time

from support import anyrtt, fleet
from support.postgres import Cluster

SCALE = float(os.environ.get("SCALE", 1))
GOAL_SECONDS, GOAL_BYTES = 10, 1_000_000
CASES = {"the page": ["--format", "html"], "the terminal": [],
         "the page of the largest AS": ["--format", "html", "--as", fleet.POLARIZED_ASN]}


def measure(database, end):
    """`end` is a Unix time. Each figure is the better of two runs."""
    for name, flags in CASES.items():
        times = []
        for _ in range(2):
            start = time.perf_counter()
            text = anyrtt("report", "summary", "--to", fleet.moment(end), *flags,
                          "--db", database.conninfo, timeout=3600).stdout
            times.append(time.perf_counter() - start)
        size = len(text.encode())
        print(f"{name:<28}{min(times):6.1f} s, {min(times) / GOAL_SECONDS:.2f} of the goal;"
              f"{size / 1000:6.0f} kB, {size / GOAL_BYTES:.2f} of the goal", flush=True)


def main():
    end = int(time.time()) // 3600 * 3600
    with Cluster(shared_buffers="1GB") as cluster:
        database = cluster.migrated_database()
        fleet.fill(database, end, 48, SCALE, simulated=1, depth={"as_period": 26})
        print(f"anyrtt report summary over a day of the fleet at scale {SCALE:g}")
        measure(database, end)


if __name__ == "__main__":
    main()
