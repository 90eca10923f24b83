"""The same traffic gives the same rows however it was captured, and a bad file is named."""

import bz2
import gzip
import json
import lzma
import os
import pty
import struct
import subprocess
import time

import pytest

from support import ANYRTT, anyrtt, anyrtt_rows, pcap, run
from support.feed import HOUR

TRAFFIC = pcap.in_order(
    pcap.handshake(HOUR + 1, "198.51.100.7", 12.5) + pcap.handshake(HOUR + 1, "2001:db8:7::7", 80)
    + pcap.handshake(HOUR + 2, "198.51.100.8", 5, retransmitted=True)
    + [pcap.query(HOUR + i / 4, client) for i in range(20)
       for client in ("203.0.113.1", "2001:db8:8::1")])
EXPECTED = ([("198.51.100.7", 12500, "ok"), ("2001:db8:7::7", 80000, "ok"),
             ("198.51.100.8", None, "retransmitted")], 40)
PACKERS = {"gzip": gzip.compress, "xz": lzma.compress, "bzip2": bz2.compress,
           "zstd": lambda data: subprocess.run(["zstd"], input=data, capture_output=True).stdout,
           "lz4": lambda data: subprocess.run(["lz4"], input=data, capture_output=True).stdout}


def read(*arguments, **options):
    return anyrtt("read", *arguments, "--asn", "none", "--format", "json", **options)


def results(*arguments):
    samples = json.loads(read(*arguments, "--by", "sample").stdout)
    return ([(row["client_address"], row["rtt_us"], row["outcome"]) for row in samples],
            udp_queries(read(*arguments)))


def udp_queries(done):
    return sum(row["udp_queries"] for row in json.loads(done.stdout))


@pytest.mark.parametrize("name", ["a.pcap", "a.pcapng"])
@pytest.mark.parametrize("link", sorted(set(pcap.LINK_TYPES) - {"radio"}))
def test_link_types(tmp_path, name, link):
    assert results(pcap.write(tmp_path / name, TRAFFIC, link=link)) == EXPECTED


@pytest.mark.parametrize("name", ["a.pcap", "a.pcapng"])
@pytest.mark.parametrize("form", [{"nano": True}, {"order": ">"}, {"nano": True, "order": ">"},
                                  {"snap": 74}], ids=str)
def test_precision_byte_order_and_snap_length(tmp_path, name, form):
    assert results(pcap.write(tmp_path / name, TRAFFIC, **form)) == EXPECTED


def test_tshark_reads_the_planted_rtts(tmp_path):
    path = pcap.write(tmp_path / "a.pcapng", TRAFFIC, link="sll2")
    done = run("tshark", "-r", path, "-Y", "tcp.flags == 0x10", "-T", "fields", "-e",
               "tcp.analysis.ack_rtt")
    assert [float(rtt) for rtt in done.stdout.split()[:2]] == [0.0125, 0.08]


def test_padding_is_ignored(tmp_path):
    padded = [(at, packet + b"\xff" * 9) for at, packet in TRAFFIC]
    assert results(pcap.write(tmp_path / "a.pcap", padded, link="raw")) == EXPECTED


@pytest.mark.parametrize("order", "<>")
def test_pcapng_of_mixed_link_types_and_sections(tmp_path, order):
    links = ["ethernet", "raw", "sll2", "null", "qinq"]
    mixed = [(*packet, {"link": links[i % 5]}) for i, packet in enumerate(TRAFFIC)]
    path = tmp_path / "a.pcapng"
    path.write_bytes(pcap.as_pcapng(mixed[:13], order=order)
                     + pcap.as_pcapng(mixed[13:], order=order, nano=True))
    assert results(path) == EXPECTED


def test_the_remedy_for_mixed_byte_orders(tmp_path):
    mixed, mended = tmp_path / "mixed", tmp_path / "mended"
    mixed.write_bytes(pcap.as_pcapng(TRAFFIC[:13], order=">") + pcap.as_pcapng(TRAFFIC[13:]))
    assert "'mergecap -w NEW FILE'" in read(mixed, check=False).stderr
    run("mergecap", "-w", mended, mixed)
    assert results(mended) == EXPECTED


