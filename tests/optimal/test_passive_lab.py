"""A prediction of optimal --passive --without, against really withdrawing the site.

The second service is the servers' own addresses, of which each network asks one. Routing is
imperfect as on the Internet: after the withdrawal, every fourth network takes its slower site."""

import contextlib
import random
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

from lab import ANYCAST, Lab, Network
from lab.clients import QUERY
from lab.daemon import Clock, Daemon
from support import anyrtt_rows, need_root, wait_for
from support.feed import HOUR
from support.fleet import moment

SITES = ["ams", "iad", "syd"]
WITHDRAWN = "iad"
HANDSHAKES = 7


class Resolver:
    def __init__(self, number, chance):
        nearest, second, third = chance.sample(SITES, 3)
        least = chance.uniform(5, 40)
        self.rtts = {nearest: least, second: least + chance.uniform(30, 60),
                     third: least + chance.uniform(90, 150)}
        self.network = Network(f"10.1.{number}.0/24", 64500 + number, nearest, self.rtts)
        # The second service shows another site to two thirds of them.
        self.second_site = chance.choice([nearest, nearest, second, second, second, third])
        self.site_after = nearest
        if nearest == WITHDRAWN:
            self.site_after = third if number % 4 == 0 else second
        self.udp_queries = 600 // (number + 5)


def ask(lab, resolver, address):
    for _ in range(HANDSHAKES):
        with lab.clients.socket(resolver.network, socket.SOCK_STREAM) as connection:
            connection.connect((address, 53))


@contextlib.contextmanager
def listening(lab):
    """Only the kernels answer. Their queues hold every connection, so no handshake waits for a
    name server to get a CPU."""
    with contextlib.ExitStack() as listeners:
        for server in lab.servers:
            listener = listeners.enter_context(server.host.socket())
            listener.bind(("0.0.0.0", 53))
            listener.listen(2048)
        yield


def total(daemons, *facts):
    return sum(status[fact] for status in map(Daemon.status, daemons) for fact in facts)


def live_an_hour(lab, daemons, resolvers):
    counters = "samples", "retransmitted", "udp_queries"
    expected = total(daemons, *counters)
    expected += sum(2 * HANDSHAKES + resolver.udp_queries for resolver in resolvers)
    with ThreadPoolExecutor(len(resolvers)) as pool:
        jobs = [pool.submit(ask, lab, resolver, address) for resolver in resolvers for address in (
            ANYCAST[4], lab.server(resolver.second_site + "1").unicast[4])]
        for job in jobs:
            job.result()
    for resolver in resolvers:
        with lab.clients.socket(resolver.network, socket.SOCK_DGRAM) as client:
            for _ in range(resolver.udp_queries):
                client.sendto(QUERY, (ANYCAST[4], 53))
    wait_for(lambda: total(daemons, *counters) == expected, "every query")
    for daemon in daemons:
        daemon.flush()


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow)
                                       for seed in range(2, 6))])
def test_a_withdrawal_goes_as_predicted(database, seed):
    need_root()
    chance = random.Random(seed)
    resolvers = [Resolver(number, chance) for number in range(60)]
    networks = [resolver.network for resolver in resolvers]
    with Lab(dict.fromkeys(SITES, 1), networks, knot=False) as lab, listening(lab):
        clock = Clock(lab.folder, HOUR + 600)
        second = ",".join(server.unicast[4] for server in lab.servers)
        daemons = lab.start_daemons("--service", f"ns1={ANYCAST[4]}", "--service", f"ns2={second}",
                                    database=database, clock=clock)
        live_an_hour(lab, daemons, resolvers)
        for resolver in resolvers:
            lab.route(resolver.network, resolver.site_after, resolver.rtts)
        clock.set(HOUR + 3600 + 600)
        for daemon in daemons:
            daemon.wait_for_log("the clock stepped forward")
        live_an_hour(lab, daemons, resolvers)

    def over(hour, *words):
        return anyrtt_rows(*words, "--service", "ns1", "--from", moment(HOUR + hour * 3600),
                           "--to", moment(HOUR + hour * 3600 + 3600), "--db", database.conninfo)

    what_if = ["optimal", "--passive", "--weighted", "--without", WITHDRAWN]
    (predicted,), (real,) = over(0, *what_if), over(1, "optimal", "--passive", "--weighted")
    loads = {row["site"]: row["share"] for row in over(0, *what_if, "--by", "load")}
    real_loads = {row["site"]: row["query_share"] for row in over(1, "report", "sites")
                  if row["queries"]}
    print(f"seed {seed}: median {predicted['median_before_ms']:.1f} ms before, "
          f"{predicted['median_ms']:.1f} predicted, {real['median_ms']:.1f} real; no evidence for "
          f"{predicted['no_evidence_share']:.0%}; load {loads} predicted, {real_loads} real")

    def share(condition):
        return sum(one.udp_queries + HANDSHAKES for one in resolvers if condition(one)) \
            / sum(one.udp_queries + HANDSHAKES for one in resolvers)

    unseen = share(lambda one: one.network.site == one.second_site == WITHDRAWN)
    misled = share(lambda one: one.network.site == WITHDRAWN
                   and one.second_site not in (WITHDRAWN, one.site_after))
    assert predicted["no_evidence_share"] == loads.get(None, 0) == approx(unseen, abs=0.002)
    assert set(real_loads) == set(SITES) - {WITHDRAWN}
    for site, load in real_loads.items():
        assert loads[site] - misled - 0.002 <= load <= loads[site] + unseen + misled + 0.002
    assert predicted["median_before_ms"] < predicted["median_ms"]
    assert predicted["median_ms"] == approx(real["median_ms"], rel=0.35)
