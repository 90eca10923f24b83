"""The lab with its daemons and its database. They and the CLI share one clock, which can run fast:
a minute lasts only as long as its traffic does."""

import contextlib
import random
import socket
import struct
import subprocess
import time

from lab import ANYCAST, Lab
from lab.clients import QUERY, dnsperf_figures
from lab.daemon import Clock
from lab.demo.internet import NETWORKS, PROVIDERS, write_as_table
from lab.namespace import end
from support import ANYRTT, PATIENCE_S, wait_for
from support.postgres import Cluster

NAME = "ns1.example"
HANDSHAKES_A_MINUTE = 7  # from each prefix


class Service:
    def __init__(self, lab, database, clock):
        self.lab, self.database, self.clock = lab, database, clock
        self.random = random.Random(1)
        self.variables = {**clock.variables, "PGHOST": str(database.cluster.folder),
                          "PGDATABASE": database.name, "PGUSER": "owner"}

    def anyrtt(self, *words):
        """What the command prints, and its warnings."""
        return subprocess.run([ANYRTT, *words], env={**self.clock.environment, **self.variables},
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def route(self, asn, site, families=(4, 6)):
        for network in PROVIDERS[asn].networks(site):
            if network.family in families:
                self.lab.route(network, site, network.rtt_ms)

    def use_real_clients(self):
        """Every prefix gets the same number of handshakes, so the planted quartiles are known."""
        clients = self.lab.clients
        load = clients.start_dnsperf(NETWORKS[0], 20, host=2)
        for network in NETWORKS:
            clients.kdig(network, "+tcp", "kdig.example")
        assert clients.resolve(clients.start_unbound(NETWORKS[0], host=3), "unbound.example")
        assert dnsperf_figures(load)["completed"] > 0

    def send_traffic(self):
        """One minute's. All prefixes ask at once, so it takes two round trips of the farthest."""
        with contextlib.ExitStack() as sockets:
            connections = [sockets.enter_context(self.connect(network, host))
                           for host in range(1, HANDSHAKES_A_MINUTE + 1) for network in NETWORKS]
            for network in NETWORKS:
                self.send_udp(network, sockets)
            for connection in connections:
                connection.sendall(struct.pack("!H", len(QUERY)) + QUERY)
            for connection in connections:
                assert connection.recv(512)[2:4] == QUERY[:2]

    def connect(self, network, host):
        connection = self.lab.clients.socket(network, socket.SOCK_STREAM, host)
        connection.setblocking(False)
        connection.connect_ex((ANYCAST[network.family], 53))
        connection.settimeout(PATIENCE_S)
        return connection

    def send_udp(self, network, sockets):
        client = sockets.enter_context(self.lab.clients.socket(network, socket.SOCK_DGRAM))
        for _ in range(round(PROVIDERS[network.asn].udp_a_minute * self.random.uniform(0.6, 1.4))):
            client.sendto(QUERY, (ANYCAST[network.family], 53))

    def seconds_left(self):
        return -self.clock.now() % 60

    def end_minute(self):
        """Moves the clock on, and waits until the database has the minute from every server."""
        ended = self.clock.now() // 60 * 60
        self.clock.set(ended + 60.01)
        wait_for(lambda: len(self.lab.servers) == self.database.value("""
            SELECT count(DISTINCT (site, server)) FROM anyrtt.server_reports
            WHERE minute = to_timestamp(%s)""", ended), "the minute's reports")

    def play(self, minutes):
        for _ in range(minutes):
            self.send_traffic()
            self.end_minute()


@contextlib.contextmanager
def running_service():
    """It starts on the hour, so that every run tells the same story."""
    start = (time.time() // 3600 - 1) * 3600
    with Lab(networks=NETWORKS) as lab:
        clock = Clock(lab.folder, start)
        with Cluster(environment=clock.environment) as cluster:
            database = cluster.migrated_database("anyrtt")
            daemons = lab.start_daemons("--service", f"{NAME}={ANYCAST[4]},{ANYCAST[6]}",
                                        "--asn", write_as_table(lab.folder / "ases.csv"),
                                        database=database, clock=clock)
            try:
                yield Service(lab, database, clock)
            finally:
                # If they were killed, libfaketime would leave its files in /dev/shm.
                for daemon in daemons:
                    end(daemon.process)
