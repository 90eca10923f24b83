"""anyrtt optimal on real catchment rounds, with a planted routing and planted delays."""

import random
import socket
import statistics

import pytest
from pytest import approx

from lab import ANYCAST, Lab, Network
from support import anyrtt, anyrtt_rows, need_root, wait_for
from support.catchment import KEY, probe

SITES = ["ams", "iad", "syd"]
# The 10th percentile of five rests on the two lowest, so a machine that stalls does not move it.
REPEATS = "12345"
ROUNDS = ["--round", "anycast", *(word for site in SITES for repeat in REPEATS
                                  for word in ("--unicast-round", site + repeat))]
SLACK_MS = 3


class Block:
    """Its sites are at least 30 ms apart. Every fourth block goes to a worse one."""

    def __init__(self, number, chance):
        prefix = f"10.1.{number}.0/24" if number < 60 else f"2001:db8:1001:{number:x}00::/56"
        ranked = chance.sample(SITES, 3)
        least = chance.uniform(5, 40)
        self.rtts = dict(zip(ranked, [least, least + chance.uniform(30, 60),
                                      least + chance.uniform(90, 150)]))
        self.best = ranked[0]
        self.site = chance.choice(ranked[1:]) if number % 4 == 0 else self.best
        self.network = Network(prefix, 64500 + number % 8, self.site, self.rtts)
        self.penalty = self.rtts[self.site] - least
        self.queries = 30 if number % 8 == 0 else 2


def run_rounds(lab, database):
    key, hitlist = lab.folder / "key", lab.folder / "hitlist"
    key.write_text(KEY)
    hitlist.write_text("".join(block.network.host(1) + "\n" for block in BLOCKS))
    daemons = lab.start_daemons("--catchment-key-file", key, database=database)

    def total(fact):
        return sum(daemon.status()[fact] for daemon in daemons)

    rounds = [("anycast", lab.servers[0], ANYCAST)] + [
        (server.site + repeat, server, server.unicast)
        for repeat in REPEATS for server in lab.servers]
    for count, (name, server, sources) in enumerate(rounds, 1):
        probe(server.host, "--source", sources[4], "--source", sources[6], "--allow-special",
              "--hitlist", hitlist, "--key-file", key, "--rate", 500, round=name)
        wait_for(lambda: total("catchment_replies") == count * len(BLOCKS), "every reply")
    for block in BLOCKS + [UNPROBED]:
        with lab.clients.socket(block.network, socket.SOCK_DGRAM) as client:
            for _ in range(block.queries):
                client.sendto(bytes(12), (ANYCAST[block.network.family], 53))
    wait_for(lambda: total("udp_queries") == sum(block.queries for block in BLOCKS + [UNPROBED]),
             "the queries")
    for daemon in daemons:
        daemon.flush()


chance = random.Random(1)
*BLOCKS, UNPROBED = [Block(number, chance) for number in range(81)]


@pytest.fixture(scope="module")
def reader(cluster):
    need_root()
    database = cluster.migrated_database()
    with Lab(dict.fromkeys(SITES, 1), [block.network for block in BLOCKS + [UNPROBED]],
             knot=False) as lab:
        run_rounds(lab, database)
    anyrtt("db", "grant", "optimal_reader", "--reader", "--db", database.conninfo)
    return ["optimal", "--db", database.as_role("optimal_reader").conninfo, "--asn", "none"]


def planted(blocks, weighted=False):
    counted = [block for block in blocks for _ in range(block.queries if weighted else 1)]
    quartiles = statistics.quantiles([block.penalty for block in counted if block.penalty], n=4,
                                     method="inclusive")
    times = {"median_ms": statistics.median(block.rtts[block.site] for block in counted),
             "optimal_median_ms": statistics.median(block.rtts[block.best] for block in counted),
             **dict(zip(["penalty_p25_ms", "penalty_median_ms", "penalty_p75_ms"], quartiles))}
    return {"vantages": len(blocks), "mishits": sum(block.penalty > 0 for block in blocks),
            **{name: approx(ms, abs=SLACK_MS) for name, ms in times.items()}}


def test_the_planted_mishits_and_penalties(reader):
    assert anyrtt_rows(*reader, *ROUNDS) == [planted(BLOCKS)]
    assert anyrtt_rows(*reader, *ROUNDS, "--family", 6) == [planted(BLOCKS[60:])]
    assert {row["vantage"]: (row["reaches"], row["best"], row["asn"])
            for row in anyrtt_rows(*reader, *ROUNDS, "--by", "vantage")} == {
        block.network.prefix: (block.site, block.best, block.network.asn) for block in BLOCKS}


def test_weighted_by_passive_load(reader):
    queries = sum(block.queries for block in BLOCKS)
    assert anyrtt_rows(*reader, *ROUNDS, "--weighted", "--service", "ns") == [{
        **planted(BLOCKS, weighted=True), "queries": queries,
        "mishit_queries": sum(block.queries for block in BLOCKS if block.penalty)}]
    done = anyrtt(*reader, *ROUNDS, "--weighted", "--by", "as", "--format", "csv")
    assert done.stdout.splitlines()[1].startswith("64500,")
    assert f"send {queries / (queries + UNPROBED.queries):.1%} of the queries" in done.stderr


@pytest.mark.parametrize("flags, status, cause", [
    (["--round", "anycast"], 2, "--unicast-round"),
    (["--round", "it's", "--unicast-round", "ams1"], 1, "there is no round 'it's'"),
    (["--round", "anycast", "--unicast-round", "anycast"], 1, "reached 3 sites"),
    ([*ROUNDS, "--weighted", "--to", "2020-01-01"], 1, "no queries are stored"),
    ([*ROUNDS, "--weighted", "--service", "other"], 1, "no queries of that service"),
])
def test_refusals(reader, flags, status, cause):
    done = anyrtt(*reader, *flags, check=False)
    assert (done.returncode, done.stdout) == (status, "") and cause in done.stderr
