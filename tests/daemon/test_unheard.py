"""Clients whose SYNs arrive, and who never hear the server."""

import contextlib
import socket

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


def test_each_attempt_into_a_black_hole_counts_once(server, database):
    """The short timeout passes between any two SYN-ACKs, which opens the handshake again."""
    daemon = server.start_daemon("--handshake-timeout", "800ms", database=database)
    server.router.ip(f"route add blackhole {NEAR.prefix}")
    with attempts(server, NEAR, 7):
        server.lab.clients.tcp_queries([NEAR6], 5)
        wait_for(lambda: daemon.status()["expired"] >= 3 * 7, "three SYN-ACKs of each")
    assert daemon.status()["unfinished"] == 7
    assert {row["family"]: row["unfinished"] for row in daemon.top("service")} == {4: 7, 6: 0}
    daemon.stop()
    assert database.rows("SELECT family, sum(unfinished) FROM anyrtt_store.service_minute "
                         "GROUP BY 1 ORDER BY 1") == [{"family": 4, "sum": 7},
                                                      {"family": 6, "sum": 0}]


def test_an_attempt_that_gets_through_later_is_only_retransmitted(server):
    daemon = server.start_daemon()
    server.router.ip(f"route add blackhole {NEAR.prefix}")
    with attempts(server, NEAR, 7):
        wait_for(lambda: daemon.status()["repeated_synacks"] >= 7, "a second SYN-ACK of each")
        server.router.ip(f"route del blackhole {NEAR.prefix}",
                         f"route add blackhole {NEAR6.prefix}")
        daemon.wait_for_status(retransmitted=7)
    # Its time is up after theirs would have been.
    server.host.sysctl({"ipv4/tcp_synack_retries": 1})
    handshakes = daemon.status()["handshakes"]
    with attempts(server, NEAR6, 1):
        daemon.wait_for_status(handshakes=handshakes + 1)
    assert wait_for(lambda: daemon.status()["unfinished"], "the later one") == 1


def test_a_syn_flood_hides_none_and_costs_no_sample_or_query(server):
    server.host.sysctl({"ipv4/tcp_syncookies": 2})
    daemon = server.start_daemon("--hook", "tc", "--handshake-timeout", "800ms",
                                 "--max-handshakes", 2**20)
    server.router.ip(f"route add blackhole {NEAR.prefix}")
    flood = server.start_flood("syn", 40_000, "--rate", 20_000)
    with attempts(server, NEAR, 7):
        server.lab.clients.tcp_queries([NEAR6], 20, at_once=1)
        server.lab.clients.udp_queries(NEAR6, 100)
        assert flood.wait() == 0
        wait_for(lambda: daemon.status()["unfinished"] >= 7, "the real ones")
    status = daemon.status()
    assert status["unfinished"] == 7
    assert status["samples"] + status["retransmitted"] == 20
    assert (status["udp_queries"], status["ring_full_queries"]) == (100, 0)
