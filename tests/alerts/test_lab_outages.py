"""Outages that look like a mistake in the set-up page within five minutes. XDP mode does not."""

import contextlib
import signal
import socket

import pytest

from alerts.test_lab import EUROPE, HEALTH_CHECK, RESOLVERS, SYDNEY, Story, story  # noqa: F401
from daemon.test_diagnoses import assert_stays_sound, wait_for_problem
from daemon.test_hidden_queries import ask_until_named, attach
from daemon.test_outages import echoing_server
from daemon.test_unheard import attempts
from lab import ANYCAST
from lab.namespace import end
from lab.server import SERVICE

pytestmark = pytest.mark.slow

PAGE_MINUTES = 5
VICTIMS = [network for network in EUROPE if network.site == "ams2"]
FIREWALL = """table inet wall {
  chain in { type filter hook input priority 0; th dport 53 drop; }
  chain out { type filter hook output priority 0; th sport 53 drop; }
}"""


@pytest.fixture
def told(story):  # noqa: F811
    return story


def play_outage(told: Story, traffic):
    """The minute in which the fault began is the first."""
    for _ in range(PAGE_MINUTES):
        traffic()
        for network in RESOLVERS:
            if network not in VICTIMS:
                told.ask(network)
        told.lab.clients.tcp_queries([HEALTH_CHECK], 100)
        told.next_minute()


def restart_daemon(told, server, *flags, namespace=None):
    """It has seen a healthy minute when this returns."""
    told.daemons.remove(server.daemon)
    server.daemon.stop()
    server.daemon = server.make_daemon(*flags, database=told.database, clock=told.clock)
    server.daemon.namespace = namespace or server.host
    told.daemons.append(server.daemon.start())
    told.play(1)


def test_a_firewall_while_clients_hold_connections(told):
    server = told.lab.server("ams2")
    with contextlib.ExitStack() as stack:
        held = [stack.enter_context(told.lab.clients.socket(network, socket.SOCK_STREAM))
                for network in VICTIMS * 2]
        for connection in held:
            connection.connect((ANYCAST[4], 53))
        server.host.run("nft", "-f", "-", input=FIREWALL)

        def traffic():
            for network in VICTIMS:
                told.send_queries(network)
                stack.enter_context(attempts(server, network, 1))
            for connection in held:
                connection.send(b"\0")
        # The diagnoses run on real seconds, and must have had their chance.
        for _ in range(2):
            assert_stays_sound(server.daemon, traffic)
        play_outage(told, traffic)
    assert told.pages() == [("server:ams/ams2", "answers_missing")]


def test_a_hung_server_on_a_mirror_and_a_reload_meanwhile(told):
    server = told.lab.server("ams2")
    settings = server.folder / "anyrttd.conf"
    settings.write_text(f"interface = eth0\nmirror = yes\nsite = ams\nserver = ams2\n"
                        f"service = {SERVICE}\nasn = {told.lab.as_table}\n"
                        f"db = {told.database.conninfo}\n")
    restart_daemon(told, server, "-c", settings, namespace=server.add_mirror())

    def traffic():
        for network in VICTIMS:
            told.send_queries(network)

    server.knot.send_signal(signal.SIGSTOP)
    try:
        for _ in range(2):
            assert_stays_sound(server.daemon, traffic)
        settings.write_text(settings.read_text() + "max-prefixes = 1000\n")
        server.daemon.reload()
        play_outage(told, traffic)
    finally:
        server.knot.send_signal(signal.SIGCONT)
    assert told.pages() == [("server:ams/ams2", "answers_missing")]


def test_answers_from_the_wrong_address(told):
    server = told.lab.server("ams2")

    def traffic():
        for network in VICTIMS:
            told.send_queries(network)

    end(server.knot)
    with echoing_server(server.host, "0.0.0.0"):
        for _ in range(2):
            assert_stays_sound(told.lab.server("ams1").daemon, traffic)
        wait_for_problem(server.daemon, "wrong_source")
        play_outage(told, traffic)
    assert told.pages() == [("server:ams/ams2", "answers_missing")]


def test_a_site_that_turns_xdp_on_pages_nobody(told):
    server = told.lab.server("syd1")
    restart_daemon(told, server, "--hook", "auto")
    attach(server, "answer")
    ask_until_named(server.daemon, lambda: told.ask(SYDNEY))
    told.play(2 * PAGE_MINUTES)
    assert told.pages() == []
    assert [row["kind"] for row in told.database.rows(
        "SELECT kind FROM anyrtt.alerts(to_timestamp(%s))", told.start + told.minute * 60)
    ] == ["sensor_problem"]
