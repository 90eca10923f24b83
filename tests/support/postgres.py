"""A private PostgreSQL cluster, reached through a socket in its own folder."""

import glob
import itertools
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg2
import psycopg2.extras

from support import anyrtt, run, wait_for


def program(name):
    """From the folder that POSTGRES_BIN names, or else from the newest installed version."""
    if folder := os.environ.get("POSTGRES_BIN"):
        return Path(folder) / name
    found = sorted(glob.glob(f"/usr/lib/postgresql/*/bin/{name}")) or [shutil.which(name)]
    assert found[-1], f"PostgreSQL's {name} is not installed"
    return found[-1]


class Database:
    """One database, as one role. `conninfo` is for --db."""

    def __init__(self, cluster, name, user="owner"):
        self.cluster = cluster
        self.name = name
        self.conninfo = f"host={cluster.folder} dbname={name} user={user}"

    def as_role(self, user):
        return Database(self.cluster, self.name, user)

    def connect(self):
        connection = psycopg2.connect(self.conninfo, options="-c TimeZone=UTC")
        connection.autocommit = True
        return connection

    def rows(self, sql, *parameters):
        """Runs a statement in a session of its own, and returns dictionaries."""
        connection = self.connect()
        try:
            with connection.cursor(cursor_factory=psycopg2.extras.RealDictCursor) as cursor:
                cursor.execute(sql, parameters or None)
                return [dict(row) for row in cursor] if cursor.description else []
        finally:
            connection.close()

    def row(self, sql, *parameters):
        (only,) = self.rows(sql, *parameters)
        return only

    def value(self, sql, *parameters):
        (only,) = self.row(sql, *parameters).values()
        return only


class Cluster:
    """Its databases belong to `owner`, who is no superuser; `postgres` is one."""

    def __init__(self, **settings):
        self.folder = Path(tempfile.mkdtemp(prefix="anyrtt-pg-"))
        self.settings = {"listen_addresses": "", "unix_socket_directories": self.folder,
                         "fsync": "off", "max_connections": 120, **settings}
        self.numbers = itertools.count()
        self.server = None
        self.has_template = False
        self.as_user = {"cwd": self.folder}
        if os.geteuid() == 0:
            account = pwd.getpwnam("nobody")
            os.chown(self.folder, account.pw_uid, account.pw_gid)
            self.as_user.update(user=account.pw_uid, group=account.pw_gid, extra_groups=[])
        self.folder.chmod(0o755)

    def __enter__(self):
        try:
            run(program("initdb"), "-D", self.folder / "data", "-U", "postgres", "-A", "trust",
                "-E", "UTF8", "--locale=C", "--no-sync", **self.as_user)
            self.start()
            self.admin().rows("CREATE ROLE owner LOGIN CREATEROLE")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def admin(self, name="postgres"):
        return Database(self, name, "postgres")

    def accepts(self):
        assert self.server.poll() is None, (self.folder / "log").read_text()
        try:
            return self.admin().value("SELECT true")
        except psycopg2.OperationalError:
            return False

    def start(self):
        flags = [f"--{name}={value}" for name, value in self.settings.items()]
        with open(self.folder / "log", "ab") as log:
            self.server = subprocess.Popen(
                [program("postgres"), "-D", self.folder / "data", *flags], stdout=log, stderr=log,
                stdin=subprocess.DEVNULL, start_new_session=True, **self.as_user)
        wait_for(self.accepts, "PostgreSQL to start", 60)

    def stop(self):
        """At once and without a checkpoint, so the next start recovers as after a crash."""
        if self.server:
            self.server.send_signal(signal.SIGQUIT)
            self.server.wait()
            self.server = None

    def empty_database(self, name=None, template="template1"):
        name = name or f"test{next(self.numbers)}"
        self.admin().rows(f"CREATE DATABASE {name} OWNER owner TEMPLATE {template}")
        return Database(self, name)

    def migrated_database(self, name=None):
        if not self.has_template:
            anyrtt("db", "migrate", "--db", self.empty_database("migrated").conninfo)
            self.has_template = True
        return self.empty_database(name, template="migrated")
