"""Each diagnosis appears and clears, and none comes on a healthy server."""

import signal
import socket
import time

import pytest

from lab import ANYCAST, NEAR, NEAR6
from lab.clients import QUERY
from lab.server import SERVICE
from support import anyrtt, wait_for

# Longer than a diagnosis takes to appear.
QUIET_REVIEWS = 5


def start_with_file(server, *lines, flags=(), namespace=None, **options):
    """Returns a daemon, and a function that reloads it with other lines."""
    settings = server.folder / "anyrttd.conf"

    def write(*new_lines):
        settings.write_text("\n".join(["site = ams", "asn = none", *new_lines, ""]))
    write(*lines)
    daemon = server.make_daemon("-c", settings, *flags, **options)
    daemon.namespace = namespace or server.host
    return daemon.start(), lambda *new_lines: write(*new_lines) or daemon.reload()


def ask(server):
    server.lab.clients.tcp_queries([NEAR], 4)
    server.lab.clients.udp_queries(NEAR, 4)


def wait_for_problem(daemon, kind):
    problems = wait_for(daemon.problems, kind)
    assert list(problems) == [kind] and f"problem:{kind}: {problems[kind]}" in daemon.log()
    return problems[kind]


def assert_stays_sound(daemon, traffic=lambda: None):
    warnings = daemon.log().count("warning: problem:")
    end = daemon.status()["uptime_seconds"] + QUIET_REVIEWS
    while daemon.status()["uptime_seconds"] < end:
        traffic()
        time.sleep(0.5)
    assert daemon.problems() == {} and daemon.log().count("warning: problem:") == warnings


def check(server, *flags):
    return server.host.run(*server.make_daemon(*flags, "--check").command).stderr


def add_second_link(server):
    server.host.ip(f"link add eth1 type veth peer name second netns {server.router.path}",
                   "link set eth1 up", "address add 100.64.1.2/30 dev eth1")
    server.router.ip("link set second up", "address add 100.64.1.1/30 dev second")


def send_through_vxlan(server):
    """As a balancer with direct return does."""
    for namespace, near, far in (server.host, 2, 1), (server.router, 1, 2):
        namespace.ip(f"link add pipe type vxlan id 5 remote 100.64.0.{far} dstport 4789",
                     f"address add 100.64.5.{near}/30 dev pipe", "link set pipe up")
    server.router.ip(f"route replace {ANYCAST[4]} via 100.64.5.2")


def test_loopback_shows_everywhere_without_any_traffic(server, database):
    assert "problem:loopback" in check(server, "-i", "lo") and "warning" not in check(server)
    daemon, reload = start_with_file(server, "interface = lo", "metrics = 9453",
                                     f"db = {database.conninfo}")
    message = daemon.problems()["loopback"]
    assert "-i eth0" in message and message in daemon.log()
    assert message in anyrtt("top", "--state-dir", daemon.state_dir).stdout
    assert message in anyrtt("top", "--state-dir", daemon.state_dir, "--format", "csv").stderr
    with server.host.socket() as client:
        client.connect(("127.0.0.1", 9453))
        client.sendall(b"GET /metrics HTTP/1.0\r\n\r\n")
        metrics = client.makefile().read()
    assert f'\nanyrtt_problem{{kind="loopback",message="{message}"}} 1\n' in metrics

    def stored():
        daemon.flush()
        return database.rows("SELECT site, problem, message FROM "
                             "anyrtt_store.server_problems(now() + interval '1 minute')")
    assert stored() == [{"site": "ams", "problem": "loopback", "message": message}]
    assert database.value("SELECT min(message) FROM anyrtt.server_problems_minutely") == message
    reload("interface = eth0", "metrics = 9453", f"db = {database.conninfo}")
    assert daemon.problems() == {} and "problem:loopback has cleared" in daemon.log()
    assert stored() == []


