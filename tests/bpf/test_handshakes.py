"""The rules of a handshake, and what happens when the table or a ring is full."""

from collections import Counter

import pytest
from scapy.layers.inet import TCP, UDP

from bpf.harness import FORMS, MS, QUERY, SERVER, Programs


@pytest.fixture(params=["ipv4", "ipv6"])
def form(request):
    return FORMS[request.param]


def synack(programs, form, seq=1000, after_ms=0, **options):
    return programs.run("out", form.from_server("SA", seq, **options), round(after_ms * MS))[0]


def ack(programs, form, number=1001, after_ms=0, flags="A", **options):
    return programs.run("xdp", form.from_client(flags, number, **options), round(after_ms * MS))[0]


def rtt_ms(programs, form, number, after_ms):
    counters, (seen,) = programs.run("xdp", form.from_client("A", number), after_ms * MS)
    assert counters == {"samples": 1}
    return seen["value"] / 1000


@pytest.mark.parametrize("number", [0, 1000, 1002, 1001 + 65535, 1001 + 2**31])
def test_a_wrong_number_gives_no_sample_and_spoils_nothing(programs, form, number):
    synack(programs, form)
    assert ack(programs, form, number, after_ms=100) == {"wrong_acks": 1}
    assert rtt_ms(programs, form, 1001, after_ms=900) == pytest.approx(1000, rel=0.1)


@pytest.mark.parametrize("flags", ["RA", "R", "P", "SA"])
def test_only_a_plain_ack_completes_it(programs, form, flags):
    synack(programs, form)
    assert ack(programs, form, flags=flags) == {}
    assert ack(programs, form, flags="PAF", payload=QUERY) == {"samples": 1}


def test_it_gives_one_sample_without_its_syn(programs, form):
    synack(programs, form, seq=2**32 - 1)
    assert ack(programs, form, 0) == {"samples": 1}
    assert ack(programs, form, 0) == {}


def test_another_connection_does_not_complete_it(programs, form):
    synack(programs, form)
    assert ack(programs, form, port=40001) == {}
    assert ack(programs, form, to=853) == {}
    assert ack(programs, form, client={4: "10.1.2.4", 6: "2001:db8:1:2::4"}[form.family]) == {}


def test_a_repeated_synack_is_counted_without_a_sample(programs, form):
    synack(programs, form)
    assert synack(programs, form, after_ms=1000) == {"repeated_synacks": 1}
    counters, (seen,) = programs.run("xdp", form.from_client("A", 1001), 20 * MS)
    assert (counters, seen["kind"]) == ({"retransmitted": 1}, "retransmitted")


def test_a_synack_repeated_after_the_timeout_is_still_no_first(programs, form):
    synack(programs, form)
    assert synack(programs, form, after_ms=4000) == {"repeated_synacks": 1}
    assert ack(programs, form, after_ms=20) == {"retransmitted": 1}


def test_a_copy_is_no_retransmission(programs, form):
    synack(programs, form)
    # Negative, so that being preempted here cannot take it past the millisecond.
    assert synack(programs, form, after_ms=-50) == {"copied_synacks": 1}
    assert rtt_ms(programs, form, 1001, after_ms=1050) == pytest.approx(1000, rel=0.1)


def test_an_ack_that_was_lost_behind_us_counts_once(programs, form):
    synack(programs, form)
    ack(programs, form, after_ms=20)
    assert synack(programs, form, after_ms=1000) == {"repeated_synacks": 1}
    assert ack(programs, form, after_ms=20) == {}


def test_it_expires_after_three_seconds(programs, form):
    synack(programs, form)
    assert ack(programs, form, after_ms=2800) == {"samples": 1}
    synack(programs, form, seq=5000)
    assert ack(programs, form, 5001, after_ms=3010) == {"expired": 1}


def test_ports_are_reused_after_a_handshake_and_in_the_middle_of_one(programs, form):
    synack(programs, form)
    ack(programs, form)
    assert synack(programs, form, seq=2000, after_ms=500) == {"handshakes": 1}
    assert synack(programs, form, seq=3000, after_ms=500) == {"handshakes": 1, "replaced": 1}
    assert ack(programs, form, 2001) == {"wrong_acks": 1}
    assert rtt_ms(programs, form, 3001, after_ms=700) == pytest.approx(700, rel=0.1)


@pytest.mark.parametrize("beyond, counter", [(0, "samples"), (120, "samples"), (65535, "samples"),
                                             (65536, "wrong_acks"), (-1, "wrong_acks")])
def test_fast_open(programs, form, beyond, counter):
    assert programs.run("xdp", form.from_client("S", payload=QUERY))[0] == {"syns": 1}
    synack(programs, form)
    assert programs.run("out", form.from_server("PA", 1001, payload=bytes(120))) == ({}, [])
    assert ack(programs, form, 1001 + beyond) == {counter: 1}


def test_what_the_server_asks_of_others_is_not_counted(programs, form):
    for program, transport in [
            ("out", TCP(sport=40000, dport=53, flags="S", seq=5)),
            ("xdp", TCP(sport=53, dport=40000, flags="SA", seq=9, ack=6)),
            ("out", TCP(sport=40000, dport=53, flags="A", seq=6, ack=10)),
            ("out", UDP(sport=40000, dport=53) / QUERY)]:
        assert programs.run(program, form.wrap(transport, inbound=program == "xdp")) == ({}, [])


def test_a_full_table_refuses_the_newcomer_and_keeps_the_slow(form):
    with Programs("--max-handshakes", 4) as programs:
        for port in range(1, 5):
            assert synack(programs, form, port=port) == {"handshakes": 1}
        counters, (seen,) = programs.run("out", form.from_server("SA", 1000, port=5), 1000 * MS)
        assert counters == {"handshakes": 1, "table_full": 1}
        assert (seen["kind"], seen["server"], seen["value"]) == ("lost", SERVER[form.family], 1)
        assert [ack(programs, form, port=port) for port in range(1, 6)] == [
            {"samples": 1}] * 4 + [{}]
        assert synack(programs, form, port=6) == {"handshakes": 1}


def test_a_full_ring_keeps_totals_exact_and_room_for_handshakes(one_cpu):
    form, query = FORMS["ipv4"], bytes(FORMS["ipv4"].query())
    counters, overflow = Counter(), Counter()
    with Programs("--ring-size", "4K", "--never-drain") as programs:
        frames = [("xdp", query)] * 300
        for port in range(1, 21):
            frames += [("out", form.from_server("SA", 1, port=port)),
                       ("xdp", form.from_client("A", 2, port=port))]
        for program, frame in frames:
            moved, observations = programs.run(program, frame)
            counters.update(moved)
            overflow.update({seen["kind"]: seen["value"] for seen in observations})
    # Of 256 cells, queries take 224 at two each; the rest hold 6 handshakes of five cells.
    assert counters == {"udp_queries": 300, "ring_full_queries": 188, "handshakes": 20,
                        "samples": 6, "ring_full_handshakes": 14}
    assert overflow == {"unplaced": 188, "lost": 14}
