"""The neighbours of captures."""

import ipaddress
import struct
from collections import Counter, defaultdict

import pytest
from scapy.layers.inet6 import ICMPv6ND_NA, ICMPv6ND_NS, IPv6
from scapy.layers.l2 import ARP, Ether

from neighbours import traffic
from neighbours.traffic import A, B, FLAGS, Way
from support import anyrtt, anyrtt_rows, pcap, run
from support.feed import HOUR

ALL_KINDS = "udp_queries", "samples", "retransmitted", "unfinished"


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    return traffic.write(tmp_path_factory.mktemp("neighbours") / "dns.pcap",
                         traffic.conversations(seed=1, count=600, with_unfinished=True))


@pytest.fixture(scope="module")
def as_table(capture):
    path = capture.with_name("ases.txt")
    path.write_text("".join(f"10.{n}.0.0/16 {64500 + n}\n2001:db8:{n}::/48 {64500 + n}\n"
                            for n in range(10)))
    return path


def asn_of(client):
    return 64500 + ipaddress.ip_address(client).packed[5 if ":" in client else 1]


def prefix_of(client):
    return str(ipaddress.ip_network((client, 56 if ":" in client else 24), strict=False))


def read(capture, *flags, by="neighbour"):
    return anyrtt_rows("read", capture, "--by", by, *flags,
                       *(() if "--asn" in flags else ("--asn", "none")))


def queries(capture, *flags):
    return {row["neighbour"]: row["queries"] for row in read(capture, *flags)}


def warnings(capture, *flags):
    return anyrtt("read", capture, "--asn", "none", *flags).stderr


def test_counts_and_ways_out_equal_tshark(capture):
    rows, expected = read(capture, *FLAGS), traffic.by_tshark(capture)
    assert {row["neighbour"] for row in rows if row["named"]} == set(traffic.MATCHES.values())
    assert traffic.totals_of_rows(rows) == traffic.totals(expected)
    assert traffic.shares_of_rows(rows) == pytest.approx(traffic.other_exit_shares(expected),
                                                         abs=1e-4)


def test_each_sample_has_its_neighbour_and_exit(capture):
    kinds = {"ok": "samples", "retransmitted": "retransmitted"}
    assert Counter((kinds[row["outcome"]], row["client_address"], row["neighbour"], row["exit"])
                   for row in read(capture, *FLAGS, by="sample")) == {
        (kind, str(ipaddress.ip_address(client)), name, way_out): count
        for (kind, _, client, name, way_out), count in traffic.by_tshark(capture).items()
        if kind in kinds.values()}


@pytest.mark.parametrize("by, column, key_of", [("as", "asn", asn_of),
                                                ("prefix", "prefix", prefix_of)])
def test_a_row_carries_the_neighbour_that_brought_most(capture, as_table, by, column, key_of):
    brought = defaultdict(Counter)
    for (kind, family, client, name, _), count in traffic.by_tshark(capture).items():
        brought[family, key_of(client)][name] += count * (kind != "unfinished")
    rows = read(capture, *FLAGS, "--asn", as_table, by=by)
    assert len(rows) == len(brought) and sum(len(+each) > 1 for each in brought.values()) > 5
    for row in rows:
        each = brought[row["family"], row[column]]
        assert (row["queries"], each[row["neighbour"]]) == (each.total(), max(each.values()))


def test_a_load_stores_every_neighbour_and_its_routes(capture, as_table, database):
    anyrtt("read", capture, *FLAGS, "--neighbour=pni=as:64511,AS64510", "--asn", as_table, "--site",
           "ams", "--db", database.conninfo)
    expected = traffic.by_tshark(capture)
    for view in "neighbour_rtt_minutely", "neighbour_rtt_hourly":
        assert traffic.totals_of_rows(database.rows(f"TABLE anyrtt.{view}"),
                                      ALL_KINDS) == traffic.totals(expected, ALL_KINDS)
    assert database.value("SELECT asns FROM anyrtt_store.neighbour WHERE name = 'pni'") == [
        64510, 64511]
    assert database.value("SELECT array_agg(host(address) ORDER BY address) "
                          "FROM anyrtt_store.service_address") == list(pcap.SERVER.values())
    routes = defaultdict(Counter)
    for (kind, family, client, name, _), count in expected.items():
        sums = routes[family, asn_of(client), name]
        sums.update({kind: count, "queries": count * (kind != "unfinished")})
    stored = database.rows("""
        SELECT family, anyrtt_store.route_asn(route) AS asn, name, listed.*
        FROM anyrtt_store.route_minute own
        CROSS JOIN unnest(routes, own.queries, own.samples, own.retransmitted, own.unfinished)
            listed (route, queries, samples, retransmitted, unfinished)
        LEFT JOIN anyrtt_store.neighbour ON id = anyrtt_store.route_neighbour(route)""")
    assert len(stored) == sum(sums["queries"] > 0 for sums in routes.values())
    for row in stored:
        for kind in "queries", "samples", "retransmitted", "unfinished":
            assert row[kind] == routes[row["family"], row["asn"], row["name"]][kind]


