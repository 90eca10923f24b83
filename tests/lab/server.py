"""One server of the lab: its namespace, the router in front of it, Knot and anyrttd."""

import contextlib
import json
import os
import signal
import socket
import subprocess

from lab.daemon import Daemon
from lab.namespace import end
from support import BUILD, wait_for

ANYCAST = {4: "203.0.113.53", 6: "2001:db8:53::53"}
SERVICE = f"ns={ANYCAST[4]},{ANYCAST[6]}"
OTHER = BUILD / "tests" / "daemon" / "other.bpf.o"
ROUTER_MAC = "02:00:00:00:00:01"
SERVER_MAC = "02:00:00:00:00:02"
DISCARD_PORT = 9
LAST_PACKET = b"the end of the capture"

ZONE = """$TTL 60
@ SOA ns hostmaster 1 3600 600 86400 60
@ NS ns
ns A {0[4]}
ns AAAA {0[6]}
* A 198.51.100.1
"""

KNOT = """server:
  rundir: {folder}
  identity: {name}
  nsid: {name}
  listen: [{listen}]
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
  tcp-max-clients: 2000
database:
  storage: {folder}
log:
  - target: stderr
    any: info
zone:
  - domain: example
    file: {folder}/example.zone
    journal-content: none
"""


class Server:
    """Its interface is eth0; the other end of that link is the router's to-server."""

    def __init__(self, lab, index, site, name):
        self.lab = lab
        self.index = index
        self.site = site
        self.name = name
        self.unicast = {4: f"198.51.100.{index + 11}", 6: f"2001:db8:51::{index + 11}"}
        self.folder = lab.folder / name
        self.folder.mkdir()
        self.host = lab.add_namespace()
        self.addresses = [*ANYCAST.values(), *self.unicast.values()]
        self.host.ip(*(f"address add {address} dev lo" for address in self.addresses))
        self.daemon = None
        self.knot = None

    def add_router(self):
        self.router = self.lab.add_namespace()
        self.router.sysctl({"ipv4/ip_forward": 1, "ipv6/conf/all/forwarding": 1})
        self.make_link()

    def join_wire(self):
        self.add_router()
        self.tun = self.router.open_tun("internet")
        self.lab.cleanup.callback(os.close, self.tun)
        # The answers to spoofed packets end at the router.
        self.router.ip("route add default dev internet", "route add ::/0 dev internet",
                       "route add blackhole 10.128.0.0/9", "route add blackhole 2001:db8:8000::/33")

    def make_link(self, mtu=1500):
        self.router.ip(
            f"link add to-server address {ROUTER_MAC} mtu {mtu} type veth peer name eth0 "
            f"address {SERVER_MAC} mtu {mtu} netns {self.host.path}",
            "address add 100.64.0.1/30 dev to-server", "address add fe80::1/64 dev to-server",
            "link set to-server up",
            f"neigh add 100.64.0.2 lladdr {SERVER_MAC} dev to-server",
            f"neigh add fe80::2 lladdr {SERVER_MAC} dev to-server",
            *(f"route add {address} via {'fe80::2' if ':' in address else '100.64.0.2'} "
              "dev to-server" for address in self.addresses))
        self.bring_up()

    def bring_up(self):
        self.host.ip("link set eth0 up", "address replace 100.64.0.2/30 dev eth0",
                     "address replace fe80::2/64 dev eth0",
                     f"neigh replace 100.64.0.1 lladdr {ROUTER_MAC} dev eth0",
                     f"neigh replace fe80::1 lladdr {ROUTER_MAC} dev eth0",
                     "route replace default via 100.64.0.1",
                     "route replace ::/0 via fe80::1 dev eth0")
        for namespace, link in (self.host, "eth0"), (self.router, "to-server"):
            wait_for(lambda: "state UP" in namespace.ip(f"link show {link}"), f"{link} to be up")

    def add_mirror(self):
        """Returns a namespace whose eth0 gets a copy of both directions of the server's link."""
        monitor = self.lab.add_namespace()
        self.router.ip(f"link add span type veth peer name eth0 netns {monitor.path}",
                       "link set span up")
        monitor.ip("link set eth0 up")
        self.host.run("ethtool", "-K", "eth0", "tx", "off")
        for direction in "ingress", "egress":
            self.router.run("nft", f"add table netdev span; add chain netdev span {direction} "
                            f'{{ type filter hook {direction} device "to-server" priority 0; }}; '
                            f'add rule netdev span {direction} dup to "span"')
        return monitor

    def feed_by_redirect_peer(self):
        """Makes the server a pod, with a node between it and the router."""
        node = self.lab.add_namespace()
        self.host.ip(f"link set eth0 netns {node.path}")
        node.ip(f"link add pod index 77 type veth peer name eth0 address {SERVER_MAC} "
                f"netns {self.host.path}", "link set pod up", "link set eth0 up")
        node.run("tc", "-batch", "-", input=(
            "qdisc add dev eth0 clsact\n"
            f"filter add dev eth0 ingress bpf da obj {OTHER} sec classifier\n"))
        node.run("nft", "add table netdev node; add chain netdev node out { type filter hook "
                 'ingress device "pod" priority 0; }; add rule netdev node out fwd to "eth0"')
        self.bring_up()

    def start_knot(self, more_settings=""):
        listen = ", ".join(f"{address}@53" for address in self.addresses)
        (self.folder / "example.zone").write_text(ZONE.format(ANYCAST))
        (self.folder / "knot.conf").write_text(
            KNOT.format(folder=self.folder, name=self.name, listen=listen) + more_settings)
        with open(self.folder / "knot.log", "w") as log:
            self.knot = self.host.start("knotd", "-c", self.folder / "knot.conf", stderr=log)

    def wait_for_knot(self):
        def has_started():
            log = (self.folder / "knot.log").read_text()
            assert self.knot.poll() is None, log
            return "server started" in log and "loaded, serial" in log
        wait_for(has_started, "Knot to start")

    def make_daemon(self, *arguments, database=None, clock=None, prefix=(), state="state"):
        """With XDP on eth0, the lab's service and its AS table, unless the arguments say
        otherwise."""
        defaults = {"-i": "eth0", "--site": self.site, "--server": self.name,
                    "--service": SERVICE, "--asn": self.lab.as_table}
        if "-i" not in arguments:
            defaults["--hook"] = "xdp"
        if database:
            defaults["--db"] = database.conninfo
        chosen = [word for flag, value in defaults.items() for word in (flag, value)
                  if flag not in arguments and "-c" not in arguments]
        return Daemon(self.host, self.folder / state, [*chosen, *arguments], prefix,
                      clock and clock.environment)

    def start_daemon(self, *arguments, **options):
        self.daemon = self.make_daemon(*arguments, **options).start()
        return self.daemon

    def link(self, name="eth0"):
        return json.loads(self.host.run("ip", "-json", "-details", "link", "show", name).stdout)[0]

    def attached(self, name="eth0"):
        """What XDP and clsact hold. TCX links are not in it: they end with their process."""
        shown = [self.host.run("tc", *words.split()).stdout for words in (
            f"qdisc show dev {name} ingress", f"filter show dev {name} ingress",
            f"filter show dev {name} egress")]
        return json.dumps(self.link(name).get("xdp", "")).strip('"') + "".join(shown)

    @contextlib.contextmanager
    def capturing(self):
        """Yields the file that tcpdump on the server writes meanwhile."""
        file = self.folder / "capture.pcap"
        tcpdump = self.host.start("tcpdump", "-i", "eth0", "-Z", "root", "--immediate-mode", "-U",
                                  "-B", "32768", "-s", "200", "-w", file, stderr=subprocess.PIPE)
        assert b"listening" in tcpdump.stderr.readline()
        yield file
        # On a signal, tcpdump leaves out what it has not read yet.
        with self.router.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            sender.sendto(LAST_PACKET, (self.unicast[4], DISCARD_PORT))
        wait_for(lambda: LAST_PACKET in file.read_bytes(), "tcpdump to catch up")
        end(tcpdump, signal.SIGINT)
        assert b"\n0 packets dropped by kernel" in tcpdump.stderr.read()

    def start_flood(self, kind, count, *flags, family=6):
        return self.router.start(BUILD / "tools" / "flood", "--to", ANYCAST[family], "--kind", kind,
                                 "--count", count, *flags, stdout=subprocess.PIPE)

    def flood(self, kind, count, *flags, family=6):
        flood = self.start_flood(kind, count, *flags, family=family)
        assert int(flood.communicate()[0]) == count
