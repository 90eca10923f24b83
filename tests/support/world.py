"""An untidy anycast service: Zipf weights, three giants, bursts of TCP, route churn and tides.

    world = World(seed=1)
    world.play(database, tmp_path, minutes=120)
    world.play(database, tmp_path, 30, change=where(lambda c: c.site == "ams", added_ms=100))

Minute 0 starts at history.START, and each play goes on where the last one ended. `change` takes
the minute of the play and a client, and gives the client as it is then, or None.
"""

import collections
import copy
import math
import random
from dataclasses import dataclass, replace

from support import BUILD, run
from support.history import START

SERVERS = {"ams": 3, "fra": 2, "iad": 1, "sjc": 1, "sin": 1, "gru": 1, "nbo": 1}
# Each country's share of the networks, its hours east of UTC, and its RTTs to the sites it reaches.
COUNTRIES = {
    "NL": (16, 1, {"ams": 5, "fra": 11}), "BE": (6, 1, {"ams": 9, "fra": 13}),
    "GB": (10, 0, {"ams": 13, "fra": 19}), "SE": (6, 1, {"ams": 26, "fra": 29}),
    "DE": (14, 1, {"fra": 8, "ams": 14}), "FR": (8, 1, {"fra": 16, "ams": 18}),
    "PL": (5, 1, {"fra": 27, "ams": 33}), "US": (14, -6, {"iad": 24, "sjc": 48}),
    "CA": (4, -5, {"iad": 22, "sjc": 62}), "MX": (3, -6, {"sjc": 55, "iad": 70}),
    "JP": (4, 9, {"sjc": 112, "sin": 78}), "SG": (2, 8, {"sin": 4, "sjc": 172}),
    "IN": (3, 5, {"sin": 58, "fra": 128}), "BR": (3, -3, {"gru": 18, "iad": 126}),
    "AR": (1, -3, {"gru": 36, "iad": 148}), "KE": (1, 3, {"nbo": 12, "ams": 152}),
}
# Each giant's share of the queries, and the countries from which it sends them.
GIANTS = {64496: (0.16, "NL BE DE GB US CA JP SG BR"), 64497: (0.08, "NL GB US SG"),
          64498: (0.05, "NL DE FR US MX")}
FIRST_ASN = 65536


@dataclass(frozen=True)
class Client:
    """One prefix, as one service sees it. Rates are for a minute."""
    number: int
    asn: int
    country: str
    site: str
    rtt_ms: float
    queries: float
    handshakes: float
    service: str = "ns1"
    family: int = 4
    lane: int = 0  # picks the server among those of the site
    loss: float = 0.005
    rcode: int | None = 0  # None: its UDP queries get no answer
    is_unheard: bool = False

    @property
    def address(self):
        if self.family == 4:
            return f"240.{self.number >> 8}.{self.number & 255}.1"
        return f"2001:db8:{self.number + 1:x}::1"

    @property
    def server(self):
        return f"{self.site}{self.lane % SERVERS[self.site] + 1}"


def service_address(service, family):
    return f"192.0.2.{service[2:]}" if family == 4 else f"3fff::{service[2:]}"


def where(condition, added_ms=0, **fields):
    """A change of the clients that meet the condition."""
    def change(_, client):
        if not condition(client):
            return client
        return replace(client, rtt_ms=client.rtt_ms + added_ms, **fields)
    return change


def draw_count(generator, mean):
    """Poisson, by counting arrivals, or by its normal limit."""
    if mean > 25:
        return max(round(generator.normalvariate(mean, math.sqrt(mean))), 0)
    count, elapsed = 0, generator.expovariate(1)
    while elapsed < mean:
        count += 1
        elapsed += generator.expovariate(1)
    return count


