"""Wraps packets in tunnels and tags. Scapy builds the headers that it knows, as a second opinion.

    frame = TUNNELS["vxlan"](packet)        # from an IP packet to an Ethernet frame
"""

import struct

from scapy.contrib.erspan import ERSPAN_II, ERSPAN_III, ERSPAN_PlatformSpecific
from scapy.contrib.mpls import MPLS
from scapy.contrib.tzsp import TZSP, TZSPTagEnd, TZSPTagPadding, TZSPTagRawRSSIByte
from scapy.layers.inet import IP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import GRE
from scapy.layers.vxlan import VXLAN

MACS = b"\2\0\0\0\0\3\2\0\0\0\0\4"
ETHERNET, LABELS = 0x6558, 0x8847


def type_of(packet):
    return 0x86dd if packet[0] >> 4 == 6 else 0x0800


def protocol_of(packet):
    return 41 if packet[0] >> 4 == 6 else 4


def ethernet(payload, ether_type=None):
    return MACS + struct.pack("!H", ether_type or type_of(payload)) + payload


def in_ip(protocol, payload, family=4):
    if family == 6:
        return bytes(IPv6(src="2001:db8:e::1", dst="2001:db8:e::2", nh=protocol) / payload)
    return bytes(IP(src="203.0.113.1", dst="203.0.113.2", proto=protocol) / payload)


def in_udp(port, payload, family=4):
    return in_ip(17, bytes(UDP(sport=49152, dport=port, chksum=0) / payload), family)


def gre(ether_type, payload, **fields):
    return bytes(GRE(proto=ether_type, **fields) / payload)


def vxlan(packet):
    return bytes(VXLAN(flags=8, vni=7)) + ethernet(packet)


def geneve(ether_type, payload, options=b""):
    return struct.pack("!BBHI", len(options) // 4, 0, ether_type, 7 << 8) + options + payload


def labels(count, payload, first=100):
    return b"".join(bytes(MPLS(label=first + i, s=i == count - 1)) for i in range(count)) + payload


def erspan(ether_type, header, payload):
    return in_ip(47, gre(ether_type, bytes(header) + payload, seqnum_present=1))


def pppoe(packet):
    protocol = 0x57 if packet[0] >> 4 == 6 else 0x21
    return struct.pack("!BBHHH", 0x11, 0, 1, len(packet) + 2, protocol) + packet


def tagged(count, packet):
    return ethernet(b"\0\7\x81\0" * (count - 1) + struct.pack("!HH", 7, type_of(packet)) + packet,
                    0x88a8)


def tzsp(packet):
    fields = TZSPTagPadding() / TZSPTagRawRSSIByte() / TZSPTagEnd()
    return bytes(TZSP(encapsulated_protocol=1) / fields) + ethernet(packet)


# From an IP packet to an IP packet.
IN_IP = {
    "ip in ipv4": lambda p: in_ip(protocol_of(p), p),
    "ip in ipv6": lambda p: in_ip(protocol_of(p), p, 6),
    "gre": lambda p: in_ip(47, gre(type_of(p), p)),
    "gre with all fields in ipv6": lambda p: in_ip(
        47, gre(type_of(p), p, chksum_present=1, key_present=1, seqnum_present=1), 6),
    "gre with ethernet": lambda p: in_ip(47, gre(ETHERNET, tagged(1, p), key_present=1)),
    "gre in udp": lambda p: in_udp(4754, gre(type_of(p), p)),
    "erspan 1": lambda p: in_ip(47, gre(0x88be, ethernet(p))),
    "erspan 2": lambda p: erspan(0x88be, ERSPAN_II(ver=1), ethernet(p)),
    "erspan 3": lambda p: erspan(0x22eb, ERSPAN_III(ver=2), ethernet(p)),
    "erspan 3 with a platform header": lambda p: erspan(
        0x22eb, ERSPAN_III(ver=2, o=1) / ERSPAN_PlatformSpecific(), ethernet(p)),
    "vxlan": lambda p: in_udp(4789, vxlan(p)),
    "vxlan on linux's port": lambda p: in_udp(8472, vxlan(p), 6),
    "vxlan-gpe": lambda p: in_udp(4790, bytes([12, 0, 0, 1 + (p[0] >> 4 == 6), 0, 0, 7, 0]) + p),
    "geneve": lambda p: in_udp(6081, geneve(ETHERNET, ethernet(p))),
    "geneve with options": lambda p: in_udp(6081, geneve(type_of(p), p, b"\1\x08\1\2" + bytes(8))),
    "gue": lambda p: in_udp(6080, bytes([1, protocol_of(p), 0, 0, 0, 0, 0, 0]) + p),
    "gue variant 1": lambda p: in_udp(6080, p, 6),
    "gue with gre": lambda p: in_udp(6080, b"\0\x2f\0\0" + gre(type_of(p), p)),
    "mpls in gre": lambda p: in_ip(47, gre(LABELS, labels(2, p))),
    "mpls in udp": lambda p: in_udp(6635, labels(1, p)),
    "mpls in ip": lambda p: in_ip(137, labels(1, p)),
    "tzsp": lambda p: in_udp(37008, tzsp(p)),
    "etherip": lambda p: in_ip(97, b"\x30\0" + ethernet(p)),
}

# From an IP packet to an Ethernet frame.
TUNNELS = {
    **{name: lambda p, wrap=wrap: ethernet(wrap(p)) for name, wrap in IN_IP.items()},
    "mpls": lambda p: ethernet(labels(8, p), LABELS),
    "mpls pseudowire": lambda p: ethernet(labels(2, bytes(4) + tagged(1, p), 200), LABELS),
    "mpls pseudowire with no word": lambda p: ethernet(labels(1, ethernet(p), 300), LABELS),
    "pppoe": lambda p: ethernet(pppoe(p), 0x8864),
    "vn-tag": lambda p: ethernet(bytes(4) + tagged(1, p)[12:], 0x8926),
    "e-tag": lambda p: ethernet(bytes(6) + ethernet(p)[12:], 0x893f),
    "mac in mac": lambda p: ethernet(bytes(4) + ethernet(p), 0x88e7),
    "five vlan tags": lambda p: tagged(5, p),
}


def whole(packets, wrap):
    """Packets for pcap.write(), as the frames that `wrap` makes of them."""
    return [(time_ns, wrap(packet), {"is_whole": True}) for time_ns, packet in packets]
