"""The lab's clients: real DNS tools and resolvers, and plain sockets for volume."""

import collections
import itertools
import re
import socket
import struct
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

from lab.server import ANYCAST
from support import PATIENCE_S, wait_for

QUERY = b"\x12\x34\0\0\0\1\0\0\0\0\0\0\3www\7example\0\0\1\0\1"

UNBOUND = """server:
  interface: 127.0.0.1@{port}
  outgoing-interface: {address}
  do-ip6: {ip6}
  tcp-upstream: {tcp}
  module-config: "iterator"
  username: ""
  chroot: ""
  pidfile: ""
  directory: "{folder}"
  use-syslog: no
  verbosity: 1
stub-zone:
  name: "."
  stub-addr: {server}
stub-zone:
  name: "example"
  stub-addr: {server}
"""


class Clients:
    """One namespace in which every address of every client network is local."""

    def __init__(self, lab):
        self.folder = lab.folder
        self.namespace = lab.add_namespace()
        self.tun = self.namespace.open_tun("internet")
        self.namespace.sysctl({"ipv6/ip_nonlocal_bind": 1, "ipv4/tcp_fastopen": 1})
        # getaddrinfo() refuses a family in which the host has no address of its own.
        self.namespace.ip("address add 100.64.9.1/32 dev internet",
                          "route add local 10.0.0.0/9 dev lo",
                          "route add local 2001:db8:1000::/36 dev lo",
                          "route add default dev internet", "route add ::/0 dev internet")
        self.resolver_count = 0
        # Below the kernel's own range. That may repeat a port at once, and the sensor would take
        # two unanswered attempts from it for one.
        self.fresh_ports = itertools.cycle(range(10_000, 30_000))

    def socket(self, network, kind, host=1, port=0):
        made = self.namespace.socket(socket.AF_INET if network.family == 4 else socket.AF_INET6,
                                     kind)
        made.settimeout(PATIENCE_S)
        made.bind((network.host(host), port))
        return made

    def begin_connection(self, network, host=1, port=53):
        """Returns the socket as soon as its SYN is sent."""
        connection = self.socket(network, socket.SOCK_STREAM, host, next(self.fresh_ports))
        connection.setblocking(False)
        connection.connect_ex((ANYCAST[network.family], port))
        connection.settimeout(PATIENCE_S)
        return connection

    def tcp_query(self, network, host=1, port=53):
        """Returns the ms that it took: the handshake that the server times, and one more RTT."""
        with self.socket(network, socket.SOCK_STREAM, host) as connection:
            start = time.monotonic()
            connection.connect((ANYCAST[network.family], port))
            connection.sendall(struct.pack("!H", len(QUERY)) + QUERY)
            assert connection.recv(512)[2:4] == QUERY[:2]
            return (time.monotonic() - start) * 1000

    def tcp_queries(self, networks, count, hosts=1, at_once=16):
        """From each network `count` queries, each on a connection of its own. Returns their ms."""
        jobs = [(network, 1 + i % hosts) for i in range(count) for network in networks]
        with ThreadPoolExecutor(at_once) as pool:
            return list(pool.map(lambda job: self.tcp_query(*job), jobs))

    def handshakes(self, networks, count, rate):
        """Evenly paced and taking turns, however slow a network is. They carry no query."""
        waiting = collections.deque()
        start = time.monotonic()
        for i in range(count * len(networks)):
            network = networks[i % len(networks)]
            time.sleep(max(0, start + i / rate - time.monotonic()))
            connection = self.socket(network, socket.SOCK_STREAM, 1 + i % 251)
            connection.setblocking(False)
            connection.connect_ex((ANYCAST[network.family], 53))
            waiting.append(connection)
            while waiting and (len(waiting) > 800 or i == count * len(networks) - 1):
                with waiting.popleft() as oldest:
                    oldest.settimeout(PATIENCE_S)
                    oldest.send(b"")

    def udp_queries(self, network, count, host=1):
        """Returns when all are answered."""
        with self.socket(network, socket.SOCK_DGRAM, host) as client:
            for start in range(0, count, 50):
                burst = range(min(50, count - start))
                for _ in burst:
                    client.sendto(QUERY, (ANYCAST[network.family], 53))
                for _ in burst:
                    assert client.recv(512)[:2] == QUERY[:2]

    def kdig(self, network, *words, host=1):
        return self.namespace.run("kdig", "-b", network.host(host), f"@{ANYCAST[network.family]}",
                                  "+retry=0", f"+timeout={PATIENCE_S}", *words).stdout

    def start_dnsperf(self, network, count, *flags, host=1):
        """It spreads the queries over a second."""
        names = self.folder / f"names{count}"
        if not names.exists():
            names.write_text("".join(f"name{i}.example A\n" for i in range(count)))
        return self.namespace.start(
            "dnsperf", "-s", ANYCAST[network.family], "-a", network.host(host), "-d", names,
            "-Q", count, "-n", 1, *flags, stdout=subprocess.PIPE, text=True)

    def start_unbound(self, network, tcp=False, host=1):
        """A resolver that knows only the lab's servers. Returns its port on 127.0.0.1."""
        self.resolver_count += 1
        port = 5300 + self.resolver_count
        settings = self.folder / f"unbound{port}.conf"
        log = settings.with_suffix(".log")
        settings.write_text(UNBOUND.format(
            port=port, address=network.host(host), folder=self.folder, tcp="yes" if tcp else "no",
            ip6="yes" if network.family == 6 else "no", server=ANYCAST[network.family]))
        with open(log, "w") as output:
            self.namespace.start("unbound", "-d", "-c", settings, stderr=output)
        wait_for(lambda: "start of service" in log.read_text(), "Unbound to start")
        return port

    def resolve(self, port, *names):
        """Asks a resolver, and returns the addresses."""
        return self.namespace.run("kdig", "@127.0.0.1", "-p", port, "+short", "+retry=0",
                                  f"+timeout={PATIENCE_S}", *names).stdout.split()


def dnsperf_figures(process):
    """Waits for dnsperf, and returns its figures by name: sent, completed, lost, per second."""
    output = process.communicate()[0]
    return {name: float(value) for name, value in re.findall(r"Queries (.*?): +([\d.]+)", output)}
