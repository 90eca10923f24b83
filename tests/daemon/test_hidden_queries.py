"""UDP that another XDP program takes before the sensor sees it."""

import socket
import time

import pytest

from daemon.test_diagnoses import assert_stays_sound, wait_for_problem
from daemon.test_outages import send_queries
from daemon.test_proxies import wait_until_clear
from lab import ANYCAST, NEAR, NEAR6
from lab.daemon import Clock
from lab.server import OTHER
from support import anyrtt, wait_for
from support.feed import HOUR

AF_XDP = 44
RESPONDER = OTHER.with_name("responder.bpf.o")


def attach(server, program, mode="xdpdrv"):
    """On veth, what XDP sends arrives only if the other end has GRO on."""
    server.router.run("ethtool", "-K", "to-server", "gro", "on")
    server.host.run("ip", "link", "set", "eth0", mode, "obj", RESPONDER, "program", program)


def ask(server, networks=(NEAR,)):
    for network in networks:
        server.lab.clients.udp_queries(network, 40)
    server.lab.clients.tcp_queries(networks, 4)


def ask_until_named(daemon, traffic):
    wait_for(lambda: (traffic(), time.sleep(0.3)) and daemon.problems(), "a diagnosis")
    return wait_for_problem(daemon, "hidden_queries")


@pytest.mark.parametrize("mode", ["xdpdrv", pytest.param("xdpgeneric", marks=pytest.mark.slow)])
def test_a_responder_is_named_and_only_its_familys_volumes_are_unknown(server, database, mode):
    def traffic():
        ask(server, [NEAR, NEAR6])

    attach(server, "answer", mode)
    clock = Clock(server.folder, HOUR)
    daemon = server.start_daemon("--hook", "auto", database=database, clock=clock)
    assert f"on eth0 takes the UDP queries to {ANYCAST[4]}," in ask_until_named(daemon, traffic)
    checked = anyrtt("status", "--check", "--state-dir", daemon.state_dir, check=False)
    assert checked.stdout.startswith("WARNING: problem:hidden_queries")
    server.host.ip(f"link set eth0 {mode} off")
    wait_until_clear(daemon, traffic)
    clock.set(HOUR + 3600)
    daemon.wait_for_status(clock_steps=1)
    traffic()
    daemon.stop()
    hidden, *seen = database.rows("SELECT * FROM anyrtt.site_rtt_hourly ORDER BY hour, family")
    assert hidden["hidden_ms"] > 0 and hidden["samples"] > 0
    assert [hidden[name] for name in ("udp_queries", "queries", "query_coverage", "udp_answers")
            ] == [None] * 4
    assert [(row["hidden_ms"], row["udp_queries"]) for row in seen[1:]] == [(0, 40), (0, 40)]
    assert seen[0]["hidden_ms"] == 0 and seen[0]["udp_queries"] == seen[0]["udp_answers"] > 0


@pytest.mark.slow
def test_a_responder_without_any_tcp(server):
    attach(server, "answer")
    daemon = server.start_daemon("--hook", "auto")
    assert "to this server" in ask_until_named(
        daemon, lambda: server.lab.clients.udp_queries(NEAR, 40))


@pytest.mark.slow
def test_dropping_is_an_outage_unless_a_socket_may_take_the_queries(server):
    """The socket is bound to no queue, as the host shows only how many there are."""
    def traffic():
        send_queries(server, 40)
        server.lab.clients.tcp_queries([NEAR], 4)

    attach(server, "drop")
    daemon = server.start_daemon("--hook", "auto")
    for _ in range(2):
        assert_stays_sound(daemon, traffic)
    with server.host.socket(AF_XDP, socket.SOCK_RAW):
        ask_until_named(daemon, traffic)
    wait_until_clear(daemon, traffic)


@pytest.mark.slow
def test_a_program_that_passes_the_queries_hides_none_even_in_a_syn_flood(server):
    def traffic():
        ask(server, [NEAR6])
        server.flood("syn", 2000)

    attach(server, "answer")
    daemon = server.start_daemon("--hook", "auto")
    with server.host.socket(AF_XDP, socket.SOCK_RAW):
        for _ in range(2):
            assert_stays_sound(daemon, traffic)
