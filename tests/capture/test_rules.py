"""Which packets make a sample or a query, across files and clocks that misbehave."""

import gzip
import random
import resource
import struct
from collections import Counter

import pytest

from support import ANYRTT, BUILD, anyrtt, anyrtt_rows, pcap, run
from support.feed import HOUR
from support.pcap import ACK, FIN, RST, SYN

CLIENT, SERVER = ("198.51.100.7", 40000), ("192.0.2.53", 53)


def samples(*arguments, **options):
    return [row["rtt_us"] for row in anyrtt_rows("read", *arguments, "--by", "sample", **options)]


def udp_queries(*arguments):
    return sum(row["udp_queries"] for row in anyrtt_rows("read", *arguments, "--asn", "none"))


def at(ms):
    return HOUR * 10**9 + round(ms * 1e6)


def syn(ms, data=b""):
    return at(ms), pcap.tcp(CLIENT, SERVER, SYN, 1, 0, data)


def synack(ms, isn=100):
    return at(ms), pcap.tcp(SERVER, CLIENT, SYN | ACK, isn, 2)


def ack(ms, number=101, flags=ACK, sequence=2, data=b""):
    return at(ms), pcap.tcp(CLIENT, SERVER, flags, sequence, number, data)


def with_identification(packet):
    return packet[0], packet[1][:4] + b"\0\7" + packet[1][6:]


CASES = {
    "no SYN is needed": ([synack(0), ack(7), ack(9)], [7000]),
    "a wrong number": ([synack(0), ack(1, 100), ack(2, 101 + 65536), ack(7)], [7000]),
    "a reset": ([synack(0), ack(1, flags=ACK | RST)], []),
    "fast open": ([syn(0, b"query"), synack(0), ack(7, 101 + 300)], [7000]),
    "numbers wrap": ([synack(0, 2**32 - 1), ack(7, 0)], [7000]),
    "in time": ([synack(0), ack(3000)], [3000000]),
    "too late": ([synack(0), ack(3001)], []),
    "a copy": ([synack(0), synack(0.9), ack(7), ack(7.1)], [7000]),
    "a late copy": ([synack(0), synack(99), ack(150), ack(249)], [150000]),
    "all of it again": ([syn(0), synack(0), ack(7), syn(20), synack(20), ack(27)], [7000]),
    "retransmitted": ([synack(0), synack(101), ack(107)], [None]),
    "sent again at once": ([synack(0), with_identification(synack(1.1)), ack(7)], [None]),
    "a new number, and the old one is answered": (
        [synack(0), synack(1000, 500), synack(2000, 900), ack(2100), ack(2200, 901)], [2100000]),
    "a new number is answered": ([synack(0), synack(1000, 500), ack(1030, 501), ack(1040)],
                                 [30000]),
    "the old number is sent again": ([synack(0), synack(1000, 500), synack(2000), ack(2007)],
                                     [None]),
    "the old number has expired": ([synack(0), synack(3000, 10**6), ack(3007)], []),
    "the query comes first": ([synack(0), ack(7, data=b"query")], [7000]),
    "the query ends the client's side": ([synack(0), ack(7, flags=ACK | FIN, data=b"q")], [7000]),
    "the FIN comes first": ([synack(0), ack(900, flags=ACK | FIN), ack(907, 102)], []),
    "a second query comes first": ([synack(0), ack(14, 400, sequence=40, data=b"query")], []),
    "all at one instant, twice": (
        [syn(0), synack(0), ack(0), ack(3), syn(900), synack(900), ack(900)], []),
    "within one tick of the clock": ([syn(0), synack(10), ack(10)], [0]),
    "the other number is sent again after the ACK": (
        [synack(0), synack(1000, 500), ack(1100), synack(2000, 500), ack(2100)], [1100000]),
    "retransmitted after it expired": ([synack(0), synack(16000), ack(16007)], [None]),
    "retransmitted after the ACK": ([synack(0), ack(7), synack(1000), ack(1007)], [7000]),
    "ports used again": ([synack(0), ack(7), synack(20, 500), ack(25, 501)], [7000, 5000]),
    "replayed": ([syn(0), synack(0), ack(7), syn(200), synack(200), ack(205)], [7000, 5000]),
    "the ACK is written first": ([ack(7), ack(9), synack(0)], [7000]),
}


@pytest.mark.parametrize("case", CASES)
def test_handshake(tmp_path, case):
    packets, expected = CASES[case]
    assert samples(pcap.write(tmp_path / "a.pcap", packets, sort=False)) == expected


