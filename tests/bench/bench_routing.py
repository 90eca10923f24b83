"""The reports behind routing decisions, and those of an incident, on the design's fleet.
docs/reference/performance-database.md explains it.

An argument sets the scale, for a quicker run: bench_routing.py 0.1"""

import contextlib
import datetime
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
        ("report sites, ten minutes", 1, f"report sites {ten_minutes}"),
        ("report servers, ten minutes", 1, f"report servers {ten_minutes}"),
        ("report ases, ten minutes", 5, f"report ases {ten_minutes}"),
        ("report ases --sort change", 10, f"report ases {ten_minutes} --sort change"),
        ("report moves, ten minutes", 5, f"report moves {ten_minutes}"),
    ]


def bench(database, label, goal_s, words):
    wall_s, cpu_s, done = timed(database.cluster, lambda: anyrtt(
        *words.split(), "--db", database.conninfo, timeout=900))
    assert "too_early" not in done.stdout.split("\n\n")[0], done.stdout
    print(f"{label:<34}{wall_s:6.2f} s ({cpu_s:5.2f} CPU), goal at most {goal_s} s: "
          f"ratio {wall_s / goal_s:.2f}")
    return done.stdout


@contextlib.contextmanager
def two_months(database, end):
    """Yields a month that, like the one before, has what `db maintain` leaves of it: a summary of
    the sites for each day. They are copies of the fleet's last whole day."""
    month = datetime.date.fromtimestamp(end - 40 * 86400).replace(day=1)
    database.rows("""
        SELECT anyrtt_store.summarise((level, since, until, parts, revisions))
        FROM anyrtt_store.summaries_at(%(end)s)
        WHERE level = 'service_hour' AND until = date_trunc('day', %(end)s::timestamptz)
          AND until - since = '24 hours';
        CREATE TEMP TABLE day AS
        SELECT * FROM anyrtt_store.summary WHERE level = 'service_hour' ORDER BY id DESC LIMIT 1;
        CREATE TEMP TABLE shifts AS
        SELECT start - since AS shift FROM day, generate_series(
            %(month)s - interval '1 month', %(month)s + interval '1 month -1 day', '1 day') start;
        INSERT INTO anyrtt_store.part (uuid, hour, site_id, server_id, from_capture, closed)
        SELECT gen_random_uuid(), hour + shift, site_id, server_id, false, true
        FROM day JOIN anyrtt_store.part ON part.id = ANY (parts), shifts;
        INSERT INTO anyrtt_store.summary (level, since, until, parts, revisions)
        SELECT level, since + shift, until + shift, ARRAY(
            SELECT id FROM anyrtt_store.part
            WHERE hour >= since + shift AND hour < until + shift), 0
        FROM day, shifts;
        INSERT INTO anyrtt_store.service_summary
        SELECT (jsonb_populate_record(sums, jsonb_build_object('summary_id', copy.id))).*
        FROM day JOIN anyrtt_store.service_summary sums ON summary_id = day.id, shifts,
             anyrtt_store.summary copy WHERE copy.since = day.since + shift;
        SELECT anyrtt_store.remove_summary(id) FROM day;
        ANALYZE anyrtt_store.part, anyrtt_store.service_summary
        """ % {"end": f"'{fleet.moment(end)}'", "month": f"timestamptz '{month}'"})
    try:
        yield f"{month:%Y-%m}"
    finally:
        database.rows(f"""
            SELECT anyrtt_store.remove_summary(id) FROM anyrtt_store.summary
            WHERE since < timestamptz '{month}' + interval '1 month';
            DELETE FROM anyrtt_store.part
            WHERE hour < timestamptz '{month}' + interval '1 month'""")


def bench_month(database, end):
    with two_months(database, end) as month:
        shown = bench(database, "report availability, a month", 2,
                      f"report availability --month {month}")
        assert shown.count("%") >= 4 * 2 * 3, "each service has its RTTs of both months"


def main():
    sys.stdout.reconfigure(line_buffering=True)
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, end):
        for command in commands(end):
            bench(database, *command)
        bench_month(database, end)


if __name__ == "__main__":
    main()
