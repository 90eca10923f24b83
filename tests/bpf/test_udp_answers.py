"""UDP answers through the real BPF programs: at egress, and on a mirror port."""

import pytest
from scapy.layers.inet import UDP

from bpf.harness import CLIENT, FORMS, QUERY, SERVER, Programs


def answer(form, rcode=0, truncated=False, port=53, to=40000):
    message = QUERY[:2] + bytes([0x85 | truncated << 1, 0xb0 | rcode]) + QUERY[4:]
    return form.wrap(UDP(sport=port, dport=to) / message, inbound=False)


def seen(result):
    counters, observations = result
    return counters, [(o["kind"], o["client"], o["server"], o["value"], o["code"])
                      for o in observations]


@pytest.mark.parametrize("name", FORMS)
def test_an_answer_in_any_form_is_counted_with_its_code(programs, name):
    form = FORMS[name]
    for rcode, truncated in (0, False), (3, False), (15, True):
        assert seen(programs.run("out", answer(form, rcode, truncated))) == (
            {"udp_answers": 1},
            [("answers", CLIENT[form.family], SERVER[form.family], 1, rcode + 16 * truncated)])


def test_nothing_else_is_an_answer(programs):
    form = FORMS["ipv4"]
    own_query = form.wrap(UDP(sport=53, dport=53) / QUERY, inbound=False)
    too_short = form.wrap(UDP(sport=53, dport=9) / b"\0\0\x80", inbound=False)
    for frame in answer(form, port=123), own_query, too_short:
        assert programs.run("out", frame) == ({}, [])
    for program in "xdp", "in":
        assert programs.run(program, answer(form)) == ({}, [])


@pytest.mark.parametrize("program", ["xdp", "in"])
def test_a_mirror_port_gets_answers_as_they_arrive(program):
    with Programs("--mirror") as mirror:
        for to in 40000, 53:
            assert mirror.run(program, answer(FORMS["ipv6"], to=to))[0] == {"udp_answers": 1}


def test_a_full_ring_loses_no_answer_and_keeps_room_for_queries(one_cpu):
    form = FORMS["ipv4"]
    with Programs("--never-drain") as programs:
        filler = bytes(answer(form))
        for _ in range(128):
            assert programs.run("out", filler)[1] == []
        for rcode, truncated, code in (2, False, 2), (5, True, 21), (9, False, 0):
            assert seen(programs.run("out", answer(form, rcode, truncated)))[1] == [
                ("answers", "::", SERVER[4], 1, code)]
        assert programs.run("xdp", form.query()) == ({"udp_queries": 1}, [])
