"""The name server always wins: others' programs, filters and qdiscs, crashes, and odd links."""

import os
import socket

import pytest

from lab import ANYCAST, NEAR, NEAR6
from lab.clients import QUERY
from lab.daemon import Clock
from lab.server import OTHER
from support import PATIENCE_S, wait_for
from support.feed import HOUR

CLSACT = ["--hook", "tc", "--tc-mode", "clsact"]


def attach_other_xdp(server, *force):
    """As Knot does it."""
    server.host.run("ip", *force, "link", "set", "eth0", "xdp", "obj", OTHER, "sec", "xdp")


def xdp_name(server):
    return server.link().get("xdp", {}).get("prog", {}).get("name")


def tc(server, command):
    return server.host.run("tc", *command.split()).stdout


def assert_counts_once(server, daemon):
    before = daemon.status()
    server.lab.clients.tcp_queries([NEAR, NEAR6], 5)
    server.lab.clients.udp_queries(NEAR, 7)
    daemon.wait_for_status(samples=before["samples"] + 10, syns=before["syns"] + 10,
                           udp_queries=before["udp_queries"] + 7, copied_synacks=0)


def refusal(daemon):
    done = daemon.namespace.run(*daemon.command, check=False)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


def test_a_program_that_is_there_stays(server):
    attach_other_xdp(server)
    assert "another XDP program" in refusal(server.make_daemon("--hook", "xdp"))
    daemon = server.start_daemon("--hook", "auto")
    assert "tc ingress (another XDP program is attached)" in daemon.log()
    assert_counts_once(server, daemon)
    daemon.stop()
    assert xdp_name(server) == "other_xdp"


@pytest.mark.parametrize("flags", [[], ["--user", "nobody"],
                                   ["--tc-mode", "clsact", "--user", "nobody"]])
def test_a_program_that_comes_later_wins(server, flags):
    daemon = server.start_daemon(*flags)
    assert xdp_name(server) == "anyrtt_xdp"
    attach_other_xdp(server, "-force")
    daemon.wait_for_log("another program took the XDP hook")
    hook = daemon.facts()["hook:eth0"]
    assert hook["value"] == "tc" and "takes first is unseen" in hook["meaning"]
    assert_counts_once(server, daemon)
    daemon.stop()
    assert xdp_name(server) == "other_xdp" and "clsact" not in server.attached()


def test_xdp_is_not_taken_back_once_lost(server):
    daemon = server.start_daemon()
    server.host.ip("link set eth0 xdp off")
    daemon.wait_for_status(**{"hook:eth0": "tc"})
    assert_counts_once(server, daemon)
    assert xdp_name(server) is None


def test_a_pod_fed_by_bpf_redirect_peer_is_measured_by_default(server):
    server.feed_by_redirect_peer()
    daemon = server.start_daemon("--hook", "xdp")
    server.lab.clients.tcp_queries([NEAR], 5)
    daemon.wait_for_status(handshakes=5, syns=0, samples=0)
    daemon.stop()
    daemon = server.start_daemon("-i", "eth0", clock=Clock(server.folder, HOUR))
    assert "tc ingress (on veth" in daemon.log()
    assert_counts_once(server, daemon)
    assert 4.9 <= daemon.top("service")[0]["median_ms"]


def test_an_unknown_driver_gets_tc_and_never_generic_xdp(server):
    server.host.ip("link add br0 type bridge")
    assert "refused native XDP" in refusal(server.make_daemon("-i", "br0", "--hook", "xdp"))
    daemon = server.start_daemon("-i", "br0")
    assert "driver bridge is not known to attach XDP without dropping the link" in daemon.log()
    assert "xdp" not in server.link("br0")


@pytest.mark.parametrize("flags", [["--hook", "tc"], CLSACT], ids=["auto", "clsact"])
def test_others_filters_stay_and_keep_running(server, flags):
    tc(server, "qdisc add dev eth0 clsact")
    tc(server, "qdisc add dev eth0 root pfifo")
    tc(server, f"filter add dev eth0 ingress prio 1 bpf da obj {OTHER} sec tc")
    tc(server, f"filter add dev eth0 egress prio 5 bpf da obj {OTHER} sec tc")
    before = server.attached(), tc(server, "qdisc show dev eth0")
    daemon = server.start_daemon(*flags)
    assert_counts_once(server, daemon)
    with server.host.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver, \
            server.router.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        receiver.bind((ANYCAST[4], 7))
        receiver.settimeout(PATIENCE_S)
        for payload in bytes(1200), b"small":
            sender.sendto(payload, (ANYCAST[4], 7))
        assert receiver.recv(2000) == b"small"
    daemon.stop()
    assert (server.attached(), tc(server, "qdisc show dev eth0")) == before


def test_a_filter_added_to_our_qdisc_outlives_us(server):
    daemon = server.start_daemon(*CLSACT)
    tc(server, f"filter add dev eth0 egress bpf da obj {OTHER} sec tc")
    daemon.stop()
    assert "other_tc" in server.attached() and "anyrtt" not in server.attached()


def test_an_ingress_qdisc_gets_its_remedy(server):
    tc(server, "qdisc add dev eth0 ingress")
    before = server.attached()
    assert "tc qdisc add dev eth0 clsact" in refusal(server.make_daemon("--tc-mode", "clsact"))
    assert server.attached() == before