def test_extension_headers_and_fragments(tmp_path):
    datagram = pcap.query(HOUR, "::7")[1][40:]
    authentication, options = bytes([60, 4]) + bytes(22), bytes([17]) + bytes(7)
    first_fragment, later_fragment = b"\x11\0\0\1" + bytes(4), b"\x11\0\0\x40" + bytes(4)
    for count, next_header, payload in [
        (1, 51, authentication + options + datagram), (1, 44, first_fragment + datagram),
        (0, 44, later_fragment + datagram), (0, 44, first_fragment), (0, 44, b""),
    ]:
        packet = pcap.ip("2001:db8::7", pcap.SERVER[6], next_header, payload)
        assert udp_queries(pcap.write(tmp_path / "a.pcap", [(at(0), packet)])) == count


def test_timeout_is_a_setting(tmp_path):
    path = pcap.write(tmp_path / "a.pcap", [synack(0), ack(4000)])
    assert samples(path, "--handshake-timeout", "5s") == [4000000]


def test_services_and_ports(tmp_path):
    path = pcap.write(tmp_path / "a.pcap", [
        *pcap.handshake(HOUR, "198.51.100.7", 1), pcap.query(HOUR, "198.51.100.7"),
        *pcap.handshake(HOUR, "198.51.100.7", 2, port=853), pcap.query(HOUR, "::7", port=853),
        *pcap.handshake(HOUR, "198.51.100.7", 3, port=5353),
        *pcap.handshake(HOUR, "192.0.2.53", 4, server="192.0.2.54"),
        pcap.query(HOUR, "192.0.2.53", server="192.0.2.54")])
    named = ("--service", "ns=192.0.2.53")
    assert (samples(path), udp_queries(path)) == ([1000, 2000, 4000], 2)
    assert (samples(path, *named), udp_queries(path, *named)) == ([1000, 2000], 1)
    assert samples(path, "--port", "5353") == [3000]


def test_quic_is_no_query(tmp_path):
    chance = random.Random(1)
    starts = [b"\xc3\0\0\0\1\x08", b"\x41"] * 500
    quic = [(at(i), pcap.ip(*ends, 17, struct.pack("!4H", *ports, 68, 0)
                            + start + chance.randbytes(60 - len(start))))
            for i, start in enumerate(starts)
            for ends, ports in [((CLIENT[0], SERVER[0]), (40000, 853)),
                                ((SERVER[0], CLIENT[0]), (853, 40000))]]
    path = pcap.write(tmp_path / "a.pcap", quic + [pcap.query(HOUR, CLIENT[0], port=853)])
    assert udp_queries(path, "--port", "853/udp") == 1
    assert "1000 datagrams to a watched port are no DNS queries" in anyrtt(
        "read", path, "--port", "853/udp").stderr


def traffic(count, start=HOUR, step_s=0.01):
    """Overlapping handshakes, and their RTTs in microseconds."""
    rtts = [1000 + i * 7919 % 900000 for i in range(count)]
    return pcap.in_order(
        packet for i, rtt in enumerate(rtts)
        for packet in pcap.handshake(start + i * step_s, f"10.{i >> 16}.{i >> 8 & 255}.{i & 255}",
                                     rtt / 1000)), sorted(rtts)


def test_more_rotated_files_than_can_be_open(tmp_path):
    packets, rtts = traffic(1000, step_s=0.5)
    names = list(range(0, len(packets), 2))
    random.Random(1).shuffle(names)
    for name, start in zip(names, range(0, len(packets), 2)):
        pcap.write(tmp_path / f"{name}.pcap", packets[start:start + 2])
    rows = anyrtt_rows("read", tmp_path, "--by", "sample", preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_NOFILE, (32, 32)))
    assert sorted(row["rtt_us"] for row in rows) == rtts
    assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)


def test_many_files_that_overlap_in_time(tmp_path):
    packets, rtts = traffic(3000)
    for queue in range(20):
        pcap.write(tmp_path / f"{queue}.pcap", packets[queue::20])
    assert sorted(samples(tmp_path)) == rtts


def test_one_file_for_each_direction(tmp_path):
    packets, rtts = traffic(100)
    for name, flags in (("in", (SYN, ACK)), ("out", (SYN | ACK,))):
        pcap.write(tmp_path / name, [packet for packet in packets if packet[1][33] in flags])
    assert sorted(samples(tmp_path)) == rtts
    assert "one direction only, from the clients" in anyrtt("read", tmp_path / "in").stderr
    assert "one direction only, from the server" in anyrtt("read", tmp_path / "out").stderr


