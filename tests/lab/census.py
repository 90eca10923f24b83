"""Name servers of several operators, in network namespaces that have no way out.

    clients -- core router -- a router for each site -- that site's host, with a Knot for each name

The core sends an anycast address to the site of the vantage point that asks."""

import contextlib
import shutil
import tempfile
from pathlib import Path

from lab.namespace import Namespace
from support import ANYRTT, wait_for

# Each router is in a public block of its own. Nothing is sent to these addresses.
BLOCKS = {"ams": "192.0.2", "iad": "198.51.100", "syd": "203.0.113", "rogue": "192.88.99"}
SITES = ["ams", "iad", "syd"]

KNOT = """server:
  rundir: {folder}
  identity: "{identity}"
  nsid: "{identity}"
  listen: [{listen}]
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
database:
  storage: {folder}
log:
  - target: stderr
    any: info
"""


def family_flag(network):
    return "-6" if ":" in network else "-4"


def link(near, far, name, v4, v6):
    """The near end is .1 and ::1, and the far end's default route."""
    near.ip(f"link add {name} type veth peer name up0 netns {far.path}")
    for namespace, device, end in (near, name, 1), (far, "up0", 2):
        namespace.ip(f"address add {v4}.{end}/24 dev {device}",
                     f"address add {v6}::{end}/64 dev {device}", f"link set {device} up")
    far.ip(f"route add default via {v4}.1", f"route add ::/0 via {v6}::1")
    for namespace, device in (near, name), (far, "up0"):
        wait_for(lambda: "state UP" in namespace.ip(f"link show {device}"), f"{device} to be up")


class CensusLab(contextlib.ExitStack):
    """Use it in a `with`. Servers have addresses in 198.18.0.0/15 and 2001:db8:53::/48."""

    def add_namespace(self, forwards=False):
        namespace = Namespace()
        self.callback(namespace.close)
        namespace.sysctl({"ipv4/ip_forward": int(forwards),
                          "ipv6/conf/all/forwarding": int(forwards)})
        return namespace

    def build(self):
        self.folder = Path(tempfile.mkdtemp(prefix="anyrtt-census-"))
        self.callback(shutil.rmtree, self.folder)
        self.core, self.clients = self.add_namespace(True), self.add_namespace()
        link(self.core, self.clients, "clients", "10.0.0", "2001:db8:c")
        self.core.ip("route add blackhole 198.18.0.0/15", "route add blackhole 2001:db8:53::/48")
        self.hosts, self.logs = {}, []
        for number, site in enumerate(BLOCKS, 1):
            router, self.hosts[site] = self.add_namespace(True), self.add_namespace()
            # It stands for many routers, so its ICMP is not limited. The core's is.
            router.sysctl({"ipv4/icmp_ratelimit": 0, "ipv6/icmp/ratelimit": 0})
            link(self.core, router, site, BLOCKS[site], f"2001:db8:e:{number}")
            link(router, self.hosts[site], "host", "100.64.0", "2001:db8:f")
            router.ip("route add 198.18.0.0/15 via 100.64.0.2",
                      "route add 2001:db8:53::/48 via 2001:db8:f::2")
            for source in self.source(site, 4), self.source(site, 6):
                self.clients.ip(f"address add {source} dev up0")
                self.core.run("ip", family_flag(source), "rule", "add", "from", source,
                              "lookup", number)
        return self

    def source(self, vantage, family):
        number = list(BLOCKS).index(vantage) + 11
        return f"10.0.0.{number}" if family == 4 else f"2001:db8:c::{number}"

    def route(self, network, site, vantage=None):
        """For one vantage point, or for all that have no route of their own."""
        table = list(BLOCKS).index(vantage) + 1 if vantage else "main"
        via = f"2001:db8:e:{list(BLOCKS).index(site) + 1}::2" if ":" in network \
            else f"{BLOCKS[site]}.2"
        self.core.ip(f"route replace {network} via {via} table {table}")

    def serve(self, site, identity, addresses):
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        self.hosts[site].ip(*(f"address replace {address} dev lo" for address in addresses))
        (folder / "conf").write_text(KNOT.format(
            folder=folder, identity=identity, listen=", ".join(f"{one}@53" for one in addresses)))
        with open(folder / "log", "w") as log:
            self.hosts[site].start("knotd", "-c", folder / "conf", stderr=log)
        self.logs.append(folder / "log")

    def wait_for_servers(self):
        for log in self.logs:
            wait_for(lambda: "server started" in log.read_text(), f"Knot to start ({log})")

    def probe(self, vantage, family, *arguments, **options):
        return self.clients.run(ANYRTT, "nodes", "probe", "--vantage", vantage,
                                "--source", self.source(vantage, family), *arguments, **options)