def framed(packets, way):
    return [(time_ns, way.frame(packet, not is_from_server(packet)), {"is_whole": True})
            for time_ns, packet in packets]


def is_from_server(packet):
    return packet[12:16] == ipaddress.ip_address(pcap.SERVER[4]).packed


def asking(way, count, second=0, client="10.0.0.7"):
    return framed([pcap.query(HOUR + second, client) for _ in range(count)], way)


def test_a_prefix_weighs_at_each_neighbour_by_the_queries_that_come_by_it(tmp_path):
    """By all its queries, the first prefix would outweigh the second at transit-b too."""
    packets = [
        *asking(Way(A), 90), *framed(pcap.handshake(HOUR, "10.0.0.7", 10), Way(A)),
        *asking(Way(B), 2, 1), *framed(pcap.handshake(HOUR + 1, "10.0.0.7", 50), Way(B)),
        *asking(Way(B), 9, 1, "10.0.1.7"),
        *framed(pcap.handshake(HOUR + 1, "10.0.1.7", 200), Way(B))]
    rows = read(pcap.write(tmp_path / "dns.pcap", packets), *FLAGS)
    assert {row["neighbour"]: row["weighted_median_ms"] for row in rows} == pytest.approx(
        {"transit-a": 10, "transit-b": 200}, rel=0.01)


def on_the_link(second, mac, packet):
    frame = Ether(src=mac, dst="ff:ff:ff:ff:ff:ff") / packet
    return pcap.nanoseconds(HOUR + second), bytes(frame), {"is_whole": True}


@pytest.mark.parametrize("router, announce", [
    ("192.0.2.1", lambda mac: ARP(psrc="192.0.2.1", hwsrc=mac, pdst="192.0.2.2")),
    ("fe80::1", lambda mac: IPv6(src="fe80::1", dst="ff02::1") / ICMPv6ND_NS(tgt="fe80::2")),
    ("2001:db8::1",
     lambda mac: IPv6(src="fe80::1", dst="ff02::1") / ICMPv6ND_NA(tgt="2001:db8::1"))])
def test_a_routers_address_follows_its_mac_through_the_capture(tmp_path, router, announce):
    capture = pcap.write(tmp_path / "dns.pcap", [
        on_the_link(0, A, announce(A)), *asking(Way(A), 3, 1), *asking(Way(B), 1, 1),
        on_the_link(2, B, announce(B)), *asking(Way(B), 10, 3), *asking(Way(A), 100, 3)])
    assert queries(capture, f"--neighbour=transit={router}") == {"transit": 13, A: 100, B: 1}
    assert router in {row["neighbour"]: row["addresses"] for row in read(capture)}[B]


def test_discovery_that_a_router_passed_on_binds_nothing(tmp_path):
    forged = IPv6(src="2001:db8::1", dst="2001:db8::2", hlim=254) / ICMPv6ND_NS(tgt="2001:db8::2")
    capture = pcap.write(tmp_path / "dns.pcap", [on_the_link(0, A, forged), *asking(Way(A), 3, 1)])
    assert queries(capture, "--neighbour=transit=2001:db8::1") == {A: 3}
    assert "2001:db8::1 of 'transit' tells nothing" in warnings(capture,
                                                                "--neighbour=transit=2001:db8::1")


def test_two_routers_with_one_mac_are_told_only_by_their_vlans(tmp_path):
    capture = pcap.write(tmp_path / "dns.pcap", [
        *(on_the_link(0, A, ARP(psrc=f"192.0.2.{n}", hwsrc=A, pdst="192.0.2.9")) for n in (1, 2)),
        *asking(Way(A, (1,)), 3, 1), *asking(Way(A, (2,)), 4, 1)])
    flags = "--neighbour=one=192.0.2.1,vlan:1", "--neighbour=two=192.0.2.2"
    assert queries(capture, *flags) == {"one": 3, A: 4}
    assert f"'one' and 'two' both have {A}, so it tells neither" in warnings(capture, *flags)


