"""A thousand services, and a sweep over addresses that nobody serves."""

import socket

from daemon.test_diagnoses import ask, start_with_file
from lab import ANYCAST
from lab.clients import QUERY
from lab.daemon import Clock
from support.feed import HOUR


def sweep(server, count):
    """The router sends all of 10.200.0.0/16 to the server, which has none of it."""
    server.router.ip("route replace 10.200.0.0/16 via 100.64.0.2")
    with server.router.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for host in range(count):
            sender.sendto(QUERY, (f"10.200.{host // 250}.{host % 250 + 1}", 53))


def queries_by_service(daemon):
    return {row["service"]: row["queries"] for row in daemon.top("service")}


def test_a_sweep_takes_no_place_of_a_real_address(server):
    daemon, _ = start_with_file(server, "interface = eth0", clock=Clock(server.folder, HOUR))
    sweep(server, 2000)
    ask(server)
    services = queries_by_service(daemon)
    assert (services[ANYCAST[4]], services["(other)"], len(services)) == (8, 2000 - 256, 258)


def test_a_thousand_services_stay_exact_when_the_ring_is_full(server, database):
    lines = [f"service = s{i % 1000}=10.200.{i // 125}.{i % 125 * 2}/31" for i in range(9999)]
    daemon, _ = start_with_file(server, "interface = eth0", "ring-size = 4K", *lines,
                                "service = rest=10.200.0.0/16,203.0.113.0/24",
                                f"db = {database.conninfo}")
    with daemon.paused():
        sweep(server, 5000)
    # It has emptied the rings when it answers.
    assert daemon.status()["ring_full_queries"] > 4000
    ask(server)
    daemon.flush()
    expected = {"rest": 8}
    for host in range(5000):
        last = host % 250 + 1
        name = "rest" if last == 250 else f"s{(host // 250 * 125 + last // 2) % 1000}"
        expected[name] = expected.get(name, 0) + 1
    assert {row["service"]: row["sum"] for row in database.rows(
        "SELECT service, sum(queries) FROM anyrtt.site_rtt_hourly GROUP BY 1")} == expected
