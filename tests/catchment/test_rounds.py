"""Whole rounds in the lab: real probes, the kernel's own replies, and four daemons."""

import contextlib
import ipaddress
import random
import select
import socket
import statistics
import threading
from collections import Counter

import pytest

from lab import ANYCAST, Lab, Network
from support import anyrtt, need_root, wait_for
from support.catchment import (ECHO_REPLIES, ECHO_REQUESTS, KEY, SO_RCVBUFFORCE, Tap, catchment,
                               probe, send_reply)

need_root()

BLOCKS_IN_AS = 20
# The lab's links hold twice as many, so none is lost while the wire waits for a CPU.
MOST_QUERIES_UNDER_WAY = 5000
RTTS = {"ams": 4, "iad": 16, "syd": 40}


class Plan:
    """Most of an AS shares a site. Load is log-normal, and four times as high in the ASes that the
    change moves from ams to iad, so that counting blocks predicts it badly."""

    def __init__(self, v4_blocks=4000, v6_blocks=2000, seed=1):
        chance = self.chance = random.Random(seed)
        prefixes = [f"10.{i >> 8}.{i & 255}.0/24" for i in range(v4_blocks)]
        prefixes += [str(ipaddress.ip_network(f"2001:db8:{0x1000 + (i >> 8):x}:{i & 255:x}00::/56"))
                     for i in range(v6_blocks)]
        self.networks, self.changed, self.weights = [], {}, []
        for first in range(0, len(prefixes), BLOCKS_IN_AS):
            home = chance.choices(list(RTTS), [6, 3, 1])[0]
            moves = home == "ams" and chance.random() < 0.4
            for prefix in prefixes[first:first + BLOCKS_IN_AS]:
                site = home if chance.random() < 0.95 else chance.choice(list(RTTS))
                network = Network(prefix, 64512 + first // BLOCKS_IN_AS, site, RTTS[site])
                self.networks.append(network)
                self.changed[network] = "iad" if moves and site == "ams" else site
                self.weights.append(chance.lognormvariate(0, 1) * (4 if moves else 1))
        odd = chance.sample(self.networks, len(prefixes) // 10 + 100)
        self.duplicating, self.misaddressed, self.silent = odd[:50], odd[50:100], odd[100:]
        self.answering = set(self.networks) - set(odd[50:])


class World:
    def __init__(self, lab, plan, database):
        self.lab, self.plan, self.database = lab, plan, database
        self.key = lab.folder / "key"
        self.key.write_text(KEY)
        self.hitlist = lab.folder / "hitlist"
        self.hitlist.write_text("".join(network.host(1) + "\n" for network in plan.networks))
        self.daemons = []
        for server in lab.servers:
            anyrtt("db", "grant", f"writer_{server.site}", "--site", server.site, "--db",
                   database.conninfo)
            self.daemons.append(server.start_daemon(
                "--catchment-key-file", self.key, database=self.writer(server)))
        mute = plan.silent + plan.misaddressed
        v4, v6 = (",".join(one.host(1) for one in mute if one.family == family)
                  for family in (4, 6))
        lab.clients.namespace.run("nft", "-f", "-", input=f"""table inet hosts {{ chain out {{
            type filter hook output priority 0
            ip saddr {{ {v4} }} icmp type echo-reply drop
            ip6 saddr {{ {v6} }} icmpv6 type echo-reply drop
            }}\n}}\n""")

    def writer(self, server):
        return self.database.as_role(f"writer_{server.site}")

    @contextlib.contextmanager
    def odd_hosts(self):
        """Some send two more replies than the kernel's, and some one from another address."""
        namespace = self.lab.clients.namespace
        ways = {network.host(1): (network.host(1), 2) for network in self.plan.duplicating}
        ways |= {network.host(1): (network.host(2), 1) for network in self.plan.misaddressed}
        listeners = [namespace.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP),
                     namespace.socket(socket.AF_INET6, socket.SOCK_RAW, socket.IPPROTO_ICMPV6)]
        for listener in listeners:
            listener.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)

        def answer():
            while ways and (ready := select.select(listeners, [], [], 120)[0]):
                packet, (source, *_) = ready[0].recvfrom(999)
                data = packet[8 if ":" in source else 28:]
                target = ipaddress.IPv6Address(data[24:40])
                if way := ways.pop(str(target.ipv4_mapped or target), None):
                    send_reply(namespace, way[0], source, data, way[1])

        thread = threading.Thread(target=answer, daemon=True)
        thread.start()
        yield
        thread.join()
        for listener in listeners:
            listener.close()

    def total(self, fact):
        return sum(daemon.status()[fact] for daemon in self.daemons)

    def run_round(self, name, server, sources):
        replies = self.total("catchment_replies") + len(self.plan.answering) + 150
        with self.odd_hosts():
            probe(server.host, "--source", sources[4], "--source", sources[6], "--allow-special",
                  "--hitlist", self.hitlist, "--key-file", self.key, "--rate", "4000", "--site",
                  server.site, "--db", self.writer(server).conninfo, round=name)
        wait_for(lambda: self.total("catchment_replies") == replies, "every reply")
        self.flush()
        return {row["prefix"]: row for row in self.database.rows(
            "SELECT * FROM anyrtt.catchment_blocks WHERE round = %s", name)}

    def flush(self):
        for daemon in self.daemons:
            daemon.flush()

    def route(self, sites):
        for network in self.plan.networks:
            self.lab.route(network, sites[network], RTTS)

    def wait_for_queries(self, count):
        wait_for(lambda: self.total("udp_queries") == count, "the queries")

    def send_queries(self, count):
        """Returns what each site has stored by now."""
        sent = arrived = self.total("udp_queries")
        drawn = Counter(self.plan.chance.choices(self.plan.networks, self.plan.weights, k=count))
        for network, queries in drawn.items():
            if sent + queries - arrived > MOST_QUERIES_UNDER_WAY:
                self.wait_for_queries(sent)
                arrived = sent
            with self.lab.clients.socket(network, socket.SOCK_DGRAM, host=7) as client:
                for _ in range(queries):
                    client.sendto(bytes(12), (ANYCAST[network.family], 53))
            sent += queries
        self.wait_for_queries(sent)
        self.flush()
        return Counter({row["site"]: row["queries"] for row in self.database.rows(
            "SELECT site, sum(queries)::bigint AS queries FROM anyrtt.site_rtt_hourly GROUP BY 1")})


