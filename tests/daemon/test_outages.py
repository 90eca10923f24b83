"""An outage is never taken for a mistake in the set-up: its answers are 0, and not unknown."""

import contextlib
import socket
import threading

import pytest

from daemon.test_diagnoses import (add_second_link, assert_stays_sound, start_with_file,
                                   wait_for_problem)
from daemon.test_unheard import attempts
from lab import ANYCAST, NEAR, NEAR6, Lab
from lab.clients import QUERY
from lab.daemon import Clock
from lab.namespace import end
from lab.server import SERVICE
from support import wait_for
from support.feed import HOUR


def send_queries(server, count=5):
    with server.lab.clients.socket(NEAR, socket.SOCK_DGRAM) as client:
        for _ in range(count):
            client.sendto(QUERY, (ANYCAST[4], 53))


def answers_of_a_later_hour(server, daemon, clock, database):
    """Of five more queries."""
    clock.set(HOUR + 3600)
    daemon.wait_for_status(clock_steps=1)
    seen = daemon.status()["udp_queries"]
    send_queries(server)
    wait_for(lambda: daemon.status()["udp_queries"] >= seen + 5, "the queries")
    daemon.stop()
    return database.value("SELECT udp_answers FROM anyrtt.site_rtt_hourly WHERE family = 4 "
                          "AND service = 'ns' ORDER BY hour DESC LIMIT 1")


@pytest.fixture
def clock(server):
    return Clock(server.folder, HOUR)


@pytest.mark.parametrize("on_mirror", [pytest.param(False, marks=pytest.mark.slow), True],
                         ids=["server", "mirror"])
def test_a_firewall_while_clients_hold_connections(server, clock, database, on_mirror):
    daemon, _ = start_with_file(
        server, "interface = eth0", f"service = {SERVICE}", f"db = {database.conninfo}",
        f"mirror = {'yes' if on_mirror else 'no'}", clock=clock,
        namespace=server.add_mirror() if on_mirror else None)
    server.lab.clients.udp_queries(NEAR, 5)
    with attempts(server, NEAR, 4) as held, contextlib.ExitStack() as later:
        daemon.wait_for_status(samples=4)
        server.host.run("nft", "add table inet wall; add chain inet wall in { type filter hook "
                        "input priority 0; }; add rule inet wall in th dport 53 drop; "
                        "add chain inet wall out { type filter hook output priority 0; }; "
                        "add rule inet wall out th sport 53 drop")

        def traffic():
            send_queries(server)
            later.enter_context(attempts(server, NEAR, 1))
            for connection in held:
                connection.send(b"\0")
        # The first lets the last replies pass out of the evidence.
        assert_stays_sound(daemon, traffic)
        assert_stays_sound(daemon, traffic)
    assert answers_of_a_later_hour(server, daemon, clock, database) == 0


@pytest.mark.slow
def test_a_reload_and_a_misleading_route_do_not_hide_it(server, clock, database):
    """The route is overruled by a rule that the daemon's question does not match."""
    add_second_link(server)
    server.host.ip("route replace default via 100.64.1.1", "rule add sport 53 table 7",
                   "route add default via 100.64.0.1 table 7",
                   "link add spare type veth peer name far")
    common = f"service = {SERVICE}", f"db = {database.conninfo}"
    daemon, reload = start_with_file(server, "interface = eth0, spare", *common, clock=clock)
    server.lab.clients.udp_queries(NEAR, 5)
    start = daemon.status()["uptime_seconds"]
    wait_for(lambda: daemon.status()["uptime_seconds"] > start + 1, "a review")
    end(server.knot)
    assert_stays_sound(daemon, lambda: send_queries(server))
    assert_stays_sound(daemon, lambda: send_queries(server))
    reload("interface = eth0", "max-prefixes = 1000", *common)
    assert answers_of_a_later_hour(server, daemon, clock, database) == 0


@contextlib.contextmanager
def echoing_server(host, address):
    def serve():
        while (message := listener.recvfrom(512))[0]:
            listener.sendto(message[0][:2] + b"\x84" + message[0][3:], message[1])

    with host.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind((address, 53))
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield
        with host.socket(socket.AF_INET, socket.SOCK_DGRAM) as last:
            last.sendto(b"", (ANYCAST[4], 53))
        thread.join()


def test_a_server_on_the_wildcard_address_answers_nobody(database):
    with Lab({"ams": 1}, [NEAR, NEAR6], knot=False) as lab:
        (server,) = lab.servers
        daemon = server.start_daemon(database=database, clock=Clock(lab.folder, HOUR))
        with echoing_server(server.host, "0.0.0.0"):
            send_queries(server, 10)
            message = wait_for_problem(daemon, "wrong_source")
        assert f"{ANYCAST[4]} are answered from 100.64.0.2" in message
        daemon.flush()
        assert database.rows("SELECT udp_queries, udp_answers FROM anyrtt.site_rtt_hourly") == [
            {"udp_queries": 10, "udp_answers": 0}]
        with echoing_server(server.host, ANYCAST[4]):
            wait_for(lambda: lab.clients.udp_queries(NEAR, 10) or not daemon.problems(),
                     "it to clear")