def test_an_unknown_interface_among_known_ones_is_a_warning(tmp_path):
    path = pcap.write(tmp_path / "a.pcapng", TRAFFIC + [(*TRAFFIC[0], {"link": "radio"})])
    assert results(path) == EXPECTED
    assert "link type 127" in read(path).stderr


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize("member_size", [10**6, 999])
def test_compression_is_told_by_content(tmp_path, packer, member_size):
    path, data = tmp_path / "capture", pcap.as_pcap(TRAFFIC)
    path.write_bytes(b"".join(PACKERS[packer](data[at:at + member_size])
                              for at in range(0, len(data), member_size)))
    assert results(path) == EXPECTED
    with open(path) as stream:
        assert udp_queries(read("-", stdin=stream)) == 40


def test_a_named_pipe(tmp_path):
    path = pcap.write(tmp_path / "a.pcap", TRAFFIC)
    done = run("bash", "-c", '"$0" read <(cat "$1") --format json', ANYRTT, path)
    assert udp_queries(done) == 40


@pytest.mark.parametrize("encode", [pcap.as_pcap, pcap.as_pcapng])
@pytest.mark.parametrize("kept", [3, 30])
def test_a_cut_file_gives_what_it_has(tmp_path, encode, kept):
    path = tmp_path / "cut"
    path.write_bytes(encode(TRAFFIC)[:len(encode(TRAFFIC[:-1])) + kept])
    done = read(path)
    assert udp_queries(done) == 39
    assert f"cut: is cut off after packet {len(TRAFFIC) - 1}" in done.stderr


def test_cut_compression_gives_what_it_has(tmp_path):
    path = tmp_path / "cut"
    path.write_bytes(gzip.compress(pcap.as_pcap(TRAFFIC))[:-4])
    done = read(path)
    assert udp_queries(done) == 40 and "is cut off" in done.stderr


OTHER = [pcap.query(HOUR + 9 + i, "203.0.113.9") for i in range(2)]
BAD_RECORD = struct.pack("<4I", HOUR, 0, 1 << 30, 1 << 30)


