"""Wrapped traffic gives the rows of bare traffic, and what stays closed is named."""

import json
import random
import struct

import pytest

from support import anyrtt, pcap, run, wrap
from support.feed import HOUR

RTTS = {"198.51.100.1": 5000, "2001:db8:7::7": 90000}
TRAFFIC = pcap.in_order(
    packet for client, rtt in RTTS.items()
    for packet in pcap.handshake(HOUR, client, rtt / 1000) + [pcap.query(HOUR + 1, client)])
EXPECTED = (RTTS, 2)
NEAR = pcap.handshake(HOUR, "198.51.100.2", 1)


def read(path, *flags):
    """The RTT of each client and the number of UDP queries, and then the messages."""
    common = ("read", path, "--asn", "none", "--format", "json", *flags)
    samples, totals = json.loads(anyrtt(*common, "--by", "sample").stdout), anyrtt(*common)
    rtts = {row["client_address"]: row["rtt_us"] for row in samples}
    assert len(rtts) == len(samples)
    return (rtts, sum(row["udp_queries"] for row in json.loads(totals.stdout))), totals.stderr


def is_synack(packet):
    return packet[1][-7] == pcap.SYN | pcap.ACK


@pytest.mark.parametrize("kind", wrap.TUNNELS)
def test_each_kind(tmp_path, kind):
    wrapped = wrap.whole(TRAFFIC, wrap.TUNNELS[kind])
    assert read(pcap.write(tmp_path / "all.pcap", wrapped)) == (EXPECTED, "")
    inward = [bare if is_synack(bare) else frame for bare, frame in zip(TRAFFIC, wrapped)]
    assert read(pcap.write(tmp_path / "direct-return.pcap", inward)) == (EXPECTED, "")
    opened = [(time + 30000, packet) for time, packet in TRAFFIC]
    assert read(pcap.write(tmp_path / "both.pcap", wrapped + opened))[0] == EXPECTED


def test_tshark_finds_the_same_queries(tmp_path):
    """Its version 4.0 knows no GUE, and must be told of pseudowires and Linux's VXLAN port."""
    kinds = [kind for kind in wrap.TUNNELS if not kind.startswith("gue")]
    path = pcap.write(tmp_path / "a.pcap", [
        wrap.whole([pcap.query(HOUR + i, "198.51.100.1")], wrap.TUNNELS[kind])[0]
        for i, kind in enumerate(kinds)])
    found = run("tshark", "-r", path, "-d", "udp.port==8472,vxlan", "-d", "mpls.label==201,pwethcw",
                "-d", "mpls.label==300,pwethnocw", "-Y", "dns.qry.name == example",
                "-T", "fields", "-e", "frame.number").stdout.split()
    assert [kinds[int(number) - 1] for number in found] == kinds
    assert read(path)[0] == ({}, len(kinds))


def test_the_reserved_bits_of_vxlan_are_ignored(tmp_path):
    path = pcap.write(tmp_path / "a.pcap", [
        (time, wrap.in_udp(4789, b"\xff\1\xd1\xf2" + wrap.vxlan(packet)[4:]))
        for time, packet in TRAFFIC])
    assert read(path) == (EXPECTED, "")


@pytest.mark.parametrize("depth", [2, 8, 9])
def test_tunnels_within_tunnels_that_differ_by_packet(tmp_path, depth):
    chance = random.Random(depth)

    def nest(packet):
        for kind in chance.choices(list(wrap.IN_IP), k=depth):
            packet = wrap.IN_IP[kind](packet)
        return wrap.tagged(3, packet)
    results, messages = read(pcap.write(tmp_path / "a.pcap", wrap.whole(TRAFFIC, nest)))
    if depth <= 8:
        assert (results, messages) == (EXPECTED, "")
    else:
        assert results == ({}, 0) and "8 of 8 packets have more than 8 tunnels" in messages


