"""Soliciting through the real programs: the answer's bytes, and all that must pass untouched.
scapy builds the expected frames with their checksums, and dnspython reads the messages."""

import random

import dns.edns
import dns.flags
import dns.message
import dns.opcode
import dns.tsigkeyring
import dns.update
import pytest
from scapy.layers.inet import IP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import Ether

from bpf.harness import CLIENT, FORMS, QUERY, SERVER, Programs

SENDS = {"xdp": 3, "in": 7}  # XDP_TX, TC_ACT_REDIRECT
PLAIN_FORMS = [name for name, form in FORMS.items()
               if not (form.options or form.extensions or form.flags)]
V4, V6 = FORMS["ipv4"], FORMS["ipv6"]
LONGEST_NAME = ".".join(["a" * 63] * 3 + ["b" * 61])
SOLICITING = [word for family in (4, 6)
              for word in ("--permit", CLIENT[family], "--served", SERVER[family])]
each_hook = pytest.mark.parametrize("hook", SENDS)


@pytest.fixture(scope="module")
def programs():
    with Programs(*SOLICITING, "--permit", SERVER[4]) as running:
        yield running


def query(name="wWw.Example", kind="A", flags=0, **options):
    return dns.message.make_query(name, kind, flags=flags, **options)


ANSWERED = {
    "bare": query(),
    "the root": query(".", "NS"),
    "odd length": query("a.example"),
    "rd, ad and cd": query(flags=dns.flags.RD | dns.flags.AD | dns.flags.CD),
    "edns": query(use_edns=0, payload=4096),
    "dnssec, a cookie and padding": query(want_dnssec=True, use_edns=0, options=[
        dns.edns.GenericOption(10, b"12345678"), dns.edns.GenericOption(12, bytes(401))]),
    "the longest name": query(LONGEST_NAME, "ANY", use_edns=0),
    "the most labels": query("a." * 127),
}


def expected_answer(message):
    answer = dns.message.make_response(message, our_payload=1232)
    answer.flags |= dns.flags.TC | message.flags & dns.flags.CD
    if message.edns == 0:
        answer.use_edns(0, message.ednsflags & dns.flags.DO, 1232)
    return answer.to_wire()


def expected_frame(form, payload):
    frame = form.wrap(UDP(sport=53, dport=40000) / payload, inbound=False)
    frame.src, frame.dst = frame.dst, frame.src
    if form.family == 4:
        frame[IP].id, frame[IP].flags = 0, "DF"
    return bytes(frame)


@each_hook
@pytest.mark.parametrize("name", PLAIN_FORMS)
@pytest.mark.parametrize("message", ANSWERED.values(), ids=ANSWERED.keys())
def test_the_answer_is_right_to_the_byte(programs, hook, name, message):
    form = FORMS[name]
    asked = bytes(form.query(payload=message.to_wire()))
    result = programs.try_run(hook, asked.ljust(60, b"\0"))
    sent = bytes.fromhex(result["frame"])
    assert result["verdict"] == SENDS[hook] and len(sent) <= len(asked)
    assert sent == expected_frame(form, expected_answer(message))
    assert [seen["kind"] for seen in result["observations"]] == ["queries", "solicited"]
    answer = dns.message.from_wire(bytes(Ether(sent)[UDP].payload))
    assert message.is_response(answer) and answer.flags & dns.flags.TC and not answer.options


def changed(wire, offset, value):
    return wire[:offset] + bytes([value]) + wire[offset + 1:]


def signed():
    message = query()
    message.use_tsig(dns.tsigkeyring.from_text({"key.": "c2VjcmV0"}))
    return message.to_wire()


def notify():
    message = query("example", "SOA")
    message.set_opcode(dns.opcode.NOTIFY)
    return message.to_wire()