@pytest.fixture(scope="module")
def world(cluster):
    plan = Plan()
    with Lab(networks=plan.networks, knot=False) as lab:
        yield World(lab, plan, cluster.migrated_database())


def test_the_map_is_the_planted_routing(world):
    plan = world.plan
    world.route({network: network.site for network in plan.networks})
    blocks = world.run_round("baseline", world.lab.server("iad1"), ANYCAST)
    assert {prefix: (row["site"], row["asn"], row["family"]) for prefix, row in blocks.items()} == {
        network.prefix: (network.site, network.asn, network.family) for network in plan.answering}
    assert all((row["rtt_ms"] is not None) == (row["site"] == "iad") for row in blocks.values())
    assert catchment(world.database, "show", "baseline", "--response") == [dict(
        targets=6000, target_blocks=6000, blocks=5350, response_rate=0.891667, duplicates=100,
        wrong_address=50, late=0, missed=0)]
    sites_of_as = Counter(asn for asn, _ in {(one.asn, one.site) for one in plan.answering})
    assert {row["asn"]: row["sites"] for row in catchment(world.database, "divided", "baseline")
            } == {asn: sites for asn, sites in sites_of_as.items() if sites > 1}


def rtts_on_the_link(messages):
    """For each target, the milliseconds from its probe to its first reply."""
    sent = {target: time for time, _, target, message in messages if message[0] in ECHO_REQUESTS}
    return {source: (time - sent[source]) * 1000 for time, source, _, _ in reversed(messages)
            if source in sent}


def test_a_unicast_round_gives_the_rtts_of_the_link(world):
    planted = {network: 5 + place % 7 * 10 for place, network in enumerate(world.plan.networks)}
    for network, rtt in planted.items():
        world.lab.route(network, network.site, {**RTTS, "syd": rtt})
    server = world.lab.server("syd1")
    tap = Tap(server.host, "eth0", ECHO_REQUESTS + ECHO_REPLIES)
    blocks = world.run_round("from-syd", server, server.unicast)
    tapped = rtts_on_the_link(tap.rest())
    assert len(blocks) == 5350 and {row["site"] for row in blocks.values()} == {"syd"}
    # A busy machine adds to the planted delays, and the tap sees that too.
    for rtt in set(planted.values()):
        stored = {network.host(1): blocks[network.prefix]["rtt_ms"]
                  for network in world.plan.answering if planted[network] == rtt}
        assert min(stored.values()) > rtt - 0.01
        assert statistics.median(abs(ms - tapped[host]) for host, ms in stored.items()) < 1
    assert world.database.row(
        "SELECT sender_site, source_v4 FROM anyrtt.catchment_rounds WHERE round = 'from-syd'"
    ) == dict(sender_site="syd", source_v4=server.unicast[4])


def test_the_predicted_load_comes_true(world):
    plan = world.plan
    world.route({network: network.site for network in plan.networks})
    before = world.send_queries(60000)
    world.route(plan.changed)
    world.run_round("changed", world.lab.server("ams2"), ANYCAST)
    predictions = {
        label: {row["site"]: row["share"] for row in catchment(world.database, *words, "changed")}
        for label, words in [("blocks", ["show"]), ("load", ["load", "--by", "site"]),
                             ("by AS", ["load", "--by", "site", "--infer-by-as"])]}
    measured = world.send_queries(60000) - before
    assert measured.total() == 60000 and abs(measured["ams"] - before["ams"]) > 15000
    misses = {label: max(abs(shares[site] - measured[site] / 60000) for site in RTTS) * 100
              for label, shares in predictions.items()}
    print("largest miss in points:", misses)
    assert misses["load"] < 1 and misses["by AS"] < 1 and misses["blocks"] > 10
