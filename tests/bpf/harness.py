"""Frames for the real BPF programs, built with scapy, and the process that runs them."""

import json
import subprocess
from dataclasses import dataclass, field

from scapy.layers.inet import IP, TCP, UDP, IPOption_NOP, IPOption_RR
from scapy.layers.inet6 import (IPv6, IPv6ExtHdrDestOpt, IPv6ExtHdrFragment, IPv6ExtHdrHopByHop,
                                IPv6ExtHdrRouting, PadN)
from scapy.layers.ipsec import AH
from scapy.layers.l2 import Dot1AD, Dot1Q, Ether

from support import BUILD

MS = 1_000_000
PASSES = {"xdp": 2, "in": -1, "out": -1, "ip_in": -1, "ip_out": -1}  # XDP_PASS, TC_ACT_UNSPEC
QUERY = b"\x12\x34\0\0\0\1\0\0\0\0\0\0\3www\7example\0\0\1\0\1"
CLIENT = {4: "10.1.2.3", 6: "2001:db8:1:2::3"}
SERVER = {4: "192.0.2.53", 6: "2001:db8:53::53"}


class Programs:
    def __init__(self, *flags):
        self.process = subprocess.Popen([BUILD / "tools" / "bpf_run", *map(str, flags)], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=1)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()

    def try_run(self, program, frame, after_ns=0):
        print(program, after_ns, bytes(frame).hex(), file=self.process.stdin)
        return json.loads(self.process.stdout.readline())

    def tell(self, command):
        print(command, file=self.process.stdin)

    def run(self, program, frame, after_ns=0):
        """Returns the counters that moved and the observations. The frame must pass unchanged."""
        result = self.try_run(program, frame, after_ns)
        assert result["verdict"] == PASSES[program]
        assert result["frame"] == bytes(frame).hex()
        return result["counters"], result["observations"]


@dataclass
class Form:
    """One way to wrap a transport header."""

    family: int
    tags: list = field(default_factory=list)
    options: list = field(default_factory=list)
    extensions: list = field(default_factory=list)
    flags: int = 0

    def wrap(self, transport, inbound=True, client=None):
        ends = [client or CLIENT[self.family], SERVER[self.family]]
        source, destination = ends if inbound else reversed(ends)
        frame = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02")
        if self.family == 4:
            network = IP(src=source, dst=destination, options=self.options, flags=self.flags)
        else:
            network = IPv6(src=source, dst=destination)
        layers = [layer.copy() for layer in (*self.tags, network, *self.extensions)]
        # scapy does not know what AH is followed by.
        for layer, following in zip(layers, [*layers[1:], transport]):
            if isinstance(layer, AH):
                layer.nh = {TCP: 6, UDP: 17, IPv6ExtHdrDestOpt: 60}[type(following)]
            if isinstance(following, AH):
                layer.nh = 51
            frame /= layer
        return frame / transport

    def query(self, port=53, payload=QUERY, **options):
        return self.wrap(UDP(sport=40000, dport=port) / payload, **options)

    def from_client(self, flags, ack=0, port=40000, payload=b"", to=53, **options):
        return self.wrap(TCP(sport=port, dport=to, flags=flags, seq=7, ack=ack % 2**32) / payload,
                         **options)

    def from_server(self, flags, seq, port=40000, payload=b"", of=53, **options):
        return self.wrap(TCP(sport=of, dport=port, flags=flags, seq=seq, ack=8) / payload,
                         inbound=False, **options)


# Its length field says 4, for 24 bytes; by the other headers' rule that would be 40.
AUTHENTICATION = AH(payloadlen=4, spi=1, seq=1, icv=b"\1" * 12)
LONG_OPTIONS = IPv6ExtHdrDestOpt(options=[PadN(optdata=b"\0" * 60)])

FORMS = {
    "ipv4": Form(4),
    "ipv4-vlan": Form(4, tags=[Dot1Q(vlan=7)]),
    "ipv4-qinq": Form(4, tags=[Dot1AD(vlan=7), Dot1Q(vlan=8)]),
    "ipv4-two-dot1q": Form(4, tags=[Dot1Q(vlan=7), Dot1Q(vlan=8)]),
    "ipv4-options": Form(4, options=[IPOption_NOP()] * 4),
    "ipv4-longest-options": Form(4, options=[IPOption_RR(routers=["0.0.0.0"] * 9), IPOption_NOP()]),
    "ipv4-first-fragment": Form(4, flags=1),
    "ipv6": Form(6),
    "ipv6-vlan": Form(6, tags=[Dot1Q(vlan=7)]),
    "ipv6-qinq": Form(6, tags=[Dot1AD(vlan=7), Dot1Q(vlan=8)]),
    "ipv6-hop-routing-options": Form(6, extensions=[IPv6ExtHdrHopByHop(), IPv6ExtHdrRouting(),
                                                    LONG_OPTIONS]),
    "ipv6-ah-then-options": Form(6, extensions=[AUTHENTICATION, IPv6ExtHdrDestOpt()]),
    "ipv6-first-fragment": Form(6, extensions=[IPv6ExtHdrFragment(m=1, res1=255)]),
    "ipv6-eight-extensions": Form(6, extensions=[IPv6ExtHdrDestOpt()] * 8),
}
