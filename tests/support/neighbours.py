"""Plants traffic that comes by BGP neighbours, as the rows that a daemon would stage.

    def traffic(period):
        return [Way("ams", "ntt", 3320, rtt_ms=12), Way("ams", "cogent", 1136, out="ntt")]

    plant(database, traffic, periods=24)

Period 0 starts at HOUR. All of a period's traffic falls in the first of its five minutes."""

import collections
from dataclasses import dataclass

from support.feed import HOUR, SERVER
from support.staging import submit

OWN_ASES = {"ntt": [2914], "cogent": [174], "google-pni": [15169, 36040]}
SAME = object()


@dataclass
class Way:
    """One prefix for one period. `neighbour` is None for one without a name, and `out` is the way
    of its SYN-ACKs."""
    site: str
    neighbour: str | None
    asn: int
    rtt_ms: float = 20
    prefix: int = 0
    udp: int = 90
    samples: int = 10
    retransmitted: int = 0
    unfinished: int = 0
    out: object = SAME
    country: str = "NL"

    @property
    def queries(self):
        return self.udp + self.samples + self.retransmitted

    @property
    def cidr(self):
        return f"20.{self.asn % 251}.{self.prefix}.0/24"


def histogram(ways, weight):
    """In the buckets of docs/reference/formats.md."""
    counts = collections.Counter()
    for way in ways:
        microseconds = round(way.rtt_ms * 1000)
        shift = max(microseconds.bit_length() - 7, 0)
        counts[shift * 64 + (microseconds >> shift)] += weight(way) if way.samples else 0
    return [bucket * 10**12 + count for bucket, count in sorted(counts.items()) if count]


def groups(ways, key):
    grouped = collections.defaultdict(list)
    for way in ways:
        grouped[key(way)].append(way)
    return grouped.items()


def total(ways, field):
    return sum(getattr(way, field) for way in ways)


def figures(ways, **more):
    return {"service": "ns", "family": 4, "samples": total(ways, "samples"),
            "retransmitted": total(ways, "retransmitted"), "udp_queries": total(ways, "udp"),
            "unfinished": total(ways, "unfinished"), "sketch": "",
            "histogram": histogram(ways, lambda way: way.samples),
            "weighted_histogram": histogram(ways, lambda way: way.queries), **more}


def main_neighbour(ways, numbers):
    queries, name = max((total(own, "queries"), name or "")
                        for name, own in groups(ways, lambda way: way.neighbour))
    return {"neighbour": numbers[name], "neighbour_queries": queries} if name else {}


def exits(ways, numbers):
    by_exit = sorted(groups(ways, lambda way: numbers.get(
        way.neighbour if way.out is SAME else way.out, 0)))
    return {"exits": [number for number, _ in by_exit],
            **{f"exit_{field}": [total(own, field) for _, own in by_exit]
               for field in ("samples", "retransmitted", "unfinished")}}


def window_rows(ways, numbers, kinds, **time):
    service, by_as, by_neighbour = kinds
    yield service, figures(ways, lost_samples=0, observed_ms=60000, asns=[], name=SERVER[4], **time)
    for asn, own in groups(ways, lambda way: way.asn):
        yield by_as, figures(own, asn=asn, **main_neighbour(own, numbers), **time)
    for name, own in groups(ways, lambda way: way.neighbour) if numbers else ():
        yield by_neighbour, figures(own, neighbour=numbers.get(name), **exits(own, numbers), **time)


def hour_rows(periods, is_open):
    ways = [way for own in periods.values() for way in own]
    names = {name for way in ways for name in (way.neighbour, way.out) if isinstance(name, str)}
    # The numbers differ from batch to batch.
    numbers = {name: number for number, name in
               enumerate(sorted(names, reverse=len(ways) % 2 == 1), 1)}
    for name, number in numbers.items():
        yield "neighbour", {"name": name, "neighbour": number,
                            "asns": [asn - 2**31 for asn in OWN_ASES.get(name, [])]}
    for period, own in periods.items():
        offset_s = period % 12 * 300
        yield "report", {"offset_s": offset_s, "observed_ms": 60000, "dropped_batches": 0}
        yield from window_rows(own, numbers, ("service_minute", "as_period", "neighbour_minute"),
                               offset_s=offset_s)
    if not is_open:
        yield from window_rows(ways, numbers, ("service_hour", "as_hour", "neighbour_hour"))
        for cidr, own in groups(ways, lambda way: way.cidr):
            yield "prefix_hour", figures(own, prefix=cidr, asn=own[0].asn, country=own[0].country,
                                         neighbour=main_neighbour(own, numbers).get("neighbour"))


def plant(database, traffic, periods, server="one"):
    """An hour that the periods do not fill stays open, with all its batches counted as come."""
    parts = collections.defaultdict(lambda: collections.defaultdict(list))
    for period in range(periods):
        for way in traffic(period):
            parts[period // 12, way.site][period].append(way)
    connection = database.connect()
    for (hour, site), own in parts.items():
        is_open = periods < (hour + 1) * 12
        submit(connection, list(hour_rows(own, is_open)), site, HOUR + hour * 3600, int(is_open),
               server)
    connection.close()
    database.rows("""UPDATE anyrtt_store.part SET applied = ARRAY(SELECT generate_series(1, 72))
                     WHERE NOT closed""")