def test_a_mistyped_service(server):
    assert "problem:service" in check(server, "--service", "ns=203.0.113.35")
    daemon, reload = start_with_file(server, "interface = eth0", "service = ns=203.0.113.35")
    assert "203.0.113.35" in daemon.problems()["service"]
    reload("interface = eth0", f"service = ns=203.0.113.35,{ANYCAST[6]}")
    assert daemon.problems() == {}
    ask(server)
    server.lab.clients.udp_queries(NEAR6, 20)
    message = wait_for_problem(daemon, "service")
    assert ANYCAST[4] in message and "203.0.113.35" in message
    reload("interface = eth0", f"service = {SERVICE}")
    assert daemon.problems() == {}


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_a_closed_tunnel_is_named_and_then_opened(server, hook):
    send_through_vxlan(server)
    daemon, reload = start_with_file(server, "interface = eth0", flags=["--hook", hook])
    ask(server)
    server.lab.clients.tcp_queries([NEAR6], 4)
    message = wait_for_problem(daemon, "closed_tunnel")
    assert "VXLAN" in message and message.endswith("--tunnel-from 100.64.0.1")
    assert daemon.status()["closed_vxlan"] >= 12 and daemon.status()["samples"] == 4
    reload("interface = eth0, pipe" if hook == "tc" else "interface = eth0",
           "tunnel-from = 100.64.0.1")
    ask(server)
    daemon.wait_for_status(samples=8, syns=8, udp_queries=4, udp_answers=8,
                           tunnel_copies=8 if hook == "tc" else 0)
    assert daemon.problems() == {} and daemon.top("service")[0]["median_ms"] > 4.9


def test_a_tunnel_whose_device_is_watched_is_no_problem(server):
    send_through_vxlan(server)
    server.host.ip("route replace default via 100.64.5.1")
    daemon = server.start_daemon("-i", "eth0", "-i", "pipe")
    assert_stays_sound(daemon, lambda: ask(server))
    assert daemon.status()["closed_vxlan"] > 0


def test_a_forgotten_mirror_and_a_mirror_of_one_direction(server):
    monitor = server.add_mirror()
    daemon, _ = start_with_file(server, "interface = eth0", namespace=monitor)
    assert "if it is a mirror port" in daemon.log()
    ask(server)
    assert "add --mirror" in wait_for_problem(daemon, "mirror")
    daemon.stop()
    daemon, _ = start_with_file(server, "interface = eth0", "mirror = yes", namespace=monitor)
    server.router.run("nft", "flush chain netdev span ingress")
    ask(server)
    assert "mirror both directions" in wait_for_problem(daemon, "one_direction")


def test_replies_that_leave_by_another_interface(server):
    add_second_link(server)
    server.host.ip("route replace default via 100.64.1.1")
    assert "add -i eth1" in check(server)
    daemon, _ = start_with_file(server, "interface = eth0")
    ask(server)
    assert wait_for_problem(daemon, "one_direction").endswith("add -i eth1")
    server.host.ip("route replace default via 100.64.0.1")
    wait_for(lambda: ask(server) or time.sleep(0.3) or not daemon.problems(), "it to clear")


@pytest.mark.parametrize("protocol", ["udp", "tcp"])
def test_queries_that_arrive_by_another_interface(server, protocol):
    add_second_link(server)
    server.router.ip(f"route replace {ANYCAST[4]} via 100.64.1.2")
    daemon, reload = start_with_file(server, "interface = eth0")
    if protocol == "udp":
        server.lab.clients.udp_queries(NEAR, 4)
    else:
        server.lab.clients.tcp_queries([NEAR], 4)
    assert "arrive by" in wait_for_problem(daemon, "one_direction")
    reload("interface = eth0, eth1")
    assert daemon.problems() == {}


def test_an_interface_that_is_gone(server):
    daemon = server.start_daemon()
    server.host.ip("link del eth0")
    assert "eth0 is not watched" in wait_for_problem(daemon, "interface")
    server.make_link()
    wait_for(lambda: not daemon.problems(), "it to clear")


@pytest.mark.parametrize("cookies", [0, 1])
def test_none_when_idle_healthy_stalled_or_flooded(server, cookies):
    server.host.sysctl({"ipv4/tcp_syncookies": cookies})
    server.router.ip("route replace 10.128.0.0/9 dev internet")
    daemon = server.start_daemon()
    flood = server.start_flood("syn", 6000, "--rate", 3000, family=4)

    def monitor():
        with server.router.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:
            client.sendto(QUERY, (server.unicast[4], 53))
        server.lab.clients.udp_queries(NEAR6, 5)
    assert_stays_sound(daemon, monitor if cookies else lambda: None)
    assert flood.wait() == 0 and daemon.status()["syns"] == 6000
    if cookies:
        return
    server.knot.send_signal(signal.SIGSTOP)
    with server.lab.clients.socket(NEAR, socket.SOCK_DGRAM) as client:
        for _ in range(20):
            client.sendto(QUERY, (ANYCAST[4], 53))
    assert_stays_sound(daemon)
    server.knot.send_signal(signal.SIGCONT)
    assert_stays_sound(daemon)
