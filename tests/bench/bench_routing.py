"""The reports behind routing decisions, and those of an incident, on the design's fleet.
docs/reference/performance-database.md explains it.

An argument sets the scale, for a quicker run: bench_routing.py 0.1"""

import sys

from bench_database import timed

from support import anyrtt, fleet
from support.kept_fleet import kept_fleet


def commands(end):
    """What is timed, the goal in seconds, and the command. ns3 has every site."""
    def ago(hours):
        return fleet.moment(end - round(hours * 3600))

    day = f"--service ns3 --from {ago(23)} --to {ago(-1)}"
    ten_minutes = f"--from {ago(0.5)} --to {ago(1 / 3)}"
    each_way = f"report change --at {ago(23.6)} --span 24h"
    return [
        ("report change, an hour each way", 10, f"report change --at {ago(0.6)}"),
        ("report change, on the hour", 10, f"report change --at {ago(1)}"),
        ("report change, a day each way", 10, each_way),
        ("report change, a day, --by as", 10, f"{each_way} --by as"),
        ("optimal --passive, a day", 30, f"optimal --passive {day} --weighted --by as"),
        ("optimal --passive --without", 30, f"optimal --passive {day} --without ams --by load"),
        ("report availability, a month", 2, f"report availability --month {ago(1)[:7]}"),
        ("report sites, ten minutes", 1, f"report sites {ten_minutes}"),
        ("report servers, ten minutes", 1, f"report servers {ten_minutes}"),
        ("report ases, ten minutes", 5, f"report ases {ten_minutes}"),
        ("report ases --sort change", 10, f"report ases {ten_minutes} --sort change"),
        ("report moves, ten minutes", 5, f"report moves {ten_minutes}"),
    ]


def bench_routing(database, end):
    for label, goal_s, words in commands(end):
        wall_s, cpu_s, done = timed(database.cluster, lambda: anyrtt(
            *words.split(), "--db", database.conninfo, timeout=900))
        assert "too_early" not in done.stdout.split("\n\n")[0], done.stdout
        print(f"{label:<34}{wall_s:6.2f} s ({cpu_s:5.2f} CPU), goal at most {goal_s} s: "
              f"ratio {wall_s / goal_s:.2f}")


def main():
    sys.stdout.reconfigure(line_buffering=True)
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, end):
        bench_routing(database, end)


if __name__ == "__main__":
    main()
