"""Faults of real Knot servers, seen by real daemons. Their minute takes about a second."""

import contextlib
import socket

import pytest

from lab import ANYCAST, Lab, Network
from lab.clients import QUERY
from lab.daemon import Clock
from lab.namespace import end
from support import anyrtt, need_root, wait_for
from support.feed import HOUR

EUROPE = [Network("10.1.0.0/24", 64501, "ams1", 10), Network("10.2.0.0/24", 64502, "ams1", 14),
          Network("10.3.0.0/24", 64503, "ams2", 12), Network("10.4.0.0/24", 64504, "ams2", 8)]
SYDNEY = Network("10.5.0.0/24", 64505, "syd", 15)
HEALTH_CHECK = Network("10.6.0.0/24", 64506, "syd", 0.2)
RESOLVERS = [*EUROPE, SYDNEY]
CALM_MINUTES, FAULT_MINUTES = 5, 4


class Story:
    def __init__(self, lab, database):
        self.lab, self.database, self.minute = lab, database, 0
        self.start = HOUR
        self.clock = Clock(lab.folder, self.start - 1800)
        self.daemons = lab.start_daemons(database=database, clock=self.clock)
        # However long they took to start, each sees the first minute.
        self.clock.set(self.start)
        for daemon in self.daemons:
            daemon.wait_for_status(clock_steps=1)

    def send_queries(self, network):
        with self.lab.clients.socket(network, socket.SOCK_DGRAM) as client:
            for _ in range(60):
                client.sendto(QUERY, (ANYCAST[4], 53))

    def ask(self, network):
        """Asks as a resolver does, and bears with a server that is down."""
        self.send_queries(network)
        with contextlib.suppress(ConnectionRefusedError):
            self.lab.clients.tcp_queries([network], 12)

    def ask_in_vain(self, networks):
        """Their queries arrive, and the sensor gives up on each of their handshakes."""
        def unfinished():
            return sum(daemon.status()["unfinished"] for daemon in self.daemons)

        before = unfinished()
        with contextlib.ExitStack() as stack:
            for network in networks:
                self.send_queries(network)
                for _ in range(12):
                    attempt = stack.enter_context(
                        self.lab.clients.socket(network, socket.SOCK_STREAM))
                    attempt.setblocking(False)
                    attempt.connect_ex((ANYCAST[4], 53))
            wait_for(lambda: unfinished() >= before + 12 * len(networks), "the attempts to expire")

    def play(self, minutes, gone=(), unheard=()):
        for _ in range(minutes):
            for network in RESOLVERS:
                if network in gone:
                    self.send_queries(network)
                elif network not in unheard:
                    self.ask(network)
            if unheard:
                self.ask_in_vain(unheard)
            self.lab.clients.tcp_queries([HEALTH_CHECK], 100)
            self.next_minute()

    def next_minute(self):
        self.minute += 1
        self.clock.set(self.start + self.minute * 60)
        wait_for(lambda: len(self.daemons) == self.database.value("""
            SELECT count(DISTINCT server_id) FROM anyrtt_store.report
            WHERE minute = to_timestamp(%s)
            """, self.start + self.minute * 60 - 60), "the minute's reports")

    def pages(self):
        return [(row["cause"], row["kinds"].split(",")[0]) for row in self.database.rows("""
            SELECT * FROM anyrtt.incidents(to_timestamp(%s), to_timestamp(%s), '1 minute')
            WHERE severity = 'critical'""", self.start, self.start + self.minute * 60)]


@pytest.fixture
def story(database):
    need_root()
    anyrtt("settings", "set", "alert.min_history", f"{CALM_MINUTES}m", "--db", database.conninfo)
    # A machine that stalls slows every network, and must not pass for a fault.
    anyrtt("settings", "set", "alert.jump_ms", "100", "--db", database.conninfo)
    with Lab({"ams": 2, "syd": 1}, [*RESOLVERS, HEALTH_CHECK]) as lab:
        told = Story(lab, database)
        told.play(CALM_MINUTES)
        yield told


def test_leak_behind_a_health_check(story):
    for network in EUROPE[0], EUROPE[2]:
        story.lab.route(network, "syd", 280)
    story.play(FAULT_MINUTES)
    assert story.pages() == [("site:syd", "latency_jump")]
    assert story.database.value("""
        SELECT max(median_ms) FROM anyrtt.site_rtt_minutely WHERE site = 'syd'""") < 100


def test_stopped_knot(story):
    end(story.lab.server("ams2").knot)
    story.play(FAULT_MINUTES)
    assert story.pages() == [("server:ams/ams2", "answers_missing")]


def test_missing_zone(story):
    for name in "ams1", "ams2":
        server = story.lab.server(name)
        (server.folder / "example.zone").unlink()
        server.host.run("knotc", "-c", server.folder / "knot.conf", "-b", "-f", "zone-purge",
                        "example", "+expire")
    story.play(FAULT_MINUTES)
    assert story.pages() == [("site:ams", "answers_failing")]


def test_black_hole_on_the_way_in(story):
    victims = EUROPE[0], EUROPE[2], EUROPE[3]
    for network in victims:
        story.lab.server(network.site).router.ip(f"rule add from {network.prefix} blackhole")
    story.play(FAULT_MINUTES, gone=victims)
    assert story.pages() == [("site:ams", "clients_gone")]


def test_black_hole_on_the_way_back(story):
    for network in EUROPE:
        story.lab.server(network.site).router.ip(f"rule add to {network.prefix} blackhole")
    story.play(FAULT_MINUTES, unheard=EUROPE)
    assert story.pages() == [("site:ams", "clients_unheard")]
