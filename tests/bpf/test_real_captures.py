"""Real captures through the BPF programs give what tshark and the capture reader find."""

import csv
import gzip
import io
import lzma
from collections import Counter

import pytest
from scapy.utils import RawPcapReader

from bpf.harness import Programs
from support import anyrtt_rows, real_captures, shared_data

CAPTURES = shared_data("captures")
ENTRIES = list(real_captures().values())
KEY = ["client_address", "client_port", "server_address", "server_port", "outcome"]


def as_ethernet(link_type, frame):
    if link_type == 1:
        return frame
    ip = frame[{0: 4, 101: 0, 113: 16, 276: 20}[link_type]:]
    return bytes(12) + (b"\x08\x00" if ip[0] >> 4 == 4 else b"\x86\xdd") + ip


def frames_of(path):
    """Yields the time in ns and the frame, as scapy reads them."""
    unpack = {".xz": lzma.decompress, ".gz": gzip.decompress}.get(path.suffix, bytes)
    reader = RawPcapReader(io.BytesIO(unpack(path.read_bytes())))
    for frame, about in reader:
        if hasattr(about, "tshigh"):
            time_ns = (about.tshigh << 32 | about.tslow) * 10**9 // about.tsresol
        else:
            time_ns = about.sec * 10**9 + about.usec * (1 if reader.nano else 1000)
        yield time_ns, as_ethernet(getattr(about, "linktype", None) or
                                   getattr(reader, "linktype", 0), frame)


def queries_by_reader(path, *flags):
    rows = anyrtt_rows("read", path, "--by", "service", "--asn", "none", *flags)
    udp, tcp, further = (sum(row[f"{kind}_queries"] for row in rows)
                         for kind in ("udp", "tcp", "further"))
    return Counter(queries=udp, first=tcp - further, further=further)


def through_bpf(path, port_flags):
    handshakes, queries, last_ns = Counter(), Counter(), None
    with Programs("--only-xdp", "--mirror", "--max-handshakes", 4096, *port_flags) as programs:
        for time_ns, frame in frames_of(path):
            for seen in programs.run("xdp", frame, time_ns - (last_ns or time_ns))[1]:
                if seen["kind"] in ("queries", "first", "further"):
                    queries[seen["kind"]] += seen["value"]
                elif seen["kind"] != "answers":
                    handshakes[seen["client"], str(seen["client_port"]), seen["server"],
                               str(seen["server_port"]), seen["kind"]] += 1
            last_ns = time_ns
    return handshakes, queries


def tally(rows):
    return Counter(tuple(str(row[column]) for column in KEY) for row in rows)


@pytest.mark.parametrize("entry", ENTRIES, ids=[entry["file"] for entry in ENTRIES])
def test_the_programs_agree(entry):
    path = CAPTURES / entry["file"]
    flags = [word for port in entry["ports"].split(",") for word in ("--port", port)]
    handshakes, queries = through_bpf(path, flags)
    with open(CAPTURES / f"{entry['file'].split('.')[0]}.expected.csv") as expected:
        assert handshakes == tally(csv.DictReader(expected))
    assert queries["queries"] == int(entry["udp_queries"])
    assert handshakes == tally(anyrtt_rows("read", path, "--by", "sample", *flags))
    assert queries == queries_by_reader(path, *flags)
