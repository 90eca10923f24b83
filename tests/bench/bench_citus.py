"""Where the rows and the work go on Citus, for each possible key.
docs/reference/citus.md explains it.

Arguments set the scale and the keys: bench_citus.py 0.05 service_id
The fleet has only four services, so each is copied to make a provider's sixteen."""

import json
import sys
import time

from support import anyrtt, fleet, run
from support.citus import NODE_SETTINGS, Coordinator, is_installed
from support.kept_fleet import summarise

END = int(time.time()) // 3600 * 3600
HOURS = 6
COPIES = 4
SHARDS = 8
KEYS = ["service_id", "site_id"]
REPORTS = ["sites", "ases", "ases --sort median", "ases --service ns1", "moves", "countries",
           f"prefixes --as {fleet.POLARIZED_ASN}", "prefixes", "unsampled", "findings"]
SETTINGS = {"shared_buffers": "512MB", "autovacuum": "off", "max_wal_size": "4GB",
            "max_parallel_workers_per_gather": 0}


def multiply_services(database):
    database.rows("""INSERT INTO anyrtt_store.service (name) SELECT name || '-' || copy
                     FROM generate_series(1, %s) copy, anyrtt_store.service ORDER BY copy, id""",
                  COPIES - 1)
    for table, columns in database.value("""
            SELECT json_object_agg(name, columns) FROM (
                SELECT name, array_agg(attname ORDER BY attnum) AS columns FROM anyrtt_store.level
                JOIN pg_attribute ON attrelid = ('anyrtt_store.' || name)::regclass
                WHERE attnum > 0 GROUP BY 1) levels""").items():
        if "service_id" in columns:
            values = ", ".join(columns).replace("service_id", "service_id + 4 * copy")
            database.rows(f"INSERT INTO anyrtt_store.{table} SELECT {values} "
                          f"FROM anyrtt_store.{table}, generate_series(1, {COPIES - 1}) copy")


def fill(database, scale):
    anyrtt("db", "migrate", "--db", database.conninfo)
    fleet.keep_forever(database)
    fleet.simulate(database, END - 3600, scale)
    multiply_services(database)
    fleet.copy_back(database, END, 1, range(1, HOURS), {"as_period": 2, "service_minute": 2,
                                                        "network_minute": 2,
                                                        "route_minute": 2})


def distribute(database, key):
    """As `db distribute` does, whose key is no option."""
    database.rows("CALL anyrtt_store.prepare_workers()")
    database.rows(f"ALTER DATABASE {database.name} SET citus.multi_shard_modify_mode = sequential")
    anyrtt("db", "migrate", "--db", database.conninfo)
    database.rows(f"ALTER DATABASE {database.name} RESET citus.multi_shard_modify_mode")
    database.rows("CALL anyrtt_store.distribute(%s, %s)", SHARDS, key)
    anyrtt("db", "migrate", "--db", database.conninfo)


def counters(cluster):
    """Processor seconds of the coordinator and the workers, and the rows that workers have sent."""
    time.sleep(0.3)
    sent = sum(worker.admin().value(
        "SELECT coalesce(sum(rows), 0) FROM pg_stat_statements "
        "WHERE userid = 'owner'::regrole AND query ~ '^SELECT.* FROM'")
        for worker in cluster.workers)
    return cluster.cpu_s(), sum(worker.cpu_s() for worker in cluster.workers), sent


def measure(cluster, label, action):
    before = counters(cluster)
    action()
    own_s, workers_s, sent = (now - then for now, then in zip(counters(cluster), before))
    print(f"  {label:<32} coordinator {own_s:6.2f} s, workers {workers_s:6.2f} s, "
          f"{sent:>8} rows sent")


def print_sizes(database):
    sizes = json.loads(anyrtt("db", "maintain", "--format", "json", "--db", database.conninfo,
                              timeout=3600).stdout)
    for row in sizes:
        rows = database.value(f"SELECT count(*) FROM anyrtt_store.{row['level']}")
        print(f"  {row['level']:<16}{rows:>9} rows {row['bytes'] / 1e6:7.1f} MB")


def print_balance(database):
    rows = [row["rows"] for row in database.rows("""
        SELECT sum(result::bigint) AS rows
        FROM unnest('{as_period,as_hour,prefix_hour}'::text[]) name,
             run_command_on_shards('anyrtt_store.' || name, 'SELECT count(*) FROM %s')
        JOIN pg_dist_shard_placement USING (shardid) GROUP BY nodeport""")]
    print(f"  rows of each worker: {', '.join(map(str, rows))}")


def bench(cluster, scale, key):
    database = cluster.empty_database()
    fill(database, scale)
    print(f"by {key}" if key else "on the coordinator alone")
    if key:
        measure(cluster, "db distribute", lambda: distribute(database, key))
        print_balance(database)
    cluster.admin(database.name).rows("VACUUM ANALYZE")
    measure(cluster, "summaries", lambda: summarise(database, END))
    for words in REPORTS:
        hours = HOURS // 2 if words == "moves" else 23
        span = "--from", fleet.moment(END - hours * 3600), "--to", fleet.moment(END)
        measure(cluster, f"report {words}", lambda: anyrtt(
            "report", *words.split(), *span, "--db", database.conninfo, timeout=3600))
    measure(cluster, "an hour of four services", lambda: run(
        *fleet.command(database, END, scale), timeout=3600))
    if not key:
        print_sizes(database)
    cluster.drop_database(database.name)


def main():
    if not is_installed():
        print("Citus is not installed, so its benchmark is left out.")
        return
    scale = float(sys.argv[1]) if len(sys.argv) > 1 else 0.05
    sys.stdout.reconfigure(line_buffering=True)
    NODE_SETTINGS["shared_preload_libraries"] += ",pg_stat_statements"
    with Coordinator(**SETTINGS) as cluster:
        for worker in cluster.workers:
            worker.admin().rows("CREATE EXTENSION pg_stat_statements")
        for key in sys.argv[2:] or ["", *KEYS]:
            bench(cluster, scale, key)


if __name__ == "__main__":
    main()
