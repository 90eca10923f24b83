"""The main job: real clients, Knot and anyrttd, against tshark and the planted delays."""

import contextlib
import math
import socket
import struct
import time

import pytest

from lab import ANYCAST, NEAR, NEAR6, NETWORKS, tshark
from lab.clients import QUERY, dnsperf_figures
from lab.daemon import Clock
from support import PATIENCE_S, wait_for
from support.feed import HOUR


def assert_has_quartiles_of(row, rtts):
    """Give or take one place, as a stall may come between the sensor's stamp and tcpdump's."""
    ordered = sorted(rtts)
    for share, column in (0.25, "p25_ms"), (0.5, "median_ms"), (0.75, "p75_ms"):
        place = share * (len(ordered) - 1)
        low = ordered[math.floor(place) - 1]
        high = ordered[math.ceil(place) + 1]
        assert 0.99 * low - 0.1 <= row[column] <= 1.01 * high + 0.1, (column, row)


def mixed_traffic(lab):
    clients = lab.clients
    loads = [clients.start_dnsperf(network, 100, host=9) for network in NETWORKS]
    # Each quartile falls well inside one of these groups, not in a gap between two.
    for stretch, count in (1, 32), (1.5, 18), (2.5, 26):
        for network in NETWORKS:
            lab.route(network, network.site, network.rtt_ms * stretch)
        clients.tcp_queries(NETWORKS, count, hosts=4)
    for network in NETWORKS[0], NETWORKS[3]:
        assert "198.51.100.1" in clients.kdig(network, "+tcp", "kdig.example")
        assert clients.resolve(clients.start_unbound(network, tcp=True), "unbound.example")
        loads.append(clients.start_dnsperf(network, 100, "-m", "tcp", "-c", 3))
    assert all(dnsperf_figures(load)["completed"] > 0 for load in loads)


@pytest.mark.parametrize("flags", [[], ["--hook", "tc"], ["--hook", "tc", "--tc-mode", "clsact"]],
                         ids=["xdp", "tc", "clsact"])
def test_every_prefix_agrees_with_tshark(lab, database, flags):
    daemons = lab.start_daemons(*flags, database=database, clock=Clock(lab.folder, HOUR))
    assert {daemon.status()["hook:eth0"] for daemon in daemons} == {"tc" if flags else "xdp"}
    with contextlib.ExitStack() as stack:
        captures = [stack.enter_context(server.capturing()) for server in lab.servers]
        mixed_traffic(lab)
    for server in lab.servers:
        server.daemon.stop()
        assert server.attached() == ""

    rtts, queries = {}, {}
    for server, capture in zip(lab.servers, captures):
        its_rtts, its_queries = tshark.read(capture)
        assert its_rtts, f"{server.name} got no traffic"
        for prefix, values in its_rtts.items():
            rtts.setdefault((server.site, prefix), []).extend(values)
        for prefix, count in its_queries.items():
            queries[server.site, prefix] = queries.get((server.site, prefix), 0) + count
    rows = {(row["site"], row["prefix"]): row
            for row in database.rows("SELECT * FROM anyrtt.prefix_rtt_hourly")}
    assert {key: row["asn"] for key, row in rows.items()} == {
        (network.site, network.prefix): network.asn for network in NETWORKS}
    for key, row in rows.items():
        assert (row["samples"], row["udp_queries"]) == (len(rtts[key]), queries[key]), key
        assert_has_quartiles_of(row, rtts[key])


def test_two_servers_and_a_restart_give_the_median_of_all_samples(lab, database):
    daemons = lab.start_daemons(database=database, clock=Clock(lab.folder, HOUR))
    network = NETWORKS[0]
    # The medians of these parts are 10, 30, 200 and 250 ms; that of all samples is 10.
    with lab.server("ams1").capturing() as first, lab.server("ams2").capturing() as second:
        for to, rtt_ms, count in ("ams1", 10, 61), ("ams2", 30, 20), ("ams1", 200, 20), \
                ("ams2", 250, 10):
            if rtt_ms > 100:
                lab.server(to).daemon.stop()
                lab.server(to).daemon.start()
            lab.route(network, to, rtt_ms)
            lab.clients.tcp_queries([network], count, at_once=2 if rtt_ms < 100 else 10)
    for daemon in daemons:
        daemon.stop()
    rtts = tshark.read(first)[0][network.prefix] + tshark.read(second)[0][network.prefix]
    for view in "service_rtt_hourly", "site_rtt_hourly", "as_rtt_hourly", "prefix_rtt_hourly":
        row = database.row(f"SELECT * FROM anyrtt.{view}")
        assert row["samples"] == len(rtts) == 111
        assert_has_quartiles_of(row, rtts)
        assert 9.9 <= row["median_ms"] < 31


def test_windows_close_on_time_and_leave_no_gap(server, database):
    """At the hour's end, a minute, a period and an hour all close."""
    clock = Clock(server.folder, HOUR + 3540)
    started = time.monotonic()
    daemon = server.start_daemon(database=database, clock=clock)
    server.lab.clients.tcp_query(NEAR)
    clock.set(HOUR + 3598)
    daemon.wait_for_status(clock_steps=1)
    # The skipped seconds must not count, and the last two do.
    most_observed_s = time.monotonic() - started + 2
    sent = 1
    is_last = False
    while not is_last:
        is_last = clock.now() > HOUR + 3600.5
        server.lab.clients.tcp_query(NEAR)
        sent += 1
    wait_for(lambda: database.rows("TABLE anyrtt.prefix_rtt_hourly"), "the hour")
    before = {database.value(f"SELECT samples FROM anyrtt.{view}")
              for view in ("site_rtt_minutely", "as_rtt_5min", "site_rtt_hourly", "as_rtt_hourly")}
    assert len(before) == 1 and 0 < min(before) < sent
    daemon.stop()
    rows = database.rows("SELECT * FROM anyrtt.site_rtt_hourly ORDER BY hour")
    assert [row["hour"].timestamp() for row in rows] == [HOUR, HOUR + 3600]
    assert sum(row["samples"] for row in rows) == sent
    assert 0 < rows[0]["seconds_observed"] <= most_observed_s


