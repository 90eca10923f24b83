"""The queries on a TCP connection, as the reader and the BPF programs count them."""

import contextlib
import lzma
import random
import socket
import ssl
import struct
import subprocess
import time
from collections import Counter

import pytest

from bpf.harness import MS, QUERY, Programs
from lab import ANYCAST, NEAR, NEAR6
from lab.daemon import Clock
from support import anyrtt, anyrtt_rows, need_root, pcap, real_captures, run, shared_data
from support.feed import HOUR
from support.pcap import ACK, SYN

FIRST = 1001  # the number of the client's first byte


def message(size=len(QUERY), flags=0):
    return struct.pack("!HHH", size, 7, flags) + QUERY[4:].ljust(size - 4, b"\0")


ONE = message()


def in_order(*pieces):
    """Each as (offset in the stream, bytes)."""
    return [(sum(map(len, pieces[:place])), piece) for place, piece in enumerate(pieces)]


def cut(stream, *places):
    return in_order(*(stream[start:end] for start, end in zip((0, *places), (*places, None))))


def connection(segments, client="10.0.0.7", port=53, has_handshake=True, in_syn=b"", taken=0):
    """IP packets, each with whether it is the client's."""
    far, near = (client, 40000), (pcap.server_for(client), port)
    handshake = [(True, pcap.tcp(far, near, SYN, FIRST - 1, 0, in_syn)),
                 (False, pcap.tcp(near, far, SYN | ACK, 5000, FIRST + taken))]
    if not segments:
        handshake.append((True, pcap.tcp(far, near, ACK, FIRST + taken, 5001)))
    return handshake * has_handshake + [(True, pcap.tcp(far, near, ACK, FIRST + offset, 5001, data))
                                        for offset, data in segments]


A, B, C, D = in_order(*[ONE] * 4)
PROXY_HEADER = b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x0c" + bytes(12)

# The packets, and then tcp_queries and queries.
CASES = {
    "none": (connection([]), 0, 1),
    "one": (connection([A]), 1, 1),
    "one after another": (connection([A, B, C], client="2001:db8::7"), 3, 3),
    "a segment full": (connection(in_order(ONE * 45)), 45, 45),
    "joined by offload": (connection(in_order(ONE * 2000)), 2000, 2000),
    "each length by itself": (connection(in_order(*[ONE[:2], ONE[2:]] * 3)), 3, 3),
    "byte by byte": (connection(cut(ONE * 2, *range(1, 2 * len(ONE)))), 2, 2),
    "a long update": (connection(cut(message(4000) + ONE, 1400, 2800)), 2, 2),
    "sent again": (connection([A, A, B, B, A]), 2, 2),
    "sent again with more": (connection([A, B, (B[0], ONE * 3)]), 4, 4),
    "lost and sent again": (connection([A, D, B, C, B, D]), 4, 4),
    "lost for good": (connection([A, C, D]), 3, 3),
    "a keep-alive": (connection([A, (B[0] - 1, b"\0"), B]), 2, 2),
    "a keep-alive at first sight": (connection([(-1, b"\0"), A], has_handshake=False), 1, 1),
    "begun before the watching": (connection([C, D], has_handshake=False), 2, 2),
    "a response": (connection(in_order(message(flags=0x8000) + ONE)), 1, 1),
    "no dns": (connection(in_order(b"GET / HTTP/1.1\r\n\r\n", b"hi\r\n", bytes(100))), 0, 1),
    "behind a proxy header": (connection(in_order(PROXY_HEADER + ONE, ONE)), 2, 2),
    "in the syn": (connection([], in_syn=ONE, taken=len(ONE)), 1, 1),
    "in the syn and after": (connection([B], in_syn=ONE, taken=len(ONE)), 2, 2),
    "in the syn, and refused": (connection([A], in_syn=ONE), 1, 1),
    "in a forged syn": (connection([], in_syn=ONE, taken=len(ONE))[:2], 0, 0),
    "with a wrong acknowledgement": ([
        *connection([])[:2],
        (True, pcap.tcp(("10.0.0.7", 40000), (pcap.SERVER[4], 53), ACK, FIRST, 10**6, ONE))], 0, 0),
}


def write(path, packets, gap_s=0.01, **form):
    return pcap.write(path, [(pcap.nanoseconds(HOUR + number * gap_s), packet)
                             for number, (_, packet) in enumerate(packets)], **form)


def by_reader(*arguments):
    rows = anyrtt_rows("read", *arguments, "--asn", "none")
    return sum(row["tcp_queries"] for row in rows), sum(row["queries"] for row in rows)


@pytest.fixture(scope="module")
def programs():
    need_root()
    with Programs("--port", "53", "--port", "853") as running:
        yield running


