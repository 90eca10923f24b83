"""Soliciting with real resolvers, with clients that cannot follow, and under a flood."""

import re
import signal
import socket
import statistics
import subprocess
import time

import pytest

from lab import ANYCAST, NEAR, NEAR6, Lab, Network, resolvers
from lab.clients import QUERY
from lab.daemon import Clock
from support import ANYRTTD, PATIENCE_S, anyrtt_rows, run, wait_for
from support.feed import HOUR

ON = ["--solicit", "on"]
EAGER = ["--solicit-probability", "1", "--solicit-max-share", "1", "--solicit-min-queries", "10"]
# A truncated answer without a handshake then counts against its client after two seconds.
IMPATIENT = ["--handshake-timeout", "500ms"]
KNOT_CLOSES_IDLE_S = 11
each_hook = pytest.mark.parametrize("hook", ["xdp", "tc"])


def start_soliciting(server, *flags, hook="auto", clock=None, **options):
    if hook == "xdp":
        server.router.run("ethtool", "-K", "to-server", "gro", "on")
    return server.start_daemon(*flags, "--hook", hook, clock=clock or Clock(server.folder, HOUR),
                               **options)


def truncated_among(server, network, count, host=1, follow=False):
    """Asks one query after another, and returns how many answers had TC set."""
    truncated = 0
    with server.lab.clients.socket(network, socket.SOCK_DGRAM, host) as client:
        for _ in range(count):
            client.sendto(QUERY, (ANYCAST[network.family], 53))
            if client.recv(512)[2] & 2:
                truncated += 1
                if follow:
                    server.lab.clients.tcp_query(network, host)
    return truncated


def truncated_within(seconds, *arguments, **options):
    deadline = time.monotonic() + seconds
    truncated = 0
    while time.monotonic() < deadline:
        truncated += truncated_among(*arguments, 10, **options)
    return truncated


def ask_until(server, network, daemon, counter, count):
    """As a resolver that follows each truncated answer."""
    def is_reached():
        truncated_among(server, network, 10, follow=True)
        return daemon.status()[counter] >= count
    wait_for(is_reached, f"{counter} to reach {count}")


def resolve_through(lab, ports, label, count):
    """Has each resolver look up names that it has not seen. None may fail, unless a stall has
    made it run into its own time-outs."""
    names = lab.folder / label
    names.write_text("".join(f"{label}{i}.example A\n" for i in range(count)))
    runs = [lab.clients.namespace.start("dnsperf", "-s", "127.0.0.1", "-p", port, "-d", names,
                                        "-Q", 200, "-t", PATIENCE_S, stdout=subprocess.PIPE,
                                        text=True)
            for port in ports]
    for output in (process.communicate()[0] for process in runs):
        has_stalled = float(re.search(r"Average Latency.* max ([\d.]+)", output)[1]) > 0.5
        assert has_stalled or re.search(rf"Response codes: +NOERROR {count} \(100", output), output


def sampled_prefixes(daemon):
    return sum(row["samples"] > 0 for row in daemon.top("prefix"))


@each_hook
def test_real_resolvers_get_samples_and_lose_nothing(database, hook):
    organic, rare, bind, kresd, unbound = [
        Network(f"10.{i}.0.0/24", 64500 + i, "ams", 10 * i) for i in range(1, 6)]
    with Lab({"ams": 1}, [organic, rare, bind, kresd, unbound, NEAR6], knot=False) as lab:
        (server,), clients = lab.servers, lab.clients
        resolvers.start_knot_with_root(server)
        ports = [resolvers.start_bind(clients, bind), resolvers.start_knot_resolver(clients, kresd),
                 clients.start_unbound(unbound), clients.start_unbound(NEAR6)]
        resolve_through(lab, ports, "warm", 5)

        def start_hour(hour, mode, count):
            clock = Clock(lab.folder, HOUR + 3600 * hour)
            daemon = start_soliciting(server, "--solicit", mode, hook=hook, database=database,
                                      clock=clock)
            clients.tcp_queries([organic], 5)
            clients.udp_queries(organic, 500)
            clients.udp_queries(rare, 10)
            resolve_through(lab, ports, f"{mode}{hour}-", count)
            return daemon, clock

        # Knot Resolver turns to TCP by itself when the machine stalls for a tenth of a second.
        # Such an hour is no "before", as the resolvers must have used only UDP.
        for hour in range(8):
            daemon, _ = start_hour(hour, "off", 200)
            sampled = sampled_prefixes(daemon)
            daemon.stop()
            if sampled == 1:
                break
            time.sleep(KNOT_CLOSES_IDLE_S)
        daemon, clock = start_hour(hour + 1, "on", 2200)
        # The draw is random, and a connection that is still open makes no handshake.
        for again in range(6):
            if sampled_prefixes(daemon) == 5 and daemon.status()["converted"] >= 4:
                break
            time.sleep(KNOT_CLOSES_IDLE_S)
            clock.step(200)
            resolve_through(lab, ports, f"again{again}-", 1500)
        status = daemon.status()
        daemon.stop()
    assert status["hook:eth0"] == hook
    assert 4 <= status["converted"] <= status["solicited"] <= 40 and status["given_up"] == 0
    for network in bind, kresd, unbound, NEAR6:
        row = database.row("SELECT * FROM anyrtt.prefix_rtt_hourly WHERE prefix = %s "
                           "AND hour = to_timestamp(%s)", network.prefix, HOUR + 3600 * (hour + 1))
        assert row["samples"] >= 1, network
        # There may be one sample only, to which a machine that stalls can add much.
        assert 0.98 * network.rtt_ms <= row["p10_ms"] < network.rtt_ms + 500
    *_, before, after = anyrtt_rows("report", "coverage", "--family", 4, "--from", "2026-03-01",
                                    "--to", "2026-03-02", "--db", database.conninfo)
    print(hook, "coverage:", before["query_coverage"], after["query_coverage"], status["solicited"])
    assert before["query_coverage"] < 0.6 and after["query_coverage"] > 0.99
    assert before["solicited"] is None and 0 < after["converted"] <= after["solicited"]
    assert database.row("SELECT sum(solicited) AS solicited, sum(converted) AS converted "
                        "FROM anyrtt.soliciting_minutely").items() <= status.items()


