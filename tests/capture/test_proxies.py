"""Captures from behind a translator, a balancer or a SYN proxy."""

import struct

import pytest

from support import anyrtt, anyrtt_rows, pcap
from support.feed import HOUR
from support.pcap import ACK

SIGNATURE = b"\r\n\r\n\0\r\nQUIT\n"
WORLD = ["NL", "AU", "US"] * 4


def write_table(tmp_path, countries):
    path = tmp_path / "table.csv"
    path.write_text("prefix,asn,country\n" + "".join(
        f"198.18.{n}.0/24,{64500 + n},{country}\n" for n, country in enumerate(countries)))
    return path


def rounds(start, rtts_ms, count=2):
    """Each network in turn makes a handshake, one a second."""
    return [packet for i in range(count * len(rtts_ms)) for n in [i % len(rtts_ms)]
            for packet in pcap.handshake(HOUR + start + i, f"198.18.{n}.1", rtts_ms[n])]


def load(database, capture, table):
    return anyrtt("read", capture, "--asn", table, "--site", "ams", "--db", database.conninfo)


def test_translated_clients_count_as_their_ipv4_addresses(tmp_path, database):
    clients = {"64:ff9b::198.18.0.1": 10, "64:ff9b::198.18.1.1": 280, "64:ff9b:c612:100::1": 50}
    capture = pcap.write(tmp_path / "a.pcap", [
        packet for client, rtt in clients.items()
        for packet in [*pcap.handshake(HOUR, client, rtt), pcap.query(HOUR + 1, client)]])
    table = write_table(tmp_path, WORLD)
    load(database, capture, table)
    printed = anyrtt_rows("read", capture, "--asn", table, "--by", "prefix")
    for rows in printed, database.rows("TABLE anyrtt.prefix_rtt_hourly"):
        assert {row["prefix"]: (row["asn"], row["queries"], row["median_ms"]) for row in rows} == {
            "198.18.0.0/24": (64500, 2, pytest.approx(10, rel=0.01)),
            "198.18.1.0/24": (64501, 2, pytest.approx(280, rel=0.01)),
            "64:ff9b:c612:100::/56": (0, 2, pytest.approx(50, rel=0.01))}
    (row,) = anyrtt_rows("read", capture, "--asn", table, "--ignore-client", "198.18.1.0/24")
    assert row["queries"] == 4


@pytest.mark.parametrize("port", [53, 5300])
def test_queries_behind_a_proxy_header_have_no_client(tmp_path, port):
    payload = SIGNATURE + b"\x21\x12\0\x0c" + bytes(12) + pcap.query(0, "10.0.0.2")[1][28:]
    datagram = struct.pack("!4H", 4000, port, 8 + len(payload), 0) + payload
    capture = pcap.write(tmp_path / "a.pcap", [
        ((HOUR + n) * 10**9, pcap.ip("10.0.0.2", pcap.SERVER[4], 17, datagram)) for n in range(5)])
    flags = "--port", port, "--asn", "none"
    assert "behind a proxy at 10.0.0.2" in anyrtt("read", capture, *flags).stderr
    assert [(row["prefix"], row["udp_queries"])
            for row in anyrtt_rows("read", capture, *flags, "--by", "prefix")] == [(None, 5)]
    assert anyrtt_rows("read", capture, *flags, "--by", "sample") == []


@pytest.mark.parametrize("start", [SIGNATURE, b"PROXY TCP4 198.18.0.1 "])
def test_a_proxy_header_on_tcp_is_named(tmp_path, start):
    segment = pcap.tcp(("10.0.0.2", 4000), (pcap.SERVER[4], 53), ACK, 1, 1, start)
    capture = pcap.write(tmp_path / "a.pcap", [(HOUR * 10**9, segment)])
    assert "behind a proxy at 10.0.0.2" in anyrtt("read", capture, "--asn", "none").stderr


@pytest.mark.parametrize("countries, rtts_ms, is_proxy", [
    (WORLD, [0.4] * 12, True),
    (["NL", "BE", "DE", "US"] * 3, [0.4] * 12, False),
    (WORLD[:9], [0.4] * 9, False),
    (WORLD, [0.4] * 5 + [30] + [0.4] * 5 + [30], False),
    (WORLD, [2.1] * 12, False),
], ids=["a proxy", "really near", "a few clouds", "some are far", "too slow to tell"])
def test_a_syn_proxy_is_told_from_near_clients(tmp_path, countries, rtts_ms, is_proxy):
    capture = pcap.write(tmp_path / "a.pcap", rounds(0, rtts_ms, 5))
    done = anyrtt("read", capture, "--asn", write_table(tmp_path, countries))
    assert ("SYN proxy" in done.stderr) == is_proxy


def test_a_load_leaves_out_all_of_a_proxys_time_and_no_more(tmp_path, database):
    capture = pcap.write(tmp_path / "a.pcap", rounds(0, [30] * 12) + rounds(3600, [0.4] * 12)
                         + rounds(3700, [30] * 12))
    assert "SYN proxy" in load(database, capture, write_table(tmp_path, WORLD)).stderr
    rows = database.rows("SELECT samples, p10_ms FROM anyrtt.site_rtt_hourly ORDER BY hour")
    # The first three that are far again may still be the proxy's late ones.
    assert rows == [{"samples": count, "p10_ms": pytest.approx(30, rel=0.01)} for count in (24, 21)]
