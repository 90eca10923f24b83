"""An anycast service whose routes are made by BGP. topology.py has its ASes.

    clients -- wire -- access routers == transits and peers == a site's switch -- server
                                      == the exchange's switch, with a route server -- server

Each == is a link with a delay. A server is its site's BGP router, unless the site has a gateway.
"""

import contextlib
import csv
import itertools
import math
import os
from dataclasses import dataclass

from lab import ANYCAST, Lab
from lab.bgp import topology
from lab.bgp.links import Links, Switch, point_to_point
from lab.bgp.router import Router, Session
from lab.bgp.topology import (ACCESS, ACCESS_OF, NETWORKS, ROUTE_SERVER, SITES, TRANSITS,
                              WITHIN_A_CITY_MS, distance_ms)
from lab.server import DISCARD_PORT
from support import wait_for

OPPOSITE = {"provider": "customer", "peer": "peer", "member": "peer", "internal": "internal"}
BACKUP_BIAS, BACKUP_PREPENDS = -10, 2


@dataclass(frozen=True)
class Path:
    """What the routers say of a network's way to the service, and back."""

    site: str
    way_in: str  # the neighbour that delivers its packets
    way_out: str
    rtt_ms: float
    is_lossy: bool
    dropped: str | None  # "queries" or "answers"


NO_PATH = Path(None, None, None, math.inf, False, "queries")


