"""The demo's client networks, and how far each is from every site."""

import csv
from dataclasses import dataclass

from lab import Network

DISTANCE_MS = {"ams": {"ams": 0, "iad": 85, "syd": 270},
               "iad": {"ams": 85, "iad": 0, "syd": 200},
               "syd": {"ams": 270, "iad": 200, "syd": 0}}


@dataclass(frozen=True)
class Provider:
    """An AS. It has a prefix for each RTT, which is the one to its nearest site."""

    asn: int
    name: str
    country: str
    nearest_site: str
    udp_a_minute: int  # from each prefix
    ipv4_ms: list
    ipv6_ms: list

    def networks(self, site):
        """Its prefixes, as they are while they reach that site."""
        number = self.asn % 100
        prefixes = [(f"10.{number}.{place}.0/24", ms) for place, ms in enumerate(self.ipv4_ms)]
        prefixes += [(f"2001:db8:10{number:02}::/56", ms) for ms in self.ipv6_ms]
        return [Network(prefix, self.asn, site, ms + DISTANCE_MS[self.nearest_site][site])
                for prefix, ms in prefixes]


PROVIDERS = {provider.asn: provider for provider in [
    Provider(64501, "Windmill Net", "NL", "ams", 26, [5, 9, 14], [8]),
    Provider(64502, "Pretzel Cable", "DE", "ams", 45, [12, 16, 22], [15]),
    Provider(64503, "Cuckoo Mobile", "DE", "ams", 20, [21, 27, 38], []),
    Provider(64504, "Dachshund DSL", "DE", "ams", 24, [11, 17, 26], []),
    Provider(64505, "Baguette Fibre", "FR", "ams", 30, [13, 18, 25], [19]),
    Provider(64506, "Bison Cable", "US", "iad", 22, [7, 19, 34], [21]),
    Provider(64507, "Coyote Wireless", "US", "iad", 7, [31, 42, 58], []),
    Provider(64508, "Wombat Broadband", "AU", "syd", 11, [6, 15, 29], [12]),
    Provider(64509, "Kakapo Link", "NZ", "syd", 4, [29, 33, 48], []),
    Provider(64510, "Hygge Hosting", "DK", "ams", 15, [17], []),
]}

DETOURS = {64504: "iad"}
NETWORKS = [network for provider in PROVIDERS.values()
            for network in provider.networks(DETOURS.get(provider.asn, provider.nearest_site))]


def write_as_table(path):
    with open(path, "w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["prefix", "asn", "country", "name"])
        for network in NETWORKS:
            provider = PROVIDERS[network.asn]
            table.writerow([network.prefix, provider.asn, provider.country, provider.name])
    return path
