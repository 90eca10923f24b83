"""The daemon as an operator meets it: flags, settings, reloads, status, top and metrics."""

import collections
import csv
import io
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

from lab import ANYCAST, NEAR, NEAR6
from lab.daemon import Clock
from support import ANYRTT, ANYRTTD, PATIENCE_S, ROOT, anyrtt, run, wait_for
from support.feed import HOUR


def complaint(server, *arguments, prefix=()):
    done = server.host.run(*prefix, ANYRTTD, "--state-dir", server.folder / "state", *arguments,
                           check=False)
    assert len(done.stderr.splitlines()) == 1 and done.stdout == "", done.stderr
    return done.returncode, done.stderr


def test_each_mistake_gets_one_line_with_its_remedy(server):
    for arguments, status, words in [
        ("", 2, "add -i IFACE"),
        ("-i eth9", 1, "no interface 'eth9'; 'ip -brief link'"),
        ("-i eth0 --sight ams", 2, "unknown option 'sight'"),
        ("-i eth0 --sitee ams", 2, "did you mean 'site'?"),
        ("-i eth0 --site", 2, "--site needs a value"),
        ("-i eth0 --hook generic", 2, "not one of auto|xdp|tc"),
        ("-i eth0 --port 70000", 2, "from 1 to 65535"),
        ("-i eth0 --max-handshakes 0", 2, "the least is 1"),
        ("-i eth0 --service ns=192.0.2.53/24", 2, "write 192.0.2.53 or 192.0.2.0/24"),
        ("-i eth0 --service a=::1 --service b=::1", 2, "an address has one service"),
        ("-i eth0 --db dbname=x", 2, "add --site NAME"),
        ("-i eth0 --asn /nonexistent", 1, "/nonexistent"),
        ("-i eth0 --user nosuchuser", 1, "useradd"),
        ("-i eth0 --state-dir /proc/none", 1, "give another --state-dir"),
        ("-c /nonexistent", 2, "/nonexistent"),
    ]:
        got_status, line = complaint(server, *arguments.split())
        assert got_status == status and words in line, arguments
    status, line = complaint(server, "-i", "eth0", prefix=["setpriv", "--bounding-set=-all"])
    assert status == 1 and "run as root, or with CAP_BPF" in line
    assert server.attached() == ""


def test_check_validates_and_changes_nothing(server):
    settings = server.folder / "anyrttd.conf"
    for text, status, words in [
        ("interface = eth0\n", 0, "the settings are valid"),
        ("interface = eth0\n\nhook = fast\n", 2, "anyrttd.conf:3: hook: 'fast' is not one of"),
        ("interface = eth0\nsite = a\nsite = b\n", 2, "anyrttd.conf:3: site is set twice"),
        ("interface = eth0\nhunter2 and more\n", 2, "anyrttd.conf:2: expected 'key = value'"),
        ("interface = eth7\n", 1, "no interface 'eth7'"),
    ]:
        settings.write_text(text)
        got_status, line = complaint(server, "-c", settings, "--check")
        assert got_status == status and words in line and "hunter2" not in line
    assert not (server.folder / "state").exists()


def test_an_interface_alone_is_enough(server):
    daemon = server.make_daemon("-c", "/dev/null", "-i", "eth0").start()
    status = daemon.status()
    assert status["site"] == status["server"] == socket.gethostname()
    assert daemon.log().count("ready") == 1 and "location" in daemon.facts()["as_data"]["meaning"]


def test_without_as_data_it_says_so_once(server):
    daemon = server.start_daemon("--asn", "none", clock=Clock(server.folder, HOUR))
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_log("reloaded")
    server.lab.clients.tcp_query(NEAR)
    wait_for(lambda: daemon.status()["uptime_seconds"] >= 4, "some reviews of the AS tables")
    assert daemon.log().count("no AS table") == 1 and daemon.top("as")[0]["asn"] == 0


