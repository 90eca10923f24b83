"""Real tables against a naive search of the same rows."""

import gzip
import ipaddress
import json
import lzma
import random
import re
import tarfile
from collections import namedtuple

import pytest

from support import shared_data
from support.asn import lookup

Route = namedtuple("Route", "version first last asn seen country name", defaults=(0, None, None))
TEXT_TABLES = ["pfx2as-v4.txt", "pfx2as-v6.txt", "riswhoisdump-v6.txt", "ip2asn-v4.tsv",
               "ip2asn-v6.tsv", "ip2asn-mixed.tsv", "pyasn-v4.dat", "pyasn-v6.dat"]


def prefix_route(prefix, origin, *rest):
    network = ipaddress.ip_network(prefix, strict=False)
    asn = int(re.search(r"\d+", str(origin))[0]) if network.prefixlen >= 7 else 0
    return Route(network.version, int(network[0]), int(network[-1]), asn, *rest)


def parse_row(name, cells):
    if name.startswith("pfx2as"):
        return prefix_route(f"{cells[0]}/{cells[1]}", cells[2])
    if name.startswith("ris"):
        return prefix_route(cells[1], cells[0], int(cells[2]))
    if name.startswith("pyasn"):
        return prefix_route(*cells)
    first, last = map(ipaddress.ip_address, cells[:2])
    country = cells[3] if len(cells[3]) == 2 and cells[3] != "ZZ" else None
    return Route(first.version, int(first), int(last), int(cells[2]), 0, country, cells[4].strip())


def read_routes(path):
    return [parse_row(path.name, line.split("\t")) for line in path.read_text().splitlines()
            if line and line[0] not in "%;"]


def probes(routes, count=150):
    """Addresses in routes, on and beside their edges, and anywhere."""
    chance = random.Random(1)
    for route in chance.choices(routes, k=count):
        kind = ipaddress.IPv4Address if route.version == 4 else ipaddress.IPv6Address
        size = 1 << kind(0).max_prefixlen
        for number in (chance.randint(route.first, route.last), chance.randrange(size),
                       route.first - 1, route.first, route.last, route.last + 1):
            yield kind(number % size)


def naive(routes, address):
    number = int(address)
    holding = [route for route in routes
               if route[1] <= number <= route[2] and route.version == address.version and route.asn]
    return min(holding, key=lambda route: (route.last - route.first, -route.seen),
               default=Route(0, 0, 0, 0))


def json_records(name):
    entries = json.loads((shared_data("asn") / name).read_text())
    return [item for entry in entries for item in entry.items()]


@pytest.mark.parametrize("name", TEXT_TABLES)
def test_text_table(name):
    path = shared_data("asn") / name
    routes = read_routes(path)
    names = {route.asn: route.name for route in reversed(routes) if route.asn and route.name}
    addresses = list(probes(routes))
    expected = [naive(routes, address) for address in addresses]
    assert sum(route.asn > 0 for route in expected) > 200
    assert [(row["asn"], row["country"], row["as_name"]) for row in lookup(addresses, path)] == [
        (route.asn, route.country, names.get(route.asn)) for route in expected]


def test_several_tables_at_once():
    paths = [shared_data("asn") / name for name in TEXT_TABLES]
    routes = [route._replace(seen=route.seen - 10**6 * place, name=str(path))
              for place, path in enumerate(paths) for route in read_routes(path)]
    addresses = list(probes(routes, 60))
    expected = [naive(routes, address) for address in addresses]
    assert [(row["asn"], row["source"]) for row in lookup(addresses, *paths)] == [
        (route.asn, route.name) for route in expected]


@pytest.mark.parametrize("packing", ["plain", "gzip", "xz", "tar.gz"])
def test_asn_mmdb(packing, tmp_path):
    path, packed = shared_data("asn") / "GeoLite2-ASN-Test.mmdb", tmp_path / "table"
    if packing == "tar.gz":
        with tarfile.open(packed, "w:gz") as archive:
            archive.add(__file__, "GeoLite2-ASN_20260101/LICENSE.txt")
            archive.add(path, "GeoLite2-ASN_20260101/GeoLite2-ASN.mmdb")
    else:
        pack = {"plain": bytes, "gzip": gzip.compress, "xz": lzma.compress}[packing]
        packed.write_bytes(pack(path.read_bytes()))
    routes = [prefix_route(prefix, record["autonomous_system_number"], 0, None,
                           record.get("autonomous_system_organization"))
              for prefix, record in json_records("GeoLite2-ASN-Test.json")]
    addresses = [address for address in probes(routes) if not is_alias(address)]
    for address, row in zip(addresses, lookup(addresses, packed), strict=True):
        expected = naive(routes, address)
        assert row["asn"] == expected.asn, address
        if expected.name:
            assert row["as_name"] in {route.name for route in routes if route.asn == expected.asn}


def is_alias(address):
    """MaxMind's writer repeats the IPv4 data in these."""
    return address.version == 6 and (address.sixtofour or address.teredo or int(address) < 2**48)


def test_country_mmdb_beside_pfx2as():
    folder = shared_data("asn")
    countries = [
        prefix_route(prefix, 1, 0,
                     record.get("country", record.get("registered_country", {})).get("iso_code"))
        for prefix, record in json_records("GeoLite2-Country-Test.json")]
    countries = [route._replace(version=4) if route.last < 2**32 else route for route in countries]
    routes = read_routes(folder / "pfx2as-v6.txt")
    addresses = [address for address in probes(countries) if not is_alias(address)]
    rows = lookup(addresses, folder / "pfx2as-v6.txt", folder / "GeoLite2-Country-Test.mmdb")
    assert any(row["asn"] and row["country"] for row in rows)
    assert [(row["asn"], row["country"]) for row in rows] == [
        (naive(routes, address).asn, naive(countries, address).country) for address in addresses]
