"""An anycast service and its clients, in network namespaces that have no way out.

    clients -- tun -- wire (delay, anycast) -- tun -- router -- veth -- server: Knot, anyrttd
"""

import contextlib
import ipaddress
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from lab.clients import Clients
from lab.namespace import Namespace
from lab.server import ANYCAST, Server
from support import BUILD

__all__ = ["ANYCAST", "NEAR", "NEAR6", "NETWORKS", "SITES", "Lab", "Network"]


@dataclass(frozen=True)
class Network:
    """A /24 in 10.0.0.0/9 or a /56 in 2001:db8:1000::/36, and where it is routed at first."""

    prefix: str
    asn: int
    site: str
    rtt_ms: float

    @property
    def family(self):
        return 6 if ":" in self.prefix else 4

    def host(self, number):
        return str(ipaddress.ip_network(self.prefix)[number])


SITES = {"ams": 2, "iad": 1, "syd": 1}

NETWORKS = [
    Network("10.1.0.0/24", 64501, "ams", 10),
    Network("10.1.1.0/24", 64501, "ams", 14),
    Network("10.1.2.0/24", 64501, "ams", 22),
    Network("2001:db8:1001::/56", 64501, "ams", 12),
    Network("10.2.0.0/24", 64502, "ams", 30),
    Network("2001:db8:1002::/56", 64502, "ams", 35),
    Network("10.3.0.0/24", 64503, "iad", 20),
    Network("2001:db8:1003::/56", 64503, "iad", 25),
    Network("10.4.0.0/24", 4200000004, "iad", 80),
    Network("10.5.0.0/24", 64505, "syd", 45),
    Network("2001:db8:1005::/56", 64505, "syd", 60),
]

# For a lab of one server.
NEAR = Network("10.1.0.0/24", 64501, "ams", 5)
NEAR6 = Network("2001:db8:1001::/56", 64501, "ams", 5)


class Lab:
    """Use it in a `with`. Knot runs on every server; the caller starts the daemons."""

    def __init__(self, sites=None, networks=NETWORKS, knot=True):
        self.sites = sites or SITES
        self.networks = networks
        self.wants_knot = knot
        self.cleanup = contextlib.ExitStack()

    def __enter__(self):
        try:
            self.build()
        except BaseException:
            self.cleanup.close()
            raise
        return self

    def __exit__(self, *_):
        self.cleanup.close()

    def add_namespace(self):
        namespace = Namespace()
        self.cleanup.callback(namespace.close)
        return namespace

    def build(self):
        self.folder = Path(tempfile.mkdtemp(prefix="anyrtt-lab-"))
        self.cleanup.callback(shutil.rmtree, self.folder)
        self.folder.chmod(0o755)
        self.as_table = self.folder / "pfx2as.txt"
        self.as_table.write_text("".join(
            f"{network.prefix}/{network.asn}\n".replace("/", "\t") for network in self.networks))
        self.clients = Clients(self)
        self.cleanup.callback(os.close, self.clients.tun)
        self.servers = []
        for site, count in self.sites.items():
            for number in range(1, count + 1):
                self.servers.append(Server(self, len(self.servers), site, f"{site}{number}"))
                if self.wants_knot:
                    self.servers[-1].start_knot()
        self.connect()
        for server in self.servers if self.wants_knot else []:
            server.wait_for_knot()

    def start_wire(self, far_ends):
        tuns = [self.clients.tun, *far_ends]
        self.wire = self.clients.namespace.start(
            BUILD / "tools" / "wire", *tuns, pass_fds=tuns, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, text=True, bufsize=1)

    def connect(self):
        for server in self.servers:
            server.join_wire()
        self.start_wire(server.tun for server in self.servers)
        for server in self.servers:
            for address in server.unicast.values():
                self.tell_wire("unicast", address, server.index)
        for network in self.networks:
            self.route(network, network.site, network.rtt_ms)

    def tell_wire(self, *words):
        print(*words, file=self.wire.stdin)
        assert self.wire.stdout.readline() == "ok\n"

    def route(self, network, to, rtt_ms):
        """From now on the network reaches `to`: a site, one server, or with None nothing.
        The RTT is one number, or a dictionary with one for each site."""
        mask = sum(1 << server.index for server in self.servers if to in (server.site, server.name))
        rtts = [rtt_ms[server.site] if isinstance(rtt_ms, dict) else rtt_ms
                for server in self.servers]
        self.tell_wire("route", network.host(1), mask, *(round(rtt * 1000) for rtt in rtts))

    def server(self, name):
        return next(server for server in self.servers if server.name == name)

    def start_daemons(self, *arguments, **options):
        return [server.start_daemon(*arguments, **options) for server in self.servers]