def test_a_client_without_tcp_loses_three_answers_and_is_left_alone_for_a_day(server, database):
    clock = Clock(server.folder, HOUR)
    daemon = start_soliciting(server, *ON, *EAGER, *IMPATIENT, clock=clock, database=database)
    lost = 0
    while daemon.status()["given_up"] == 0 and lost <= 3:
        lost += truncated_among(server, NEAR, 20)
    assert lost == 3
    daemon.stop()
    clock.set(HOUR + 23 * 3600)
    daemon.start()
    assert truncated_within(4, server, NEAR) == 0
    assert daemon.status()["prefixes_left_alone"] == 1
    clock.set(HOUR + 25 * 3600)
    wait_for(lambda: truncated_among(server, NEAR, 20), "another try a day later")
    assert database.value("SELECT sum(given_up) FROM anyrtt.soliciting_minutely") == 1


def test_a_neighbour_that_follows_does_not_cost_it_more(server):
    clock = Clock(server.folder, HOUR)
    daemon = start_soliciting(server, *ON, *EAGER, *IMPATIENT, clock=clock)

    def is_truncated(host):
        clock.step(5)
        # The daemon then cannot give up on a handshake that a stall has held back.
        with daemon.paused():
            return truncated_among(server, NEAR, 1, host=host, follow=host == 2)
    for host in 2, 1, 2, 1, 2, 1:
        wait_for(lambda: is_truncated(host), "an answer")
    daemon.wait_for_status(given_up=1, solicited=6, converted=3)
    clock.step(300)
    assert truncated_within(2, server, NEAR) == 0


def test_a_resolver_that_keeps_its_connection_is_not_given_up(server):
    """It makes a handshake only when its last one is over a minute old."""
    clock = Clock(server.folder, HOUR)
    daemon = start_soliciting(server, *ON, *EAGER, *IMPATIENT, clock=clock)
    connected = []

    def has_made_five():
        # The daemon then cannot give up on a handshake that a stall has held back.
        with daemon.paused():
            truncated = truncated_among(server, NEAR, 5)
            if truncated and (not connected or clock.now() - connected[-1] > 60):
                server.lab.clients.tcp_query(NEAR)
                connected.append(clock.now())
        if not truncated and daemon.status()["solicited"] > 1:
            clock.step(10)
        return len(connected) == 5
    wait_for(has_made_five, "five handshakes")
    daemon.wait_for_status(solicited=6, converted=5, given_up=0)


def test_it_starts_within_five_seconds_and_stops_at_the_wanted_samples(server):
    daemon = start_soliciting(server, *ON, "--solicit-probability", "1", "--solicit-max-share", "1")
    assert truncated_among(server, NEAR, 99) == 0
    server.lab.clients.tcp_queries([NEAR6], 5)
    assert truncated_within(3, server, NEAR6) == 0 and daemon.status()["prefixes_due"] == 0
    assert truncated_among(server, NEAR, 1) == 0
    # Five seconds in a hundred looks, of which a stall takes only one.
    assert any(time.sleep(0.05) or daemon.status()["prefixes_due"] for _ in range(100))
    ask_until(server, NEAR, daemon, "converted", 5)
    assert truncated_within(2, server, NEAR) == 0 and daemon.status()["solicited"] == 5


