"""Real captures from other projects, against rows that were computed from tshark's fields."""

import csv
import gzip
import lzma
import subprocess

import pytest

from support import anyrtt_rows, real_captures, shared_data

FOLDER = shared_data("captures")
FILES = real_captures()
ENDS = ("client_address", "client_port", "server_address", "server_port", "outcome")


def read(name, *flags):
    return anyrtt_rows("read", FOLDER / name, "--port", FILES[name]["ports"], "--asn", "none",
                       *flags)


def handshakes(rows):
    return sorted(([str(row[key]) for key in ENDS], float(row["rtt_us"] or 0)) for row in rows)


@pytest.mark.parametrize("name", FILES)
def test_handshakes_and_queries(name):
    with open(FOLDER / f"{name.split('.')[0]}.expected.csv") as rows:
        expected = handshakes(csv.DictReader(rows))
    found = handshakes(read(name, "--by", "sample"))
    assert [ends for ends, _ in found] == [ends for ends, _ in expected]
    assert [rtt for _, rtt in found] == pytest.approx([rtt for _, rtt in expected], abs=1)

    totals = read(name)
    for column, listed in (("udp_queries",) * 2, ("retransmitted",) * 2, ("samples", "ok")):
        assert sum(row[column] for row in totals) == int(FILES[name][listed])


@pytest.mark.parametrize("name", ["auth-nsd.pcapng.xz", "dnsjit-mixed.pcap", "udp-sll2.pcap",
                                  "collector-tc-retry.pcap"])
def test_answers_agree_with_tshark(name):
    ports = FILES[name]["ports"]
    unpack = {".xz": lzma.decompress, ".gz": gzip.decompress}.get((FOLDER / name).suffix, bytes)
    fields = subprocess.run(
        ["tshark", "-nr", "-", "-o", "ip.defragment:FALSE", "-o", "ipv6.defragment:FALSE",
         *(f"-dudp.port=={port},dns" for port in ports.split(",")), "-Tfields", "-Eoccurrence=f",
         "-edns.flags.rcode", "-edns.flags.truncated", "-Y",
         f"udp.srcport in {{{ports}}} && dns.flags.response == 1 && !icmp && !icmpv6"],
        input=unpack((FOLDER / name).read_bytes()), capture_output=True, check=True).stdout
    answers = [line.split("\t") for line in fields.decode().splitlines()]
    totals = read(name)
    assert [sum(row[f"{kind}_answers"] or 0 for row in totals)
            for kind in ("udp", "nxdomain", "servfail", "refused", "truncated")] == [
        len(answers), *(sum(rcode == code for rcode, _ in answers) for code in "325"),
        sum(truncated in ("1", "True") for _, truncated in answers)]
