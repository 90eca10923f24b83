"""The fleet database that the benchmarks share.

    with kept_fleet(scale) as (database, end):

`end` is the Unix time at which the running hour starts; that hour is in its last minute. The
database is built for the occasion, unless FLEET names a folder. Then it is built there once, and
later runs use it as it is, whatever their scale, or the server that runs there already.
Each run migrates it first."""

import contextlib
import json
import os
import sys
import time
from pathlib import Path

from support import anyrtt, fleet
from support.postgres import Cluster, Database

SETTINGS = {"shared_buffers": "1GB", "max_wal_size": "8GB", "autovacuum": "off"}
SIMULATED_HOURS = 3
# The summary looks back days in the small tables, `moves` two days, and the other reports one.
HOURS = 5 * 24 + 1
DEPTH = {"as_hour": 47, "country_hour": 23, "prefix_hour": 23, "as_period": 0, "report": 25,
         "service_minute": 25, "network_minute": 25, "route_minute": 25}


class KeptCluster(Cluster):
    """Its folder stays. A server that it finds running there is used, and left running."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        super().__init__(folder, **SETTINGS)

    def create(self):
        if not (self.folder / "data").exists():
            super().create()
        elif not self.answers():
            self.start()

    def __exit__(self, *_):
        if self.server:
            self.admin().rows("CHECKPOINT")
        self.stop()


def summarise(database, end):
    """What `db maintain` would have made last for the reports, whatever the clock says by now: the
    running hour then has ten minutes that are in no summary."""
    database.rows("""
        SELECT anyrtt_store.summarise((level, since, until, parts, revisions))
        FROM (SELECT * FROM anyrtt_store.summaries_at(%s) WHERE until - since < '24 hours'
              EXCEPT SELECT level, since, until, parts, revisions FROM anyrtt_store.summary) missing
        """, fleet.moment(end + 52 * 60))
    database.rows("SELECT anyrtt_store.analyze_level(summary_table) FROM anyrtt_store.level "
                  "WHERE summary_table IS NOT NULL; ANALYZE anyrtt_store.part")


def build(database, scale):
    # Replays stop at the present, so even the running hour must lie before it.
    end = int(time.time()) // 3600 * 3600 - 3600
    anyrtt("db", "migrate", "--db", database.conninfo)
    fleet.keep_forever(database)
    fleet.simulate(database, end, scale, "--keep-open")
    fleet.make_history(database, end, HOURS, scale, SIMULATED_HOURS, DEPTH)
    database.rows("""
        SELECT anyrtt_store.analyze_level(name) FROM anyrtt_store.level;
        SELECT anyrtt_store.roll_up(hour) FROM anyrtt_store.hours_to_roll_up
        WHERE hour >= %s AND hour < %s""", fleet.moment(end - 23 * 3600), fleet.moment(end))
    summarise(database, end)
    return end


@contextlib.contextmanager
def kept_fleet(scale=1):
    folder = os.environ.get("FLEET")
    with KeptCluster(Path(folder)) if folder else Cluster(**SETTINGS) as cluster:
        record = cluster.folder / "fleet.json"
        if not record.exists():
            cluster.admin().rows("DROP DATABASE IF EXISTS fleet")
            end = build(cluster.empty_database("fleet"), scale)
            record.write_text(json.dumps({"end": end, "scale": scale}))
        facts = json.loads(record.read_text())
        database = Database(cluster, "fleet")
        anyrtt("db", "migrate", "--db", database.conninfo, timeout=900)
        print(f"the fleet at scale {facts['scale']:g}, up to {fleet.moment(facts['end'] + 3600)}")
        yield database, facts["end"]


def main():
    """Serves the fleet until it is interrupted."""
    with kept_fleet(float(sys.argv[1]) if len(sys.argv) > 1 else 1) as (database, _):
        print(database.conninfo, flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                time.sleep(3600)


if __name__ == "__main__":
    main()
