"""The neighbours that a running daemon sees."""

import json
import re
import signal
import socket
import time
import urllib.request

import pytest

from lab import ANYCAST, NEAR, NEAR6
from lab.daemon import Clock
from lab.server import ROUTER_MAC
from neighbours import traffic
from neighbours.traffic import A, B, FLAGS, TUNNEL_FLAGS, Way
from support import ANYRTTD, PATIENCE_S, anyrtt, need_root, pcap, run, wait_for
from support.feed import HOUR, SERVICE

COPY_WINDOW_S = 0.001
FRAMES_AT_A_TIME = 200  # well within the queue of a veth link


@pytest.fixture(autouse=True)
def as_root():
    need_root()


def start(server, *flags, hook="tc", **options):
    """For addresses that the host does not have, so that only the test's frames answer."""
    return server.start_daemon("--hook", hook, "--service", SERVICE, *flags,
                               clock=Clock(server.folder, HOUR + 1), **options)


def sender(namespace, link):
    made = namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)
    made.bind((link, 0))
    return made


def play(server, frames, is_mirror=False):
    with sender(server.router, "to-server") as inbound, sender(server.host, "eth0") as outbound:
        last_step = None
        for number, (step, is_inbound, frame) in enumerate(frames):
            if step != last_step or number % FRAMES_AT_A_TIME == 0:
                server.daemon.status()
                time.sleep(2 * COPY_WINDOW_S)
            last_step = step
            (inbound if is_inbound or is_mirror else outbound).send(frame)


def ask(server, way, count):
    before = server.daemon.status()["udp_queries"]
    play(server, [(0, True, way.frame(pcap.query(0, "10.0.0.7")[1], True)) for _ in range(count)])
    server.daemon.wait_for_status(udp_queries=before + count)


def queries(daemon):
    found = {}
    for row in daemon.top("neighbour"):
        found[row["neighbour"]] = found.get(row["neighbour"], 0) + row["queries"]
    return found


def advice(daemon):
    return anyrtt("top", "--by", "neighbour", "--state-dir", daemon.state_dir).stdout


@pytest.mark.parametrize("hook, flags", [("tc", []),
                                         pytest.param("xdp", [], marks=pytest.mark.slow),
                                         pytest.param("xdp", ["--mirror"], marks=pytest.mark.slow)])
def test_counts_and_ways_out_equal_tshark(server, database, hook, flags):
    frames = traffic.conversations(seed=2, count=400)
    expected = traffic.by_tshark(traffic.write(server.folder / "sent.pcap", frames))
    daemon = start(server, *FLAGS, *TUNNEL_FLAGS, *flags, "--handshake-timeout", "30s", hook=hook,
                   database=database)
    play(server, [*frames, traffic.LAST_FRAME], is_mirror=bool(flags))
    wait_for(lambda: sum(queries(daemon).values()) >= expected.total(), "every packet")
    rows = daemon.top("neighbour")
    assert traffic.totals_of_rows(rows) == traffic.totals(expected)
    assert traffic.shares_of_rows(rows) == pytest.approx(traffic.other_exit_shares(expected),
                                                         abs=1e-4)
    daemon.flush()
    for view in "neighbour_rtt_minutely", "neighbour_rtt_hourly":
        assert traffic.totals_of_rows(
            database.rows(f"TABLE anyrtt.{view}")) == traffic.totals(expected)


@pytest.mark.slow
@pytest.mark.parametrize("hook", ["tc", "xdp"])
def test_an_unfinished_handshake_counts_for_the_neighbour_of_its_syn(server, hook):
    frames = [frame for frame in traffic.conversations(seed=3) if frame[0] == 0]
    frames += [(1, False, frame) for _, is_inbound, frame in frames if not is_inbound]
    expected = traffic.by_tshark(traffic.write(server.folder / "sent.pcap", frames))
    named = {
        key: count for key, count in traffic.totals(expected, ["unfinished"]).items() if key[2]}
    daemon = start(server, *FLAGS, *TUNNEL_FLAGS, "--handshake-timeout", "100ms", hook=hook)
    play(server, frames)
    daemon.wait_for_status(unfinished=240)
    rows = [row for row in daemon.top("neighbour") if row["named"]]
    assert traffic.totals_of_rows(rows, ["unfinished"]) == named
    assert traffic.shares_of_rows(rows) == pytest.approx(traffic.other_exit_shares(expected),
                                                         abs=1e-4)


