"""The reports behind routing decisions, and those of an incident, on the design's fleet.
docs/performance-database.md explains it.

An argument sets the scale, for a quicker run: bench_routing.py 0.1"""

import sys

from bench_database import END, SETTINGS, filled, timed

from support import anyrtt, fleet
from support.postgres import Cluster


def ago(hours):
    return fleet.moment(END - round(hours * 3600))


DAY = f"--service ns3 --from {ago(23)} --to {ago(-1)}"
TEN_MINUTES = f"--from {ago(0.5)} --to {ago(1 / 3)}"
# What is timed, the goal in seconds, and the command. ns3 has every site.
COMMANDS = [
    ("report change, an hour each way", 10, f"report change --at {ago(1.6)}"),
    ("report change, on the hour", 10, f"report change --at {ago(1)}"),
    ("report change, a day each way", 10, f"report change --at {ago(24.6)} --span 24h"),
    ("report change, a day, --by as", 10, f"report change --at {ago(24.6)} --span 24h --by as"),
    ("optimal --passive, a day", 30, f"optimal --passive {DAY} --weighted --by as"),
    ("optimal --passive --without", 30, f"optimal --passive {DAY} --without ams --by load"),
    ("report sites, ten minutes", 1, f"report sites {TEN_MINUTES}"),
    ("report servers, ten minutes", 1, f"report servers {TEN_MINUTES}"),
    ("report ases, ten minutes", 5, f"report ases {TEN_MINUTES}"),
    ("report ases --sort change", 10, f"report ases {TEN_MINUTES} --sort change"),
    ("report moves, ten minutes", 5, f"report moves {TEN_MINUTES}"),
]


def bench_routing(database):
    """Takes the database of bench_database.filled(), with two days or more."""
    for label, goal_s, words in COMMANDS:
        wall_s, cpu_s, done = timed(database.cluster, lambda: anyrtt(
            *words.split(), "--db", database.conninfo, timeout=900))
        assert "too_early" not in done.stdout.split("\n\n")[0], done.stdout
        print(f"{label:<34}{wall_s:6.2f} s ({cpu_s:5.2f} CPU), goal at most {goal_s} s: "
              f"ratio {wall_s / goal_s:.2f}")


def main():
    scale = float(sys.argv[1]) if len(sys.argv) > 1 else 1
    sys.stdout.reconfigure(line_buffering=True)
    with Cluster(**SETTINGS) as cluster:
        bench_routing(filled(cluster, scale, 50, 48))


if __name__ == "__main__":
    main()
