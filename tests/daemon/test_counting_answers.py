"""A real Knot's answers at the egress hook, against what its clients got."""

import collections
import signal
import socket
import struct

import pytest

from lab import ANYCAST, NEAR, NEAR6
from lab.daemon import Clock
from lab.namespace import end
from support import wait_for
from support.feed import HOUR

COLUMNS = ["udp_queries", "udp_answers", "nxdomain_answers", "servfail_answers", "refused_answers",
           "truncated_answers"]
RCODES = {2: "servfail_answers", 3: "nxdomain_answers", 5: "refused_answers"}
TXT = 16
QUESTIONS = {"www.example": 11, "no.ns.example": 7, "www.unloaded": 5, "elsewhere": 3,
             "long.large": 2}


def query(name, payload_size=None):
    labels = b"".join(bytes([len(label)]) + label.encode() for label in name.split("."))
    message = struct.pack("!6H", 1, 0, 1, 0, 0, bool(payload_size)) + labels + struct.pack(
        "!BHH", 0, TXT, 1)
    return message + (struct.pack("!BHH6x", 0, 41, payload_size) if payload_size else b"")


def ask(server, network, messages, host=1):
    """Counts what comes back, under the names of COLUMNS."""
    counts = collections.Counter(dict.fromkeys(COLUMNS, 0))
    with server.lab.clients.socket(network, socket.SOCK_DGRAM, host) as client:
        for message in messages:
            client.sendto(message, (ANYCAST[network.family], 53))
            answer = client.recv(4096)
            counts.update(["udp_queries", "udp_answers"])
            counts.update(RCODES[code] for code in RCODES if code == answer[3] & 15)
            counts["truncated_answers"] += bool(answer[2] & 2)
    return dict(counts)


def stored(database, view="site_rtt_hourly"):
    return database.rows(f"SELECT {', '.join(COLUMNS)} FROM anyrtt.{view} ORDER BY 1 DESC")


def restart_knot_with_more_zones(server):
    end(server.knot)
    (server.folder / "large.zone").write_text(
        "$TTL 60\n@ SOA ns hostmaster 1 3600 600 86400 60\n"
        + "".join(f"long TXT {str(n) * 250}\n" for n in range(8)))
    server.start_knot(f"  - domain: unloaded\n    file: {server.folder}/missing.zone\n"
                      f"  - domain: large\n    file: {server.folder}/large.zone\n")
    wait_for(lambda: (server.folder / "knot.log").read_text().count("loaded, serial") == 2, "zones")
    server.wait_for_knot()


@pytest.mark.parametrize("flags", [[], ["--hook", "tc", "--tc-mode", "clsact"]],
                         ids=["xdp", "clsact"])
def test_each_code_is_counted_as_the_clients_got_it(server, database, flags):
    restart_knot_with_more_zones(server)
    daemon = server.start_daemon(*flags, database=database, clock=Clock(server.folder, HOUR))
    messages = [query(name) for name, count in QUESTIONS.items() for _ in range(count)]
    got = [ask(server, NEAR, messages * 2), ask(server, NEAR6, messages)]
    assert list(got[1].values()) == [28, 28, 7, 5, 3, 2]
    server.lab.clients.tcp_query(NEAR)
    daemon.stop()
    assert stored(database) == stored(database, "server_rtt_minutely") == got


def test_a_stopped_knot_gives_zero_but_one_never_heard_gives_unknown(server, database):
    def send_unanswered(count):
        seen = daemon.status()["udp_queries"]
        with server.lab.clients.socket(NEAR, socket.SOCK_DGRAM) as client:
            for _ in range(count):
                client.sendto(query("www.example"), (ANYCAST[4], 53))
        daemon.wait_for_status(udp_queries=seen + count)

    def step_to(second):
        clock.set(HOUR + second)
        daemon.wait_for_status(clock_steps=second // 3600)

    clock = Clock(server.folder, HOUR)
    daemon = server.start_daemon(database=database, clock=clock)
    server.lab.clients.udp_queries(NEAR, 9)
    end(server.knot)
    step_to(3600)
    send_unanswered(8)
    daemon.stop()
    clock.set(HOUR + 7200)
    daemon.start()
    send_unanswered(7)
    daemon.stop()
    assert [(row["udp_queries"], row["udp_answers"]) for row in stored(database)] == [
        (9, 9), (8, 0), (7, None)]


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_an_answer_that_soliciting_sends_counts_once(server, database, hook):
    server.router.run("ethtool", "-K", "to-server", "gro", "on")
    daemon = server.start_daemon(
        "--solicit", "on", "--solicit-probability", "1", "--solicit-max-share", "1",
        "--solicit-min-queries", "10", "--hook", hook, database=database,
        clock=Clock(server.folder, HOUR))
    got = collections.Counter()

    def is_solicited():
        got.update(ask(server, NEAR, [query("www.example")] * 10))
        return got["truncated_answers"]

    wait_for(is_solicited, "a truncated answer")
    daemon.stop()
    assert stored(database) == [dict(got)]


def test_answers_are_unknown_when_an_interface_is_given_up(server, database):
    server.host.ip("link add spare type veth peer name far")
    settings = server.folder / "anyrttd.conf"
    settings.write_text("site = ams\ninterface = eth0, spare\n")
    daemon = server.start_daemon("-c", settings, "--db", database.conninfo,
                                 clock=Clock(server.folder, HOUR))
    server.lab.clients.udp_queries(NEAR, 3)
    settings.write_text("site = ams\ninterface = eth0\n")
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_log("reloaded")
    server.lab.clients.udp_queries(NEAR, 3)
    daemon.stop()
    assert [(row["udp_queries"], row["udp_answers"]) for row in stored(database)] == [(6, None)]


def test_an_ignored_client_leaves_no_trace_and_its_neighbour_does(server, database):
    daemon = server.start_daemon("--ignore-client", f"{NEAR.host(9)}, {NEAR6.prefix}",
                                 database=database, clock=Clock(server.folder, HOUR))
    for network, host in (NEAR, 9), (NEAR6, 1), (NEAR, 8):
        server.lab.clients.udp_queries(network, 4, host)
        server.lab.clients.tcp_query(network, host)
    daemon.stop()
    assert database.rows("SELECT family, udp_queries, udp_answers, samples, resolvers "
                         "FROM anyrtt.site_rtt_hourly") == [
        {"family": 4, "udp_queries": 4, "udp_answers": 4, "samples": 1, "resolvers": 1}]
