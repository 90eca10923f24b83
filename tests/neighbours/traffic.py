"""Frames that come and leave by many neighbours, and what tshark's fields say of them."""

import functools
import random
import struct
from collections import Counter, defaultdict
from dataclasses import dataclass

from support import pcap, run, wrap
from support.feed import HOUR
from support.pcap import ACK, SYN

SERVER_MAC = "02:00:00:00:00:02"
TUNNEL_ENDS = {4: "198.51.100.200", 6: "2001:db8:e::200"}
CARRIER_MAC = "02:00:00:00:00:77"  # of the outer frame, where a tunnel holds Ethernet


def packed(mac):
    return bytes.fromhex(mac.replace(":", ""))


def marked(packet, dscp):
    """With ECN set too, which is no part of the mark."""
    traffic_class = dscp << 2 | 2
    if packet[0] >> 4 == 4:
        return bytes([packet[0], traffic_class]) + packet[2:]
    return struct.pack("!H", 6 << 12 | traffic_class << 4) + packet[2:]


def ethernet(mac, is_inbound, payload, vlans=()):
    ends = (SERVER_MAC, mac) if is_inbound else (mac, SERVER_MAC)
    types = [0x88a8, 0x8100][2 - len(vlans):]
    priority = 5 << 13
    tags = b"".join(struct.pack("!HH", kind, priority | vlan) for kind, vlan in zip(types, vlans))
    return b"".join(map(packed, ends)) + tags + struct.pack("!H", wrap.type_of(payload)) + payload


@dataclass(frozen=True)
class Way:
    """How frames pass between the server and a router."""
    mac: str
    vlans: tuple = ()
    dscp: int = 0
    tunnel: str = ""
    far_end: str = ""

    def in_tunnel(self, protocol, payload, is_inbound):
        ends = self.far_end, TUNNEL_ENDS[6 if ":" in self.far_end else 4]
        return pcap.ip(*(ends if is_inbound else reversed(ends)), protocol, payload)

    def frame(self, packet, is_inbound):
        packet = marked(packet, self.dscp if is_inbound else 0)
        if self.tunnel == "ipip":
            packet = self.in_tunnel(wrap.protocol_of(packet), packet, is_inbound)
        elif self.tunnel == "gre":
            packet = self.in_tunnel(47, struct.pack("!2xH", wrap.type_of(packet)) + packet,
                                    is_inbound)
        frame = ethernet(self.mac, is_inbound, packet, self.vlans)
        if self.tunnel != "vxlan":
            return frame
        header = struct.pack("!4HII", 49152, 4789, 16 + len(frame), 0, 8 << 24, 7 << 8)
        return ethernet(CARRIER_MAC, is_inbound, self.in_tunnel(17, header + frame, is_inbound))


A, B, SHARED, GATEWAY = (f"02:00:00:00:01:{last}" for last in ("0a", "0b", "0c", "0d"))
WAYS = [
    Way(A),
    Way(A, vlans=(10,)),
    Way(B),
    Way(B, vlans=(300, 99)),
    Way(SHARED, vlans=(10,)),
    Way(SHARED, vlans=(300, 10)),
    Way(SHARED, vlans=(10, 4094)),
    Way(GATEWAY, dscp=10),
    Way(GATEWAY, dscp=63),
    Way(A, dscp=10),
    Way(GATEWAY, dscp=11),
    Way(A, tunnel="gre", far_end="198.51.100.1"),
    Way(A, (7,), tunnel="ipip", far_end="2001:db8:e::1"),
    Way(GATEWAY, tunnel="ipip", far_end="2001:db8:e::1"),
    Way(B, tunnel="gre", far_end="198.51.100.2"),
    Way(B, tunnel="vxlan", far_end="198.51.100.2"),
    Way(SHARED, (10,), tunnel="vxlan", far_end="2001:db8:e::2"),
    Way(GATEWAY, dscp=63, tunnel="ipip", far_end="198.51.100.2"),
    Way("02:00:00:00:02:01"),
    Way("02:00:00:00:02:02", vlans=(99,))]

# In the order of docs/reference/neighbours.md, in which the first that fits decides.
MATCHES = {
    "dscp:10": "marked", "dscp:63": "marked too",
    "tunnel:198.51.100.1": "scrubber", "tunnel:2001:db8:e::1": "scrubber6",
    A: "transit-a", B: "transit-b", "vlan:10": "pni", "vlan:4094": "last vlan",
}
FLAGS = [f"--neighbour={name}={match}" for match, name in MATCHES.items()]
TUNNEL_FLAGS = ["--tunnel-from", "198.51.100.0/24", "--tunnel-from", "2001:db8:e::/64"]


