"""Plants a change after every other hour of an untidy world, undoes it an hour later, and keeps the
true mean change of a query: over all clients, also those that never use TCP."""

import collections
import math
import random
from dataclasses import replace

from support.history import moment
from support.world import COUNTRIES, GIANTS, World, where

Trial = collections.namedtuple("Trial", "kind truth_ms row")


def to_other_site(condition):
    def change(_, client):
        if not condition(client):
            return client
        ways = COUNTRIES[client.country][2]
        (site,) = set(ways) - {client.site}
        return replace(client, site=site, rtt_ms=client.rtt_ms + ways[site] - ways[client.site])
    return change


def draw_change(generator, clients):
    """Its kind, and the change. The delays are chosen to add 3 to 12 ms to the mean query."""
    site = generator.choice(["ams", "fra", "iad"])
    country = generator.choice(["NL", "DE", "GB", "US", "FR"])
    giant = generator.choice(list(GIANTS))
    some = {client.number for client in clients if generator.random() < 0.3}
    kind, condition, fields = generator.choice([
        ("site", lambda client: client.site == site, {}),
        ("server", lambda client: client.server == "ams1", {}),
        ("country", lambda client: client.country == country, {}),
        ("giant", lambda client: client.asn == giant, {}),
        ("scattered", lambda client: client.number in some, {}),
        ("leak", lambda client: client.country == country, {"site": "gru"}),
        ("withdrawal", lambda client: client.site in ("iad", "sin", "gru"), None),
    ])
    if fields is None:
        return kind, to_other_site(condition)
    share = sum(client.queries for client in clients if condition(client)) \
        / sum(client.queries for client in clients)
    return kind, where(condition, generator.uniform(3, 12) / share, **fields)


class Truth:
    """Follows each client's RTT, and its queries with their tide, hour by hour."""

    def __init__(self, first_minute):
        self.first_minute = first_minute
        self.rtts = collections.defaultdict(collections.Counter)
        self.queries = collections.defaultdict(collections.Counter)

    def note(self, minute, client):
        hour = (minute - self.first_minute) // 60
        local_day = minute / 1440 + COUNTRIES[client.country][1] / 24
        tide = 1 + 0.35 * math.sin(2 * math.pi * local_day)
        self.rtts[hour][client.number] += client.rtt_ms / 60
        self.queries[hour][client.number] += client.queries * tide
        return client

    def change_ms(self, hour):
        weights = self.queries[hour - 1]
        return sum(weight * (self.rtts[hour][number] - self.rtts[hour - 1][number])
                   for number, weight in weights.items()) / weights.total()


def run_trials(database, folder, seed, count, is_calm=False):
    """Odd seeds change things on the hour, and even ones within it."""
    world, generator = World(seed), random.Random(seed)
    first_minute = 0 if seed % 2 else generator.randrange(1, 60)
    plants = [("calm", lambda _, client: client) if is_calm
              else draw_change(generator, world.clients) for _ in range(count // 2 + 1)]
    truth = Truth(first_minute)

    def change(minute, client):
        hour = (minute - first_minute) // 60
        if hour > 0 and hour % 2:
            client = plants[hour // 2][1](minute, client)
        return truth.note(minute, client)

    world.play(database, folder, first_minute + (count + 1) * 60, change)
    return [Trial(plants[(hour - 1) // 2][0], truth.change_ms(hour), database.row(
        "SELECT * FROM anyrtt.report_change(%s)", moment(first_minute + hour * 60)))
        for hour in range(1, count + 1)]
