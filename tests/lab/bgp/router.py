"""A router of the BGP lab: BIRD 2 in a namespace, whose kernel forwards by BIRD's routes.

Its policy is the usual one. It prefers customers to peers, and peers to providers. It tells its
customers every route, and all others only its own and its customers'.
"""

import re
import socket
from dataclasses import dataclass
from pathlib import Path

from lab.bgp.links import Port
from lab.bgp.topology import SERVICE_AS
from support import PATIENCE_S, wait_for

OWN = 400
# By what the other end is to this router. A member is a route server's client.
PREFERENCE = {"customer": 300, "peer": 200, "member": 200, "provider": 100, "internal": None}
BGP_PORT = 179

ROUTER = """log stderr {{ warning, error, fatal, bug }};
router id {id};
protocol device {{ }}
"""

KERNEL = """protocol kernel {{ ipv{family} {{ export where source = RTS_BGP; }}; }}
protocol static {{ ipv{family} {{ import filter {{ bgp_local_pref = {own}; accept; }}; }};
    {routes} }}
"""

SESSION = """protocol bgp {name} {{
    local {address} as {asn};
    neighbor {far_address} as {far_asn};
    direct; {options}
    connect delay time 1; connect retry time 1; error wait time 1, 1;
{channels}}}
"""

CHANNEL = """    ipv{family} {{
        import filter {{ {importing} accept; }};
        export filter {{ {exporting} accept; }};
        {next_hop} cost {cost};
    }};
"""


@dataclass(eq=False)
class Session:
    """One router's side of a BGP session, which carries both families."""

    port: Port
    far_port: Port
    role: str
    bias: int = 0  # added to the local preference
    prepends: int = 0
    is_shut: bool = False

    @property
    def name(self):
        return "to_" + self.far_port.router.name.replace(".", "_")

    def importing(self):
        if self.role == "internal":
            return ""
        return f"bgp_local_pref = {PREFERENCE[self.role] + self.bias};"

    def exporting(self):
        router = self.port.router
        rules = [f"bgp_path.prepend({router.asn});"] * self.prepends
        if self.role in ("peer", "provider"):
            leak = f" && bgp_path.last != {SERVICE_AS}" if router.leaks else ""
            # Half-way down to the peers, so that no bias changes a route's class.
            least = (PREFERENCE["customer"] + PREFERENCE["peer"]) // 2
            rules.insert(0, f"if bgp_local_pref < {least}{leak} then reject;")
        return " ".join(rules)

    def configuration(self):
        is_member = self.role == "member"
        options = {"rs client;": is_member, "disabled;": self.is_shut,
                   "passive;": self.port.host < self.far_port.host}
        # Of equal routes from its other cities, an AS takes the nearest.
        cost = 1 + round(self.port.link.built_ms) if self.role == "internal" else 1
        channels = [CHANNEL.format(
            family=family, importing=self.importing(), exporting=self.exporting(), cost=cost,
            next_hop="" if is_member else f"next hop self; next hop address {address};")
            for family, address in self.port.addresses.items()]
        return SESSION.format(
            name=self.name, address=self.port.addresses[4], asn=self.port.router.asn,
            far_address=self.far_port.addresses[4], far_asn=self.far_port.router.asn,
            options=" ".join(option for option, is_set in options.items() if is_set),
            channels="".join(channels))


class Router:
    def __init__(self, folder, namespace, name, asn, city, prefixes=()):
        self.namespace, self.name, self.asn, self.city = namespace, name, asn, city
        self.prefixes = prefixes
        self.file = folder / f"{name}.bird"
        self.control_path = folder / f"{name}.ctl"
        self.log_file = folder / f"{name}.bird.log"
        self.setup = []  # for `ip`, when it starts
        self.ports = []
        self.sessions = {}  # by the name of the other router
        self.leaks = False
        self.control = None
        namespace.sysctl({"ipv4/ip_forward": 1, "ipv6/conf/all/forwarding": 1,
                          "ipv4/conf/all/arp_announce": 2, "ipv4/conf/all/send_redirects": 0})

    @property
    def operator(self):
        """The name of its AS, and so of a neighbour."""
        return self.name.split(".")[0]

    def write_configuration(self):
        kernels = [KERNEL.format(family=family, own=OWN, routes=" ".join(
            f"route {prefix} blackhole;" for prefix in self.prefixes
            if (":" in prefix) == (family == 6))) for family in (4, 6)]
        self.file.write_text("".join([
            ROUTER.format(id=self.ports[0].addresses[4]), *kernels,
            *(session.configuration() for session in self.sessions.values())]))

    def start(self):
        self.write_configuration()
        with open(self.log_file, "w") as log:
            self.bird = self.namespace.start("bird", "-f", "-c", self.file, "-s", self.control_path,
                                             stderr=log)

    def answers(self):
        assert self.bird.poll() is None, self.log_file.read_text()
        with socket.socket(socket.AF_UNIX) as control:
            if control.connect_ex(str(self.control_path)) != 0:
                return False
            control.settimeout(PATIENCE_S)
            self.control = control.makefile("rw")
        return self.read_reply()

    def wait_for_bird(self):
        wait_for(self.answers, f"BIRD on {self.name}")

    def close(self):
        if self.control:
            self.control.close()

    def read_reply(self):
        """A reply ends with a line that has a code and a space."""
        lines = []
        while not lines or not re.match(r"\d{4} ", lines[-1]):
            lines.append(self.control.readline())
            assert lines[-1], self.log_file.read_text()
        return "".join(lines)

    def ask(self, command):
        """As birdc does."""
        print(command, file=self.control, flush=True)
        return self.read_reply()

    def reconfigure(self):
        self.write_configuration()
        reply = self.ask("configure")
        assert "Reconfigur" in reply, reply

    def established(self):
        return set(re.findall(r"(\w+) +BGP .* Established", self.ask("show protocols")))

    def has_updates_under_way(self):
        """Whether a BGP socket holds bytes that are not yet acknowledged, or not yet read."""
        sockets = Path(f"/proc/{self.bird.pid}/net/tcp").read_text().splitlines()[1:]
        return any(int(queues.replace(":", ""), 16) and f":{BGP_PORT:04X}" in near + far
                   for _, near, far, _, queues, *_ in map(str.split, sockets))

    def update_counts(self):
        return re.findall(r"(?:Im|Ex)port (?:updates|withdraws):.*", self.ask("show protocols all"))

    def next_hop(self, address):
        """By BIRD's best route: an address, or None if it has none or the prefix is its own."""
        found = re.search(r"via (\S+) on", self.ask(f"show route for {address} primary"))
        return found and found[1]
