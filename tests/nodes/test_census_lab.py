"""A made-up root zone with three providers, probed from three places; and the watch."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from lab.census import BLOCKS, SITES, CensusLab
from support import anyrtt, anyrtt_rows, need_root

ALPHA = ["198.18.1.1", "198.18.1.2", "2001:db8:53:1::1"]
BRAVO = ["198.18.2.1", "198.18.2.2"]
CHARLIE = ["198.18.3.1"]
ANYCAST = {"ns1.{site}.alpha.example": ALPHA, "s1.{site}": BRAVO, "charlie{number}": CHARLIE}
UNICAST = {"198.18.1.9": ("iad", "lone.alpha.example"), "198.18.2.9": ("syd", "s7.syd"),
           "198.18.3.9": ("ams", "charlie9")}
DOWN, BLOCKED = "198.18.9.1", "198.18.3.2"

ROOT = f"""$ORIGIN .
$TTL 86400
@ SOA a.root hostmaster.root ( 1 1800 900
      604800 86400 )
@ NS a.root
a.root A {CHARLIE[0]}
one NS a.nic.one
    NS b.nic.one
    NS c.nic.one
one DS 1 13 2 {"ab" * 32}
a.nic.one A {ALPHA[0]}
          AAAA {ALPHA[2]}
B.NIC.ONE A 198.18.1.9
c.nic.one A {DOWN}
two NS a.nic.two
two NS b.nic.two
two NS c.nic.two
two NS ns.elsewhere.example
a.nic.two A {ALPHA[1]}
b.nic.two A {BRAVO[0]}
c.nic.two A 198.18.3.9
three NS a.nic.three
three NS b.nic.two
a.nic.three A {BRAVO[1]}
four NS a.nic.four
four NS b.nic.four
a.nic.four A 198.18.2.9
b.nic.four A {BLOCKED}
www.four A 198.18.9.80
"""


@pytest.fixture(scope="module")
def lab():
    need_root()
    with CensusLab() as running:
        running.build()
        for number, site in enumerate(SITES, 1):
            for pattern, addresses in ANYCAST.items():
                running.serve(site, pattern.format(site=site, number=number), addresses)
                for address in addresses:
                    running.route(address, site, vantage=site)
        for address, (site, identity) in UNICAST.items():
            running.serve(site, identity, [address])
            running.route(address, site)
        # Its host refuses each query, so no probe has to wait for a time-out.
        running.hosts["ams"].ip(f"address add {DOWN} dev lo")
        running.route(DOWN, "ams")
        running.serve("rogue", "mirror|7", [ALPHA[0]])
        running.serve("rogue", "", [BRAVO[0]])
        running.wait_for_servers()
        yield running


@pytest.fixture(scope="module")
def census(lab):
    (lab.folder / "root.zone").write_text(ROOT)
    (lab.folder / "blocked").write_text(f"{BLOCKED}/32\n")
    with ThreadPoolExecutor(6) as pool:
        runs = [pool.submit(lab.probe, site, family, "--targets", lab.folder / "root.zone",
                            "--blocklist", lab.folder / "blocked", "--timeout", "30s")
                for site in SITES for family in (4, 6)]
    return [run.result() for run in runs]


def listed(census, by):
    return [tuple(row.values()) for row in anyrtt_rows(
        "nodes", "list", "-", "--by", by, input="".join(done.stdout for done in census))]


def test_only_name_servers_that_are_not_blocked_are_probed(census):
    lines = {line["target"]: line for done in census[:2]
             for line in map(json.loads, done.stdout.splitlines())}
    assert sorted(lines) == sorted([*ALPHA, *BRAVO, *CHARLIE, *UNICAST, DOWN])
    assert lines[BRAVO[0]]["zones"] == ["two", "three"]
    assert [hop["from"] for hop in lines[ALPHA[0]]["hops"]] == [f"{BLOCKS['ams']}.2", ALPHA[0]]
    for note in "8 of 9 addresses replied", "block list: 1", "1, such as ns.elsewhere.example":
        assert note in census[0].stderr


def test_verdicts_by_zone(census):
    assert listed(census, "zone") == [
        (".", 1, 1, 0, 0, 0, 1, 1, 1, "charlie#"),
        ("four", 1, 0, 0, 1, 0, 0, 0, 1, "s#.???"),
        ("one", 4, 2, 0, 1, 1, 0.5, 0.5, 1, "*.alpha.example"),
        ("three", 2, 2, 0, 0, 0, 1, 1, 1, "s#.???"),
        ("two", 3, 2, 0, 1, 0, 0.667, 0.667, 3, None)]
    assert listed(census, "finding") == []


def test_groups_by_provider(census):
    assert [(*row[:-1], set(row[-1].split(","))) for row in listed(census, "provider")] == [
        ("*.alpha.example", 4, 3, 0, 1, 0, 2, "one", {*ALPHA, "198.18.1.9"}),
        ("s#.???", 3, 2, 0, 1, 0, 3, "four,three", {*BRAVO, "198.18.2.9"}),
        ("charlie#", 2, 1, 0, 1, 0, 2, ".", {*CHARLIE, "198.18.3.9"})]


def test_a_trace_steps_back_where_the_way_there_is_shorter(lab, tmp_path):
    (tmp_path / "list").write_text(CHARLIE[0])
    lab.hosts["iad"].sysctl({"ipv4/ip_default_ttl": 57})
    try:
        done = lab.probe("iad", 4, "--targets", tmp_path / "list", "--timeout", "10s")
    finally:
        lab.hosts["iad"].sysctl({"ipv4/ip_default_ttl": 64})
    assert json.loads(done.stdout)["router"] == f"{BLOCKS['iad']}.2"


@pytest.mark.parametrize("address, names", [(ALPHA[0], "ns1.{}.alpha.example"),
                                            (BRAVO[0], "s1.{}")], ids=["foreign", "nameless"])
def test_the_check_is_critical_only_while_a_masquerader_is_there(lab, tmp_path, address, names):
    (tmp_path / "list").write_text(address)
    (tmp_path / "sites").write_text("site,id\n" + "".join(
        f"{site},{names.format(site)}\n" for site in SITES))

    def check_with_fourth_vantage_at(site):
        lab.route(address, site, vantage="rogue")
        with open(tmp_path / "lines", "a") as lines:
            for vantage in BLOCKS:
                lines.write(lab.probe(vantage, 4, "--targets", tmp_path / "list",
                                      "--timeout", "10s").stdout)
        return anyrtt("nodes", "list", tmp_path / "lines", "--sites", tmp_path / "sites",
                      "--check", check=False)

    before, during, after = map(check_with_fourth_vantage_at, ["ams", "rogue", "ams"])
    assert [done.returncode for done in (before, during, after)] == [0, 2, 0]
    assert during.stdout.startswith("CRITICAL: 1 alert") and "|" not in during.stdout
    assert f"router {BLOCKS['rogue']}.2" in during.stdout
