"""Kinds of device, and the clsact qdisc that kernels without TCX need."""

import pytest

from machine import (ANYCAST, DELAY_MS, ask, assert_measures, attached, configure, in_clients, log,
                     route, sh, start, status, wait_for)


@pytest.fixture
def make_link():
    """Makes a device at each end. In `kind`, {card} is the card, {near} and {far} are 1 or 2."""
    made = []

    def make(name, kind):
        for run, card, near in (sh, "eth0", 1), (in_clients, "eth1", 2):
            run(f"ip link set {card} up; ip address replace 100.65.0.{near}/30 dev {card}\n"
                f"tc qdisc del dev {card} root || true\n"
                f"ip link add {name} {kind.format(card=card, near=near, far=3 - near)}\n"
                f"ip link set {name} up")
            made.insert(0, (run, name))
    yield make
    sh("systemctl stop anyrttd")
    left = attached()  # before it goes with the device
    for run, name in made:
        run(f"ip link del {name}")
    assert not [hook for hook in left if " " in hook]


@pytest.mark.parametrize("hook, expected", [("auto", "xdp"), ("tc", "tc")])
def test_virtio_net(plain, hook, expected):
    flaps = sh("cat /sys/class/net/eth0/carrier_changes")
    start("interface = eth0", f"hook = {hook}")
    assert status()["hook:eth0"] == expected
    assert ("prog/xdp" in sh("ip link show eth0")) == (expected == "xdp")
    assert_measures()
    sh("systemctl stop anyrttd")
    assert sh("cat /sys/class/net/eth0/carrier_changes") == flaps


def test_jumbo_frames_on_virtio_net(plain):
    sh("ip link set eth0 mtu 9000")
    try:
        start("interface = eth0")
        assert_measures()
    finally:
        sh("ip link set eth0 mtu 1500")


@pytest.mark.parametrize("watched, hook", [("eth0", "xdp"), ("eth0", "tc"), ("tagged", "auto")])
def test_vlan(make_link, watched, hook):
    make_link("tagged", "link {card} type vlan id 53")
    route("tagged", "tagged")
    start(f"interface = {watched}", f"hook = {hook}")
    assert_measures()


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_two_vlan_tags(make_link, hook):
    make_link("outer", "link {card} type vlan protocol 802.1ad id 5")
    make_link("inner", "link outer type vlan id 53")
    route("inner", "inner")
    start("interface = eth0", f"hook = {hook}")
    assert_measures()


@pytest.mark.parametrize("watched", ["both", "eth0, eth2"])
def test_bond_whose_members_take_turns(make_link, watched):
    make_link("both", "type bond mode balance-rr")
    for run, cards in (sh, ("eth0", "eth2")), (in_clients, ("eth1", "eth3")):
        for card in cards:
            run(f"ip link set {card} down; ip address flush {card}; ip link set {card} master both")
    route("both", "both")
    start(f"interface = {watched}")
    assert_measures()


@pytest.mark.parametrize("kind, families", [("ipip", [4]), ("gre", [4, 6]), ("gretap", [4, 6])])
def test_tunnel(make_link, kind, families):
    make_link("pipe", f"type {kind} local 100.65.0.{{near}} remote 100.65.0.{{far}}")
    route("pipe", "pipe", families)
    start("interface = pipe")
    assert status()["hook:pipe"] == "tc"
    assert_measures(families)


@pytest.mark.parametrize("hook", ["xdp", "tc"])
@pytest.mark.parametrize("kind, families", [("ipip", [4]), ("gre key 7", [4, 6])])
def test_direct_return_while_watching_the_card_alone(plain, make_link, kind, families, hook):
    """Queries come through the tunnel, and the replies leave bare."""
    make_link("pipe", f"type {kind} local 100.65.0.{{near}} remote 100.65.0.{{far}}")
    in_clients(f"tc qdisc replace dev pipe root netem delay {DELAY_MS}ms")
    for family in families:
        in_clients(f"ip route replace {ANYCAST[family]} dev pipe")
    ask(0, 2, families)
    start("interface = eth0", f"hook = {hook}", "tunnel-from = 100.65.0.2")
    assert_measures(families)
    facts = status()
    assert facts["hook:eth0"] == hook and facts["tunnels_opened"] >= 13 * len(families)
    assert facts["udp_answers"] == 3 * len(families)
    assert not [name for name in facts if name.startswith("problem:")]


def test_a_closed_tunnel_is_diagnosed_from_the_sandbox(plain, make_link):
    make_link("pipe", "type ipip local 100.65.0.{near} remote 100.65.0.{far}")
    in_clients(f"ip route replace {ANYCAST[4]} dev pipe")
    start("interface = eth0")
    ask(3, 3, [4])
    wait_for(lambda: "add --tunnel-from 100.65.0.2" in log(), "the diagnosis")


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_a_soliciting_answer_arrives(plain, hook):
    start("interface = eth0", f"hook = {hook}", "solicit = on", "solicit-min-queries = 1",
          "solicit-probability = 1", "solicit-max-share = 1")
    for family in 4, 6:
        wait_for(lambda: ask(0, 3, [family]), "a truncated answer", 60)
    assert status()["hook:eth0"] == hook


def test_a_mirror_port_in_the_sandbox(plain):
    start("interface = eth0", "mirror = yes")
    assert "promiscuity 1" in sh("ip -details link show eth0")
    ask(0, 2)
    assert status()["udp_queries"] == 4
    sh("systemctl stop anyrttd")
    assert "promiscuity 0" in sh("ip -details link show eth0")


def test_a_filter_of_someone_else_runs_and_stays(plain):
    sh("tc qdisc add dev eth0 clsact; tc filter add dev eth0 egress prio 20 matchall action pass")
    try:
        before = sh("tc filter show dev eth0 egress")
        start("interface = eth0", "hook = tc")
        assert_measures()
        shown = sh("tc -s filter show dev eth0 egress prio 20")
        assert int(shown.split(" pkt")[0].split()[-1]) >= 2 * (5 + 5 + 3)
        sh("systemctl stop anyrttd")
        assert sh("tc filter show dev eth0 egress") == before
    finally:
        sh("tc qdisc del dev eth0 clsact")


def test_an_ingress_qdisc_is_kept_and_the_remedy_named(plain):
    sh("tc qdisc add dev eth0 ingress")
    try:
        configure("interface = eth0")
        sh("! systemctl start anyrttd")
        assert "tc qdisc add dev eth0 clsact" in sh("journalctl --sync; journalctl -u anyrttd -n 9")
        sh("systemctl stop anyrttd")
        assert "qdisc ingress" in sh("tc qdisc show dev eth0")
    finally:
        sh("tc qdisc del dev eth0 ingress")


def test_hooks_that_are_removed_come_back_without_the_privileges_of_the_start(plain):
    start("interface = eth0")
    sh("ip link set eth0 xdp off; tc qdisc del dev eth0 clsact")
    wait_for(lambda: {"clsact/ingress on eth0", "clsact/egress on eth0"} <= set(attached()), "tc")
    assert "going on from tc ingress" in log()
    assert_measures()
