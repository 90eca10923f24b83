"""anyrtt status --check, against a daemon in each state."""

import re

from lab import NEAR
from lab.daemon import Clock
from support import ANYRTT, anyrtt, run, wait_for


def check(daemon, **options):
    done = anyrtt("status", "--check", "--state-dir", daemon.state_dir, check=False, **options)
    return done.returncode, done.stdout


def test_a_daemon_that_loses_its_database(server, own_cluster, tmp_path):
    daemon = server.start_daemon(database=own_cluster.migrated_database())
    server.lab.clients.tcp_queries([NEAR], 3)
    daemon.wait_for_status(samples=3)
    daemon.flush()
    status, output = check(daemon)
    assert status == 0 and re.fullmatch(r"OK: [^|]+ \| samples=3c( \w+=\d+[cB]?)+\n", output)

    own_cluster.stop()
    daemon.spool()
    daemon.wait_for_status(database="failing")
    delivered = daemon.status()["last_delivery_timestamp_seconds"]
    for waited_s, code, start in (200, 1, "WARNING: cannot deliver"), (310, 2, "CRITICAL: nothing"):
        status, output = check(daemon, env=Clock(tmp_path, delivered + waited_s).environment)
        assert status == code and output.startswith(start) and "database" in output

    daemon.stop()
    status, output = check(daemon)
    assert status == 2 and output.startswith("CRITICAL: no anyrttd is running")


def test_a_blind_daemon_without_a_database(server):
    daemon = server.make_daemon("-c", "/dev/null", "-i", "lo").start()
    wait_for(daemon.problems, "the diagnosis")
    status, output = check(daemon)
    blind, alone = output.splitlines()
    assert status == 2 and blind.startswith("CRITICAL: problem:loopback: ") and "|" in blind
    assert alone == "WARNING: no database is set, so batches stay in the spool"


def test_what_cannot_be_asked_is_unknown(tmp_path):
    tmp_path.chmod(0o000)
    done = run("setpriv", "--bounding-set=-all", ANYRTT, "status", "--check", "--state-dir",
               tmp_path, check=False)
    tmp_path.chmod(0o700)
    assert done.returncode == 3 and done.stdout.startswith("UNKNOWN: not allowed")
    for flags in ["--nonsense", "--check"], ["--check", "--format", "json"]:
        assert anyrtt("status", *flags, check=False).returncode == 3
    assert anyrtt("status", "--nonsense", check=False).returncode == 2


def test_a_role_without_its_grant_logs_only_that(server, database):
    role = f"writer_{database.name}"
    anyrtt("db", "grant", role, "--site", "elsewhere", "--db", database.conninfo)
    daemon = server.start_daemon(database=database.as_role(role))
    server.lab.clients.udp_queries(NEAR, 3)
    daemon.spool()
    daemon.wait_for_status(database="failing")
    status, output = check(daemon)
    assert status == 1 and "may not write for site ams" in output
    assert "no transaction in progress" not in daemon.log()