def test_sighup_reloads_and_a_bad_file_keeps_the_old_settings(server, database):
    settings = server.folder / "anyrttd.conf"
    settings.write_text(f"interface = eth0\nsite = old\nservice = a={ANYCAST[4]}\n")
    daemon = server.start_daemon("-c", settings)
    server.lab.clients.udp_queries(NEAR, 3)
    for times, bad in enumerate(["port = none", "interface = eth9", "asn = /nonexistent"], 1):
        settings.write_text(f"interface = eth0\nsite = bad\n{bad}\n")
        daemon.signal(signal.SIGHUP)
        daemon.wait_for_log("keeping the old settings", times=times)
    assert daemon.status()["site"] == "old"
    settings.write_text(f"interface = eth0, lo\nsite = new\nservice = b={ANYCAST[4]}\nhook = tc\n"
                        f"db = {database.conninfo}\n")
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_status(site="new", **{"hook:lo": "tc", "hook:eth0": "tc"})
    assert "hook has changed, which takes a restart" in daemon.log()
    server.lab.clients.udp_queries(NEAR, 4)
    daemon.stop()
    assert database.rows("SELECT site, service, sum(queries)::int FROM anyrtt.site_rtt_hourly "
                         "GROUP BY 1, 2 ORDER BY 3") == [
        {"site": "old", "service": "a", "sum": 3}, {"site": "new", "service": "b", "sum": 4}]


def test_the_open_hour_goes_on_through_a_reload_of_other_settings(server):
    settings = server.folder / "anyrttd.conf"
    common = f"interface = eth0\nsite = ams\nservice = a={ANYCAST[4]}\n"
    settings.write_text(common)
    daemon = server.start_daemon("-c", settings, clock=Clock(server.folder, HOUR))
    for times, timeout in enumerate(["2s", "4s"], 1):
        server.lab.clients.udp_queries(NEAR, 3)
        settings.write_text(f"{common}handshake-timeout = {timeout}\n")
        daemon.signal(signal.SIGHUP)
        daemon.wait_for_log("reloaded", times=times)
    server.lab.clients.udp_queries(NEAR, 1)
    wait_for(lambda: [(row["service"], row["queries"]) for row in daemon.top("service")]
             == [("a", 7)], "all the queries in one part")


def replace(path, text):
    """In one step, so that the daemon never finds the file empty."""
    path.with_suffix(".new").write_text(text)
    path.with_suffix(".new").replace(path)


def test_a_new_as_table_is_taken_up_without_a_gap(server, database):
    table = server.folder / "table.txt"
    table.write_text(f"{NEAR.prefix} 1\n")
    daemon = server.start_daemon("--asn", table, database=database)
    replace(table, "\0\1\2 not a table")
    daemon.wait_for_log("keeping the AS data in use")
    server.lab.clients.udp_queries(NEAR, 1)
    replace(table, f"{NEAR.prefix} 2\n")
    sent = 1
    while daemon.log().count("AS data:") < 2:
        server.lab.clients.udp_queries(NEAR, 1)
        sent += 1
        assert sent < 5000
    server.lab.clients.udp_queries(NEAR, 1)
    daemon.stop()
    assert database.row("SELECT array_agg(DISTINCT asn) AS asns, sum(queries) AS queries "
                        "FROM anyrtt.as_rtt_hourly") == {"asns": [1, 2], "queries": sent + 1}


@pytest.fixture
def busy(server):
    """A daemon with a near IPv4 and a far IPv6 client, and an AS with a hostile name."""
    table = server.folder / "names.tsv"
    table.write_text("10.1.0.0\t10.1.0.255\t64501\tNL\t=cmd()\x1b[2J \"x\"\n")
    daemon = server.start_daemon("--asn", table, clock=Clock(server.folder, HOUR))
    server.lab.route(NEAR6, "ams", 90)
    server.lab.clients.tcp_queries([NEAR, NEAR6], 9, at_once=2)
    server.lab.clients.udp_queries(NEAR, 20)
    return daemon


def test_top_prints_one_snapshot_off_a_terminal(busy):
    def top(*flags):
        return anyrtt("top", "--state-dir", busy.state_dir, *flags, env={"LANG": "C"}).stdout
    text = top()
    near, far = (next(line for line in text.splitlines() if line.startswith(network.prefix))
                 for network in (NEAR, NEAR6))
    assert near.index("|") + 10 < far.index("|") and "\x1b" not in text
    rows = list(csv.DictReader(io.StringIO(top("--format", "csv", "--sort", "median"))))
    assert [(row["level"], row["family"], row["queries"]) for row in rows] == [
        (level, family, queries) for level in ("service", "as", "prefix")
        for family, queries in (("6", "9"), ("4", "29"))]
    assert [(row["query_coverage"], row["udp_answers"]) for row in rows[:3]] == [
        ("1.0000", ""), ("1.0000", "20"), ("", "")]
    assert 89 < float(rows[0]["weighted_median_ms"]) and "weighted_median_ms" in text
    assert [row["queries_per_s"] != "" for row in rows] == [True] * 2 + [False] * 4
    assert rows[3]["as_name"].startswith("'=cmd()")
    assert NEAR6.prefix not in top("--limit", "1")