def test_a_routers_address_follows_the_neighbour_table_and_a_reload_the_file(server):
    table = server.folder / "neighbours.csv"
    table.write_text("name,match\ntransit,100.64.0.1\nabsent,100.64.0.3\n"
                     "elsewhere,interface:eth7 tunnel:192.0.2.9\n")
    daemon = start(server, "--neighbours", table)
    ask(server, Way(ROUTER_MAC), 3)
    ask(server, Way(A), 1)
    server.host.ip(f"neigh replace 100.64.0.1 lladdr {A} dev eth0",
                   f"neigh add fe80::b lladdr {B} dev eth0")
    ask(server, Way(A), 10)
    # The kernel drops an entry that it has no use for.
    server.host.ip("neigh del 100.64.0.1 dev eth0")
    ask(server, Way(A), 100)
    ask(server, Way(B, (7,)), 5)
    assert queries(daemon) == {"transit": 113, A: 1, B: 5}
    assert [(row["addresses"], row["seen_on"]) for row in daemon.top("neighbour")
            if row["neighbour"] == B] == [("fe80::b", "vlan:7 interface:eth0")]
    for words in ("100.64.0.3 of 'absent' tells nothing", "interface:eth7 tells nothing",
                  "tunnel:192.0.2.9 tells nothing"):
        assert words in advice(daemon)
    assert daemon.status()["neighbours_unresolved"] == 1

    table.write_text(
        "name,match\ntransit,100.64.0.1\nabsent,fe80::b%eth0\nelsewhere,interface:eth0\n")
    daemon.reload()
    # A router's former MAC address counts until the daemon's next review, which is each second.
    reviewed_s = daemon.status()["uptime_seconds"] + 2
    wait_for(lambda: daemon.status()["uptime_seconds"] > reviewed_s, "a review")
    ask(server, Way(B), 20)
    ask(server, Way(ROUTER_MAC), 2)
    assert queries(daemon) == {"transit": 113, A: 1, B: 5, "absent": 20, "elsewhere": 2}

    table.write_text("name,match\ntransit,100.64.0.1\npeer,100.64.0.300\n")
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_log(f"keeping the old settings: {table}:3: '100.64.0.300' is no match")

    table.write_text(
        json.dumps({
            "member_list": [{
                "asnum": 64500,
                "connection_list": [{"vlan_list": [{"ipv6": {"address": "fe80::b"}}]}]}]}))
    daemon.reload()
    ask(server, Way(B), 4)
    assert queries(daemon) == {"AS64500": 4}


@pytest.mark.slow
def test_behind_one_gateway_only_marks_tell_the_neighbour(server):
    clients = server.lab.clients
    daemon = server.start_daemon("--neighbour", "transit-a=dscp:af11", "--neighbour", "ix=dscp:12",
                                 clock=Clock(server.folder, HOUR + 1))
    clients.tcp_queries([NEAR, NEAR6], 2)
    assert queries(daemon) == {ROUTER_MAC: 4}
    assert "cannot be told, as all traffic comes from one gateway" in advice(daemon)
    assert {row["addresses"] for row in daemon.top("neighbour")} == {"100.64.0.1 fe80::1"}
    server.router.run(
        "nft", "add table inet marks; "
        "add chain inet marks in { type filter hook prerouting priority 0; }; "
        f"add rule inet marks in ip daddr {ANYCAST[4]} ip dscp set af11; "
        f"add rule inet marks in ip6 daddr {ANYCAST[6]} ip6 dscp set 12")
    clients.tcp_queries([NEAR], 3)
    clients.tcp_queries([NEAR6], 5)
    assert queries(daemon) == {ROUTER_MAC: 4, "transit-a": 3, "ix": 5}
    assert traffic.shares_of_rows(daemon.top("neighbour")) == {}
    assert "cannot be told" not in advice(daemon)


