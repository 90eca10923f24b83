"""A check's query must not outlive the check, or one each minute would pile up."""

import contextlib
import signal
import subprocess

import pytest

from support import ANYRTT, wait_for
from support.pooler import Pooler


@pytest.fixture
def endless(database):
    database.rows("""
        DROP FUNCTION anyrtt.alerts CASCADE;
        CREATE FUNCTION anyrtt.alerts(timestamptz) RETURNS TABLE (kind text)
        LANGUAGE sql AS 'SELECT pg_sleep(3600)::text'""")
    return database


def running(database):
    return database.value("""SELECT count(*) FROM pg_stat_activity
                             WHERE datname = current_database() AND wait_event = 'PgSleep'""")


def checking(database, *flags):
    return subprocess.Popen([ANYRTT, "check", "--db", database.conninfo, *flags], text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE)


@pytest.mark.parametrize("is_pooled", [False, True])
def test_the_query_stops_when_its_client_is_killed(cluster, endless, is_pooled):
    with Pooler(cluster, "transaction") if is_pooled else contextlib.nullcontext() as pooler:
        reached = pooler.in_front_of(endless) if is_pooled else endless
        with checking(reached, "--timeout", "30m") as client:
            wait_for(lambda: running(endless), "the query to start")
            client.kill()
        wait_for(lambda: not running(endless), "the query to stop")


def test_the_query_stops_by_itself_when_its_client_hangs(endless):
    with checking(endless, "--timeout", "2s") as client:
        wait_for(lambda: running(endless) or client.poll(), "the query to start")
        client.send_signal(signal.SIGSTOP)
        try:
            wait_for(lambda: not running(endless), "the query to stop")
        finally:
            client.send_signal(signal.SIGCONT)
        output, errors = client.communicate()
    assert (client.returncode, output) == (3, "UNKNOWN: the check failed\n")
    assert "--timeout" in errors


def test_a_shorter_limit_of_the_database_holds(endless):
    endless.rows(f"ALTER DATABASE {endless.name} SET statement_timeout = '1s'")
    with checking(endless, "--timeout", "30m") as client:
        assert client.wait(120) == 3 and "statement timeout" in client.stderr.read()