def by_programs(programs, packets, hook):
    programs.run("xdp", bytes(14), after_ns=100_000 * MS)
    seen = Counter()
    for is_inbound, packet in packets:
        for each in programs.run(hook if is_inbound else "out", pcap.frame(packet), 2 * MS)[1]:
            seen[each["kind"]] += 1 if each["kind"] == "ok" else each["value"]
    return seen["first"] + seen["further"], seen["ok"] + seen["further"]


def from_port(packets, port):
    """As the table of streams outlives a test."""
    def moved(is_inbound, packet):
        at = (20 if packet[0] >> 4 == 4 else 40) + (0 if is_inbound else 2)
        return is_inbound, packet[:at] + struct.pack("!H", port) + packet[at + 2:]
    return [moved(*each) for each in packets]


@pytest.mark.parametrize("name", CASES)
def test_the_reader_and_the_programs_count_alike(tmp_path, programs, name):
    packets, *expected = CASES[name]
    assert by_reader(write(tmp_path / "dns.pcap", packets)) == tuple(expected)
    # The kernel's harness takes a page at most from tc.
    for number, hook in enumerate(["xdp", "in"][:1 + (name != "joined by offload")]):
        port = 2000 + 2 * list(CASES).index(name) + number
        assert by_programs(programs, from_port(packets, port), hook) == tuple(expected)


@pytest.mark.parametrize("seed", range(10))
def test_a_stream_may_be_cut_anywhere(tmp_path, programs, seed):
    draw = random.Random(seed)
    stream = b"".join(message(draw.choice([29, 40, 128, 468, 1000])) for _ in range(60))
    places = {*draw.sample(range(1, len(stream)), 150), *range(1400, len(stream), 1400)}
    packets = connection(cut(stream, *sorted(places)))
    assert by_reader(write(tmp_path / "dns.pcap", packets)) == (60, 60)
    assert by_programs(programs, from_port(packets, 3000 + seed), "xdp") == (60, 60)


def test_a_new_connection_on_the_same_ports_and_numbers_counts_anew(tmp_path, programs):
    packets = connection([A, B])
    assert by_reader(write(tmp_path / "dns.pcap", packets * 2, gap_s=10)) == (4, 4)
    for _ in range(2):
        assert by_programs(programs, packets, "xdp") == (2, 2)


def test_two_taps_count_a_query_once(tmp_path):
    packets = connection([A, B, C])
    files = [write(tmp_path / f"{link}.pcap", packets, link=link) for link in ("ethernet", "vlan")]
    assert by_reader(*files) == (3, 3)


def test_what_the_snap_length_cuts_off_counts_as_one_query(tmp_path):
    packets = connection(in_order(ONE, ONE[:2], ONE[2:], ONE * 5))
    assert by_reader(write(tmp_path / "headers.pcap", packets, snap=54)) == (3, 3)
    assert by_reader(write(tmp_path / "more.pcap", packets, snap=54 + 2 * len(ONE))) == (5, 5)


def tls_flights(folder, version, queries):
    """What a real client writes, from its hello to its last alert."""
    run("openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=ns", "-keyout",
        folder / "pem", "-out", folder / "pem")
    serving = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    asking = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    serving.load_cert_chain(folder / "pem")
    asking.check_hostname, asking.verify_mode = False, ssl.CERT_NONE
    asking.maximum_version = version
    up, down, taken = ssl.MemoryBIO(), ssl.MemoryBIO(), ssl.MemoryBIO()
    client, server = asking.wrap_bio(down, up), serving.wrap_bio(taken, down, server_side=True)
    flights = []

    def send(step):
        with contextlib.suppress(ssl.SSLWantReadError):
            step()
        flights.append(up.read())
        taken.write(flights[-1])
        with contextlib.suppress(ssl.SSLWantReadError):
            server.do_handshake()

    while not client.version():
        send(client.do_handshake)
    for _ in range(queries):
        send(lambda: client.write(ONE))
    send(client.unwrap)
    return filter(None, flights)


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
@pytest.mark.parametrize("queries", [0, 1, 25])
def test_over_tls_each_record_of_data_is_a_query(tmp_path, programs, version, queries):
    packets = connection(in_order(*tls_flights(tmp_path, version, queries)), port=853)
    assert by_reader(write(tmp_path / "tls.pcap", packets)) == (queries, max(queries, 1))
    assert by_programs(programs, from_port(packets, 4000 + version + 10 * queries),
                       "in") == (queries, max(queries, 1))


def test_ciphertext_that_begins_like_a_hello_costs_no_query(tmp_path):
    finished, query = b"\x16\3\3\0\x28" + b"\1" * 40, b"\x17\3\3\0\x40" + b"\7" * 64
    packets = connection(in_order(finished, query, query), port=853)
    assert by_reader(write(tmp_path / "tls.pcap", packets)) == (2, 2)


