"""The package and its units, as docs/install.md describes them."""

import functools
import http.server
import json
import os
import signal
import threading
import urllib.request
from pathlib import Path

import pytest

from machine import (SETTINGS, ask, assert_is_the_delay, assert_measures, attached, configure, log,
                     sh, sql, start, status, unit, wait_for)

NOTHING = {"running": [], "enabled": []}
CAP_NET_ADMIN = 12


def main_pid():
    return int(unit("anyrttd", "MainPID"))


def wait_for_restart(old_pid):
    wait_for(lambda: main_pid() not in (0, old_pid) and unit("anyrttd", "ActiveState") == "active",
             "systemd to restart the daemon")


@pytest.fixture(scope="module")
def database():
    sh("pg_createcluster --start 15 main -- --no-sync")
    sh("""runuser -u postgres -- psql -c "CREATE ROLE anyrtt_owner LOGIN CREATEROLE PASSWORD 'own'"
        runuser -u postgres -- createdb -O anyrtt_owner anyrtt
        export PGHOST=127.0.0.1 PGDATABASE=anyrtt PGUSER=anyrtt_owner PGPASSWORD=own
        anyrtt db migrate
        anyrtt db grant anyrtt_ams --site ams
        psql -c "ALTER ROLE anyrtt_ams PASSWORD 'write'"
        env | grep ^PG >>/etc/anyrtt/database.env
        install -o anyrtt -g anyrtt -m 600 /dev/null /etc/anyrtt/pgpass
        echo '*:*:anyrtt:anyrtt_ams:write' >/etc/anyrtt/pgpass""", cwd="/")
    return "host=localhost dbname=anyrtt user=anyrtt_ams passfile=/etc/anyrtt/pgpass"


def test_the_kernel_is_6_1_and_there_is_no_way_out():
    assert os.uname().release.startswith("6.1.")
    assert sh("ip route show default; ip -6 route show default") == ""


def test_install_packages_starts_nothing_and_makes_no_cluster(fresh):
    assert fresh["servers"] == NOTHING
    assert fresh["clusters"] == ""
    assert fresh["policy"] == "#!/bin/sh\nexit 0\n"


def test_installing_the_package_starts_nothing(fresh):
    assert fresh["package"] == NOTHING
    assert fresh["attached"] == []
    assert sh("getent passwd anyrtt | cut -d: -f6,7") == "/var/lib/anyrtt:/usr/sbin/nologin"
    assert sh("stat -c '%U %a' /etc/anyrtt/database.env") == "root 600"


def test_without_an_interface_the_unit_fails_once_and_says_why(fresh):
    SETTINGS.write_text(fresh["settings"])
    sh("! systemctl start anyrttd")
    assert unit("anyrttd", "ActiveState") == "failed"
    assert "names no interface" in sh("journalctl --sync; journalctl -u anyrttd")


def test_handshakes_reach_the_database_from_the_sandbox(plain, database):
    start("interface = eth0", "site = ams", f"db = {database} sslmode=require", "metrics = 9453")
    assert {"anyrtt_xdp", "xdp on eth0", "clsact/egress on eth0"} <= set(attached())
    assert_measures()
    assert status()["as_data"] == "loaded"
    metrics = urllib.request.urlopen("http://127.0.0.1:9453/metrics").read().decode()
    assert "\nanyrtt_samples_total 10\n" in metrics
    sh("systemctl kill -s USR1 anyrttd")
    wait_for(lambda: sql("SELECT sum(samples) FROM anyrtt.prefix_rtt_hourly") == "10", "delivery")
    rows = json.loads(sql("""SELECT json_agg(r ORDER BY prefix) FROM (
        SELECT prefix, sum(samples) AS samples, sum(udp_queries) AS udp,
               anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5) AS median
        FROM anyrtt.prefix_rtt_hourly WHERE site = 'ams' GROUP BY prefix) r"""))
    print(rows)
    assert [(row["prefix"], row["samples"], row["udp"]) for row in rows] == [
        ("10.1.0.0/24", 5, 3), ("2001:db8:1001::/56", 5, 3)]
    for row in rows:
        assert_is_the_delay(row["median"])
    sh("systemctl stop anyrttd")
    assert unit("anyrttd", "Result") == "success"


