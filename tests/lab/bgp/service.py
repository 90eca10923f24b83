"""The BGP lab with its daemons, its database and its clients' traffic. The daemons and the CLI
share one clock, which can run fast: a minute lasts only as long as its traffic does."""

import collections
import contextlib
import random
import socket
import struct
import subprocess
import time

from lab import ANYCAST
from lab.bgp.neighbours import name_neighbours
from lab.bgp.topology import ACCESS_OF, NETWORKS
from lab.clients import QUERY
from lab.namespace import end
from support import ANYRTT, wait_for

NAME = "ns1.example"
SITE_WITH_XDP = "ams"
HANDSHAKES_A_MINUTE = 5  # from each prefix
# Where packets are lost, a client gives up after it has repeated its SYN.
CLIENT_PATIENCE_S = 2.5


class Service:
    """Use it in a `with`, inside that of its lab. `sent` counts each network's queries."""

    def __init__(self, lab, database, clock):
        self.lab, self.database, self.clock = lab, database, clock
        self.begin()

    def begin(self):
        self.start = self.clock.now() // 3600 * 3600
        self.random = random.Random(1)
        self.sent = collections.Counter()
        self.load_noise = 0.4  # how far a prefix's UDP queries of a minute stray from the usual

    @property
    def variables(self):
        return {**self.clock.variables, "PGHOST": str(self.database.cluster.folder),
                "PGDATABASE": self.database.name, "PGUSER": "owner"}

    def write_settings(self, server):
        file = server.folder / "anyrttd.conf"
        file.write_text("\n".join([
            f"site = {server.site}", f"server = {server.name}", f"asn = {self.lab.as_table}",
            f"hook = {'xdp' if server.site == SITE_WITH_XDP else 'tc'}",
            f"service = {NAME}={ANYCAST[4]},{ANYCAST[6]}", f"db = {self.database.conninfo}",
            *self.namings[server], ""]))
        return file

    def __enter__(self):
        self.namings = {server: name_neighbours(self.lab, server) for server in self.lab.servers}
        for server in self.lab.servers:
            server.daemon = server.make_daemon("-c", self.write_settings(server), clock=self.clock)
        # Side by side, as the kernel takes seconds to verify each one's programs.
        self.daemons = [server.daemon.launch() for server in self.lab.servers]
        for daemon in self.daemons:
            daemon.wait_for_log("ready")
        return self

    def end_hour(self):
        """Goes on to the next hour at once. Prefix rows come when their hour has ended."""
        hour = self.clock.now() // 3600 * 3600
        self.clock.set(hour + 3600.01)
        wait_for(lambda: self.database.value("""
            SELECT bool_and(closed) IS NOT FALSE FROM anyrtt_store.part
            WHERE hour = to_timestamp(%s)""", hour), "the hour's rows")

    def start_over(self, database):
        """Another story, in a new hour and a database of its own, with all faults mended."""
        self.lab.mend()
        self.end_hour()
        self.database = database
        for server in self.lab.servers:
            server.daemon.flush()
            self.write_settings(server)
            server.daemon.reload()
        self.begin()

    def __exit__(self, *_):
        # If they were killed, libfaketime would leave its files in /dev/shm.
        for daemon in self.daemons:
            end(daemon.process)

    def anyrtt(self, *words):
        """What the command prints, and its warnings."""
        return subprocess.run([ANYRTT, *words], env={**self.clock.environment, **self.variables},
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def send_udp(self, network, sockets):
        client = sockets.enter_context(self.lab.clients.socket(network, socket.SOCK_DGRAM))
        noise = self.random.uniform(-self.load_noise, self.load_noise)
        count = round(ACCESS_OF[network].udp_a_minute * (1 + noise))
        for _ in range(count):
            client.sendto(QUERY, (ANYCAST[network.family], 53))
        self.sent[network] += count + HANDSHAKES_A_MINUTE

    def ask_over_tcp(self, sure, lossy):
        question = struct.pack("!H", len(QUERY)) + QUERY
        deadline = time.monotonic() + CLIENT_PATIENCE_S
        for connection in sure:
            connection.sendall(question)
        for connection in sure:
            assert connection.recv(512)[2:4] == QUERY[:2]
        for connection in lossy:
            connection.settimeout(max(deadline - time.monotonic(), 0.001))
            with contextlib.suppress(OSError):
                connection.sendall(question)

    def unfinished(self):
        return sum(daemon.status()["unfinished"] for daemon in self.daemons)

    def flood(self, networks, count):
        """It returns when the queries are answered."""
        for network in networks:
            self.lab.clients.udp_queries(network, count, host=99)
            self.sent[network] += count

    def send_traffic(self, paths):
        """One minute's. All prefixes ask at once, so it takes two round trips of the farthest,
        or as long as the sensors need to give up on the handshakes that get no answer."""
        unheard = sum(path.dropped == "answers" for path in paths.values()) * HANDSHAKES_A_MINUTE
        unfinished = unheard and self.unfinished() + unheard
        with contextlib.ExitStack() as sockets:
            sure, lossy = [], []
            for host in range(1, HANDSHAKES_A_MINUTE + 1):
                for network, path in paths.items():
                    made = sockets.enter_context(self.lab.clients.begin_connection(network, host))
                    (lossy if path.is_lossy or path.dropped else sure).append(made)
            for network in NETWORKS:
                self.send_udp(network, sockets)
            self.ask_over_tcp(sure, lossy)
        if unheard:
            wait_for(lambda: self.unfinished() >= unfinished, "the attempts to expire")

    def seconds_left(self):
        return -self.clock.now() % 60

    def end_minute(self):
        """Moves the clock on, and waits until the database has the minute from every server."""
        ended = self.clock.now() // 60 * 60
        self.clock.set(ended + 60.01)
        try:
            wait_for(lambda: len(self.lab.servers) == self.database.value("""
                SELECT count(DISTINCT (site, server)) FROM anyrtt.server_reports
                WHERE minute = to_timestamp(%s)""", ended), "the minute's reports")
        except AssertionError as failure:
            logs = "\n".join(daemon.log()[-1000:] for daemon in self.daemons)
            raise AssertionError(f"{failure}; the daemons' logs end with:\n{logs}") from None

    def play(self, minutes):
        paths = self.lab.paths()
        for _ in range(minutes):
            self.send_traffic(paths)
            self.end_minute()