def make_networks(generator, size, queries):
    """(AS, country, queries, the share of them that comes over TCP) for each prefix."""
    networks = []
    for asn, (share, countries) in GIANTS.items():
        homes = countries.split()
        networks += [(asn, home, queries * share / len(homes), 0.015) for home in homes]
    weights = [(rank + 4) ** -1.05 for rank in range(size)]
    scale = queries * (1 - sum(share for share, _ in GIANTS.values())) / sum(weights)
    countries = generator.choices(list(COUNTRIES), [row[0] for row in COUNTRIES.values()], k=size)
    for rank, weight in enumerate(weights):
        # A large ISP has several prefixes, all in its own country.
        owner = generator.randrange(rank // 4 + 1) if generator.random() < 0.2 else rank
        countries[rank] = countries[owner]
        uses_tcp = generator.random() < (0.5 if rank < size // 8 else 0.2)
        tcp_share = min(generator.lognormvariate(-3, 1.2), 0.8) * uses_tcp
        networks.append((FIRST_ASN + owner, countries[rank], weight * scale, tcp_share))
    return networks


def make_clients(generator, size, queries, services, families):
    clients = []
    for number, (asn, country, rate, tcp_share) in enumerate(
            make_networks(generator, size, queries)):
        last_mile_ms = 0 if asn in GIANTS else generator.lognormvariate(1.5, 0.9)
        has_ipv6 = asn in GIANTS or generator.random() < 0.3
        for service in services:
            for family in families:
                if family == 6 and not has_ipv6:
                    continue
                nearest, other = COUNTRIES[country][2].items()
                site, path_ms = other if generator.random() < 0.15 else nearest
                own_rate = rate if family == 4 else rate / 3
                clients.append(Client(number, asn, country, site, path_ms + last_mile_ms, own_rate,
                                      own_rate * tcp_share, service, family,
                                      generator.randrange(6)))
    return clients


class World:
    """`queries` is the rate of each service, a minute. Tests may add to `clients`."""

    def __init__(self, seed, size=250, queries=12000, services=("ns1",), families=(4,)):
        self.generator = random.Random(seed)
        self.clients = make_clients(self.generator, size, queries, services, families)
        self.queries = queries
        self.minute = 0
        self.bursts_end = {}

    def fork(self):
        return copy.deepcopy(self)

    def stir(self):
        """A burst of TCP starts every three hours, and a small network's route changes daily."""
        generator = self.generator
        for place, client in enumerate(self.clients):
            if client.handshakes and generator.random() < 1 / 180:
                self.bursts_end[place] = self.minute + generator.randint(1, 12)
            if client.queries < self.queries / 200 and generator.random() < 1 / 1440:
                # The new route is a little longer or shorter, and never shorter than light's.
                floor_ms = min(COUNTRIES[client.country][2].values())
                rtt_ms = max(client.rtt_ms * generator.uniform(0.75, 1.3), floor_ms)
                self.clients[place] = replace(client, rtt_ms=rtt_ms)

    def tide(self, client):
        local_day = self.minute / 1440 + COUNTRIES[client.country][1] / 24
        return 1 + 0.35 * math.sin(2 * math.pi * local_day)

    def observations(self, client, is_bursting):
        """One client's minute, as the ends of lines for tests/tools/feed.c."""
        generator = self.generator
        tide = self.tide(client)
        queries = draw_count(generator, client.queries * tide * generator.lognormvariate(0, 0.3))
        if queries:
            yield f"q {queries}"
            if client.rcode is not None:
                yield f"a{client.rcode} {queries}"
        for _ in range(draw_count(generator, client.handshakes * tide * (1 + 11 * is_bursting))):
            rtt_ms = client.rtt_ms * (1 + generator.expovariate(25))
            if generator.random() < 0.04:
                rtt_ms += generator.expovariate(1 / 50)
            if client.is_unheard:
                yield "n 1"
                continue
            yield "r 1" if generator.random() < client.loss else f"s {round(rtt_ms * 1000)}"

    def play(self, database, folder, minutes, change=lambda minute, client: client, dead=(),
             hidden=()):
        """Loads the next minutes. The servers named in `dead` see nothing and send nothing, and
        those in `hidden` see no UDP."""
        lines = collections.defaultdict(list)
        for minute in range(minutes):
            self.stir()
            time = START + self.minute * 60
            for site, count in SERVERS.items():
                for number in range(1, count + 1):
                    kind = "h" if f"{site}{number}" in hidden else "t"
                    lines[site, f"{site}{number}"].append(f"{time} :: :: {kind} 1\n")
            for place, usual in enumerate(self.clients):
                client = change(minute, usual)
                if client is None:
                    continue
                start = f"{time} {client.address} {service_address(client.service, client.family)}"
                is_bursting = self.bursts_end.get(place, 0) > self.minute
                lines[client.site, client.server] += [
                    f"{start} {end}\n" for end in self.observations(client, is_bursting)
                    if client.server not in hidden or end[0] not in "qa"]
            self.minute += 1
            if self.minute % 720 == 0 or minute == minutes - 1:
                self.send(database, folder, lines, dead)
                lines.clear()
        # The batches hold whole hours, which is quicker, but they stand for those of daemons.
        database.rows("UPDATE anyrtt_store.part SET from_capture = false WHERE from_capture")
        database.cluster.admin(database.name).rows("ANALYZE")

    def send(self, database, folder, lines, dead):
        table = folder / "world.csv"
        table.write_text("prefix,asn,country,name\n" + "".join(sorted({
            f"{client.address[:-1]}0/{24 if client.family == 4 else 56},{client.asn},"
            f"{client.country},NET-{client.asn}\n" for client in self.clients})))
        services = [f"--service={name}={service_address(name, 4)},{service_address(name, 6)}"
                    for name in sorted({client.service for client in self.clients})]
        for (site, server), text in lines.items():
            if server not in dead:
                run(BUILD / "tools" / "feed", "--db", database.conninfo, "--whole-hours", "--site",
                    site, "--server", server, "--asn", table, *services, input="".join(text),
                    timeout=900)
