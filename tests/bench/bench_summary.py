"""How long a day's page of the fleet takes, and how large it is.

An argument sets the scale, for a quicker run: bench_summary.py 0.1"""

import sys
import time

from support import anyrtt, fleet
from support.kept_fleet import kept_fleet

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
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, end):
        print("anyrtt report summary over a day")
        measure(database, end + 3600)


if __name__ == "__main__":
    main()