def conversations(seed, count=240, with_unfinished=False):
    """Frames as (step, is_inbound, bytes). Each step needs some milliseconds after the last."""
    draw = random.Random(seed)
    frames = []
    for number in range(count):
        # A prefix mostly keeps to one way.
        block = draw.randrange(len(WAYS) * 2)
        client = draw.choice([f"10.{block % 5}.{block}.7", f"2001:db8:{block % 5}:{block:x}00::7"])
        way_in = WAYS[block % len(WAYS)] if draw.random() < 0.8 else draw.choice(WAYS)
        way_out = way_in if draw.random() < 0.6 else draw.choice(WAYS)
        far, near = (client, 2000 + number), (pcap.server_for(client), 53)
        synack = way_out.frame(pcap.tcp(near, far, SYN | ACK, 5000, 1001), False)
        frames += [(0, True, way_in.frame(pcap.tcp(far, near, SYN, 1000, 0), True)),
                   (0, False, synack)]
        if draw.random() < 0.2:
            frames.append((1, False, synack))
        if not with_unfinished or draw.random() < 0.8:
            frames.append((2, True, way_in.frame(pcap.tcp(far, near, ACK, 1001, 5001), True)))
        frames += [(2, True, way_in.frame(pcap.query(0, client)[1], True))
                   for _ in range(draw.randrange(4))]
    return sorted(frames, key=lambda frame: frame[0])


# It shows that a capture went on until the time of every handshake was up.
LAST_FRAME = 9, True, ethernet(A, True, pcap.query(0, "10.9.9.9")[1])


def write(path, frames):
    """With a second for each step."""
    return pcap.write(path,
                      [(pcap.nanoseconds(HOUR + step + number / 10**5), frame, {"is_whole": True})
                       for number, (step, _, frame) in enumerate([*frames, LAST_FRAME])])


FIELDS = [
    "frame.protocols", "eth.src", "eth.dst", "vlan.id", "ip.src", "ip.dst", "ipv6.src", "ipv6.dst",
    "ip.dsfield.dscp", "ipv6.tclass.dscp", "tcp.stream", "tcp.flags.syn", "tcp.flags.ack"]


def facts_of(fields, end):
    """The family, the client, and the matches that would fit, from each field's last value."""
    layers = [layer for layer in fields["frame.protocols"][0].split(":") if layer in ("ip", "ipv6")]
    addresses = [fields[f"{layer}.{end}"].pop() for layer in reversed(layers)]
    dscp = fields["ip.dsfield.dscp" if layers[-1] == "ip" else "ipv6.tclass.dscp"][-1]
    facts = [f"dscp:{dscp}"] * (end == "src") + [f"tunnel:{outer}" for outer in addresses[1:2]]
    return 4 if layers[-1] == "ip" else 6, addresses[0], [
        *facts, fields[f"eth.{end}"][-1], f"vlan:{fields['vlan.id'][-1]}"]


def name_of(facts):
    return next((name for match, name in MATCHES.items() if match in facts), None)


def exit_of(arrival, name):
    """An exit without a name is another neighbour only where the arrival's own would have shown."""
    return name or ("(other)" if arrival and not arrival.startswith("marked") else None)


@functools.cache
def by_tshark(capture):
    """Counts of (kind, family, client, neighbour, exit)."""
    lines = run("tshark", "-n", "-r", capture, "-Y", "tcp || dns", "-T", "fields",
                *(f"-e{field}" for field in FIELDS)).stdout.splitlines()
    counts, syns, exits = Counter(), {}, defaultdict(list)
    for line in lines:
        fields = dict(zip(FIELDS, (cell.split(",") for cell in line.split("\t"))))
        stream = fields["tcp.stream"][0]
        is_syn, is_ack = (fields[f"tcp.flags.{flag}"][0] in ("1", "True")
                          for flag in ("syn", "ack"))
        family, client, facts = facts_of(fields, "dst" if is_syn and is_ack else "src")
        name = name_of(facts)
        if not stream:
            counts["udp_queries", family, client, name, None] += 1
        elif is_syn and is_ack:
            exits[stream].append(name)
        elif is_syn:
            syns[stream] = family, client, name
        else:
            del syns[stream]
            kind = "samples" if len(exits[stream]) == 1 else "retransmitted"
            counts[kind, family, client, name, exit_of(name, exits[stream][-1])] += 1
    for stream, (family, client, name) in syns.items():
        counts["unfinished", family, client, name, exit_of(name, exits[stream][-1])] += 1
    return counts


def totals(counts, kinds=("udp_queries", "samples", "retransmitted")):
    """By kind, family and neighbour."""
    sums = Counter()
    for (kind, family, _, name, _), count in counts.items():
        sums[kind, family, name] += count * (kind in kinds)
    return +sums


def totals_of_rows(rows, kinds=("udp_queries", "samples", "retransmitted")):
    """The same from the rows of `top`, `read` or a view."""
    sums = Counter()
    for row in rows:
        for kind in kinds:
            sums[kind, row["family"],
                 row["neighbour"] if row.get("named", True) else None] += row[kind]
    return +sums


def other_exit_shares(counts):
    told, elsewhere = Counter(), Counter()
    for (_, family, _, name, way_out), count in counts.items():
        told[family, name] += count * bool(name and way_out)
        elsewhere[family, name] += count * (way_out not in (name, None))
    return {key: round(elsewhere[key] / count, 4) for key, count in (+told).items()}


def shares_of_rows(rows):
    return {(row["family"], row["neighbour"]): row["other_exit_share"] for row in rows
            if row["other_exit_share"] is not None}
