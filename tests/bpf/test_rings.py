"""What the programs do to spare the daemon, and to stay safe where they can be interrupted."""

import os
import time

from scapy.layers.inet import UDP

from bpf.harness import FORMS, QUERY, Programs


def answer(form, rcode=0):
    return form.wrap(
        UDP(sport=53, dport=40000) / (QUERY[:2] + bytes([0x84, rcode]) + QUERY[4:]), inbound=False)


def test_a_known_servers_answers_are_summed_only_until_the_daemons_time(one_cpu):
    with Programs("--sum-answers") as programs:
        def seen(form, rcode):
            (each,) = programs.run("out", answer(FORMS[form], rcode))[1]
            return each["client"] != "::", each["server"], each["code"], each["value"]

        for form, server in ("ipv4", "192.0.2.53"), ("ipv6", "2001:db8:53::53"):
            assert seen(form, 3) == (True, server, 3, 1)
            assert [seen(form, rcode) for rcode in (3, 0, 5)] == [
                (False, server, rcode, 1) for rcode in (3, 0, 5)]
        programs.tell("end-sums")
        assert seen("ipv4", 2) == (True, "192.0.2.53", 2, 1)


def test_the_bell_rings_before_a_fifth_of_the_ring_is_full(one_cpu):
    """Of 256 cells, a query takes two."""
    with Programs("--only-xdp", "--ring-size", "4K", "--never-drain") as programs:
        rings = [programs.try_run("xdp", FORMS["ipv4"].query())["bell"] for _ in range(30)]
    assert 256 / 8 <= 2 * rings.index(True) <= 256 / 5


def test_a_program_that_interrupts_another_leaves_the_ring_alone(one_cpu):
    query = FORMS["ipv4"].query()
    with Programs("--preempted") as programs:
        for program in "xdp", "in", "xdp":
            assert programs.run(program, query)[0] == {"udp_queries": 1}
        programs.tell("interrupt")
        for program in "xdp", "in", "out", "ip_in", "ip_out":
            assert programs.run(program, query) == ({"preempted": 1}, [])


def test_records_that_are_a_second_apart_come_in_order_from_different_rings():
    cpus = os.sched_getaffinity(0)
    with Programs("--never-drain") as programs:
        os.sched_setaffinity(programs.process.pid, {max(cpus)})
        programs.run("xdp", FORMS["ipv6"].query())
        time.sleep(1)
        os.sched_setaffinity(programs.process.pid, {min(cpus)})
        programs.tell("drain")
        observations = programs.run("xdp", FORMS["ipv4"].query())[1]
    assert [one["server"] for one in observations] == ["2001:db8:53::53", "192.0.2.53"]
