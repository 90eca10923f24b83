"""Asks anyrtt about the BGP lab, and says from its routers what the answer should be."""

import collections

from lab.bgp.service import HANDSHAKES_A_MINUTE
from lab.bgp.topology import ACCESS_OF
from support import anyrtt_rows
from support.fleet import moment

CALM_MINUTES, FAULT_MINUTES = 5, 5


def usual_queries(network):
    return ACCESS_OF[network].udp_a_minute + HANDSHAKES_A_MINUTE


def shares(paths, key, family=4, weight=usual_queries):
    """The share of a family's queries for each value of key(network, path)."""
    sums = collections.Counter()
    for network, path in paths.items():
        if network.family == family:
            sums[key(network, path)] += weight(network)
    return {value: queries / sums.total() for value, queries in sums.items()}


def minute_now(service):
    return service.clock.now() // 60 * 60


def rows(service, *words, since=None):
    """Of a command, over the minutes that have ended."""
    return anyrtt_rows(*words, "--from", moment(since or service.start),
                       "--to", moment(minute_now(service)), "--db", service.database.conninfo)


def alerts(service):
    return anyrtt_rows("check", "--at", moment(minute_now(service)),
                       "--db", service.database.conninfo, check=False)


def pages(service):
    """The cause and the kinds of each."""
    return [(row["cause"], row["kinds"].split(","))
            for row in rows(service, "report", "incidents", "--step", "1m")
            if row["severity"] == "critical"]


def is_hit(before, path):
    return path.rtt_ms > before.rtt_ms + 20 or path.is_lossy or path.dropped is not None


def expect_one_page(service, calm, cause, kind):
    """Plays the fault, and returns the page's message for IPv4."""
    service.play(FAULT_MINUTES)
    firing = alerts(service)
    assert [(named, kind in kinds) for named, kinds in pages(service)] == [(cause, True)], \
        [row["message"] for row in firing]
    told = [row for row in firing if (row["kind"], row["family"]) == (kind, 4)]
    share = sum(row["query_share"] for row in told)
    hit = shares(service.lab.paths(), lambda network, path: is_hit(calm[network], path))[True]
    print(f"{hit:.1%} are hit, and the page says {share:.1%}: {told[0]['message']}")
    assert hit / 1.5 <= share <= hit * 1.5
    return told[0]["message"]
