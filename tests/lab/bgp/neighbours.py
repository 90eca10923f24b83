"""How the operator of each site tells anyrttd about its BGP neighbours."""

import csv

from lab.bgp.topology import ROUTE_SERVER

# The others name the addresses of the routers, as their BGP sessions do.
SITE_THAT_NAMES_MACS = "iad"


def mark_arrivals(gateway, ports):
    """Makes the gateway give each neighbour's packets a DSCP mark. Returns the matches."""
    marks = {port: number for number, port in enumerate(ports, 1)}
    rules = "; ".join(f"ether saddr {port.mac} {protocol} dscp set {mark}"
                      for port, mark in marks.items() for protocol in ("ip", "ip6"))
    gateway.run("nft", "add table inet marks; add chain inet marks arrivals "
                f"{{ type filter hook prerouting priority 0; {rules}; }}")
    return [f"dscp:{mark}" for mark in marks.values()]


def name_neighbours(lab, server):
    """Returns lines for the daemon's settings. Behind a gateway that sets no marks, the operator
    names the routers all the same, though the server sees none of them."""
    site = server.site
    switches = [switch for switch in lab.switches.values() if switch.site_port.router.name == site]
    ports = [port for switch in switches for port in switch.ports
             if port.router.name != ROUTE_SERVER]
    if lab.gateways.get(site):
        matches = mark_arrivals(server.router, ports)
    else:
        matches = [port.mac if site == SITE_THAT_NAMES_MACS else port.addresses[4]
                   for port in ports]
    table = server.folder / "neighbours.csv"
    with open(table, "w", newline="") as file:
        csv.writer(file).writerows([
            ["name", "match", "asn"],
            *([port.router.operator, match, port.router.asn]
              for port, match in zip(ports, matches))])
    devices = ["eth0"] if site in lab.gateways else [each.site_port.device for each in switches]
    return [*(f"interface = {device}" for device in devices), f"neighbours = {table}"]
