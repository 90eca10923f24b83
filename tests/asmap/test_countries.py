"""Geofeeds and country ranges, beside a table of ASes."""

import ipaddress
import random

import pytest

from support import anyrtt
from support.asn import lookup


@pytest.fixture
def countries(tmp_path):
    """The AS table comes first, and has all of 10/8 and 2001:db8::/32 registered in the US."""
    ases, feed = tmp_path / "ases.csv", tmp_path / "feed.csv"
    ases.write_text("10.0.0.0/8,64500,US\n2001:db8::/32,64500,US\n")

    def look_up(content, addresses):
        feed.write_bytes(content.encode() if isinstance(content, str) else content)
        rows = lookup(addresses.split(), ases, feed)
        assert {(row["asn"], row["source"]) for row in rows} == {(64500, str(ases))}
        return " ".join(row["country"] for row in rows)
    return look_up


@pytest.mark.parametrize("content", [
    "# prefix,country\n10.1.0.0/16,NL,NL-NH,Amsterdam,\n",
    "10.9.0.0/16,,,,\r\n 10.1.0.0/16 , nl , , ,1060,more # moved\r\n",
    "prefix,country,region,city,zip\n10.1.0.0/16,NL,NL-NH,'s-Hertogenbosch,5211\n",
    "10.1.0.1,NL,,,",
    "10.1.0.0/16 NL",
    "Our locations\n10.1.0.0/16;NL;NL-NH;Amsterdam;\n",
    "10.1.0.0/16,NL,NL-FR,Snits/Sneek,\n".encode("utf-16"),
    "10.1.0.0/16,NL,NL-FR,Fryslân,\n".encode("cp1252"),
    "1.0.0.0,9.255.255.255,ZZ\n10.1.0.0,10.1.255.255,NL\n",
    "10.1.0.0,10.1.255.255,EU,NL,North Holland,Amsterdam,52.4,4.9\n",
    '"0","16777215","-","-"\n"167837696","167903231","NL","Netherlands"\n',
    "10.1.0.0\t10.1.255.255\tNL\n",
    "10.1.0.0-10.1.255.255,NL\n",
    "network,continent_code,country,country_code\n10.1.0.0/16,EU,Netherlands,NL\n",
    "Country,Start IP,End IP\nNL,10.1.0.0,10.1.255.255\n",
])
def test_each_form_gives_the_country_over_that_of_the_as(content, countries):
    assert countries(content, "10.1.0.1 10.2.0.1") == "NL US"


def test_the_longest_prefix_decides_even_without_a_country(countries):
    feed = ("10.1.0.0/16,NA,,,\n10.1.1.0/24,,,,\n10.1.2.0/24,ZZ,,,\n10.1.3.0/24,AS,,Pago Pago,\n"
            "10.1.3.9,NO,,,\n2001:DB8:1:0::/48,JP,JP-13,Tokyo,\n")
    assert countries(feed, "10.1.0.1 10.1.1.1 10.1.2.1 10.1.3.1 10.1.3.9 2001:db8:1::1") == (
        "NA US US AS NO JP")


def test_nested_prefixes_agree_with_a_plain_search(countries):
    chance = random.Random(8805)

    def address():
        return ipaddress.ip_address("10.0.0.0") + chance.getrandbits(18)

    feed = {ipaddress.ip_network((address(), chance.randint(16, 32)), strict=False):
            chance.choice(["NL", "BR", "JP", ""]) for _ in range(300)}
    asked = [address() for _ in range(200)]
    expected = [feed.get(max((net for net in feed if one in net), key=lambda net: net.prefixlen,
                             default=None)) or "US" for one in asked]
    text = "192.0.2.0/24,SE,,,\n" + "".join(f"{net},{code},,,\n" for net, code in feed.items())
    assert countries(text, " ".join(map(str, asked))).split() == expected


def ask(content, **options):
    return anyrtt("asn", "lookup", "10.1.0.1", "--format", "csv", "--asn", "-", input=content,
                  **options)


def test_a_bad_row_is_skipped_and_named():
    done = ask("10.0.0.0/16,SE,,,\n10.2.0.0/33,NL,,,\n10.3.0.0/16,TR-34,Istanbul\n"
               "10.1.0.0/16,NL,,,\n")
    assert ",NL," in done.stdout and ":2: " in done.stderr and "skipped 2 bad rows" in done.stderr


@pytest.mark.parametrize("content, complaint", [
    ("10.0.0.0/16,SE\n10.1.0.0/16,64500\n10.2.0.0/16,64501\n", ":2: '64500' is no country code"),
    ("10.0.0.0/16,64500\n10.1.0.0/16,NL\n", ":2: 'NL' is not an AS number"),
    ("10.1.0.0/16,NL,64500\n", ":1: 'NL' is not an AS number"),
    ("10.1.0.0/16 IT department\n", ":1: 'IT' is not an AS number"),
    ("network,geoname_id,registered_country_geoname_id\n10.1.0.0/16,2750405,2750405\n", "mmdb"),
])
def test_a_table_is_of_one_kind(content, complaint):
    done = ask(content, check=False)
    assert done.returncode == 1 and complaint in done.stderr
