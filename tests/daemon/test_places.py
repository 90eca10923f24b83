"""Servers in containers, and other places at which the daemon may be set to watch."""

import socket

import pytest

from daemon.test_diagnoses import wait_for_problem
from daemon.test_outages import echoing_server
from lab import ANYCAST, NEAR, NEAR6, Lab
from lab.clients import QUERY


@pytest.fixture
def server():
    """With no name server, and without the service's IPv4 address."""
    with Lab({"ams": 1}, [NEAR, NEAR6], knot=False) as lab:
        lab.servers[0].host.ip(f"address del {ANYCAST[4]}/32 dev lo")
        yield lab.servers[0]


def add_guest(server):
    guest = server.lab.add_namespace()
    guest.ip(f"address add {ANYCAST[4]} dev lo")
    return guest


def start(server, *flags):
    return server.start_daemon("--service", f"ns={ANYCAST[4]}", *flags)


def assert_counts(daemon, server):
    assert daemon.problems() == {}
    server.lab.clients.udp_queries(NEAR, 5)
    daemon.wait_for_status(udp_queries=5, udp_answers=5)
    daemon.stop()
    assert "problem:" not in daemon.log()


def test_a_container_behind_a_bridge(server):
    guest = add_guest(server)
    server.host.sysctl({"ipv4/ip_forward": 1})
    server.host.ip("link add docker0 type bridge", "address add 172.17.0.1/16 dev docker0",
                   f"link add port master docker0 type veth peer name eth0 netns {guest.path}",
                   "link set port up", "link set docker0 up",
                   f"route add {ANYCAST[4]} via 172.17.0.2")
    guest.ip("link set eth0 up", "address add 172.17.0.2/16 dev eth0",
             "route add default via 172.17.0.1")
    with echoing_server(guest, ANYCAST[4]):
        daemon = start(server, "-i", "docker0")
        server.lab.clients.udp_queries(NEAR, 5)
        assert "lies behind docker0" in wait_for_problem(daemon, "mirror")
        daemon.stop()
        assert_counts(start(server, "-i", "docker0", "--mirror"), server)
        assert_counts(start(server, "-i", "eth0"), server)


def test_a_container_on_a_macvlan(server):
    guest = add_guest(server)
    server.host.ip("address del 100.64.0.2/30 dev eth0", "link set eth0 address 02:00:00:00:00:09",
                   f"link add inner link eth0 address 02:00:00:00:00:02 netns {guest.path} "
                   "type macvlan")
    guest.ip("link set inner up", "address add 100.64.0.2/30 dev inner",
             "route add default via 100.64.0.1")
    with echoing_server(guest, ANYCAST[4]):
        assert_counts(start(server, "-i", "eth0"), server)


def test_headers_that_xdp_is_not_shown():
    """On veth the first buffer is a page, so these options push the UDP header out of it."""
    options = (b"\x1e\xfd" + bytes(253)) * 7 + b"\x1e\xfb" + bytes(251)
    with Lab({"ams": 1}, [NEAR6]) as lab:
        (server,) = lab.servers
        server.host.ip("link del eth0")
        server.make_link(mtu=9000)
        daemon = server.start_daemon("--hook", "xdp")
        with lab.clients.socket(NEAR6, socket.SOCK_DGRAM) as client:
            for kind in socket.IPV6_HOPOPTS, socket.IPV6_DSTOPTS:
                client.setsockopt(socket.IPPROTO_IPV6, kind, b"\0\xfe" + options)
            for _ in range(5):
                client.sendto(QUERY, (ANYCAST[6], 53))
        assert wait_for_problem(daemon, "paged_headers").endswith("use --hook tc")
