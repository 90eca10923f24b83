"""Clients whose SYNs arrive, and who never hear the server."""

import contextlib
import socket
import time

import pytest

from lab import ANYCAST, NEAR, NEAR6
from support import wait_for


@contextlib.contextmanager
def attempts(server, network, count):
    with contextlib.ExitStack() as stack:
        made = [stack.enter_context(server.lab.clients.socket(network, socket.SOCK_STREAM))
                for _ in range(count)]
        for connection in made:
            connection.setblocking(False)
            connection.connect_ex((ANYCAST[network.family], 53))
        yield made


def test_each_attempt_into_a_black_hole_counts_once(server):
    """The short timeout passes between any two SYN-ACKs, which opens the handshake again."""
    daemon = server.start_daemon("--handshake-timeout", "300ms")
    server.router.ip(f"route add blackhole {NEAR.prefix}")
    with attempts(server, NEAR, 7):
        server.lab.clients.tcp_queries([NEAR6], 5)
        wait_for(lambda: daemon.status()["expired"] >= 3 * 7, "three SYN-ACKs of each")
        time.sleep(0.2)
        assert daemon.status()["unfinished"] == 7


def test_an_attempt_that_gets_through_later_is_only_retransmitted(server):
    daemon = server.start_daemon()
    server.router.ip(f"route add blackhole {NEAR.prefix}")
    with attempts(server, NEAR, 7):
        wait_for(lambda: daemon.status()["repeated_synacks"] >= 7, "a second SYN-ACK of each")
        server.router.ip(f"route del blackhole {NEAR.prefix}", f"route add blackhole {NEAR6.prefix}")
        daemon.wait_for_status(retransmitted=7)
    # Its time is up after theirs would have been.
    with attempts(server, NEAR6, 1):
        wait_for(lambda: daemon.status()["repeated_synacks"] > 14, "a later one")
    assert wait_for(lambda: daemon.status()["unfinished"], "the later one") == 1


@pytest.mark.parametrize("cookies", [1, 2])
def test_a_syn_flood_hides_none_and_costs_no_sample_or_query(server, cookies):
    server.host.sysctl({"ipv4/tcp_syncookies": cookies})
    daemon = server.start_daemon("--hook", "tc", "--handshake-timeout", "500ms")
    server.router.ip(f"route add blackhole {NEAR.prefix}")
    flood = server.start_flood("syn", 40_000, "--rate", 20_000)
    with attempts(server, NEAR, 7):
        server.lab.clients.tcp_queries([NEAR6], 20, at_once=1)
        server.lab.clients.udp_queries(NEAR6, 100)
        assert flood.wait() == 0
        wait_for(lambda: daemon.status()["unfinished"] >= 7, "the real ones")
    status = daemon.status()
    print(status)
    assert status["samples"] + status["retransmitted"] == 20
    assert (status["udp_queries"], status["ring_full_queries"], status["table_full"]) == (100, 0, 0)
