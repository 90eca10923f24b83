"""A packet that a capture shows twice counts once, and one that was sent twice counts twice."""

import pytest

from support import anyrtt, anyrtt_rows, pcap, wrap
from support.feed import HOUR

QUERIES = [pcap.query(HOUR + 1 + i / 20000, "2001:db8::7" if i % 2 else "203.0.113.1")
           for i in range(5000)]
HANDSHAKES = pcap.handshake(HOUR, "198.51.100.1", 0.8) + pcap.handshake(HOUR, "2001:db8::7", 70)


def later(packets, delay_ms, **details):
    return [(time + round(delay_ms * 1e6), packet, details) for time, packet in packets]


def udp_queries(*paths):
    return sum(row["udp_queries"] for row in anyrtt_rows("read", *paths, "--asn", "none"))


def routed(packet):
    at = 7 if packet[0] >> 4 == 6 else 8
    return packet[:at] + bytes([packet[at] - 1]) + packet[at + 1:]


@pytest.mark.parametrize("delay_ms", [0, 0.02, 3, 40, 99])
@pytest.mark.parametrize("link, tap", [("sll2", {"interface": 2}), ("sll2", {"direction": 4}),
                                       ("sll2", {}), ("sll", {}), ("ethernet", {})], ids=str)
def test_everything_twice(tmp_path, link, tap, delay_ms):
    packets = QUERIES + HANDSHAKES
    path = pcap.write(tmp_path / "a.pcap", packets + later(packets, delay_ms, **tap), link=link)
    assert udp_queries(path) == len(QUERIES)
    assert [row["rtt_us"] for row in anyrtt_rows("read", path, "--by", "sample")] == [800, 70000]


@pytest.mark.parametrize("other_tap", [
    lambda p: wrap.tagged(1, p), wrap.ethernet, lambda p: pcap.frame(routed(p)),
    lambda p: pcap.frame(wrap.IN_IP["gre"](p)),
], ids=["vlan", "mac", "ttl", "tunnel"])
def test_a_few_copies_at_another_tap(tmp_path, other_tap):
    copies = wrap.whole([(time + 10**7, packet) for time, packet in QUERIES[::51]], other_tap)
    assert udp_queries(pcap.write(tmp_path / "a.pcap", QUERIES + copies)) == len(QUERIES)


def test_another_file_is_another_tap(tmp_path):
    pcap.write(tmp_path / "a.pcap", QUERIES)
    pcap.write(tmp_path / "b.pcap", later(QUERIES[::51], 2))
    assert udp_queries(tmp_path) == len(QUERIES)


def test_copies_agree_whatever_the_snap_length_leaves(tmp_path):
    wrapped = wrap.whole(QUERIES[:50], wrap.TUNNELS["vxlan"])
    assert udp_queries(pcap.write(tmp_path / "a.pcap", QUERIES[:50] + wrapped, snap=126)) == 50


def test_answers_count_once_too(tmp_path, database):
    packets = QUERIES[:50] + [pcap.answer(query) for query in QUERIES[:50]]
    path = pcap.write(tmp_path / "a.pcap", packets + wrap.whole(packets, wrap.TUNNELS["erspan 2"]))
    anyrtt("read", path, "--db", database.conninfo, "--site", "ams", "--asn", "none")
    assert database.row("SELECT sum(udp_queries) a, sum(udp_answers) b "
                        "FROM anyrtt.service_rtt_hourly") == {"a": 50, "b": 50}


def test_queries_that_differ_only_in_their_names_count(tmp_path):
    packet = QUERIES[0][1]
    path = pcap.write(tmp_path / "a.pcap", later(
        [(HOUR * 10**9 + i * 1000, packet.replace(b"example", b"%07d" % i)) for i in range(99)], 0),
        link="sll")
    assert udp_queries(path) == 99


@pytest.mark.parametrize("again", [
    later(QUERIES[::10], 0.02), later(QUERIES, 101), later(QUERIES, 101, interface=2),
    [packet for i in range(3000) for packet in later(QUERIES[:3], i / 10)],
    [(time, packet[:-25] + bytes([packet[-25] ^ 0x80]) + packet[-24:]) for time, packet in QUERIES],
], ids=["some clients ask twice", "retries", "retries by another way", "a flood", "other IDs"])
def test_what_was_sent_again_counts(tmp_path, again):
    path = pcap.write(tmp_path / "a.pcap", QUERIES + again, link="sll2")
    assert udp_queries(path) == len(QUERIES) + len(again)
