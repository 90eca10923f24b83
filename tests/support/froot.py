"""A service with the real RTTs from RIPE Atlas probes to F-root, and made-up weights.

Each probe is a /24 that uses TCP, with a weight from a Zipf law. Its site is inferred from the
last router of its traceroute."""

import collections
import csv
import random

from support import shared_data
from support.feed import HOUR, feed, observed
from support.fleet import moment

Prefix = collections.namedtuple("Prefix", "asn country site rtt_ms share")

QUERIES = 3_000_000
SPAN = "--from", moment(HOUR), "--to", moment(HOUR + 3600)


def probes(seed, share=1):
    """Together they send `share` of the queries."""
    with open(shared_data("../world") / "froot.csv") as sheet:
        rows = list(csv.DictReader(sheet))
    random.Random(seed).shuffle(rows)
    weights = [1 / (rank + 3) for rank in range(len(rows))]
    scale = share / sum(weights)
    return [Prefix(int(row["asn"]), row["country"], row["site"], float(row["rtt_ms"]),
                   weight * scale) for row, weight in zip(rows, weights)]


def giant(asn, share, regions, prefixes=1):
    """`regions` are (site, RTT, weight). The AS table puts all of them in the US."""
    total = sum(weight for _, _, weight in regions) * prefixes
    return [Prefix(asn, "US", site, rtt_ms, share * weight / total)
            for site, rtt_ms, weight in regions for _ in range(prefixes)]


def draw_sample_us(generator, rtt_ms):
    rtt_ms += generator.expovariate(1 / (0.3 + 0.03 * rtt_ms))
    if generator.random() < 0.03:
        rtt_ms += generator.expovariate(1 / 40)
    return round(min(rtt_ms, 2900) * 1000)


def load(database, folder, prefixes, seed):
    """One hour, in which a twentieth of the queries come over TCP: 12 to 60 for a prefix."""
    generator = random.Random(seed)
    table, lines = ["prefix,asn,country,name\n"], collections.defaultdict(list)
    for number, prefix in enumerate(prefixes):
        network = f"10.{number >> 8}.{number & 255}"
        table.append(f"{network}.0/24,{prefix.asn},{prefix.country},NET-{prefix.asn}\n")
        queries = round(prefix.share * QUERIES)
        samples = min(max(queries // 20, 12), 60)
        lines[prefix.site].append(observed(HOUR, f"{network}.1", "q", queries - samples))
        lines[prefix.site] += [
            observed(HOUR, f"{network}.1", "s", draw_sample_us(generator, prefix.rtt_ms))
            for _ in range(samples)]
    (folder / "ases.csv").write_text("".join(table))
    for site, observations in lines.items():
        feed(database, observations, "--asn", folder / "ases.csv", "--whole-hours", site=site)
