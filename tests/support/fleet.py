"""A database of a whole fleet: 24 sites, 48 servers, the services ns1 to ns4, and at scale 1
42,000 ASes. tests/tools/fleet.c simulates some hours, and copies of them make the history.

    fill(database, end, hours=48, scale=0.01)

Planted: a polarized AS at ns1, an IPv6 detour to gru at ns2, and CN as a distant land."""

import json
from datetime import datetime, timezone

from support import BUILD, anyrtt, run

FLEET = BUILD / "tools" / "fleet"
SERVERS = 48
POLARIZED_ASN = 4200000001
DETOURED_ASN = 4200000004


def moment(unix_time):
    return datetime.fromtimestamp(unix_time, timezone.utc).isoformat()


def command(database, start, scale, *flags):
    return [str(word) for word in
            [FLEET, "--db", database.conninfo, "--from", moment(start), "--scale", scale, *flags]]


def simulate(database, start, scale, *flags):
    """Returns what was sent. `fleet --help` has the flags."""
    return json.loads(run(*command(database, start, scale, *flags), timeout=3600).stdout)


def copy_hour(cursor, source, target, levels):
    """Gives each part of the source hour a twin in the target hour, with its rows in `levels`."""
    times = {"source": moment(source), "target": moment(target)}
    cursor.execute("CALL anyrtt_store.ensure_partitions(%(target)s)", times)
    cursor.execute("""
        SELECT min(id), max(id) FROM anyrtt_store.part WHERE hour = %(source)s""", times)
    first, last = cursor.fetchone()
    cursor.execute("SELECT nextval('anyrtt_store.part_id_seq')")
    shift = cursor.fetchone()[0] - first
    cursor.execute(f"""
        SELECT setval('anyrtt_store.part_id_seq', {last + shift});
        INSERT INTO anyrtt_store.part (id, uuid, hour, site_id, server_id, from_capture, closed)
        OVERRIDING SYSTEM VALUE
        SELECT id + {shift}, gen_random_uuid(), %(target)s, site_id, server_id, false, closed
        FROM anyrtt_store.part WHERE hour = %(source)s""", times)
    for table, time, columns in levels:
        changed = {time: f"{time} + interval '{target - source} s'",
                   "part_id": f"part_id + {shift}"}
        cursor.execute(f"""
            INSERT INTO anyrtt_store.{table}
            SELECT {", ".join(changed.get(column, column) for column in columns)}
            FROM anyrtt_store.{table}
            WHERE {time} >= %(source)s AND {time} < %(source)s::timestamptz + '1 hour'""", times)


def copy_back(database, end, simulated, ages, depth):
    """Fills the hours that end `ages` hours before `end` from the last `simulated` ones.
    `depth` limits tables to their last so many hours."""
    levels = [tuple(row.values()) for row in database.rows("""
        SELECT name, time_column, array_agg(attname::text ORDER BY attnum)
        FROM anyrtt_store.level
        JOIN pg_attribute ON attrelid = ('anyrtt_store.' || name)::regclass
        WHERE attnum > 0 AND NOT attisdropped GROUP BY 1, 2""")]
    connection = database.connect()
    with connection.cursor() as cursor:
        cursor.execute("SET max_parallel_workers_per_gather = 0; SET enable_seqscan = off")
        for age in sorted(ages, reverse=True):
            copy_hour(cursor, end - (age % simulated + 1) * 3600, end - (age + 1) * 3600,
                      [level for level in levels if age < depth.get(level[0], age + 1)])
    connection.close()


def keep_forever(database):
    for row in database.rows("SELECT key FROM anyrtt.settings WHERE key LIKE 'retention.%'"):
        anyrtt("settings", "set", row["key"], "forever", "--db", database.conninfo)


def spare_the_judge(database):
    """For tests of other things: `db maintain` then finds no past to judge."""
    database.rows("UPDATE anyrtt_store.judge SET expired_until = now() + interval '1 day'")


def settle(database):
    """Leaves the database as autovacuum and `anyrtt db maintain` would, but for judgements."""
    keep_forever(database)
    spare_the_judge(database)
    database.cluster.admin(database.name).rows("VACUUM")
    anyrtt("db", "maintain", "--db", database.conninfo, timeout=3600)


def make_history(database, end, hours, scale, simulated, depth):
    simulated = min(simulated, hours)
    simulate(database, end - simulated * 3600, scale, "--hours", simulated, "--whole-hours")
    database.rows("UPDATE anyrtt_store.part SET from_capture = false; ANALYZE")
    copy_back(database, end, simulated, range(simulated, hours), depth)


def fill(database, end, hours, scale, simulated=2, depth=None):
    """`hours` of the fleet that end at the Unix time `end`. Retention is set to forever."""
    make_history(database, end, hours, scale, simulated,
                 {"prefix_hour": 48, "as_period": 48, **(depth or {})})
    settle(database)