class BgpLab(Lab):
    """Use it in a `with`. `gateways` gives the sites whose server is behind a router, and for
    each whether that router marks what arrives."""

    def __init__(self, gateways=None):
        super().__init__({site: 1 for site in SITES}, NETWORKS)
        self.gateways = gateways or {}
        self.routers = {}
        self.switches = {}
        self.subnets = itertools.count()
        self.filters = {}  # what is dropped between two routers

    # Building.

    def add_router(self, name, asn, city, prefixes=(), namespace=None):
        self.routers[name] = Router(self.folder, namespace or self.add_namespace(), name, asn, city,
                                    prefixes)
        self.cleanup.callback(self.routers[name].close)

    def add_routers(self):
        for server in self.servers:
            if server.site in self.gateways:
                server.add_router()
            self.add_router(server.site, topology.SERVICE_AS, server.site, topology.ANNOUNCED,
                            server.router if server.site in self.gateways else server.host)
        for (transit, asn), city in itertools.product(TRANSITS.items(), SITES):
            self.add_router(f"{transit}.{city}", asn, city)
        self.add_router(ROUTE_SERVER, topology.ROUTE_SERVER_AS, topology.EXCHANGE_SITE)
        for access in ACCESS:
            self.add_router(access.router, access.asn, access.city,
                            [network.prefix for network in access.networks])

    def add_session(self, port, far_port, role):
        """`role` is what the far router is to the near one."""
        near, far = port.router, far_port.router
        near.sessions[far.name] = Session(port, far_port, role)
        far.sessions[near.name] = Session(far_port, port, OPPOSITE[role])
        return near.sessions[far.name]

    def add_link(self, name, far_name, role, rtt_ms=None):
        near, far = self.routers[name], self.routers[far_name]
        ports = point_to_point(self.links, next(self.subnets), [near, far],
                               rtt_ms or distance_ms(near.city, far.city))
        return self.add_session(*ports, role)

    def add_switch(self, name, site, device):
        self.switches[name] = Switch(self.links, next(self.subnets), self.add_namespace(),
                                     self.routers[site], device)
        return self.switches[name]

    def join_site(self, site):
        switch = self.add_switch(site, site, "eth0")
        roles = {**{f"{transit}.{site}": "provider" for transit in TRANSITS},
                 **dict.fromkeys(topology.PRIVATE_PEERS[site], "peer")}
        for name, role in roles.items():
            router = self.routers[name]
            port = switch.plug_in(router, distance_ms(site, router.city))
            self.add_session(switch.site_port, port, role)

    def join_exchange(self):
        switch = self.add_switch(ROUTE_SERVER, topology.EXCHANGE_SITE, "eth1")
        route_server, *members = [switch.plug_in(self.routers[name], WITHIN_A_CITY_MS)
                                  for name in [ROUTE_SERVER, *topology.MEMBERS]]
        for port in switch.site_port, *members:
            self.add_session(route_server, port, "member")

    def join_ases(self):
        for one, other in itertools.combinations(self.routers.values(), 2):
            if one.asn == other.asn != topology.SERVICE_AS:
                self.add_link(one.name, other.name, "internal")
        for city in SITES:
            self.add_link(*(f"{transit}.{city}" for transit in TRANSITS), "peer")
        for access in ACCESS:
            _, *backups = [self.add_link(access.router, f"{transit}.{access.city}", "provider")
                           for transit in access.transits]
            for backup in backups:
                backup.bias, backup.prepends = BACKUP_BIAS, BACKUP_PREPENDS
        for name, peer, rtt_ms in topology.PEERINGS:
            self.add_link(name, peer, "peer", rtt_ms)

    def join_clients(self):
        """The wire is the last mile: it takes each prefix to its access router."""
        tuns = []
        for access in ACCESS:
            router = self.routers[access.router]
            tuns.append(router.namespace.open_device("clients"))
            self.cleanup.callback(os.close, tuns[-1])
            router.setup.append("link set clients up txqueuelen 10000")
            router.setup += [f"route add {prefix} dev clients metric 1"
                             for prefix in router.prefixes]
        self.start_wire(tuns)
        for network, access in ACCESS_OF.items():
            self.tell_wire("route", network.host(1), 1 << ACCESS.index(access),
                           *[round(network.rtt_ms * 1000)] * len(ACCESS))

    def write_as_table(self):
        self.as_table = self.folder / "ases.csv"
        with open(self.as_table, "w", newline="") as file:
            csv.writer(file).writerows([
                ["prefix", "asn", "country", "name"],
                *([network.prefix, access.asn, access.country, access.as_name]
                  for network, access in ACCESS_OF.items())])

    def build(self):
        super().build()
        # A minute's queries come at once. On a busy machine they would overflow Knot's socket,
        # unless it runs even before the links.
        for server in self.servers:
            for thread in os.listdir(f"/proc/{server.knot.pid}/task"):
                with contextlib.suppress(PermissionError, ProcessLookupError):
                    os.sched_setscheduler(int(thread), os.SCHED_FIFO, os.sched_param(2))

    def connect(self):
        self.links = Links(self.cleanup)
        self.write_as_table()
        self.add_routers()
        for site in SITES:
            self.join_site(site)
        self.join_exchange()
        self.join_ases()
        self.join_clients()
        self.links.start(self.clients.namespace)
        for router in self.routers.values():
            router.namespace.ip(*router.setup)
        for router in self.routers.values():
            router.start()
        for router in self.routers.values():
            router.wait_for_bird()
        self.as_built = {session: dict(vars(session)) for router in self.routers.values()
                         for session in router.sessions.values()}
        self.converge()

    # Waiting for BGP.

    def sessions_are_as_configured(self):
        return all(
            router.established() == {
                session.name for far, session in router.sessions.items()
                if not session.is_shut and not self.session(far, router.name).is_shut}
            for router in self.routers.values())

    def is_quiet(self):
        """No update was under way, between two counts that agree."""
        def counts():
            return [router.update_counts() for router in self.routers.values()]
        before = counts()
        return (not any(router.has_updates_under_way() for router in self.routers.values())
                and counts() == before)

    def try_every_path(self):
        """A closed port is no query. This way no handshake has to wait for ARP."""
        attempts = [self.clients.begin_connection(network, port=DISCARD_PORT)
                    for network, path in self.paths().items() if not path.dropped]
        for attempt in attempts:
            with attempt, contextlib.suppress(ConnectionRefusedError):
                attempt.recv(1)

    def converge(self):
        wait_for(self.sessions_are_as_configured, "the BGP sessions")
        wait_for(self.is_quiet, "BGP to converge")
        self.try_every_path()

    # Changes and faults. `far` may be a neighbour's name, for its router in the same city.

    def session(self, name, far):
        router = self.routers[name]
        return router.sessions.get(far) or router.sessions[f"{far}.{router.city}"]

    def configure(self, name, far, **settings):
        """Sets fields of a Session on one router, and waits for the effect."""
        vars(self.session(name, far)).update(settings)
        self.routers[name].reconfigure()
        self.converge()

    def leak(self, name, leaks=True):
        """The router passes the service's route on to its peers and providers."""
        self.routers[name].leaks = leaks
        self.routers[name].reconfigure()
        self.converge()

    def impair(self, name, far, added_ms=0, loss_percent=0):
        self.links.change(self.session(name, far).far_port.link, added_ms, loss_percent)

    def drop(self, site, neighbour, what):
        """The neighbour drops the "queries" or the "answers" of this site. BGP sees nothing."""
        port = self.session(site, neighbour).far_port
        side, field = {"queries": ("oifname", "daddr"), "answers": ("iifname", "saddr")}[what]
        rules = "; ".join(f'{side} "{port.device}" {protocol} {field} {ANYCAST[family]} drop'
                          for family, protocol in [(4, "ip"), (6, "ip6")])
        port.router.namespace.run("nft", f"add table inet lab; add chain inet lab {what} "
                                  f"{{ type filter hook forward priority 0; {rules}; }}")
        step = (site, port.router.name)
        self.filters[step if what == "answers" else step[::-1]] = what

    def mend(self):
        """Undoes all of these."""
        for link in self.links.links:
            self.links.change(link)
        for name in {name for step in self.filters for name in step}:
            self.routers[name].namespace.run("nft", "add table inet lab; delete table inet lab")
        self.filters.clear()
        for session, fields in self.as_built.items():
            vars(session).update(fields)
        for router in self.routers.values():
            router.leaks = False
            router.reconfigure()
        self.converge()

    # The truth.

    def trace(self, name, address):
        """Follows the best routes. Yields each step's routers and links."""
        ports = {address: port for router in self.routers.values() for port in router.ports
                 for address in port.addresses.values()}
        router = self.routers[name]
        while next_hop := router.next_hop(address):
            far_port = ports[next_hop]
            (port,) = [port for port in router.ports if port.subnet == far_port.subnet]
            yield router, far_port.router, {port.link, far_port.link} - {None}
            router = far_port.router

    def path(self, network):
        inward = list(self.trace(ACCESS_OF[network].router, ANYCAST[network.family]))
        if not inward:
            return NO_PATH
        way_in, site, _ = inward[-1]
        outward = list(self.trace(site.name, network.host(1)))
        links = [link for _, _, links in inward + outward for link in links]
        drops = [self.filters.get((near.name, far.name)) for near, far, _ in inward + outward]
        return Path(site.name, way_in.operator, outward[0][1].operator,
                    network.rtt_ms + sum(link.rtt_ms for link in links) / 2,
                    any(link.loss_percent for link in links), next(filter(None, drops), None))

    def paths(self):
        return {network: self.path(network) for network in NETWORKS}