def test_the_running_hour_shows(server, database):
    clock = Clock(server.folder, HOUR + 240)
    server.start_daemon(database=database, clock=clock)
    server.lab.clients.tcp_queries([NEAR], 5)
    clock.set(HOUR + 299)
    for view in "service_rtt_hourly", "site_rtt_hourly", "as_rtt_hourly":
        (row,) = wait_for(lambda: database.rows(f"TABLE anyrtt.{view}"), view)
        assert (row["samples"], row["resolvers"]) == (5, 1)


def test_syn_cookies(server):
    server.host.sysctl({"ipv4/tcp_syncookies": 2})
    daemon = server.start_daemon(clock=Clock(server.folder, HOUR))
    server.lab.clients.tcp_queries([NEAR, NEAR6], 10)
    assert [row["samples"] for row in daemon.top("service")] == [10, 10]
    assert "SyncookiesRecv 20 " in " ".join(server.host.run("nstat", "-as").stdout.split())


def test_fast_open_with_an_answer_before_the_ack(server):
    server.host.sysctl({"ipv4/tcp_fastopen": 3})
    daemon = server.start_daemon("--port", "8053", clock=Clock(server.folder, HOUR))
    server.lab.route(NEAR, "ams", 100)
    with server.host.socket() as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_FASTOPEN, 5)
        listener.bind((ANYCAST[4], 8053))
        listener.listen()
        taken_ms = []
        for attempt in range(3):
            with server.lab.clients.socket(NEAR, socket.SOCK_STREAM) as client:
                client.setblocking(False)
                start = time.monotonic()
                with contextlib.suppress(BlockingIOError):
                    client.sendto(QUERY, socket.MSG_FASTOPEN, (ANYCAST[4], 8053))
                with listener.accept()[0] as accepted:
                    accepted.sendall(b"answer")
                    client.settimeout(PATIENCE_S)
                    assert client.recv(10) == b"answer"
                    daemon.wait_for_status(samples=attempt + 1, wrong_acks=0)
                    taken_ms.append((time.monotonic() - start) * 1000)
    assert "TCPFastOpenPassive 2 " in " ".join(server.host.run("nstat", "-as").stdout.split())
    # The SYN's way to the server is no part of the sample.
    assert 99 <= daemon.top("service")[0]["median_ms"] <= 1.01 * (sorted(taken_ms)[1] - 50)


def test_a_lost_synack_is_counted_as_retransmitted(server):
    daemon = server.start_daemon(clock=Clock(server.folder, HOUR))
    server.router.run("nft", "add table ip loss; add chain ip loss forward "
                      "{ type filter hook forward priority 0; }; add rule ip loss forward "
                      "tcp flags == (syn|ack) numgen inc mod 1000 == 0 drop")
    server.lab.clients.tcp_query(NEAR)
    daemon.wait_for_status(retransmitted=1, samples=0)
    assert daemon.top("prefix")[0]["median_ms"] is None


def test_what_the_server_opens_itself_is_not_counted(server):
    daemon = server.start_daemon("-c", "/dev/null", "-i", "eth0", "--asn", "none",
                                 clock=Clock(server.folder, HOUR))
    with server.lab.clients.namespace.socket() as primary, server.host.socket() as transfer:
        primary.bind((NEAR.host(1), 53))
        primary.listen()
        transfer.bind((ANYCAST[4], 0))
        transfer.connect((NEAR.host(1), 53))
        transfer.sendall(struct.pack("!H", len(QUERY)) + QUERY)
        assert primary.accept()[0].recv(100)
    assert daemon.top("service") == []
    server.lab.clients.tcp_queries([NEAR, NEAR6], 1)
    assert {row["service"] for row in daemon.top("service")} == set(ANYCAST.values())


def test_addresses_match_exactly(server):
    daemon = server.start_daemon("--service", "other=203.0.113.52/32,2001:db8:53::52")
    server.lab.clients.tcp_queries([NEAR, NEAR6], 2)
    daemon.wait_for_status(other_address=4)
    assert daemon.top("service") == []


def test_datagrams_joined_by_offload_count_one_each(server):
    daemon = server.start_daemon("--hook", "tc")
    with server.router.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.setsockopt(socket.SOL_UDP, 103, len(QUERY))  # UDP_SEGMENT
        sender.sendto(QUERY * 7, (ANYCAST[4], 53))
    daemon.wait_for_status(udp_queries=7)


def test_a_time_namespace_does_not_move_the_windows(server, database):
    daemon = server.start_daemon(database=database, prefix=["unshare", "--time", "--monotonic=-60"])
    first_minute = time.time() // 60 * 60
    server.lab.clients.tcp_queries([NEAR], 3)
    end = time.time()
    daemon.stop()
    row = database.row("SELECT sum(samples), max(minute) FROM anyrtt.site_rtt_minutely "
                       "WHERE samples > 0")
    assert row["sum"] == 3 and first_minute <= row["max"].timestamp() <= end