def test_no_prefix_gets_more_than_ten_in_any_hour(server):
    clock = Clock(server.folder, HOUR + 3000)
    daemon = start_soliciting(server, *ON, *EAGER, "--solicit-samples", 10, clock=clock)
    ask_until(server, NEAR, daemon, "converted", 10)
    clock.set(HOUR + 3700)
    assert truncated_within(4, server, NEAR, follow=True) == 0
    assert daemon.status()["solicited"] == 10


def test_a_dry_run_counts_and_exempt_networks_and_reloads_hold(server):
    settings = server.folder / "anyrttd.conf"
    common = ("interface = eth0\nsolicit-probability = 1\nsolicit-max-share = 1\n"
              "solicit-min-queries = 10\nsolicit-exempt = 10.1.0.77, 172.16.0.0/12\n")

    def reload(mode, times):
        settings.write_text(f"{common}solicit = {mode}\n")
        daemon.signal(signal.SIGHUP)
        daemon.wait_for_log("reloaded", times=times)
    settings.write_text(f"{common}solicit = dry-run\n")
    daemon = start_soliciting(server, "-c", settings)
    assert truncated_among(server, NEAR, 20) == 0
    ask_until(server, NEAR6, daemon, "would_solicit", 5)
    assert truncated_within(1, server, NEAR6) == 0
    assert truncated_among(server, NEAR, 20) == 0
    daemon.wait_for_status(would_solicit=5, solicited=0, syns=0, **{"hook:eth0": "tc"})
    reload("on", 1)
    assert truncated_among(server, NEAR, 20) == 0
    wait_for(lambda: truncated_among(server, NEAR6, 1, follow=True), "an answer")
    assert truncated_among(server, NEAR, 20) == 0
    reload("off", 2)
    assert truncated_within(3, server, NEAR6) == 0


@pytest.mark.parametrize("number", [signal.SIGSTOP, signal.SIGKILL], ids=["hangs", "dies"])
def test_it_stops_by_itself_when_the_daemon(server, number):
    daemon = start_soliciting(server, *ON, *EAGER, hook="xdp")
    server.lab.clients.udp_queries(NEAR, 10)
    daemon.wait_for_status(prefixes_due=1)
    daemon.signal(number)
    time.sleep(6)
    assert "anyrtt" in server.attached() and truncated_among(server, NEAR, 20) == 0


def test_it_is_refused_on_a_mirror_port():
    done = run(ANYRTTD, "-i", "none", "--mirror", *ON, "--check", check=False)
    assert done.returncode == 2 and "a mirror port cannot" in done.stderr


@each_hook
@pytest.mark.parametrize("rate, seconds", [(30_000, 7), (3000, 8)], ids=["rate", "share"])
def test_under_a_spoofed_flood_the_caps_hold(hook, rate, seconds):
    with Lab({"ams": 1}, [NEAR], knot=False) as lab:
        (server,) = lab.servers
        daemon = start_soliciting(server, *ON, "--solicit-probability", "1",
                                  "--solicit-min-queries", "1", hook=hook)
        capture = server.folder / "answers.pcap"
        tcpdump = server.router.start(
            "tcpdump", "-i", "to-server", "-Z", "root", "-w", capture, "--immediate-mode", "-U",
            "-B", 32768, "-s", 200, "udp src port 53", stderr=subprocess.PIPE)
        tcpdump.stderr.readline()
        server.flood("udp", rate * seconds, "--rate", rate, "--prefixes", 5000)
        daemon.wait_for_status(udp_queries=rate * seconds)
        status = daemon.status()
        wait_for(lambda: capture.read_bytes().count(QUERY[12:]) >= status["solicited"], "tcpdump")
        tcpdump.terminate()
        tcpdump.wait()
        answers = [line.split("\t") for line in run(
            "tshark", "-r", capture, "-T", "fields", "-e", "frame.time_relative", "-e", "frame.len",
            "-e", "dns.flags.truncated", "-e", "ipv6.dst").stdout.splitlines()]
    times = [float(answer[0]) for answer in answers]
    print(hook, rate, "a second:", len(answers), "answers to", status["udp_queries"], "queries")
    assert 50 < len(answers) == status["solicited"] <= status["udp_queries"] / 100
    # 50 answers take half a second. A stall makes the capture stamp a few of them late.
    spans = [later - earlier for earlier, later in zip(times, times[50:])]
    assert statistics.quantiles(spans, n=10)[0] > 0.49
    assert {(length, truncated) for _, length, truncated, _ in answers} == {
        (str(14 + 40 + 8 + len(QUERY)), "1")}