@pytest.mark.slow
def test_real_captures_agree_with_tshark():
    """tests/bpf compares the programs with the reader. These have plain DNS over TCP, or none."""
    total = 0
    for name, entry in real_captures().items():
        if entry["ports"] != "53" or name.startswith("udp-"):
            continue
        path = shared_data("captures") / name
        unpack = lzma.decompress if path.suffix == ".xz" else bytes
        flags = subprocess.run(
            ["tshark", "-nr", "-", "-Y", "tcp.dstport == 53", "-Tfields", "-edns.flags.response"],
            input=unpack(path.read_bytes()), capture_output=True, check=True).stdout
        expected = flags.count(b"0") + flags.count(b"False")
        assert by_reader(path)[0] == expected, name
        total += expected
    assert total > 400


def test_a_resolver_that_keeps_its_connection_open_weighs_by_its_queries(tmp_path, database):
    far, near = "198.18.2.1", "198.18.1.1"
    day = (int(time.time()) // 86400 - 2) * 86400  # old enough for a summary
    (tmp_path / "ases.csv").write_text(
        "prefix,asn,country\n198.18.1.0/24,64501,NL\n198.18.2.0/24,64502,AU\n")
    syn, synack, *data = (packet for _, packet in connection(in_order(*[ONE] * 200), client=far))
    capture = pcap.write(tmp_path / "dns.pcap", [
        (pcap.nanoseconds(day), syn), (pcap.nanoseconds(day), synack),
        *((pcap.nanoseconds(day + 0.2 + n / 10), packet) for n, packet in enumerate(data)),
        *pcap.handshake(day, near, 10), *(pcap.query(day + 1, near) for _ in range(20))])
    flags = "--asn", tmp_path / "ases.csv", "--neighbour", "transit=02:00:00:00:00:02"
    anyrtt("read", capture, *flags, "--site", "ams", "--db", database.conninfo)
    span = f"to_timestamp({day}), to_timestamp({day + 3600})"
    assert database.value("SELECT sum(queries) FROM anyrtt.as_rtt_5min") == 221
    for _ in "from the hour's rows", "from its summary":
        for source in ("site_rtt_minutely", "server_rtt_minutely", "site_rtt_hourly",
                       "service_rtt_hourly", "neighbour_rtt_minutely", "neighbour_rtt_hourly",
                       f"report_sites({span})", f"report_servers({span})",
                       f"report_neighbours({span})"):
            row = database.row(f"SELECT * FROM anyrtt.{source} WHERE queries > 0")
            assert (row["queries"], row["tcp_queries"]) == (221, 200), source
            assert (row["weighted_median_ms"],
                    row["query_coverage"]) == (pytest.approx(200, rel=0.01), 1), source
        for source in ("as_rtt_hourly", "prefix_rtt_hourly", f"report_ases({span})",
                       f"report_prefixes({span})", f"report_countries({span})"):
            rows = database.rows(f"SELECT * FROM anyrtt.{source} ORDER BY queries")
            assert [row["queries"] for row in rows] == [21, 200], source
            assert [row.get("tcp_queries", due)
                    for row, due in zip(rows, (0, 200))] == [0, 200], source
        span = f"to_timestamp({day}), to_timestamp({day + 86400})"
        anyrtt("db", "maintain", "--db", database.conninfo)
    assert database.value("SELECT sum(further_queries) FROM anyrtt_store.country_summary") > 0
    for by in "service", "neighbour":
        (row,) = anyrtt_rows("read", capture, *flags, "--by", by)
        assert (row["queries"], row["tcp_queries"],
                row["weighted_median_ms"]) == (221, 200, pytest.approx(200, rel=0.01))
    for by in "as", "prefix":
        assert [row["queries"]
                for row in anyrtt_rows("read", capture, *flags, "--by", by)] == [200, 21]


@pytest.mark.parametrize("hook", ["tc", pytest.param("xdp", marks=pytest.mark.slow)])
def test_real_clients_and_knot(server, hook):
    need_root()
    daemon = server.start_daemon("--hook", hook, clock=Clock(server.folder, HOUR + 1))
    server.lab.clients.kdig(NEAR, "+tcp", "+keepopen", *(f"{n}.example" for n in range(7)))
    with server.lab.clients.socket(NEAR6, socket.SOCK_STREAM) as client:
        client.connect((ANYCAST[6], 53))
        client.sendall(ONE * 500)
        with client.makefile("rb") as answers:
            for _ in range(500):
                answers.read(*struct.unpack("!H", answers.read(2)))
    assert {
        row["family"]: (row["tcp_queries"], row["queries"], row["udp_queries"])
        for row in daemon.top("as")} == {4: (7, 7, 0), 6: (500, 500, 0)}
    assert daemon.status()["tcp_queries"] == 507
