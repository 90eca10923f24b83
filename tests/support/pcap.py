"""Writes captures with planted RTTs. Checksums are left at zero.

    packets = handshake(HOUR + 1, "198.51.100.7", rtt_ms=12.5) + [query(HOUR + 2, "2001:db8::7")]
    write(tmp_path / "dns.pcap", packets)

A packet is (nanoseconds, IP packet), with a dictionary of link details as an optional third.
Times are given in Unix seconds, to the microsecond.
"""

import functools
import itertools
import socket
import struct

SERVER = {4: "192.0.2.53", 6: "2001:db8:53::53"}
FIN, SYN, RST, ACK = 0x01, 0x02, 0x04, 0x10
LINK_TYPES = {"null": 0, "ethernet": 1, "vlan": 1, "qinq": 1, "raw": 101, "loop": 108, "sll": 113,
              "sll2": 276, "nflog": 239, "pflog": 117, "ppp": 9, "hdlc": 104, "erf": 197,
              "radio": 127}
TAGS = {"vlan": b"\x81\x00\x00\x0b", "qinq": b"\x88\xa8\x00\x0c\x81\x00\x00\x0b"}
QUESTION = b"\x07example\x00\x00\x01\x00\x01"

_numbers = itertools.count()


def nanoseconds(seconds):
    return round(seconds * 1_000_000) * 1000


def server_for(client):
    return SERVER[6 if ":" in client else 4]


@functools.lru_cache(maxsize=1 << 16)
def _packed(address):
    return socket.inet_pton(socket.AF_INET6 if ":" in address else socket.AF_INET, address)


def ip(source, destination, protocol, payload):
    ends = _packed(source) + _packed(destination)
    if ":" in source:
        return struct.pack("!IHBB", 6 << 28, len(payload), protocol, 64) + ends + payload
    return struct.pack("!BBHIBBH", 0x45, 0, 20 + len(payload), 0, 64, protocol, 0) + ends + payload


def tcp(source, destination, flags, sequence, acknowledged, data=b""):
    """Each end is (address, port)."""
    header = struct.pack("!HHIIBBHI", source[1], destination[1], sequence % 2**32,
                         acknowledged % 2**32, 5 << 4, flags, 65535, 0)
    return ip(source[0], destination[0], 6, header + data)


def handshake(time, client, rtt_ms, server=None, port=53, client_port=None, retransmitted=False):
    """SYN and SYN-ACK at `time`, and the ACK one RTT after the last SYN-ACK. A retransmitted
    SYN-ACK follows the first by a second."""
    number = next(_numbers)
    near, far = (server or server_for(client), port), (client, client_port or 1024 + number % 64000)
    at, isn = nanoseconds(time), number * 2654435761
    packets = [(at, tcp(far, near, SYN, 1000, 0)), (at, tcp(near, far, SYN | ACK, isn, 1001))]
    if retransmitted:
        at += 10**9
        packets.append((at, packets[1][1]))
    return packets + [(at + round(rtt_ms * 1e6), tcp(far, near, ACK, 1001, isn + 1))]


def query(time, client, server=None, port=53):
    number = next(_numbers)
    message = struct.pack("!6H", number % 65536, 0, 1, 0, 0, 0) + QUESTION
    header = struct.pack("!4H", 1024 + number % 64000, port, 8 + len(message), 0)
    return nanoseconds(time), ip(client, server or server_for(client), 17, header + message)


def answer(question, rcode=0, truncated=False, delay_ms=0.1):
    """The server's answer to a packet that query() made."""
    time_ns, packet = question
    family, start, size = (socket.AF_INET6, 8, 16) if packet[0] == 0x60 else (socket.AF_INET, 12, 4)
    client, server = (socket.inet_ntop(family, packet[at:at + size])
                      for at in (start, start + size))
    udp = packet[start + 2 * size:]
    flags = struct.pack("!H", 0x8400 | truncated << 9 | rcode)
    return (time_ns + round(delay_ms * 1e6),
            ip(server, client, 17, udp[2:4] + udp[:2] + udp[4:10] + flags + udp[12:]))


