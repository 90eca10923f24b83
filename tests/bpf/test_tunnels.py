"""Tunnels through the real programs: the same counts as the capture reader, and none from a
stranger."""

import random
from collections import Counter

import pytest

from bpf.harness import MS, Programs
from bpf.test_real_captures import queries_by_reader, tally, through_bpf
from support import anyrtt_rows, pcap, shared_data, wrap

TRUSTED = ["--tunnel-from", "203.0.113.1,2001:db8:e::/126"]
ONLY_THE_READERS = {"tzsp", "etherip", "pppoe", "vn-tag", "e-tag", "mac in mac", "five vlan tags"}
OPENED = [name for name in wrap.TUNNELS if name not in ONLY_THE_READERS]
CLIENTS = ["198.51.100.7", "2001:db8:7::7"]


@pytest.fixture(scope="module")
def trusting():
    with Programs(*TRUSTED, "--tunnel-port", "9000=gue") as running:
        yield running


@pytest.fixture(scope="module")
def mirror():
    with Programs(*TRUSTED, "--mirror") as running:
        yield running


def query(client=CLIENTS[0]):
    return pcap.query(0, client)[1]


def handshake(client):
    return [packet for _, packet in pcap.handshake(0, client, 20)]


@pytest.mark.parametrize("hook", ["xdp", "in"])
@pytest.mark.parametrize("kind", OPENED)
def test_every_kind_is_opened_in_either_direction(trusting, mirror, kind, hook):
    wrapped = wrap.TUNNELS[kind]
    for client in CLIENTS:
        counters, (seen,) = trusting.run(hook, wrapped(query(client)))
        assert (counters, seen["client"]) == ({"udp_queries": 1, "tunnels_opened": 1}, client)
        for programs, way_out, back in ((trusting, "out", wrap.ethernet),
                                        (trusting, "out", wrapped), (mirror, hook, wrapped)):
            syn, synack, ack = handshake(client)
            assert programs.run(hook, wrapped(syn))[0]["syns"] == 1
            assert programs.run(way_out, back(synack))[0]["handshakes"] == 1
            (sample,) = programs.run(hook, wrapped(ack), after_ns=20 * MS)[1]
            assert sample["client"] == client and sample["value"] >= 20_000


@pytest.mark.parametrize("kind, counter", [
    ("ip in ipv6", "ipip"), ("erspan 2", "gre"), ("vxlan", "vxlan"), ("geneve", "geneve"),
    ("gue", "gue"), ("mpls in udp", "mpls"), ("mpls", "mpls"), ("tzsp", "tzsp")])
def test_by_default_a_tunnel_is_only_counted(programs, kind, counter):
    for hook in "xdp", "in", "out":
        assert programs.run(hook, wrap.TUNNELS[kind](query())) == ({f"closed_{counter}": 1}, [])


def test_a_stranger_plants_nothing(trusting):
    def from_stranger(packet):
        return pcap.ip("203.0.113.9", "203.0.113.1", 4, packet)
    for frame in (from_stranger(query()), wrap.IN_IP["gre"](from_stranger(query())),
                  from_stranger(wrap.IN_IP["gre"](query()))):
        assert trusting.run("xdp", wrap.ethernet(frame)) == ({"closed_ipip": 1}, [])


def test_what_the_host_sends_to_a_trusted_address_is_opened(trusting):
    for far_end, counter in ("203.0.113.1", "handshakes"), ("203.0.113.9", "closed_ipip"):
        frame = wrap.ethernet(pcap.ip("203.0.113.2", far_end, 4, handshake(CLIENTS[0])[1]))
        assert trusting.run("out", frame)[0][counter] == 1


def test_each_of_many_sources_is_trusted_and_no_ipv4_one_by_an_ipv6_prefix():
    sources = [f"203.0.113.{host}" for host in range(1, 256)]
    with Programs("--tunnel-from", ",".join([*sources, "::/0"])) as programs:
        for source in [*sources, "203.0.113.0"]:
            frame = wrap.ethernet(pcap.ip(source, "10.0.0.1", 4, query()))
            counters, _ = programs.run("xdp", frame)
            assert ("udp_queries" in counters) == (source in sources)


def test_two_tunnels_deep_and_no_more(trusting):
    inner = wrap.IN_IP["ip in ipv4"]
    assert trusting.run("xdp", wrap.TUNNELS["erspan 2"](inner(query())))[0]["udp_queries"] == 1
    assert trusting.run("xdp", wrap.TUNNELS["gre"](inner(inner(query()))))[0] == {"closed_ipip": 1}


def test_a_further_port_and_a_device_without_ethernet(trusting):
    for hook in "xdp", "ip_in":
        assert trusting.run(hook, wrap.ethernet(wrap.in_udp(9000, query())))[0]["udp_queries"] == 1


@pytest.mark.parametrize("order, queries", [("wb", 1), ("bw", 1), ("wwwbbb", 3), ("wbwb", 2),
                                            ("bb", 2), ("ww", 2), ("wbb", 2),
                                            ("dwb", 1), ("bdw", 1), ("dwbdwb", 2), ("ddwwbb", 2),
                                            ("dwdbwb", 2)])
def test_a_packet_seen_wrapped_and_bare_counts_once(trusting, mirror, order, queries):
    """A stall of the machine outlasts the programs' memory, so there are several tries."""
    def counted(programs, client):
        packet = query(client)
        frames = {"w": wrap.TUNNELS["gre"](packet), "b": wrap.ethernet(packet),
                  "d": wrap.TUNNELS["erspan 2"](wrap.IN_IP["ip in ipv4"](packet))}
        return sum(programs.run("in", frames[form])[0].get("udp_queries", 0) for form in order)
    for programs in trusting, mirror:
        for client in CLIENTS:
            assert any(counted(programs, client) == queries for _ in range(20))


@pytest.mark.parametrize("network", ["198.51.100.", "2001:db8:7::"])
def test_packets_that_differ_little_are_no_copies(trusting, network):
    """Neighbours with neighbouring ports collide in a hash that lets two changes cancel."""
    rng = random.Random(1)
    for _ in range(300):
        client = f"{network}{rng.randrange(1, 100)}"
        _, synack = pcap.handshake(0, client, 20, client_port=40000 + rng.randrange(190))[1]
        form = wrap.ethernet if client[-1] in "02468" else wrap.TUNNELS["gre"]
        assert "tunnel_copies" not in trusting.run("out", form(synack))[0]


def test_a_frame_that_is_cut_or_garbled_passes_and_gives_one_query_at_most(trusting):
    rng = random.Random(1)
    for kind in OPENED:
        frame = wrap.TUNNELS[kind](query())
        for _ in range(12):
            garbled = bytearray(frame[:rng.randrange(54, len(frame) + 20)])
            garbled[rng.randrange(14, len(garbled))] = rng.randrange(256)
            assert trusting.run("xdp", garbled)[0].get("udp_queries", 0) <= 1


@pytest.mark.parametrize("name", ["all-erspan2", "all-geneve", "dsr-gue", "dsr-ipip", "part-gre",
                                  "part-mpls", "part-vxlan", "scrubbed-ipv4"])
def test_the_programs_agree_with_the_reader(name):
    path = shared_data("../cases/captures") / f"{name}.pcap"
    handshakes, queries = through_bpf(path, ["--tunnel-from", "0.0.0.0/0,::/0"])
    assert handshakes == tally(anyrtt_rows("read", path, "--by", "sample")) != Counter()
    assert queries == queries_by_reader(path)