def test_every_thread_is_confined_and_the_state_has_the_right_modes():
    start("interface = eth0")
    for thread in Path(f"/proc/{main_pid()}/task").iterdir():
        facts = dict(line.split(":\t") for line in (thread / "status").read_text().splitlines()
                     if ":\t" in line)
        assert set(facts["Uid"].split()) == {sh("id -u anyrtt")}
        assert int(facts["CapPrm"], 16) & ~(1 << CAP_NET_ADMIN) == 0
        assert (facts["NoNewPrivs"], facts["Seccomp"]) == ("1", "2")
    assert os.getpriority(os.PRIO_PROCESS, main_pid()) == 10
    assert "anyrttd" not in sh("ss -Hltunp")
    assert sh("stat -c %a /var/lib/anyrtt /var/lib/anyrtt/spool").split() == ["755", "750"]
    sh("systemd-analyze security --threshold=25 anyrttd; systemd-analyze verify --man=no "
       "/lib/systemd/system/anyrtt*")


def test_reload_applies_a_good_file_and_fails_on_a_bad_one(plain):
    start("interface = eth2")
    pid = main_pid()
    configure("interface = eth0", "spool-size = much")
    sh("! systemctl reload anyrttd")
    assert "anyrttd.conf:3" in log()
    assert "hook:eth2" in status()
    configure("interface = eth0")
    sh("systemctl reload anyrttd")
    wait_for(lambda: "reloaded" in log(), "the reload")
    assert not any("eth2" in hook for hook in attached())
    assert_measures()
    assert main_pid() == pid


@pytest.fixture
def no_restart():
    """On a slow host, systemd's restart would overtake the test."""
    folder = "/run/systemd/system/anyrttd.service.d"
    sh(f"mkdir {folder}; printf '[Service]\\nRestart=no\\n' >{folder}/test.conf\n"
       "systemctl daemon-reload")
    yield
    sh(f"rm -r {folder}; systemctl daemon-reload")


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_after_kill_9_traffic_flows_and_the_restart_reclaims(plain, no_restart, hook):
    start("interface = eth0", f"hook = {hook}")
    before, pid = attached(), main_pid()
    os.kill(pid, signal.SIGKILL)
    ask(1, 1)
    assert main_pid() == 0 and "clsact/egress on eth0" in attached()
    sh("systemctl start anyrttd")
    assert "removed the programs that an earlier anyrttd left" in log()
    assert status()["hook:eth0"] == hook
    assert_measures()
    assert attached() == before


def test_the_watchdog_replaces_a_daemon_that_hangs(plain):
    start("interface = eth0")
    pid = main_pid()
    fed = unit("anyrttd", "WatchdogTimestampMonotonic")
    wait_for(lambda: unit("anyrttd", "WatchdogTimestampMonotonic") != fed, "a sign of life", 10)
    os.kill(pid, signal.SIGSTOP)
    ask(1, 1)
    wait_for_restart(pid)
    assert "Watchdog timeout" in sh("journalctl -u anyrttd")
    assert_measures()


def test_the_as_update_feeds_the_daemon_and_every_user(plain, tmp_path):
    (tmp_path / "table").write_text("10.1.0.0\t24\t64501\n")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    start("interface = eth0")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as mirror:
        threading.Thread(target=mirror.handle_request, daemon=True).start()
        Path("/etc/anyrtt/asn-update.env").write_text(
            f"ASN_UPDATE_OPTIONS=--min-routes 1 --url http://127.0.0.1:{mirror.server_port}/table")
        sh("systemctl start anyrtt-asn-update")
    assert "64501" in sh("runuser -u nobody -- anyrtt asn lookup 10.1.0.1")
    wait_for(lambda: log().count("AS data:") == 2, "the daemon to load the table")
    ask(1, 0, [4])
    assert [row["asn"] for row in json.loads(sh("anyrtt top --by as --format json"))] == [64501]


@pytest.mark.parametrize("service", ["anyrtt-db-maintain", "anyrtt-check"])
def test_the_jobs_on_the_database_run_in_their_sandbox(database, service):
    sh(f"systemctl start {service}")
    assert unit(service, "Result") == "success"
    assert "error" not in sh(f"journalctl --sync; journalctl -u {service}")


def test_an_upgrade_restarts_what_runs_and_nothing_else(plain):
    start("interface = eth0")
    settings, pid = SETTINGS.read_text(), main_pid()
    sh("dpkg -i anyrtt.deb")
    wait_for_restart(pid)
    assert SETTINGS.read_text() == settings
    assert sh("systemctl list-units --plain --no-legend 'anyrtt*.timer'") == ""
    assert_measures()