EDNS = query(use_edns=0, options=[dns.edns.GenericOption(10, b"12345678")]).to_wire()
UNTOUCHED_MESSAGES = {
    "notify": notify(),
    "update": dns.update.UpdateMessage("example").to_wire(),
    "signed": signed(),
    "axfr": query(kind="AXFR").to_wire(),
    "ixfr": query(kind="IXFR").to_wire(),
    "chaos": query("id.server", "TXT", rdclass="CH").to_wire(),
    "edns version 1": changed(EDNS, len(EDNS) - 17, 1),
    "tc set": changed(QUERY, 2, 2),
    "no question": changed(QUERY, 5, 0)[:12],
    "two questions": changed(QUERY, 5, 2) + QUERY[12:],
    "an answer count": changed(QUERY, 7, 1),
    "an authority count": changed(QUERY, 9, 1),
    "a missing opt": changed(QUERY, 11, 1),
    "two opts": changed(EDNS, 11, 2) + EDNS[-23:],
    "a byte too many": QUERY + b"\0",
    "an option past its record": changed(EDNS, len(EDNS) - 9, 9),
    "a pointer": QUERY[:12] + b"\xc0\x0c\0\1\0\1",
    "a name of 256 bytes":
        QUERY[:12] + (b"\x3f" + b"a" * 63) * 3 + b"\x3e" + b"a" * 62 + b"\0\0\1\0\1",
    "too large": query(use_edns=0, options=[dns.edns.GenericOption(12, bytes(800))]).to_wire(),
}


def altered(frame, layer, **fields):
    for name, value in fields.items():
        setattr(frame[layer], name, value)
    return frame


UNTOUCHED = {
    **{name: V6.query(payload=wire) for name, wire in UNTOUCHED_MESSAGES.items()},
    **{name: form.query() for name, form in FORMS.items() if name not in PLAIN_FORMS},
    "a prefix without a permit": V4.query(client="10.1.3.3"),
    "a /56 without a permit": V6.query(client="2001:db8:1:102::3"),
    "from our own address": V4.query(client=SERVER[4]),
    "to another address": altered(V4.query(), IP, dst="192.0.2.54"),
    "to a multicast address": altered(V6.query(), IPv6, dst="ff02::1"),
    "to a broadcast mac": altered(V4.query(), Ether, dst="ff:ff:ff:ff:ff:ff"),
    "from port 0": altered(V4.query(), UDP, sport=0),
    "a wrong ip checksum": altered(V4.query(), IP, chksum=1),
    "a wrong udp checksum": altered(V4.query(), UDP, chksum=1),
    "no udp checksum in ipv6": altered(V6.query(), UDP, chksum=0),
    "a wrong udp length": altered(V4.query(), UDP, len=21),
    "cut off": bytes(V4.query())[:-1],
}


@each_hook
@pytest.mark.parametrize("frame", UNTOUCHED.values(), ids=UNTOUCHED.keys())
def test_anything_else_passes_untouched(programs, hook, frame):
    counters, observations = programs.run(hook, frame)
    assert counters == {"udp_queries": 1} and len(observations) == 1


@each_hook
def test_a_damaged_message_is_answered_only_if_it_is_still_sound(programs, hook):
    rng = random.Random(8)
    messages = [EDNS[:length] for length in range(12, len(EDNS))]
    messages += [changed(EDNS, rng.randrange(len(EDNS)), rng.randrange(256)) for _ in range(400)]
    answered = 0
    for wire in messages:
        asked = bytes(V4.query(payload=wire))
        sent = bytes.fromhex(programs.try_run(hook, asked)["frame"])
        if sent != asked:
            assert sent == expected_frame(V4, expected_answer(dns.message.from_wire(wire)))
            answered += 1
    assert 50 < answered < 350


@each_hook
@pytest.mark.parametrize("flags, kinds", [(["--dry-run"], ["queries", "dry run"]),
                                          (["--lease", "0"], ["queries"])])
def test_a_dry_run_and_a_lapsed_lease_send_nothing(hook, flags, kinds):
    with Programs(*SOLICITING, *flags) as programs:
        assert [seen["kind"] for seen in programs.run(hook, V4.query())[1]] == kinds


@each_hook
def test_a_frame_for_another_host_passes(programs, hook):
    frame = V4.query()
    assert programs.try_run(hook, frame)["verdict"] == SENDS[hook]
    frame.dst = "02:00:00:00:00:03"
    assert programs.run(hook, frame)[0] == {"udp_queries": 1}


@each_hook
def test_a_port_whose_tcp_is_not_watched_is_not_solicited(hook):
    with Programs(*SOLICITING, "--port", "53/udp", "--port", "5353") as programs:
        assert programs.run(hook, V4.query())[0] == {"udp_queries": 1}
        assert programs.try_run(hook, V4.query(port=5353))["verdict"] == SENDS[hook]
