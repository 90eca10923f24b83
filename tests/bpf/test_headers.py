"""Every header form, whole and cut off at every length, through the real programs."""

import pytest
from scapy.layers.inet import ICMP, IP, TCP, UDP
from scapy.layers.inet6 import IPv6, IPv6ExtHdrDestOpt, IPv6ExtHdrFragment
from scapy.layers.l2 import ARP, Dot1Q, Ether

from bpf.harness import CLIENT, FORMS, MS, PASSES, QUERY, SERVER, Form, Programs

each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS.keys())
each_ingress = pytest.mark.parametrize("ingress", ["xdp", "in"])
V4, V6 = FORMS["ipv4"], FORMS["ipv6"]
MACS = {"src": "02:00:00:00:00:01", "dst": "02:00:00:00:00:02"}


def check_query(programs, program, form):
    counters, (seen,) = programs.run(program, form.query())
    assert counters == {"udp_queries": 1}
    assert (seen["kind"], seen["value"]) == ("queries", 1)
    assert (seen["client"], seen["server"]) == (CLIENT[form.family], SERVER[form.family])


def check_handshake(programs, ingress, egress, form):
    assert programs.run(ingress, form.from_client("S")) == ({"syns": 1}, [])
    assert programs.run(egress, form.from_server("SA", 1000)) == ({"handshakes": 1}, [])
    counters, (seen,) = programs.run(ingress, form.from_client("A", 1001), after_ns=900 * MS)
    assert counters == {"samples": 1}
    assert seen == {"kind": "ok", "client": CLIENT[form.family], "server": SERVER[form.family],
                    "client_port": 40000, "server_port": 53,
                    "value": pytest.approx(900_000, rel=0.1)}


@each_form
@each_ingress
def test_a_query_and_a_handshake(programs, ingress, form):
    check_query(programs, ingress, form)
    check_handshake(programs, ingress, "out", form)


@pytest.mark.parametrize("name", [name for name, form in FORMS.items() if not form.tags])
def test_the_programs_for_devices_without_ethernet(programs, name):
    check_query(programs, "ip_in", FORMS[name])
    check_handshake(programs, "ip_in", "ip_out", FORMS[name])


@pytest.fixture(scope="module")
def mirror():
    with Programs("--mirror") as running:
        yield running


@each_form
@each_ingress
def test_a_mirror_port_sees_all_three_packets(mirror, ingress, form):
    mirror.run(ingress, bytes(14), after_ns=100 * 10**9)  # forgets earlier handshakes
    check_handshake(mirror, ingress, ingress, form)
    assert mirror.run(ingress, form.wrap(UDP(sport=53, dport=40000) / QUERY, False))[0] == {}


def test_the_two_directions_may_differ_in_their_tags(programs):
    programs.run("out", V4.from_server("SA", 1000))
    assert programs.run("xdp", FORMS["ipv4-qinq"].from_client("A", 1001))[0] == {"samples": 1}


@each_form
@pytest.mark.parametrize("program, make, layer, needed, counter", [
    ("xdp", lambda form: form.query(), UDP, 20, "udp_queries"),
    ("in", lambda form: form.query(), UDP, 20, "udp_queries"),
    ("xdp", lambda form: form.from_client("S"), TCP, 14, "syns"),
    ("in", lambda form: form.from_client("A", 5), TCP, 14, None),
    ("out", lambda form: form.from_server("SA", 5), TCP, 14, "handshakes"),
], ids=["xdp-query", "tc-query", "xdp-syn", "tc-ack", "tc-synack"])
def test_every_cut_off_length(programs, form, program, make, layer, needed, counter):
    packet = make(form)
    frame = bytes(packet)
    enough = len(frame) - len(packet[layer]) + needed
    for length in range(14, len(frame) + 1):
        result = programs.try_run(program, frame[:length], after_ns=100_000 * MS)
        result["counters"].pop("expired", None)
        if result["verdict"] is None:
            # Newer kernels run no tc program on a frame without a whole IP header.
            assert program != "xdp" and length < 54
            continue
        assert (result["verdict"], result["frame"]) == (PASSES[program], frame[:length].hex())
        expected = counter if length >= enough else "truncated"
        assert result["counters"] == ({expected: 1} if expected else {}), length


def ethernet(layers):
    return Ether(**MACS) / layers


def v4(**fields):
    return IP(src=CLIENT[4], dst=SERVER[4], **fields)


def v6(**fields):
    return IPv6(src=CLIENT[6], dst=SERVER[6], **fields)


DATAGRAM = UDP(sport=40000, dport=53) / QUERY

UNCOUNTED = {
    "arp": (ethernet(ARP(hwsrc=MACS["src"], psrc=CLIENT[4])), None),
    "icmp": (ethernet(v4() / ICMP()), None),
    "another port": (V4.query(port=123), None),
    "quic on 853": (V4.query(port=853), None),
    "a response": (V4.query(payload=QUERY[:2] + b"\x80" + QUERY[3:]), "not_queries"),
    "eleven bytes": (V6.query(payload=QUERY[:11]), "not_queries"),
    "padding is no header": (bytes(V4.query(payload=b"x")) + bytes(20), "not_queries"),
    "short udp length": (V4.wrap(UDP(sport=1, dport=53, len=19) / QUERY), "not_queries"),
    "later ipv4 fragment": (ethernet(v4(frag=185) / DATAGRAM), "later_fragments"),
    "later ipv6 fragment": (ethernet(v6() / IPv6ExtHdrFragment(offset=9, nh=17) / bytes(DATAGRAM)),
                            "later_fragments"),
    "empty ipv6 fragment": (ethernet(v6() / IPv6ExtHdrFragment(m=1, nh=17)), "malformed"),
    "header length 16": (ethernet(v4(ihl=4) / DATAGRAM), "malformed"),
    "wrong version": (ethernet(v4(version=5) / DATAGRAM), "malformed"),
    "total length inside the header": (ethernet(v4(len=10) / DATAGRAM), "malformed"),
    "extension past the length": (ethernet(v6(plen=4) / IPv6ExtHdrDestOpt() / DATAGRAM),
                                  "malformed"),
    "tcp offset 16": (V4.wrap(TCP(dport=53, flags="S", dataofs=4)), "malformed"),
    "three tags": (Form(4, tags=[Dot1Q()] * 3).query(), "too_deep"),
    "nine extensions": (Form(6, extensions=[IPv6ExtHdrDestOpt()] * 9).query(), "too_deep"),
}


@each_ingress
@pytest.mark.parametrize("frame, counter", UNCOUNTED.values(), ids=UNCOUNTED.keys())
def test_what_is_no_query(programs, ingress, frame, counter):
    assert programs.run(ingress, frame) == ({counter: 1} if counter else {}, [])


def test_a_bare_header_is_a_query(programs):
    assert programs.run("xdp", V4.query(payload=QUERY[:12]))[0] == {"udp_queries": 1}


def test_a_jumbo_frame_in_several_buffers(programs):
    assert programs.run("xdp", V6.query(payload=QUERY + bytes(8900)))[0] == {"udp_queries": 1}


def test_named_ports_replace_the_defaults():
    with Programs("--port", "5353", "--port", "853/udp") as programs:
        counted = {port: programs.run("xdp", V4.query(port=port))[0] for port in (53, 853, 5353)}
        assert counted == {53: {}, 853: {"udp_queries": 1}, 5353: {"udp_queries": 1}}
        assert programs.run("xdp", V4.from_client("S", to=853))[0] == {}
