"""A Citus coordinator and its workers, on loopback."""

import re
import socket
import sys
from pathlib import Path

from support import ROOT, anyrtt, run
from support.postgres import Cluster, program

DEFINITIONS = ROOT / "schema" / "definitions"
LOOPBACK = "127.0.0.1"
SHARDS = 4
NODE_SETTINGS = {"shared_preload_libraries": "citus", "listen_addresses": LOOPBACK,
                 "max_locks_per_transaction": 1024, "max_worker_processes": 64,
                 "citus.local_hostname": LOOPBACK,
                 "citus.node_conninfo": "sslmode=disable",
                 "citus.explain_distributed_queries": "off",
                 "citus.enable_statistics_collection": "off"}
HOW_TO_GET = """Citus is not installed for the PostgreSQL in {folder}.
Debian has no package of it. Its makers have, as postgresql-VERSION-citus-RELEASE, and the source:
https://github.com/citusdata/citus. POSTGRES_BIN names the bin folder of another PostgreSQL."""


def is_installed():
    shared = run(program("pg_config"), "--sharedir").stdout.strip()
    return (Path(shared) / "extension" / "citus.control").exists()


def remake_marked_functions(database):
    """As Citus needs them, on a database that does without it."""
    for name in (DEFINITIONS / "order").read_text().splitlines():
        text = (DEFINITIONS / name).read_text() if name.endswith(".sql") else ""
        for marked in re.findall(r"^CALL anyrtt_store\.push_down\('(.*)'\)", text, re.MULTILINE):
            database.rows("CALL anyrtt_store.rewrite_for_workers(%s)", marked)


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


class Node(Cluster):
    def __init__(self, **settings):
        super().__init__(port=free_port(), **NODE_SETTINGS, **settings)


class Coordinator(Node):
    """Each of its databases has Citus, with all the workers. A migrated one is distributed."""

    def __init__(self, workers=2, **settings):
        super().__init__(**settings)
        self.workers = [Node(**settings) for _ in range(workers)]

    def create(self):
        for worker in self.workers:
            worker.create()
        super().create()

    def __exit__(self, *_):
        super().__exit__()
        for worker in self.workers:
            worker.__exit__()

    def empty_database(self, name=None, template="template1"):
        is_copy = template != "template1"
        if is_copy:
            self.shut(template)
        database = super().empty_database(name, template)
        for worker in self.workers:
            worker.empty_database(database.name, template)
        if is_copy:
            for node in self, *self.workers:
                node.admin().rows(f"ALTER DATABASE {template} ALLOW_CONNECTIONS true")
        else:
            self.join_workers(database.name)
        return database

    def join_workers(self, name):
        for node in self, *self.workers:
            node.admin(name).rows("CREATE EXTENSION citus")
        self.admin(name).rows("SELECT citus_set_coordinator_host(%s, %s)", LOOPBACK, self.port)
        for worker in self.workers:
            self.admin(name).rows("SELECT citus_add_node(%s, %s)", LOOPBACK, worker.port)

    def drop_database(self, name):
        self.shut(name)
        super().drop_database(name)
        for worker in self.workers:
            worker.drop_database(name)

    def make_template(self):
        super().make_template()
        anyrtt("db", "distribute", "--shards", SHARDS, "--db",
               self.admin("migrated").as_role("owner").conninfo)

    def shut(self, name):
        """Citus keeps a session in each database, which hinders a copy or a drop."""
        for node in self, *self.workers:
            node.admin().rows(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            node.admin().rows("SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity "
                              "WHERE datname = %s", name)


if __name__ == "__main__" and not is_installed():
    sys.exit(HOW_TO_GET.format(folder=Path(program("postgres")).parent))
