"""Files as other tools really write them, and the advice that anyrtt gives for them."""

import contextlib
import json
import os
import re
import select
import shlex
import struct
import subprocess
import time

import pytest
from scapy.layers.inet import IP, TCP

from lab.namespace import Namespace
from support import anyrtt, need_root, pcap, run, wait_for
from support.feed import HOUR
from support.pcap import ACK, FIN, SYN

RTTS = [5000, 90000]


def read(path):
    done = anyrtt("read", path, "--by", "sample", "--format", "json", check=False)
    return [row["rtt_us"] for row in json.loads(done.stdout)], done.stderr


def exchange(start, port, rtt_us):
    """One query over TCP, from the SYN to the FIN."""
    client, server = ("198.51.100.7", port), (pcap.SERVER[4], 53)
    question = pcap.query(start, client[0])
    query, answer = (b"\0\x19" + packet[28:] for _, packet in (question, pcap.answer(question)))
    steps = [(0, client, server, SYN, 0, 0, b""), (20, server, client, SYN | ACK, 100, 1, b""),
             (20 + rtt_us, client, server, ACK, 1, 101, b""),
             (30 + rtt_us, client, server, ACK, 1, 101, query),
             (90 + rtt_us, server, client, ACK, 101, 28, answer),
             (90 + 2 * rtt_us, client, server, ACK, 28, 128, b""),
             (99 + 2 * rtt_us, client, server, ACK | FIN, 28, 128, b"")]
    return [(start * 10**9 + us * 1000, pcap.tcp(*rest)) for us, *rest in steps]


TRAFFIC = [packet for i, rtt in enumerate(RTTS) for packet in exchange(HOUR + i, 4000 + i, rtt)]


def through_dnscap(folder, *flags):
    folder.mkdir()
    source = pcap.write(folder.parent / "source.pcap", TRAFFIC)
    run("dnscap", "-N", "-r", source, "-w", folder / "ns1", *flags)
    return read(folder)


def test_dnscap_is_timed_by_the_query_or_not_at_all(tmp_path):
    rtts, messages = through_dnscap(tmp_path / "answers", "-T", "-s", "r")
    assert rtts == [] and "2 of 2 handshakes give no sample" in messages
    assert "run it with -T and without -s r" in messages
    assert through_dnscap(tmp_path / "all", "-T") == ([rtt + 10 for rtt in RTTS], "")


@pytest.mark.parametrize("form", ["erf", "snoop", "netmon2"])
def test_the_advice_for_other_formats_works(tmp_path, form):
    foreign, converted = tmp_path / "foreign", tmp_path / "converted"
    if form == "erf":
        foreign.write_bytes(b"".join(pcap.erf_record(*packet) for packet in TRAFFIC))
    else:
        run("editcap", "-F", form, pcap.write(tmp_path / "a.pcap", TRAFFIC), foreign)
    (advice,) = re.findall("'(editcap.*)'", read(foreign)[1])
    run(*({"FILE": foreign, "NEW": converted}.get(word, word) for word in shlex.split(advice)))
    assert read(converted) == (RTTS, "")


def nflog_frame(packet, kernel_ns=None):
    stamp = b""
    if kernel_ns:
        stamp = struct.pack("<HH", 20, 3) + struct.pack("!QQ", *divmod(kernel_ns // 1000, 10**6))
    frame = pcap.frame(packet, "nflog")
    return frame[:4] + stamp + frame[4:]


@pytest.mark.parametrize("start, retransmitted, stamped, expected", [
    (HOUR + 9, False, "to the server", [90000]), (HOUR + 9, True, "to the server", [None]),
    (HOUR + 9, False, "to the client", []), (HOUR - 0.5, False, "to the server", [])])
def test_nflog_in_one_batch(tmp_path, start, retransmitted, stamped, expected):
    packets = pcap.handshake(start, "198.51.100.7", 90, retransmitted=retransmitted)
    has_stamp = [(packet[33] == SYN | ACK) == (stamped == "to the client") for _, packet in packets]
    path = pcap.write(tmp_path / "a.pcap", [
        (pcap.nanoseconds(start + 1.2), nflog_frame(packet, time_ns * stamp), {"is_whole": True})
        for (time_ns, packet), stamp in zip(packets, has_stamp)], link="nflog")
    rtts, messages = read(path)
    assert rtts == expected and ("in batches" in messages) == (not expected)


def test_the_kernels_nflog_gives_the_rtt_of_the_wire(tmp_path):
    """A client behind a tun device waits before its ACK. tcpdump watches that device too."""
    need_root()
    client, server = ("198.51.100.7", 4000), (pcap.SERVER[4], 53)
    with contextlib.ExitStack() as stack:
        namespace = stack.enter_context(contextlib.closing(Namespace()))
        tun = namespace.open_tun("tun0")
        stack.callback(os.close, tun)
        namespace.ip(f"address add {server[0]} peer {client[0]} dev tun0")
        namespace.run("nft", "-f", "-", input="""table ip t {
            chain i { type filter hook input priority 0; tcp dport 53 log group 1; }
            chain o { type filter hook output priority 0; tcp sport 53 log group 1; }
        }""")
        for interface in ("nflog:1", "tun0"):
            namespace.start("tcpdump", "-i", interface, "-U", "--immediate-mode", "-Z", "root",
                            "-w", tmp_path / interface, stderr=subprocess.PIPE).stderr.readline()
        listener = stack.enter_context(namespace.socket())
        listener.bind(server)
        listener.listen()

        def send(flags, sequence, acknowledged):
            os.write(tun, bytes(IP(src=client[0], dst=server[0]) / TCP(
                sport=client[1], dport=53, flags=flags, seq=sequence, ack=acknowledged)))

        def synack():
            packet = os.read(tun, 2000) if select.select([tun], [], [], 0)[0] else b"\0"
            return packet[0] == 0x45 and IP(packet)
        send(SYN, 0, 0)
        number = wait_for(synack, "the SYN-ACK").seq
        time.sleep(0.05)
        send(ACK, 1, (number + 1) % 2**32)
        logged, wire = (wait_for(lambda: read(tmp_path / name)[0], "a handshake")
                        for name in ("nflog:1", "tun0"))
    assert logged == pytest.approx(wire, abs=10000)