@pytest.mark.parametrize("kind, header", [
    ("vxlan", wrap.vxlan), ("geneve", lambda p: wrap.geneve(wrap.type_of(p), p, bytes(8))),
    ("gue", lambda p: p), ("gre", lambda p: wrap.gre(wrap.type_of(p), p)), ("tzsp", wrap.tzsp),
    ("mpls", lambda p: wrap.labels(2, p)),
], ids=lambda value: value if isinstance(value, str) else "")
def test_the_advice_for_another_port_works(tmp_path, kind, header):
    path = pcap.write(tmp_path / "a.pcap", NEAR + [(time, wrap.in_udp(9000, header(packet)))
                                                   for time, packet in TRAFFIC])
    results, messages = read(path)
    assert results == ({"198.51.100.2": 1000}, 0) and "8 of 11 packets look like" in messages
    advice = messages.split("; add ")[1].split()
    assert advice == ["--tunnel-port", f"9000={kind}"]
    assert read(path, *advice) == (({"198.51.100.2": 1000, **RTTS}, 2), "")


def noise(packet):
    return random.Random(packet).randbytes(64)


@pytest.mark.parametrize("name, close", [
    ("IPsec ESP", lambda p: wrap.ethernet(wrap.in_ip(50, noise(p)))),
    ("IPsec ESP", lambda p: wrap.ethernet(wrap.in_udp(4500, noise(p)))),
    ("WireGuard", lambda p: wrap.ethernet(wrap.in_udp(777, b"\4" + bytes(15) + noise(p)))),
    ("MACsec", lambda p: wrap.ethernet(noise(p), 0x88e5)),
    ("GTP-U", lambda p: wrap.ethernet(wrap.in_udp(2152, b"\x30\xff\0\0\0\0\1\2" + p))),
    ("a variant of GRE", lambda p: wrap.ethernet(wrap.in_ip(47, b"\x30\1\x88\x0b" + noise(p)))),
    ("a wrapping with the EtherType 0x88b5", lambda p: wrap.ethernet(bytes(5) + p, 0x88b5)),
    ("a tunnel with the IP protocol 253", lambda p: wrap.ethernet(wrap.in_ip(253, bytes(3) + p))),
    ("a tunnel to UDP port 6081", lambda p: wrap.ethernet(wrap.in_udp(6081, b"\xc0" * 9 + p))),
], ids=lambda value: value if isinstance(value, str) else "")
def test_what_stays_closed_is_named_beside_samples(tmp_path, name, close):
    results, messages = read(pcap.write(tmp_path / "a.pcap", NEAR + wrap.whole(TRAFFIC, close)))
    assert results == ({"198.51.100.2": 1000}, 0)
    assert f"8 of 11 packets are in {name}" in messages


def test_other_traffic_is_taken_for_no_tunnel(tmp_path):
    chance = random.Random(1)

    def datagram(source, destination, payload):
        header = struct.pack("!4H", source, destination, 8 + len(payload), 0)
        return pcap.ip("192.0.2.53", "198.51.100.9", 17, header + payload)
    inner = pcap.query(HOUR, "198.51.100.1")[1]
    others = [datagram(53, 4789, wrap.vxlan(inner)), wrap.in_ip(1, b"\3\3" + bytes(6) + inner),
              wrap.in_ip(47, wrap.gre(0, b"")),
              *(datagram(443, port, chance.randbytes(200))
                for port in (4754, 4789, 6080, 6081, 6635, 37008, 50000) for _ in range(300))]
    path = pcap.write(tmp_path / "a.pcap", NEAR + [(HOUR * 10**9, packet) for packet in others])
    assert read(path) == (({"198.51.100.2": 1000}, 0), "")


def test_the_advice_for_a_short_snap_length_works(tmp_path):
    wrapped = wrap.whole(TRAFFIC, wrap.TUNNELS["vxlan on linux's port"])
    messages = read(pcap.write(tmp_path / "a.pcap", wrapped, snap=96))[1]
    snap = int(messages.split("snap length of ")[1].split()[0])
    assert read(pcap.write(tmp_path / "a.pcap", wrapped, snap=snap)) == (EXPECTED, "")


@pytest.mark.parametrize("spec, cause", [
    ("9000", "is not a UDP port and a kind"), ("0=gre", "is not a UDP port and a kind"),
    ("9000=ipsec", "is no kind of tunnel"), ("53=vxlan", "is watched for queries")])
def test_a_wrong_tunnel_port(spec, cause):
    done = anyrtt("read", "-", "--tunnel-port", spec, check=False)
    assert done.returncode == 2 and cause in done.stderr
