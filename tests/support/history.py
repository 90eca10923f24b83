"""Histories of traffic, made up minute by minute, and loaded as from daemons or from captures.

    def traffic(minute):
        return [Flow("fra", 3320, rtt_ms=12), Flow("syd", 1221, rtt_ms=55, samples=20)]

    load(database, tmp_path, traffic, minutes=90)

Minute 0 starts at START. A site without a flow in a minute is not watching; a flow of nothing
says that it watches and sees no query.
"""

import collections
import math
import random
from dataclasses import dataclass
from datetime import datetime, timezone

from support import anyrtt, pcap
from support.feed import HOUR, SERVICE, feed, observed, tick

START = HOUR
NETWORKS = {3320: ("DE", "DTAG"), 1136: ("NL", "KPN"), 3215: ("FR", "Orange"),
            1221: ("AU", "Telstra"), 7922: ("US", "Comcast"), 2914: ("JP", "NTT")}
# Small ASes, each in a country of its own.
CROWD = range(64600, 64632)
NETWORKS |= {asn: ("XY"[n // 26] + chr(ord("A") + n % 26), f"NET-{asn}")
             for n, asn in enumerate(CROWD)}


@dataclass
class Flow:
    """One AS at one server for a minute. RTTs are log-normal around `rtt_ms`.
    `answered` is the share of the UDP queries that get an answer, each with `rcode`."""
    site: str
    asn: int = 3320
    rtt_ms: float = 20
    samples: int = 20
    udp: int = 20
    family: int = 4
    sigma: float = 0.05
    server: str = "one"
    lost: int = 0
    dropped: int = 0
    retransmitted: int = 0
    answered: float = 1
    rcode: int = 0
    unfinished: int = 0  # not in captures
    prefix: int = 0  # 1 is a second IPv4 prefix of the AS, and 2 one in Sweden
    neighbour: str | None = None  # not in captures
    out: str | None = None  # the neighbour that takes its answers, if that is another


def moment(minute):
    return datetime.fromtimestamp(START + minute * 60, timezone.utc)


def poisson(generator, mean):
    count, product = 0, generator.random()
    while product > math.exp(-mean):
        count, product = count + 1, product * generator.random()
    return count


def client(asn, family, prefix=0):
    place = list(NETWORKS).index(asn) + 1
    block = ("198.18", "198.19", "240.0")[prefix]
    return f"{block}.{place}.7" if family == 4 else f"2001:db8:{place}::7"


def write_as_table(folder):
    path = folder / "ases.tsv"
    path.write_text("".join(
        f"198.18.{place}.0\t198.18.{place}.255\t{asn}\t{country}\t{name}\n"
        f"198.19.{place}.0\t198.19.{place}.255\t{asn}\t{country}\t{name}\n"
        f"240.0.{place}.0\t240.0.{place}.255\t{asn}\tSE\t{name}\n"
        f"2001:db8:{place}::\t2001:db8:{place}:ffff:ffff:ffff:ffff:ffff\t{asn}\t{country}\t{name}\n"
        for place, (asn, (country, name)) in enumerate(NETWORKS.items(), 1)))
    return path


def rtts(flow, generator):
    return [min(flow.rtt_ms * generator.lognormvariate(0, flow.sigma), 2900)
            for _ in range(flow.samples)]


def as_observations(flow, time, generator):
    passage = (flow.neighbour, flow.out or flow.neighbour) if flow.neighbour else ()
    return [line + passage for line in unrouted_observations(flow, time, generator)]


def unrouted_observations(flow, time, generator):
    address = client(flow.asn, flow.family, flow.prefix)
    counts = {"q": flow.udp, "l": flow.lost, "d": flow.dropped,
              f"a{flow.rcode}": round(flow.udp * flow.answered)}
    return [tick(time),
            *(observed(time, address, kind, count) for kind, count in counts.items() if count),
            *[observed(time, address, "r")] * flow.retransmitted,
            *[observed(time, address, "n")] * flow.unfinished,
            *(observed(time, address, "s", round(ms * 1000)) for ms in rtts(flow, generator))]


def as_packets(flow, time, generator):
    address = client(flow.asn, flow.family, flow.prefix)
    packets = [pcap.query(time + generator.uniform(0, 60), address) for _ in range(flow.udp)]
    packets += [pcap.answer(query, flow.rcode, delay_ms=0)
                for query in packets[:round(flow.udp * flow.answered)]]
    for _ in range(flow.retransmitted):
        packets += pcap.handshake(time + generator.uniform(0, 56), address, flow.rtt_ms,
                                  retransmitted=True)
    for ms in rtts(flow, generator):
        packets += pcap.handshake(time + generator.uniform(0, 57), address, ms)
    return packets


def load(database, folder, traffic, minutes, source="capture", first=0, seed=1):
    """`source` is "daemon", "capture", or "hours", which is quickest: a capture without the file.
    A daemon that misses a minute restarts, and a capture begins a new file."""
    generator = random.Random(seed)
    table = write_as_table(folder)
    convert = as_packets if source == "capture" else as_observations
    runs, last_seen = collections.defaultdict(list), {}
    for minute in range(first, minutes):
        for flow in traffic(minute):
            key = flow.site, flow.server
            if key not in last_seen or source != "hours" and last_seen[key] < minute - 1:
                runs[key].append([])
            last_seen[key] = minute
            runs[key][-1] += convert(flow, START + minute * 60, generator)
    for (site, server), pieces in runs.items():
        for piece in pieces:
            if source != "capture":
                flags = ["--whole-hours"] if source == "hours" else []
                feed(database, piece, "--asn", table, *flags, site=site, server=server,
                     timeout=600)
            else:
                anyrtt("read", pcap.write(folder / "traffic.pcap", piece), "--service", SERVICE,
                       "--asn", table, "--site", site, "--server", server,
                       "--db", database.conninfo)


def judge(database, minute):
    anyrtt("db", "judge", "--to", moment(minute).isoformat(), "--db", database.conninfo,
           timeout=3600)
    failures = database.rows("""
        SELECT DISTINCT subject, (signs[1]).message FROM anyrtt_store.judgement, unnest(memory)
        WHERE kind = 'rule_failed'""")
    assert not failures, failures


def route_leak(start, end=math.inf, syd="syd"):
    """As .nl saw in 2020: two of Frankfurt's ASes reach Sydney, over IPv4 alone."""
    def traffic(minute):
        site, rtt_ms = (syd, 290) if start <= minute < end else ("fra", 12)
        return [Flow(syd, 1221, 55), Flow(syd, 1221, 50, family=6),
                Flow(site, 3320, rtt_ms, samples=25, udp=35),
                Flow(site, 3215, rtt_ms, samples=15, udp=15),
                Flow("fra", 1136, 9), Flow("fra", 3320, 12, family=6), Flow("iad", 7922, 25)]
    return traffic


def alerts_by_minute(database, minutes, kind=None):
    """{minute: {(kind, site, family)}} for those of the minutes at which something fires."""
    fired = collections.defaultdict(set)
    for row in database.rows("""
            SELECT minute, kind, site, family FROM unnest(%s::integer[]) minute,
                 anyrtt.alerts(%s + minute * interval '1 minute', %s)""",
                             list(minutes), moment(0), kind):
        fired[row["minute"]].add((row["kind"], row["site"], row["family"]))
    return dict(fired)


def alerts_at(database, minute, kind=None):
    return database.rows("SELECT * FROM anyrtt.alerts(%s, %s)", moment(minute), kind)
