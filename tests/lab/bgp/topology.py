"""The ASes of the BGP lab, and who has a session with whom. Every delay is a round trip.

A router is named after its AS, and after its city if the AS has several. A site's router is
named after the site. Routers in different cities are as far apart as the cities.
"""

from dataclasses import dataclass

from lab import Network

SITES = ["ams", "iad", "syd"]
DISTANCE_MS = {frozenset(["ams", "iad"]): 85, frozenset(["iad", "syd"]): 200,
               frozenset(["ams", "syd"]): 270}
WITHIN_A_CITY_MS = 1

SERVICE_AS = 64500
ANNOUNCED = ["203.0.113.0/24", "2001:db8:53::/48"]
ROUTE_SERVER, ROUTE_SERVER_AS = "exchange", 64499
TRANSITS = {"albatross": 64496, "beluga": 64497}


@dataclass(frozen=True)
class Access:
    """A router with clients. It has a prefix for each RTT, which is the one to the router."""

    router: str
    asn: int
    as_name: str
    country: str
    city: str
    udp_a_minute: int  # from each prefix
    ipv4_ms: list
    ipv6_ms: list
    transits: list  # a second one is a backup, in both directions

    @property
    def networks(self):
        number = ACCESS.index(self) + 1
        prefixes = [(f"10.{number}.{place}.0/24", ms) for place, ms in enumerate(self.ipv4_ms)]
        prefixes += [(f"2001:db8:10{number:02}::/56", ms) for ms in self.ipv6_ms]
        return [Network(prefix, self.asn, self.city, ms) for prefix, ms in prefixes]


ALBATROSS, BELUGA, BOTH = ["albatross"], ["beluga"], ["albatross", "beluga"]

ACCESS = [
    Access("windmill", 64501, "Windmill Net", "NL", "ams", 26, [4, 8, 13], [7], ALBATROSS),
    Access("pretzel", 64502, "Pretzel Cable", "DE", "ams", 45, [10, 14, 20], [13], BOTH),
    Access("cuckoo", 64503, "Cuckoo Mobile", "DE", "ams", 20, [19, 25, 36], [], ALBATROSS),
    Access("dachshund", 64504, "Dachshund DSL", "DE", "ams", 34, [10, 16, 25], [], ALBATROSS),
    Access("baguette", 64505, "Baguette Fibre", "FR", "ams", 30, [11, 16, 23], [17], BOTH[::-1]),
    Access("bison", 64506, "Bison Cable", "US", "iad", 22, [5, 17, 32], [19], ALBATROSS),
    Access("coyote", 64507, "Coyote Wireless", "US", "iad", 12, [29, 40], [], BELUGA),
    Access("wombat", 64508, "Wombat Broadband", "AU", "syd", 11, [5, 14], [11], ALBATROSS),
    Access("kakapo", 64509, "Kakapo Link", "NZ", "syd", 6, [27, 31], [], BELUGA),
    Access("hygge", 64510, "Hygge Hosting", "DK", "ams", 15, [16], [], BELUGA),
    Access("tapas", 64511, "Tapas Telecom", "ES", "ams", 18, [28, 34], [30], ALBATROSS),
    Access("gondola", 64512, "Gondola Net", "IT", "ams", 24, [22, 29], [24], BELUGA),
    Access("pierogi", 64513, "Pierogi Online", "PL", "ams", 16, [21, 26], [], BELUGA),
    Access("colossus.ams", 64498, "Colossus Cloud", "NL", "ams", 20, [2], [], BELUGA),
    Access("colossus.iad", 64498, "Colossus Cloud", "US", "iad", 20, [2, 24], [], BELUGA),
    Access("colossus.syd", 64498, "Colossus Cloud", "AU", "syd", 20, [3], [], BELUGA),
]

# Each site has both transits, and these peers on its own switch. Dachshund peers from afar.
PRIVATE_PEERS = {"ams": ["colossus.ams"], "iad": ["colossus.iad", "dachshund"],
                 "syd": ["colossus.syd", "wombat"]}

# They and this site have sessions with the route server, and none with each other.
EXCHANGE_SITE, MEMBERS = "ams", ["windmill", "hygge"]

# A leak needs somebody to prefer it. Hygge meets its peers on another continent.
PEERINGS = [*(("wombat", peer, 270) for peer in ["pretzel", "cuckoo", "baguette"]),
            *(("hygge", peer, 170) for peer in ["tapas", "gondola", "baguette"])]

ACCESS_OF = {network: access for access in ACCESS for network in access.networks}
NETWORKS = list(ACCESS_OF)


def distance_ms(city, other_city):
    return DISTANCE_MS.get(frozenset([city, other_city]), WITHIN_A_CITY_MS)
