"""`report neighbours` over the fleet's day. docs/reference/performance-database.md explains it.

The fleet names no neighbours, so they are planted for the run, from its AS rows. The busiest site
has an exchange with 1,000 members, and each other site 30 peers. Those are the site's largest ASes,
and the rest come by two transits.

An argument sets the scale, for a quicker run: bench_neighbours.py 0.1"""

import sys

from bench_database import time_report

from support import fleet
from support.kept_fleet import kept_fleet, summarise

# The goal in seconds, and the report.
REPORTS = [(0.5, "neighbours"), (0.5, "neighbours --site ams"), (2, "neighbours --sort median"),
           (2, "sites --neighbour transit1")]

NAME_THEM = """
    CREATE TEMPORARY TABLE peers AS
    SELECT site_id, asn, site_id * 2048 + 1 + place AS id
    FROM (SELECT site_id, asn, dense_rank() OVER (ORDER BY at_site DESC) = 1 AS has_exchange,
                 row_number() OVER (PARTITION BY site_id ORDER BY queries DESC) AS place
          FROM (SELECT site_id, asn, sum(udp_queries) AS queries,
                       sum(sum(udp_queries)) OVER (PARTITION BY site_id) AS at_site
                FROM anyrtt_store.as_hour WHERE hour = %(last)s GROUP BY 1, 2) sums) ranked
    WHERE place <= CASE WHEN has_exchange THEN 1000 ELSE 30 END;
    INSERT INTO anyrtt_store.neighbour (id, site_id, name)
    SELECT id, site_id, 'AS' || coalesce(asn, 0) FROM peers
    UNION ALL
    SELECT id * 2048 + number, id, 'transit' || number + 1
    FROM anyrtt_store.site, generate_series(0, 1) number"""

# A tenth of each neighbour's answers leave by the first transit.
SUMS = """
    SELECT {time}, part_id, sum(samples), sum(retransmitted), sum(udp_queries),
           sum(samples) * 0.9, sum(samples), sum(retransmitted), sum(unfinished), sum(unfinished),
           site_id, service_id, coalesce(id, site_id * 2048 + coalesce(asn, 0) %% 2) AS way_in,
           family, ARRAY[anyrtt_store.entry_of(site_id * 2048, 1 + sum(samples) * 0.1)],
           anyrtt.rtt_merge(histogram), anyrtt.rtt_merge(histogram), anyrtt.resolvers_merge(sketch)
    FROM anyrtt_store.{table} LEFT JOIN peers USING (site_id, asn)
    WHERE {time} >= %({start})s AND {time} < %({start})s::timestamptz + interval '1 hour'
    GROUP BY {time}, part_id, site_id, service_id, way_in, family"""
COLUMNS = """samples, retransmitted, udp_queries, own_exits, exit_samples, exit_retransmitted,
    exit_unfinished, unfinished, site_id, service_id, neighbour_id, family, other_exits, histogram,
    weighted_histogram, sketch"""


def plant(database, end):
    """Each hour is a copy of the last whole one, and each minute has the rows of its period."""
    connection = database.connect()
    with connection.cursor() as cursor:
        for hour in end - 24 * 3600, end:
            cursor.execute("CALL anyrtt_store.ensure_partitions(%s)", [fleet.moment(hour)])
        cursor.execute(f"""
            SET work_mem = '256MB';
            {NAME_THEM};
            WITH sums (hour, part_id, {COLUMNS}) AS (
                {SUMS.format(time="hour", table="as_hour", start="last")})
            INSERT INTO anyrtt_store.neighbour_hour (hour, part_id, {COLUMNS})
            SELECT twin.hour, twin.id, {COLUMNS} FROM sums
            JOIN (SELECT id AS part_id, server_id FROM anyrtt_store.part) own USING (part_id)
            JOIN (SELECT id, hour, server_id FROM anyrtt_store.part) twin USING (server_id)
            WHERE twin.hour BETWEEN %(first)s AND %(last)s;
            WITH sums (period, part_id, {COLUMNS}) AS (
                {SUMS.format(time="period", table="as_period", start="running")})
            INSERT INTO anyrtt_store.neighbour_minute (minute, part_id, {COLUMNS})
            SELECT period + minute * interval '1 minute', part_id, {COLUMNS}
            FROM sums, generate_series(0, CASE WHEN extract(minute FROM period) = 50 THEN 8
                                               ELSE 4 END) minute ORDER BY 1;
            ANALYZE anyrtt_store.neighbour, anyrtt_store.neighbour_hour,
                    anyrtt_store.neighbour_minute""", {
            "first": fleet.moment(end - 23 * 3600), "last": fleet.moment(end - 3600),
            "running": fleet.moment(end)})
    connection.close()
    summarise(database, end)


def remove(database):
    database.rows("""
        DELETE FROM anyrtt_store.summary WHERE level = 'neighbour_hour';
        TRUNCATE anyrtt_store.neighbour, anyrtt_store.neighbour_minute, anyrtt_store.neighbour_hour,
                 anyrtt_store.neighbour_summary""")


def bench_neighbours(database, end):
    for goal_s, words in REPORTS:
        wall_s, cpu_s = time_report(database, words, 3, end)
        print(f"report {words:<28}{wall_s:6.2f} s ({cpu_s:5.2f} CPU), "
              f"goal at most {goal_s} s: ratio {wall_s / goal_s:.2f}")


def main():
    sys.stdout.reconfigure(line_buffering=True)
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, end):
        remove(database)
        try:
            plant(database, end)
            bench_neighbours(database, end)
        finally:
            remove(database)


if __name__ == "__main__":
    main()
