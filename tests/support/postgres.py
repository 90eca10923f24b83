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

DEFAULT_PORT = 5432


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
        if cluster.port != DEFAULT_PORT:
            self.conninfo += f" port={cluster.port}"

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

    def __init__(self, folder=None, environment=None, **settings):
        self.environment = environment
        self.folder = folder or Path(tempfile.mkdtemp(prefix="anyrtt-pg-"))
        self.settings = {"listen_addresses": "", "unix_socket_directories": self.folder,
                         "fsync": "off", "max_connections": 120, **settings}
        self.port = self.settings.get("port", DEFAULT_PORT)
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
            self.create()
        except BaseException:
            self.__exit__()
            raise
        return self

    def create(self):
        run(program("initdb"), "-D", self.folder / "data", "-U", "postgres", "-A", "trust",
            "-E", "UTF8", "--locale=C", "--no-sync", **self.as_user)
        self.start()
        self.admin().rows("CREATE ROLE owner LOGIN CREATEROLE")

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def admin(self, name="postgres"):
        return Database(self, name, "postgres")

    def answers(self):
        try:
            return self.admin().value("SELECT true")
        except psycopg2.OperationalError:
            return False

    def accepts(self):
        assert self.server.poll() is None, (self.folder / "log").read_text()
        return self.answers()

    def cpu_s(self):
        """Of all the sessions and parallel workers that have ended."""
        pid = (self.folder / "data" / "postmaster.pid").read_text().split()[0]
        fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    def start(self):
        flags = [f"--{name}={value}" for name, value in self.settings.items()]
        with open(self.folder / "log", "ab") as log:
            self.server = subprocess.Popen(
                [program("postgres"), "-D", self.folder / "data", *flags], stdout=log, stderr=log,
                stdin=subprocess.DEVNULL, start_new_session=True, env=self.environment,
                **self.as_user)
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

    def drop_database(self, name):
        self.admin().rows(f"DROP DATABASE {name} (FORCE)")

    def make_template(self):
        anyrtt("db", "migrate", "--db", self.empty_database("migrated").conninfo)

    def migrated_database(self, name=None):
        if not self.has_template:
            self.make_template()
            self.has_template = True
        return self.empty_database(name, template="migrated")


class Standby(Cluster):
    """A streaming replica of a running cluster."""

    def __init__(self, primary):
        super().__init__()
        self.primary = primary

    def create(self):
        run(program("pg_basebackup"), "-D", self.folder / "data", "-h", self.primary.folder,
            "-U", "postgres", "--checkpoint=fast", "--no-sync", "--write-recovery-conf",
            **self.as_user)
        self.start()

    def catch_up(self):
        place = self.primary.admin().value("SELECT pg_current_wal_flush_lsn()")
        wait_for(lambda: self.admin().value("SELECT pg_last_wal_replay_lsn() >= %s", place),
                 "the standby to catch up", 60)

    def promote(self):
        assert self.admin().value("SELECT pg_promote()")
