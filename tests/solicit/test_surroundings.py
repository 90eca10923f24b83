"""Soliciting among neighbours, on a tunnel's device, and at addresses that no link has."""

import contextlib
import socket
import time

from lab import ANYCAST, NEAR, NEAR6, Lab
from lab.clients import QUERY
from lab.daemon import Clock
from solicit.test_soliciting import (EAGER, IMPATIENT, ON, each_hook, start_soliciting,
                                     truncated_among)
from support import wait_for
from support.feed import HOUR


def test_a_neighbours_handshake_does_not_pass_for_its_own(server):
    clock = Clock(server.folder, HOUR)
    daemon = start_soliciting(server, *ON, *EAGER, *IMPATIENT, clock=clock)
    lost = 0
    while daemon.status()["given_up"] == 0 and lost <= 3:
        time.sleep(0.05)
        clock.step(5)
        if truncated_among(server, NEAR, 1):
            lost += 1
            server.lab.clients.tcp_query(NEAR, host=2)
    assert (lost, daemon.status()["converted"]) == (3, 0)


def test_nothing_is_solicited_on_an_ethernet_tunnel(server):
    for namespace, near, far in (server.host, 2, 1), (server.router, 1, 2):
        namespace.ip(f"link add pipe type vxlan id 5 remote 100.64.0.{far} dstport 4789",
                     f"address add 100.64.5.{near}/30 dev pipe", "link set pipe up")
    server.router.ip(f"route replace {ANYCAST[4]} via 100.64.5.2")
    server.host.ip("route replace default via 100.64.5.1")
    daemon = start_soliciting(server, "-i", "pipe", *ON, *EAGER)
    assert "pipe: nothing is solicited here" in daemon.log()
    server.lab.clients.udp_queries(NEAR, 10)
    daemon.wait_for_status(prefixes_due=1)
    assert truncated_among(server, NEAR, 50) == daemon.status()["solicited"] == 0


@each_hook
def test_an_anyip_route_is_served_as_soon_as_it_is_there(hook):
    with Lab({"ams": 1}, [NEAR, NEAR6], knot=False) as lab:
        (server,) = lab.servers
        server.host.ip(*(f"address del {address} dev lo" for address in ANYCAST.values()))
        daemon = start_soliciting(server, "-c", "/dev/null", "-i", "eth0", *ON, *EAGER, hook=hook)
        # They stay open, so that a late answer is not lost.
        clients = {network: lab.clients.socket(network, socket.SOCK_DGRAM)
                   for network in (NEAR, NEAR6)}
        for client in clients.values():
            lab.cleanup.enter_context(client)

        def gets_an_answer(network):
            client = clients[network]
            client.settimeout(0.05)
            client.sendto(QUERY, (ANYCAST[network.family], 53))
            with contextlib.suppress(TimeoutError):
                return client.recv(512)[2] & 2
        wait_for(lambda: gets_an_answer(NEAR) or gets_an_answer(NEAR6) or
                 daemon.status()["prefixes_due"] == 2, "both to be due")
        assert not gets_an_answer(NEAR) and daemon.status()["solicited"] == 0
        server.host.ip("route add local 203.0.113.0/24 dev lo",
                       "route add local 2001:db8:53::/64 dev lo")
        for network in NEAR, NEAR6:
            wait_for(lambda: gets_an_answer(network), "a truncated answer")