def test_removed_filters_come_back(server):
    daemon = server.start_daemon(*CLSACT, "--user", "nobody")
    tc(server, "qdisc del dev eth0 clsact")
    wait_for(lambda: server.attached().count("handle") == 2, "the filters")
    assert_counts_once(server, daemon)
    daemon.stop()
    assert server.attached() == ""


@pytest.mark.parametrize("flags", [[], ["--tc-mode", "clsact"], CLSACT])
def test_after_kill_9_traffic_flows_and_the_next_start_reclaims(server, flags):
    server.start_daemon(*flags).kill()
    assert "anyrtt" in server.attached()
    server.lab.clients.tcp_queries([NEAR, NEAR6], 3)
    daemon = server.start_daemon(state="another")
    assert "removed the programs that an earlier anyrttd left" in daemon.log()
    assert xdp_name(server) == "anyrtt_xdp"
    assert_counts_once(server, daemon)
    daemon.stop()
    assert server.attached() == ""


def test_detach_removes_only_what_a_dead_daemon_left(server):
    daemon = server.start_daemon("--tc-mode", "clsact")
    detach = server.make_daemon("--detach")
    assert "another anyrttd is watching it" in refusal(detach)
    daemon.kill()
    server.host.run(*detach.command)
    assert server.attached() == ""


def test_a_second_daemon_is_refused(server):
    daemon = server.start_daemon()
    assert "another anyrttd is watching it" in refusal(server.make_daemon(state="another"))
    assert "using the state folder" in refusal(server.make_daemon("-i", "lo"))
    assert daemon.status()["hook:eth0"] == "xdp"
    assert_counts_once(server, daemon)


@pytest.mark.parametrize("flags", [[], CLSACT], ids=["xdp", "clsact"])
def test_a_link_that_goes_down_or_is_made_anew(server, flags):
    daemon = server.start_daemon(*flags, "--user", "nobody")
    hook = daemon.status()["hook:eth0"]
    server.host.ip("link set eth0 down")
    daemon.wait_for_log("the link is down")
    server.bring_up()
    assert_counts_once(server, daemon)
    server.host.ip("link del eth0")
    daemon.wait_for_status(interfaces_unwatched=1)
    server.make_link(mtu=9000)
    daemon.wait_for_status(interfaces_unwatched=0, **{"hook:eth0": hook})
    assert_counts_once(server, daemon)


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_jumbo_frames_and_fragments(server, hook):
    server.host.ip("link del eth0")
    server.make_link(mtu=9000)
    daemon = server.start_daemon("--hook", hook)
    for family, address in (socket.AF_INET, ANYCAST[4]), (socket.AF_INET6, ANYCAST[6]):
        with server.router.socket(family, socket.SOCK_DGRAM) as sender:
            for size in 8000, 20000:
                sender.sendto(QUERY + bytes(size), (address, 53))
    daemon.wait_for_status(udp_queries=4, later_fragments=4, truncated=0)


def test_a_device_without_an_ethernet_header(server):
    """The router's tun device carries the same traffic as the server's link."""
    daemon = server.make_daemon("-i", "internet")
    daemon.namespace = server.router
    daemon.start()
    assert "it has no Ethernet header" in daemon.log()
    assert_counts_once(server, daemon)


def test_a_handshake_may_leave_by_another_interface(server):
    server.host.ip(f"link add eth1 type veth peer name second netns {server.router.path}",
                   "link set eth1 up", "address add 100.64.1.2/30 dev eth1")
    server.router.ip("link set second up", "address add 100.64.1.1/30 dev second")
    server.host.ip("route replace default via 100.64.1.1")
    assert_counts_once(server, server.start_daemon("-i", "eth0", "-i", "eth1"))


def test_stacked_interfaces_are_refused(server):
    server.host.ip("link add child link eth0 type macvlan")
    assert "counted twice" in refusal(server.make_daemon("-i", "eth0", "-i", "child"))


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_a_mirror_port(server, hook):
    monitor = server.add_mirror()
    daemon = server.make_daemon("--mirror", "--hook", hook, clock=Clock(server.folder, HOUR))
    daemon.namespace = monitor
    daemon.start()
    assert "promiscuity 1" in monitor.run("ip", "-d", "link", "show", "eth0").stdout
    assert_counts_once(server, daemon)
    taken_ms = server.lab.clients.tcp_queries([NEAR], 20, at_once=1)
    # The median is the 13th of 25, and the five earlier handshakes may be the slowest.
    assert 4.9 <= daemon.top("service")[0]["median_ms"] < sorted(taken_ms)[12]
    daemon.stop()
    assert "promiscuity 0" in monitor.run("ip", "-d", "link", "show", "eth0").stdout


@pytest.mark.parametrize("user, uid", [([], 0), (["--user", "nobody"], 65534)])
def test_it_keeps_one_capability_and_no_port(server, user, uid):
    daemon = server.start_daemon(*user, prefix=["prlimit", "--memlock=0:0"])
    tasks = f"/proc/{daemon.process.pid}/task"
    for task in os.listdir(tasks):
        with open(f"{tasks}/{task}/status") as status:
            fields = dict(line.split(":", 1) for line in status)
        assert {int(fields[f"Cap{kind}"], 16) for kind in ("Eff", "Prm", "Bnd")} == {1 << 12}
        assert set(fields["Uid"].split()) == {str(uid)}
    assert "anyrttd" not in server.host.run("ss", "-tuwap").stdout
    assert_counts_once(server, daemon)
    daemon.stop()
    assert server.attached() == ""
