"""Named neighbours in the alerts: as causes, in messages, and in the operator's repair."""

import collections
import random
import socket
from dataclasses import dataclass, replace

import pytest

from support import anyrtt, history, pcap
from support.history import CROWD, alerts_at

FAULT = 60
SERVER_MAC = "02:00:00:00:00:01"
MACS = {"transit": "02:00:00:00:00:0a", "peer": "02:00:00:00:00:0b"}


@dataclass
class Flow(history.Flow):
    neighbour: str = "transit"
    way_out: str | None = None  # by default, the way in
    is_unheard: bool = False


# Each site has four ASes by each of its neighbours, and each AS a sixteenth of the queries.
HEALTHY = [Flow(("ams", "fra")[place // 8], asn, samples=5, udp=15,
                neighbour=("transit", "peer")[place // 4 % 2])
           for place, asn in enumerate(CROWD[:16])]
BY_TRANSIT = CROWD[:4]


def is_last_ack(ip):
    return ip[9] == socket.IPPROTO_TCP and ip[33] == pcap.ACK


def framed(packet, flow):
    time_ns, ip = packet
    ends = [SERVER_MAC, MACS[flow.neighbour]]
    if ip[12:16] == socket.inet_aton(pcap.SERVER[4]):
        ends = [MACS[flow.way_out or flow.neighbour], SERVER_MAC]
    return time_ns, bytes.fromhex("".join(ends).replace(":", "") + "0800") + ip, {"is_whole": True}


@pytest.fixture
def load(database, tmp_path):
    def load_captures(flows, minutes):
        generator = random.Random(1)
        captures = collections.defaultdict(list)
        for minute in range(minutes):
            for flow in flows(minute):
                packets = history.as_packets(flow, history.START + minute * 60, generator)
                captures[flow.site] += [framed(packet, flow) for packet in packets
                                        if not (flow.is_unheard and is_last_ack(packet[1]))]
        for site, packets in captures.items():
            anyrtt("read", pcap.write(tmp_path / "traffic.pcap", packets), "--site", site,
                   "--service", history.SERVICE, "--asn", history.write_as_table(tmp_path),
                   *(f"--neighbour={name}={mac}" for name, mac in MACS.items()),
                   "--db", database.conninfo)
        history.judge(database, minutes)
    return load_captures


def traffic(*steps):
    """Each step is (its first minute, the ASes, their changes), and replaces the one before."""
    def flows(minute):
        _, asns, changes = [step for step in [(0, [], {}), *steps] if step[0] <= minute][-1]
        return [replace(flow, **changes) if flow.asn in asns else flow for flow in HEALTHY]
    return flows


def pages(database):
    return database.rows("""SELECT cause, ended FROM anyrtt.incident_log
                            WHERE severity = 'critical' ORDER BY started""")


@pytest.mark.parametrize("site, origin", [("ams", "transit"), ("fra", "ams/transit")])
def test_leak_is_blamed_on_the_session_that_brings_it(database, load, site, origin):
    load(traffic((FAULT, BY_TRANSIT[:3], {"site": site, "neighbour": "peer", "rtt_ms": 120})),
         FAULT + 3)
    (row,) = alerts_at(database, FAULT + 3, "latency_jump")
    assert (row["cause"], row["query_share"]) == (f"neighbour:{site}/peer", pytest.approx(3 / 16))
    assert f"Arrived: AS{CROWD[0]} (NET-{CROWD[0]}) from {origin} by peer" in row["message"]
    assert "see that it is up" not in row["message"]


def test_session_that_has_lost_all_its_clients_is_named(database, load):
    load(traffic((FAULT, BY_TRANSIT, {"site": "fra", "rtt_ms": 120})), FAULT + 3)
    (row,) = alerts_at(database, FAULT + 3, "latency_jump")
    assert row["cause"] == "neighbour:fra/transit"
    assert row["message"].endswith("ams/transit any more: unless you shut it, see that it is up.")


@pytest.mark.parametrize("asns, cause", [(BY_TRANSIT, "neighbour:ams/peer"),
                                         (CROWD[:8], "site:ams")])
def test_unheard_clients_are_blamed_on_their_way_out_if_another_works(database, load, asns, cause):
    faulty = traffic((FAULT, asns, {"is_unheard": True}))
    load(lambda minute: [replace(flow, way_out="peer" if flow.asn in asns else "transit")
                         for flow in faulty(minute)], FAULT + 5)
    assert pages(database) == [{"cause": cause, "ended": None}]


@pytest.mark.parametrize("site", ["ams", "fra"])
def test_shutting_a_slow_session_belongs_to_its_incident(database, load, site):
    load(traffic((FAULT, BY_TRANSIT, {"rtt_ms": 150}),
                 (FAULT + 5, BY_TRANSIT, {"site": site, "neighbour": "peer", "rtt_ms": 70})),
         FAULT + 15)
    assert pages(database) == [{"cause": "neighbour:ams/transit", "ended": None}]


def test_leak_from_another_session_of_that_site_is_another_incident(database, load):
    slow = traffic((FAULT, BY_TRANSIT, {"rtt_ms": 150}))
    load(lambda minute: [
        replace(flow, site="fra", rtt_ms=120) if minute >= FAULT + 5 and flow.asn in CROWD[4:7]
        else flow for flow in slow(minute)], FAULT + 9)
    assert [page["cause"] for page in pages(database)] == [
        "neighbour:ams/transit", "neighbour:fra/peer"]


@pytest.mark.parametrize("asns, ending", [
    (BY_TRANSIT, "Most of the flood comes by ams/transit."), (CROWD[:12], " a minute.")])
def test_flood_names_its_session_if_it_has_one(database, load, asns, ending):
    load(traffic((FAULT, asns, {"udp": 600})), FAULT + 3)
    (row,) = alerts_at(database, FAULT + 3, "query_flood")
    assert row["message"].endswith(ending)