@pytest.mark.parametrize("packets, flags, reason", [
    ([pcap.query(HOUR, "::7")], [], "UDP queries but no TCP"),
    ([synack(0), ack(7)], ["--port", "853"], "--port names others"),
    ([synack(0), ack(7)], ["--service", "a=192.0.2.1"], "other addresses than --service"),
    ([syn(0), synack(0)], [], "no SYN-ACK was acknowledged"),
    ([syn(0), synack(0), ack(0)], [], "made from C-DNS"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_no_samples_is_explained(tmp_path, packets, flags, reason):
    assert reason in anyrtt("read", pcap.write(tmp_path / "a.pcap", packets), *flags).stderr


def test_repeats_within_a_run_count_once(tmp_path):
    packets = [pcap.query(HOUR + i, "203.0.113.1") for i in range(100)]
    whole = pcap.write(tmp_path / "whole.pcap", packets)
    (tmp_path / "whole.gz").write_bytes(gzip.compress(pcap.as_pcapng(packets)))
    pcap.write(tmp_path / "cut.pcap", packets[:70])
    assert udp_queries(tmp_path, whole) == 100
    pcap.write(tmp_path / "other.pcap", packets[:1] + [pcap.query(HOUR + 1, "203.0.113.2")])
    assert udp_queries(tmp_path) == 101


def test_the_clock_jumps_back_and_goes_wild(tmp_path):
    later, later_rtts = traffic(15000, HOUR + 86400, 0.0001)
    earlier, earlier_rtts = traffic(15000, HOUR, 0.0001)
    packets = later + earlier
    for place, time in ((0, 4e9), (100, 0), (20000, 4e9), (40000, 0), (80000, 5), (85000, 9e9)):
        packets.insert(place, pcap.query(time, "203.0.113.1"))
    path = pcap.write(tmp_path / "a.pcapng", packets, sort=False)
    assert sorted(samples(path)) == sorted(later_rtts + earlier_rtts)
    assert udp_queries(path) == 5
    assert "1 of 90006 packets have no time from 1970 to 2199" in anyrtt("read", path).stderr


def test_times_after_2038(tmp_path):
    path = pcap.write(tmp_path / "a.pcap", pcap.handshake(2**31 - 0.25, "198.51.100.7", 500))
    (row,) = anyrtt_rows("read", path, "--by", "sample")
    assert (row["time"], row["rtt_us"]) == ("2038-01-19T03:14:08.250000Z", 500000)


def test_servers_from_folders_do_not_share_handshakes(tmp_path):
    pcap.write(tmp_path / "ns1_ams" / "a.pcap", [synack(0)])
    pcap.write(tmp_path / "ns2_ams" / "a.pcap", [ack(7)])
    assert samples(tmp_path) == [7000]
    assert samples(tmp_path, "--names-from-folders") == []


def test_no_sample_is_lost_to_a_flood(tmp_path):
    flood = [(at(1 + i / 1000), pcap.tcp(SERVER, (f"10.0.0.{i % 250}", i // 250), SYN | ACK, i, 1))
             for i in range(300000)]
    assert samples(pcap.write(tmp_path / "a.pcap", [synack(0), *flood, ack(900)])) == [900000]


@pytest.mark.slow
def test_memory_stays_flat():
    def peak_kib(packets):
        command = f'"$0" {packets} 1000 | /usr/bin/time -f %M "$1" read - --asn none'
        return int(run("sh", "-c", command, BUILD / "tools" / "zipf_capture", ANYRTT).stderr)
    assert peak_kib(15_000_000) < 1.3 * peak_kib(1_500_000)


def test_totals_of_a_long_capture_agree_with_tcpdump(tmp_path):
    path = tmp_path / "a.pcap"
    run("sh", "-c", '"$0" 300000 >"$1"', BUILD / "tools" / "zipf_capture", path)
    lines = run("tcpdump", "-qtnr", path, "ip and udp dst port 53").stdout.splitlines()
    expected = Counter(line.split()[1].rsplit(".", 2)[0] + ".0/24" for line in lines)
    rows = anyrtt_rows("read", path, "--by", "prefix", "--service", "ns=192.0.2.53")
    assert {row["prefix"]: row["udp_queries"] for row in rows if row["udp_queries"]} == expected


def test_ases_of_a_service_are_counted_within_prefixes_too(tmp_path):
    table = tmp_path / "table"
    table.write_text("10.0.0.0/8 1\n10.0.1.128/25 2\n10.0.2.0/24 3\n2001:db8::/64 4\n"
                     "2001:db8:0:1::/64 5\n")
    clients = ["10.0.1.1", "10.0.1.200", "10.0.3.1", "11.0.0.1", "2001:db8::1", "2001:db8:0:1::1"]
    path = pcap.write(tmp_path / "a.pcap", [
        *(pcap.query(HOUR + i, client) for i, client in enumerate(clients * 2)),
        *pcap.handshake(HOUR, "10.0.2.1", 5, retransmitted=True),
        pcap.query(HOUR + 99, "10.0.3.1", "192.0.2.54")])
    assert {row["service"]: (row["ases"], row["resolvers"], row["queries"])
            for row in anyrtt_rows("read", path, "--asn", table)} == {
        "192.0.2.53": (3, 5, 9), "192.0.2.54": (1, 1, 1), "2001:db8:53::53": (2, 2, 4)}