@pytest.mark.slow
def test_a_link_without_ethernet_is_told_by_its_name(server):
    tun = server.host.open_tun("gre-a")
    with open(tun, "wb", buffering=0) as device:
        daemon = start(server, "-i", "eth0", "-i", "gre-a", "--neighbour",
                       "scrubber=interface:gre-a", "--neighbour", f"transit={A}",
                       "--handshake-timeout", "30s")
        syn, synack, ack = (packet for _, packet in pcap.handshake(0, "10.0.0.7", 1))
        device.write(syn)
        play(server, [(0, False, Way(A).frame(synack, False))])
        device.write(ack)
        daemon.wait_for_status(samples=1)
        assert [(row["neighbour"], row["samples"], row["other_exit_share"])
                for row in daemon.top("neighbour")] == [("scrubber", 1, 1)]


@pytest.mark.slow
def test_xdp_says_where_it_may_not_see_the_tags(server):
    assert "ethtool -K eth0 rxvlan off" in start(server, "--neighbour", "pni=vlan:7",
                                                 hook="xdp").log()
    server.host.run("ethtool", "-K", "eth0", "rxvlan", "off")
    server.daemon.reload()
    assert "rxvlan" not in advice(server.daemon)


@pytest.mark.slow
def test_a_flood_of_forged_macs_takes_no_real_senders_place(server):
    daemon = start(server)
    ask(server, Way(A), 1)
    play(server, [(0, True, Way(f"06:00:00:00:{n >> 8:02x}:{n & 255:02x}").frame(
        pcap.query(0, "10.0.0.7")[1], True)) for n in range(5000)])
    for mac in A, ROUTER_MAC:
        ask(server, Way(mac), 5)
    found = queries(daemon)
    assert (found[A], found[ROUTER_MAC], sum(found.values())) == (6, 5, 5011)
    assert daemon.status()["senders_unnamed"] == 1025 and "may be forged" in advice(daemon)


def test_the_metrics_of_a_large_exchange_are_those_of_its_busiest_members(server):
    macs = [f"06:00:00:00:{n >> 8:02x}:{n & 255:02x}" for n in range(1000)]
    table = server.folder / "neighbours.csv"
    table.write_text("".join(f'"peer ""{n}""",{mac}\n' for n, mac in enumerate(macs)))
    daemon = start(server, "--neighbours", table, "--metrics", "9553")
    play(server, [(0, True, Way(mac).frame(pcap.query(0, "10.0.0.7")[1], True)) for mac in macs])
    daemon.wait_for_status(udp_queries=1000)
    ask(server, Way(macs[700]), 49)
    assert len(queries(daemon)) == 1000
    daemon.spool()
    with server.host.entered():
        text = urllib.request.urlopen("http://127.0.0.1:9553/metrics",
                                      timeout=PATIENCE_S).read().decode()
    assert re.findall(r"^anyrtt_neighbour_queries_total(.*)", text, re.M) == [
        '{neighbour="(other)"} 999', r'{neighbour="peer \"700\""} 50']
    run("promtool", "check", "metrics", input=text)


def test_a_broken_table_stops_the_start_and_not_the_cleaning_up(server):
    flags = "-i", "eth0", "--neighbours", server.folder / "missing.csv"
    checked = server.host.run(ANYRTTD, *flags, "--check", check=False)
    assert checked.returncode == 2 and "missing.csv" in checked.stderr
    server.host.run(ANYRTTD, *flags, "--detach")
