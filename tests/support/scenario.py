"""Plants networks with known RTTs, writes them as captures, and loads those with `anyrtt read`."""

import collections
import itertools
import random

from support import anyrtt, anyrtt_rows, pcap
from support.feed import HOUR
from support.fleet import moment

# `rtt_ms` is None for a UDP query, and "lost" for a handshake with a retransmission.
Event = collections.namedtuple("Event", "time service site family asn country prefix client rtt_ms")


class Scenario:
    """Each service is a world of its own, so one database can hold many cases."""

    def __init__(self, seed=1, start=HOUR, hours=3):
        self.random = random.Random(seed)
        self.start, self.hours = start, hours
        self.events = []
        self.services = {}
        self.table = []
        self.numbers = itertools.count(1)

    def new_prefix(self, family, asn, country):
        """The prefix, and the start of its addresses."""
        high, low = divmod(next(self.numbers), 256)
        base = f"10.{high}.{low}." if family == 4 else f"2001:db8:{high + 1:x}{low:02x}::"
        last = base + "255" if family == 4 else base[:-1] + "ff:ffff:ffff:ffff:ffff"
        self.table.append((base + "0", last, asn, country))
        return (base + "0/24" if family == 4 else base + "/56"), base

    def add(self, service, asn, country, site, rtts_ms, family=4, samples=12, queries=12,
            jitter=0.05, lost=0, span=None):
        """One new prefix for each RTT. `jitter` is a relative spread, or a function that draws
        a sample from the prefix's RTT. `span` is (from, to) in seconds after the start."""
        self.services.setdefault(service, len(self.services) + 1)
        draw = jitter if callable(jitter) else \
            lambda rtt: rtt * self.random.lognormvariate(0, jitter)
        first, last = span or (0, self.hours * 3600)
        for rtt_ms in rtts_ms:
            prefix, base = self.new_prefix(family, asn, country)
            for value in [round(draw(rtt_ms), 3) for _ in range(samples)] + [None] * queries \
                    + ["lost"] * lost:
                time = self.start + round(self.random.uniform(first, last - 5), 3)
                self.events.append(Event(time, service, site, family, asn, country, prefix,
                                         base + str(self.random.randint(1, 4)), value))

    def address(self, service, family):
        high, low = divmod(self.services[service], 256)
        return f"198.18.{high}.{low}" if family == 4 else f"3fff::{high}:{low}"

    def packets(self, event):
        server = self.address(event.service, event.family)
        if event.rtt_ms is None:
            return [pcap.query(event.time, event.client, server)]
        is_lost = event.rtt_ms == "lost"
        return pcap.handshake(event.time, event.client, 10 if is_lost else event.rtt_ms, server,
                              retransmitted=is_lost)

    def load(self, database, folder, countries=True):
        """Each site has two servers, which share its packets."""
        table = folder / "ases.tsv"
        table.write_text("".join(
            f"{first}\t{last}\t{asn}\t{country if countries and country else 'None'}\tNET-{asn}\n"
            for first, last, asn, country in self.table if asn))
        servers = collections.defaultdict(list)
        for number, event in enumerate(self.events):
            servers[event.site, f"server{number % 2}"] += self.packets(event)
        for (site, server), packets in servers.items():
            pcap.write(folder / "captures" / f"{server}_{site}" / "dns.pcap", packets)
        services = [f"--service={name}={self.address(name, 4)},{self.address(name, 6)}"
                    for name in self.services]
        anyrtt("read", folder / "captures", "--names-from-folders", "--asn", table, *services,
               "--db", database.conninfo)

    def span(self):
        return "--from", moment(self.start), "--to", moment(self.start + self.hours * 3600)

    def report(self, database, name, *flags):
        return anyrtt_rows("report", name, *self.span(), *flags, "--db", database.conninfo)