def test_senders_are_listed_with_the_matches_that_would_name_them(capture):
    senders = {(row["neighbour"], row["seen_on"]) for row in read(capture)}
    assert senders >= {(A, None), (A, "vlan:10"), (B, "vlan:99"), (B, "tunnel:198.51.100.2")}
    assert traffic.CARRIER_MAC not in dict(senders)
    assert "cannot be told" not in warnings(capture, "--by", "neighbour")


def test_forged_macs_take_no_real_senders_place(tmp_path):
    late, announced = "02:00:00:00:02:01", "02:00:00:00:02:02"
    forged = [Way(f"06:00:00:00:{n >> 8:02x}:{n & 255:02x}") for n in range(5000)]
    capture = pcap.write(tmp_path / "dns.pcap", [
        *asking(Way(A), 1), *(packet for way in forged[:3000] for packet in asking(way, 1, 1)),
        *framed(pcap.handshake(HOUR + 2, "10.0.0.7", 10), Way(late)),
        *(packet for way in forged[3000:]
          for packet in framed(pcap.handshake(HOUR + 3, "10.0.0.7", 10), way)),
        on_the_link(4, announced, ARP(psrc="192.0.2.1", hwsrc=announced, pdst="192.0.2.2")),
        *(packet for mac in (A, B, late, announced) for packet in asking(Way(mac), 5, 5))])
    found = queries(capture, f"--neighbour=transit={B}")
    assert [found[name] for name in (A, "transit", late, announced)] == [6, 5, 6, 5]
    assert len(found) <= 2048 and sum(found.values()) == 5022
    assert "may be forged" in warnings(capture, "--by", "neighbour")


@pytest.mark.parametrize("link, why", [("ethernet", "all traffic comes from one gateway"),
                                       ("raw", "the packets show no link addresses")])
def test_what_cannot_be_told_is_said_and_never_guessed(tmp_path, link, why):
    capture = pcap.write(tmp_path / "dns.pcap", pcap.handshake(HOUR, "10.0.0.7", 10), link=link)
    for flags in ["--by", "neighbour"], FLAGS:
        assert f"the neighbour cannot be told, as {why}" in warnings(capture, *flags)
        assert "dscp:N" in warnings(capture, *flags)
    assert [(row["named"], row["samples"]) for row in read(capture, *FLAGS)] == [(False, 1)]
    assert "neighbour" not in warnings(capture)


@pytest.mark.parametrize("link, matches", [("sll", [A]), ("sll2", [A, "interface:7"])])
def test_linuxs_cooked_headers_tell_the_arrival_alone_by_mac(tmp_path, link, matches):
    def cooked(packet):
        mac, direction = (traffic.SERVER_MAC, 4) if is_from_server(packet) else (A, 0)
        if link == "sll":
            return struct.pack("!3H8sH", direction, 1, 6, traffic.packed(mac), 0x800) + packet
        return struct.pack("!H2xIHBB8s", 0x800, 7, 1, direction, 6, traffic.packed(mac)) + packet
    capture = pcap.write(tmp_path / "dns.pcap", [(time_ns, cooked(packet), {"is_whole": True})
                         for time_ns, packet in pcap.handshake(HOUR, "10.0.0.7", 10)], link=link)
    for match in matches:
        (row,) = read(capture, f"--neighbour=transit={match}", by="sample")
        assert (row["neighbour"], row["exit"]) == ("transit", None if match == A else "transit")


@pytest.mark.parametrize("order", "<>")
def test_a_pcapng_file_names_its_interfaces(tmp_path, order):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack(f"{order}II{len(body)}sI", kind, len(body) + 12, body, len(body) + 12)
    names = [b"eth0", b"gre-a", b"eth0"]
    capture = tmp_path / "dns.pcapng"
    capture.write_bytes(b"".join([
        block(0x0a0d0d0a, struct.pack(order + "IHHq", 0x1a2b3c4d, 1, 0, -1)),
        *(block(1,
                struct.pack(order + "H2xIHH4sHH", 101, 0, 3, 3, b"abc", 2, len(name)) + name)
          for name in names),
        *(block(6,
                struct.pack(order + "5I", number % 3, 1, number, len(packet), len(packet)) + packet)
          for number in range(7) for _, packet in [pcap.query(0, "10.0.0.7")])]))
    by_tshark = Counter(
        run("tshark", "-r", capture, "-T", "fields", "-eframe.interface_name").stdout.split())
    assert queries(capture, "--neighbour=a=interface:gre-a") == {
        "a": by_tshark["gre-a"], "interface:eth0": by_tshark["eth0"]}