def erf_record(time_ns, packet):
    """Ethernet, with one extension header."""
    data = frame(packet)
    return (struct.pack("<Q", ((time_ns << 32) + 10**9 - 1) // 10**9)
            + struct.pack("!BBHHHB7x2x", 0x82, 4, 26 + len(data), 0, len(data), 3) + data)


def frame(packet, link="ethernet", interface=1, direction=0, is_whole=False):
    if is_whole:
        return packet
    is_v6 = packet[0] >> 4 == 6
    ether_type = b"\x86\xdd" if is_v6 else b"\x08\x00"
    if link in ("ethernet", "vlan", "qinq"):
        return b"\2\0\0\0\0\1\2\0\0\0\0\2" + TAGS.get(link, b"") + ether_type + packet
    if link in ("null", "loop"):
        return struct.pack("<I" if link == "null" else "!I", 30 if is_v6 else 2) + packet
    if link == "sll":
        return struct.pack("!3H8x", direction, 1, 6) + ether_type + packet
    if link == "sll2":
        return ether_type + struct.pack("!2xIHBB8x", interface, 1, direction, 6) + packet
    if link == "nflog":
        return (bytes([10 if is_v6 else 2, 0, 0, 1]) + struct.pack("<HHB3x", 5, 10, 0)
                + struct.pack("<HH", 4 + len(packet), 9) + packet + bytes(-len(packet) % 4))
    if link == "pflog":
        return struct.pack("!BB2x16s44x", 61, 24 if is_v6 else 2, b"em0") + packet
    if link == "ppp":
        return b"\xff\3\0" + (b"\x57" if is_v6 else b"\x21") + packet
    if link == "hdlc":
        return b"\x0f\0" + ether_type + packet
    return erf_record(0, packet) if link == "erf" else packet


def _frames(packets, link):
    for time_ns, packet, *details in packets:
        details = {"link": link, **details[0]} if details else {"link": link}
        yield time_ns, details["link"], frame(packet, **details)


def as_pcap(packets, link="ethernet", nano=False, order="<", snap=262144):
    pieces = [struct.pack(order + "IHH8xII", 0xa1b23c4d if nano else 0xa1b2c3d4, 2, 4, snap,
                          LINK_TYPES[link])]
    record = struct.Struct(order + "4I").pack
    for time_ns, _, data in _frames(packets, link):
        seconds, rest = divmod(time_ns, 10**9)
        pieces += record(seconds, rest if nano else rest // 1000, min(len(data), snap),
                         len(data)), data[:snap]
    return b"".join(pieces)


def as_pcapng(packets, link="ethernet", nano=False, order="<", snap=262144):
    """Each link type among the packets gets an interface, and a snap length, of its own."""
    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + length + body + length

    pieces = [block(0x0a0d0d0a, struct.pack(order + "IHHq", 0x1a2b3c4d, 1, 0, -1))]
    interfaces = {}
    for time_ns, name, data in _frames(packets, link):
        if name not in interfaces:
            pieces.append(block(1, struct.pack(order + "H2xIHHB7x", LINK_TYPES[name],
                                               snap + len(interfaces), 9, 1, 9 if nano else 6)))
            interfaces[name] = len(interfaces)
        ticks = divmod(time_ns if nano else time_ns // 1000, 2**32)
        pieces.append(block(6, struct.pack(order + "5I", interfaces[name], *ticks,
                                           min(len(data), snap), len(data)) + data[:snap]))
    return b"".join(pieces)


def in_order(packets):
    return sorted(packets, key=lambda packet: packet[0])


def write(path, packets, sort=True, **form):
    """As pcapng if the name ends so, else as pcap. Returns the path."""
    encode = as_pcapng if path.suffix == ".pcapng" else as_pcap
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encode(in_order(packets) if sort else packets, **form))
    return path