@pytest.mark.slow
def test_a_rate_falls_to_nothing_while_the_hours_total_stays(server, busy):
    def service():
        return next(row for row in busy.top("service") if row["family"] == 4)

    start = time.monotonic()
    server.lab.clients.udp_queries(NEAR, 500)
    row = service()
    # The span is about 10 s, or the daemon's age; a machine that stalls makes it longer.
    if time.monotonic() - start < 5:
        assert row["queries_per_s"] >= row["answers_per_s"] > 500 / 20
    wait_for(lambda: service()["queries_per_s"] == 0, "the queries to be 10 s old")
    assert time.monotonic() - start > 8
    assert (service()["queries"], service()["handshakes_per_s"]) == (529, 0)


def test_top_is_live_on_a_terminal(server, busy):
    tmux = ["tmux", "-S", server.folder / "tmux", "-f", "/dev/null"]

    def screen():
        return run(*tmux, "capture-pane", "-p").stdout
    run(*tmux, "new-session", "-d", "-x", 120, "-y", 30, shlex.join(
        [str(ANYRTT), "top", "--state-dir", str(busy.state_dir), "--interval", "200ms"])
        + "; echo ended $?; sleep 600")
    try:
        wait_for(lambda: re.search(r"10\.1\.0\.0/24 +64501 +ns +29 ", screen()), "the first rows")
        server.lab.clients.udp_queries(NEAR, 5)
        wait_for(lambda: re.search(r"10\.1\.0\.0/24 +64501 +ns +34 +(?!0\.0)\d+\.\d ", screen()),
                 "an update with a rate")
        run(*tmux, "send-keys", "s")
        wait_for(lambda: "10.1.0.0/24" not in screen(), "the services alone")
        run(*tmux, "send-keys", "q")
        wait_for(lambda: screen().strip() == "ended 0", "the terminal as it was")
    finally:
        run(*tmux, "kill-server")


@pytest.mark.parametrize("command", ["top", "status"])
def test_without_a_daemon(tmp_path, command):
    done = anyrtt(command, "--state-dir", tmp_path, check=False)
    assert done.returncode == 1 and "no anyrttd is running" in done.stderr


def test_metrics_pass_promtool_and_idle_clients_block_nothing(server):
    server.start_daemon("--metrics", "9553")
    server.lab.clients.tcp_queries([NEAR], 3)
    idle = collections.deque()
    deadline = time.monotonic() + PATIENCE_S
    with server.host.entered():
        # If each held one of the eight places for its five seconds, this would take four minutes.
        for _ in range(400):
            idle.append(socket.create_connection(("127.0.0.1", 9553), PATIENCE_S))
            if len(idle) > 8:
                with idle.popleft() as oldest:
                    assert oldest.recv(1) == b"" and time.monotonic() < deadline
        text = urllib.request.urlopen("http://127.0.0.1:9553/metrics").read().decode()
    assert "\nanyrtt_samples_total 3\n" in text
    run("promtool", "check", "metrics", input=text)
    for connection in idle:
        connection.close()


def test_the_daemon_links_no_capture_or_download_library():
    assert not re.search("pcap|curl|ldns", run("ldd", ANYRTTD).stdout)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_lab_leaves_nothing_behind(tmp_path, number):
    script = ("import time, lab\nwith lab.Lab({'ams': 1}) as up:\n up.start_daemons()\n"
              " print(up.wire.pid, up.servers[0].knot.pid, up.servers[0].daemon.process.pid,"
              " flush=True)\n time.sleep(600)")
    process = subprocess.Popen([sys.executable, "-B", "-c", script], cwd=ROOT / "tests", text=True,
                               env={"TMPDIR": str(tmp_path), "PATH": "/usr/sbin:/usr/bin"},
                               stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    pids = process.stdout.readline().split()
    assert len(pids) == 3
    process.send_signal(number)
    process.communicate()
    wait_for(lambda: not any(Path(f"/proc/{pid}/fd/0").exists() for pid in pids), "them to end")
    assert number == signal.SIGKILL or list(tmp_path.iterdir()) == []