@pytest.mark.parametrize("contents, cause, counted", [
    (b"", "is empty", 0),
    (b"12:00:01 IP 198.51.100.7 > 192.0.2.53\n", "is no pcap or pcapng capture", 0),
    (pcap.as_pcap([])[:10], "ends within the header", 0),
    (pcap.as_pcap(OTHER, link="radio"), "link type 127 (IEEE802_11_RADIO) is not read", 0),
    (pcap.as_pcapng(OTHER, link="radio"), "link type 127", 0),
    (pcap.as_pcap(OTHER) + BAD_RECORD + bytes(99), "is damaged after packet 2", 2),
    (gzip.compress(pcap.as_pcap(OTHER))[:-8] + bytes(8), "the gzip data is damaged", 2),
    (pcap.as_pcap(OTHER) * 2, "another capture starts after packet 2", 2),
    (pcap.as_pcap(OTHER) + bytes(4096), "is damaged after packet 2: zeros follow", 2),
    (pcap.as_pcapng(OTHER) + pcap.as_pcapng(OTHER, order=">"),
     "changes its byte order after packet 2", 2),
    (b"\x83\x65C-DNS\xa4\0\1", "is C-DNS, which keeps no TCP handshakes", 0),
    (struct.pack("!5I", 0, 34, 2, 1, 22) + b"protobuf:dnstap.Dnstap", "is dnstap", 0),
    (None, "No such file", 0),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_file_is_named_and_the_others_are_read(tmp_path, contents, cause, counted):
    if contents is not None:
        (tmp_path / "bad").write_bytes(contents)
    done = read(tmp_path / "bad", pcap.write(tmp_path / "good.pcap", TRAFFIC), check=False)
    assert done.returncode == 1
    assert done.stderr.count(f"bad: {cause}") == 1
    assert udp_queries(done) == 40 + counted


def test_long_packets_and_those_over_the_snap_length(tmp_path):
    """They span the reader's chunks. The other byte order is read by libpcap, and must agree."""
    long = [(at, packet + bytes(i * 5000)) for i, (at, packet) in enumerate(TRAFFIC)]
    little, big = tmp_path / "little.pcap", tmp_path / "big.pcap"
    for path, order in ((little, "<"), (big, ">")):
        data = pcap.as_pcap(long, order=order)
        path.write_bytes(data[:16] + struct.pack(order + "I", 100000) + data[20:])
    assert results(little) == EXPECTED
    assert "count once" in read(little, big).stderr
    assert results(little, big) == EXPECTED


def test_too_short_a_snap_length_is_explained(tmp_path):
    done = read(pcap.write(tmp_path / "a.pcap", TRAFFIC, snap=54))
    assert udp_queries(done) == 20
    assert f"23 of {len(TRAFFIC)} packets end within their headers" in done.stderr


def test_folders_are_searched_but_for_hidden_and_growing_files(tmp_path):
    old = pcap.write(tmp_path / "2026" / "03" / "a.pcap", TRAFFIC)
    os.utime(old, (time.time() - 600,) * 2)
    pcap.write(tmp_path / "growing.pcap", OTHER)
    (tmp_path / ".b.pcap.Xy3").write_text("half")
    assert udp_queries(read(tmp_path)) == 42
    done = read(tmp_path, "--min-age", "5m")
    assert udp_queries(done) == 40 and "growing.pcap: skipped" in done.stderr


def test_columns_and_groupings(tmp_path):
    table = tmp_path / "table.tsv"
    table.write_text("198.51.100.0\t198.51.100.255\t64500\tNL\tExample Net\n")
    path = pcap.write(tmp_path / "a.pcap", [
        packet for rtt in range(10, 51, 10)
        for packet in pcap.handshake(HOUR + rtt * 600, f"198.51.100.{rtt}", rtt)] + OTHER)
    flags = ("read", path, "--asn", table, "--service", "ns=192.0.2.53")
    rtts = {"service": "ns", "family": 4, "samples": 5, "retransmitted": 0, "udp_queries": 0,
            "queries": 5, "p10_ms": 14, "p25_ms": 20, "median_ms": 30, "p75_ms": 40, "p90_ms": 46,
            "iqr_ms": 20}
    (service,) = anyrtt_rows(*flags)
    assert {name: service[name] for name in [*rtts, "ases", "resolvers"]} == pytest.approx(
        {**rtts, "udp_queries": 2, "queries": 7, "ases": 1, "resolvers": 6}, rel=0.02)
    known, unknown = anyrtt_rows(*flags, "--by", "as")
    assert known == pytest.approx(
        {**rtts, "asn": 64500, "as_name": "Example Net", "resolvers": 5, "unfinished": 0,
         "hidden_ms": None, "tcp_queries": 0, "further_queries": 0}, rel=0.02)
    assert (unknown["asn"], unknown["as_name"], unknown["median_ms"]) == (0, None, None)
    assert anyrtt_rows(*flags, "--by", "prefix")[0] == pytest.approx(
        {**rtts, "prefix": "198.51.100.0/24", "asn": 64500, "country": "NL"}, rel=0.02)
    lines = anyrtt(*flags, "--by", "sample", "--format", "csv").stdout.splitlines()
    assert lines[0] == "time,client_address,client_port,server_address,server_port,rtt_us,outcome"
    assert lines[1].startswith("2026-03-01T13:40:00.010000Z,198.51.100.10,")


@pytest.mark.parametrize("flags", [[], ["x", "--db", "dbname=x"], ["x", "--by", "site"],
                                   ["x", "--db", "dbname=x", "--site", "a", "--by", "as"]], ids=str)
def test_usage_errors(flags):
    assert anyrtt("read", *flags, check=False).returncode == 2


def test_progress_shows_on_a_terminal():
    screen, terminal = pty.openpty()
    with subprocess.Popen([ANYRTT, "read", "-"], stdin=subprocess.PIPE, stderr=terminal,
                          stdout=subprocess.DEVNULL) as reader:
        os.close(terminal)
        # More than a pipe holds, so the write returns only once the reader has started.
        reader.stdin.write(pcap.as_pcap(TRAFFIC * 100))
        reader.stdin.flush()
        time.sleep(0.6)
    assert b"reading: 0 MB\r" in os.read(screen, 4096)
    os.close(screen)
