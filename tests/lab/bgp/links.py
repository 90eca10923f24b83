"""Links with a delay and a loss, and the switches that some of them end in."""

import os
import subprocess
from dataclasses import dataclass

from support import BUILD


@dataclass(eq=False)
class Link:
    number: int
    built_ms: float
    added_ms: float = 0
    loss_percent: int = 0

    @property
    def rtt_ms(self):
        return self.built_ms + self.added_ms


class Links:
    """All the links of a lab. One program carries their packets."""

    def __init__(self, cleanup):
        self.cleanup = cleanup
        self.links = []
        self.ends = []

    def add(self, rtt_ms, *ends):
        """Takes over the descriptors of the two ends."""
        for end in ends:
            self.cleanup.callback(os.close, end)
        self.ends += ends
        self.links.append(Link(len(self.links), rtt_ms))
        return self.links[-1]

    def start(self, namespace):
        self.program = namespace.start(BUILD / "tools" / "links", *self.ends, pass_fds=self.ends,
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                                       bufsize=1)
        for link in self.links:
            self.change(link)

    def change(self, link, added_ms=0, loss_percent=0):
        link.added_ms, link.loss_percent = added_ms, loss_percent
        print(link.number, round(link.rtt_ms * 1000), loss_percent, file=self.program.stdin)
        assert self.program.stdout.readline() == "ok\n"


@dataclass(eq=False)
class Port:
    """A router's interface. A packet between two ports crosses the link of each, once."""

    router: object
    device: str
    subnet: int
    host: int
    link: Link | None

    @property
    def addresses(self):
        return {4: f"100.65.{self.subnet}.{self.host}",
                6: f"2001:db8:f000:{self.subnet + 1}::{self.host}"}

    @property
    def mac(self):
        return f"02:00:00:01:{self.subnet:02x}:{self.host:02x}"

    def bring_up(self, is_ethernet):
        if is_ethernet:
            self.router.setup.append(f"link set {self.device} address {self.mac}")
        self.router.setup += [f"address add {self.addresses[4]}/24 dev {self.device}",
                              f"address add {self.addresses[6]}/64 dev {self.device}",
                              f"link set {self.device} up txqueuelen 10000"]
        self.router.ports.append(self)
        return self


def point_to_point(links, subnet, routers, rtt_ms):
    """Returns the two ports. They need no ARP, whose table all namespaces share."""
    device = f"link{subnet}"
    link = links.add(rtt_ms, *(router.namespace.open_device(device) for router in routers))
    return [Port(router, device, subnet, host, link).bring_up(is_ethernet=False)
            for host, router in enumerate(routers, 1)]


class Switch:
    """A bridge in a namespace of its own. The site is on it by veth, and others by a link."""

    def __init__(self, links, subnet, namespace, site, device):
        self.links, self.subnet, self.namespace = links, subnet, namespace
        namespace.sysctl({"ipv6/conf/default/disable_ipv6": 1})
        namespace.ip("link add switch up type bridge mcast_snooping 0",
                     f"link add site up master switch type veth peer name {device} "
                     f"netns {site.namespace.path}")
        self.site_port = Port(site, device, subnet, 1, None).bring_up(is_ethernet=True)
        self.ports = []

    def plug_in(self, router, rtt_ms):
        host, device = len(self.ports) + 2, f"link{self.subnet}"
        link = self.links.add(rtt_ms, router.namespace.open_device(device, is_ethernet=True),
                              self.namespace.open_device(f"port{host}", is_ethernet=True))
        self.namespace.ip(f"link set port{host} master switch up txqueuelen 10000")
        self.ports.append(Port(router, device, self.subnet, host, link).bring_up(is_ethernet=True))
        return self.ports[-1]
