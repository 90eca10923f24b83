"""A PgBouncer in front of a cluster, reached through a socket in a folder of its own."""

import os
import shutil
import socket
import subprocess

from support import wait_for
from support.postgres import Database


class Pooler:
    """It hands out its server connections in turn, so a client meets another in each transaction.
    It lets in `owner` and the given roles."""

    def __init__(self, cluster, mode, roles=(), **settings):
        self.cluster = cluster
        self.port = cluster.port
        self.folder = cluster.folder / f"pooler{next(cluster.numbers)}"
        self.folder.mkdir()
        os.chown(self.folder, cluster.folder.stat().st_uid, -1)
        (self.folder / "roles").write_text("".join(f'"{role}" ""\n' for role in ["owner", *roles]))
        settings = {"unix_socket_dir": self.folder, "listen_port": self.port, "pool_mode": mode,
                    "auth_type": "trust", "auth_file": self.folder / "roles",
                    "server_round_robin": 1, "ignore_startup_parameters": "options",
                    **settings}
        (self.folder / "ini").write_text(
            f"[databases]\n* = host={cluster.folder} port={cluster.port}\n[pgbouncer]\n"
            + "".join(f"{name} = {value}\n" for name, value in settings.items()))

    def __enter__(self):
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                [shutil.which("pgbouncer") or "/usr/sbin/pgbouncer", self.folder / "ini"],
                stderr=log, stdin=subprocess.DEVNULL, **self.cluster.as_user)
        wait_for(self.accepts, "PgBouncer to start")
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def accepts(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with socket.socket(socket.AF_UNIX) as client:
            return client.connect_ex(str(self.folder / f".s.PGSQL.{self.port}")) == 0

    def in_front_of(self, database, user="owner"):
        """The same database through the pooler, whose pool then holds three connections."""
        pooled = Database(self, database.name, user)
        connections = [pooled.connect() for _ in range(3)]
        for connection in connections:
            connection.cursor().execute("BEGIN")
        for connection in connections:
            connection.cursor().execute("COMMIT")
            connection.close()
        return pooled
