"""Handshakes that are begun and never completed."""

import gzip
import lzma
import subprocess
from collections import defaultdict

import pytest

from support import anyrtt, anyrtt_rows, pcap, real_captures, shared_data
from support.feed import HOUR
from support.pcap import ACK, RST, SYN

CLIENT, SERVER = ("198.51.100.7", 40000), ("192.0.2.53", 53)


def unfinished(*arguments):
    return sum(row["unfinished"] for row in anyrtt_rows("read", *arguments, "--asn", "none"))


def at(seconds):
    return pcap.nanoseconds(HOUR + seconds)


def syn(seconds, isn=1, client=CLIENT):
    return at(seconds), pcap.tcp(client, SERVER, SYN, isn, 0)


def synack(seconds, isn=100, acknowledged=2, client=CLIENT):
    return at(seconds), pcap.tcp(SERVER, client, SYN | ACK, isn, acknowledged)


def ack(seconds, number=101, flags=ACK):
    return at(seconds), pcap.tcp(CLIENT, SERVER, flags, 2, number)


def queries(start, end):
    return [pcap.query(HOUR + second + 0.5, "203.0.113.1") for second in range(start, end)]


CASES = {
    "no ACK": ([syn(0), synack(0)], 1),
    "as Linux repeats it": ([syn(0), *(synack(s) for s in (0, 1, 3, 7, 15, 31))], 1),
    "the client repeats too": ([p(s) for s in (0, 1, 3, 7, 15, 31, 63) for p in (syn, synack)], 1),
    "cookies that differ": ([p for s in (1, 2, 8) for p in (syn(s), synack(s, 10**6 * s))], 1),
    "an earlier cookie is acknowledged": ([syn(0), synack(0), syn(1), synack(1, 10**6), ack(2)], 0),
    "two attempts on the same ports": ([syn(0), synack(0), syn(1, 50), synack(1, 10**6, 51)], 2),
    "the same again much later": ([syn(0), synack(0), syn(60), synack(60)], 2),
    "a wrong number": ([syn(0), synack(0), ack(0.1, 100)], 1),
    "a reset": ([syn(0), synack(0), ack(0.1, flags=RST)], 1),
    "in time": ([syn(0), synack(0), ack(3)], 0),
    "too late": ([syn(0), synack(0), ack(3.001)], 1),
    "the third is acknowledged": ([syn(0), synack(0), synack(1), synack(3), ack(5.9)], 0),
    "sent again after the ACK": ([syn(0), synack(0), ack(0.1), synack(1), synack(3)], 0),
    "the server does not answer": ([syn(0), syn(1)], 0),
    "the client's packets are not captured": ([synack(0), synack(1)], 0),
    "the capture ends first": ([syn(97), synack(97)], 0),
}


@pytest.mark.parametrize("packets, expected", CASES.values(), ids=CASES)
def test_an_attempt_counts_once(tmp_path, packets, expected):
    assert unfinished(pcap.write(tmp_path / "a.pcap", packets + queries(0, 100))) == expected


def test_a_rotation_hides_none_and_a_hole_invents_none(tmp_path):
    first = pcap.write(tmp_path / "1.pcap", [*queries(0, 10), syn(9.9), synack(9.9)])
    silent = pcap.write(tmp_path / "2.pcap", queries(10, 20))
    acknowledging = pcap.write(tmp_path / "2b.pcap", [ack(10.1), *queries(10, 20)])
    third = pcap.write(tmp_path / "3.pcap", queries(20, 30))
    assert unfinished(first, silent, third) == 1
    assert unfinished(first, acknowledging, third) == 0
    assert unfinished(first, third) == 0


def test_an_as_that_sent_queries_has_its_own(tmp_path):
    path = pcap.write(tmp_path / "a.pcap", [syn(0), synack(0), *queries(0, 100)])
    assert unfinished(path, "--by", "as") == 1


def test_one_packet_may_report_a_flood(tmp_path):
    clients = [("198.51.100.7", port) for port in range(1024, 6024)]
    flood = [p(0, client=client) for client in clients for p in (syn, synack)]
    assert unfinished(pcap.write(tmp_path / "a.pcap", flood + queries(10, 11))) == len(clients)


@pytest.mark.parametrize("name", real_captures())
def test_real_captures_agree_with_tshark(name):
    path, ports = shared_data("captures") / name, real_captures()[name]["ports"]
    unpack = {".xz": lzma.decompress, ".gz": gzip.decompress}.get(path.suffix, bytes)
    fields = subprocess.run(
        ["tshark", "-nr", "-", "-Tfields", "-Eoccurrence=l", "-eframe.time_epoch", "-etcp.stream",
         "-etcp.flags", "-etcp.dstport", "-Y",
         f"(tcp.port in {{{ports}}} || udp.port in {{{ports}}}) && !icmp && !icmpv6"],
        input=unpack(path.read_bytes()), capture_output=True).stdout
    packets = [line.split("\t") for line in fields.decode().splitlines()]
    streams = defaultdict(dict)
    for time, stream, flags, port in packets:
        if stream:
            kind = int(flags, 16) & (SYN | ACK | RST), port in ports.split(",")
            streams[stream][kind] = float(time)
    end = max((float(packet[0]) for packet in packets), default=0)
    assert unfinished(path, "--port", ports) == sum(
        (SYN, True) in seen and seen.get((SYN | ACK, False), end) < end - 3
        and (ACK, True) not in seen for seen in streams.values())


def test_a_load_counts_it_once_in_the_minute_in_which_its_time_was_up(tmp_path, database):
    first = pcap.write(tmp_path / "1.pcap", [*queries(0, 119), syn(118), synack(118)])
    second = pcap.write(tmp_path / "2.pcap", [*queries(119, 200), synack(119), synack(121)])
    for files in [first], [first, second], [first, second]:
        anyrtt("read", *files, "--db", database.conninfo, "--site", "ams", "--asn", "none")
    assert [row["sum"] for row in database.rows(
        "SELECT sum(unfinished) FROM anyrtt_store.service_minute GROUP BY minute ORDER BY minute"
    )] == [0, 0, 1, 0]
