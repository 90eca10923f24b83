"""Findings are exactly the planted ones. Each case is a service, with a healthy background."""

import collections
import itertools
import re

import pytest

from support import anyrtt
from support.scenario import Scenario

HOMES = {"NL": "ams", "DE": "fra", "US": "iad", "BR": "gru", "JP": "nrt", "AU": "syd"}
WORLD = [6, 14, 45, 85, 99, 110, 145, 190, 260]
CASES = {}


class Case:
    """What one service sees, and the (kind, family, site, asn, country) that it should give."""

    def __init__(self, scenario, service):
        self.scenario, self.service, self.random = scenario, service, scenario.random
        self.expected, self.needs_countries = set(), set()
        self.asns = itertools.count(64500)

    def add(self, country, site, rtts_ms, asn=None, **options):
        asn = next(self.asns) if asn is None else asn
        self.scenario.add(self.service, asn, country, site, rtts_ms, **options)
        return asn

    def background(self, countries=HOMES):
        for country in countries:
            for rtt_ms in 8, 22:
                self.add(country, HOMES[country], [rtt_ms, rtt_ms + 3], samples=8, queries=4)

    def expect(self, kind, family=4, site=None, asn=None, country=None, needs_countries=False):
        finding = kind, family, site, asn, country
        self.expected.add(finding)
        if needs_countries or kind == "distant_land":
            self.needs_countries.add(finding)


def case(plant):
    CASES[plant.__name__] = plant


@case
def the_papers_faults_together(net):
    net.background()
    for family in 4, 6:
        net.add("US", "ams", WORLD, asn=15169, family=family, queries=200)
        net.expect("polarization", family, "ams", 15169)
    net.add("US", "iad", [20], asn=15169, samples=0, queries=1)
    net.add("US", "iad", [10, 30, 60, 74, 80, 110, 180], asn=8075, queries=60)
    net.expect("polarization", 4, "iad", 8075)
    net.add("US", "iad", [20, 28, 40], asn=7922)
    net.add("US", "gru", [115, 139, 185], asn=7922, family=6)
    net.expect("detour", 6, "gru", 7922)
    for rtt_ms in 110, 140, 180:
        asn = net.add("CN", "nrt", [rtt_ms, rtt_ms + 30, rtt_ms + 110], jitter=0.2)
        net.add("CN", "fra", [260, 290], asn=asn, family=6)
    net.expect("distant_land", 4, country="CN")
    net.expect("distant_land", 6, country="CN")


@case
def healthy_networks(net):
    net.background()
    for country, site in HOMES.items():
        net.add(country, site, [4, 15], asn=13335)
        net.add("US", site, [4, 15], asn=16509, family=6)
    net.add("US", "iad", [5, 20, 35, 55, 70])
    net.add("NL", "ams", [8, 9, 10, 11, 12, 13, 14, 15, 240])


@case
def slow_but_not_by_routing(net):
    net.background()
    net.add("US", "lax", [10, 12])
    for _ in range(2):
        net.add("US", "iad", [600, 620, 640])
    net.add("DE", "fra", [30] * 8, jitter=lambda rtt: rtt + net.random.uniform(0, 280))
    net.add("JP", "nrt", [9] * 30, samples=3, jitter=lambda rtt: rtt + net.random.uniform(0, 280))
    net.add("FJ", "syd", [120, 125])
    tunnelled = net.add("NL", "ams", [10, 12])
    net.add("NL", "ams", [120, 125], asn=tunnelled, family=6)


@case
def too_few_samples(net):
    net.background()
    net.add("US", "gru", [140], samples=5, queries=500)
    net.add("US", "ams", WORLD, samples=1)
    for _ in range(3):
        net.add("CN", "nrt", [160], samples=2)
    net.add("IN", "nrt", [160], samples=0)


@case
def unknown_ases_are_no_network(net):
    net.background()
    net.add(None, "ams", WORLD, asn=0)


@case
def one_site_has_no_routing(net):
    net.background(["NL"])
    net.add("US", "ams", WORLD)


@case
def a_big_as_takes_a_detour(net):
    net.background()
    asn = net.add("US", "gru", [130, 140, 150], queries=900)
    net.expect("detour", 4, "gru", asn, needs_countries=True)


@case
def many_small_ases_show_two_detours(net):
    net.background(["NL"])
    for _ in range(6):
        net.add("US", "iad", [25], samples=2)
    for _ in range(2):
        net.expect("detour", 4, "gru", net.add("US", "gru", [130, 150]), needs_countries=True)


@case
def a_leak_takes_most_of_a_country(net):
    net.background()
    for _ in range(6):
        asn = net.add("DE", "syd", [280, 290], queries=100)
        net.expect("detour", 4, "syd", asn, needs_countries=True)


@case
def part_of_one_family_takes_a_detour(net):
    net.background(["NL", "BR"])
    asn = net.add("US", "iad", [20, 30])
    net.add("US", "lax", [20, 30], asn=asn)
    net.add("US", "iad", [20, 30], asn=asn, family=6)
    net.add("US", "gru", [139, 150], asn=asn, family=6)
    net.expect("detour", 6, "gru", asn)


@case
def one_family_of_a_whole_country_takes_a_detour(net):
    net.background(["NL"])
    for _ in range(3):
        asn = net.add("US", "iad", [20, 30])
        net.add("US", "gru", [139, 150], asn=asn, family=6)
        net.expect("detour", 6, "gru", asn)


@case
def a_global_as_hides_no_detour_and_no_distant_land(net):
    net.background()
    for site in HOMES.values():
        net.add("US", site, [5, 7], asn=13335)
        net.add("CN", site, [5, 7], asn=45102, queries=100)
    net.expect("detour", 4, "gru", net.add("US", "gru", [135, 145]), needs_countries=True)
    for site in "nrt", "nrt", "fra":
        net.add("CN", site, [130, 150] if site == "nrt" else [290, 300])
    net.expect("distant_land", country="CN")


@case
def a_polarized_as_is_nothing_else(net):
    net.background(["NL", "JP"])
    net.expect("polarization", 4, "nrt", net.add("JP", "nrt", [55, 99, 150]))
    for asn in 15169, 8075:
        net.add("US", "ams", [20, 120, 140, 160, 250], asn=asn)
        net.expect("polarization", 4, "ams", asn)
    net.add("US", "nrt", [5, 8], asn=15169, family=6)
    for country, rtt_ms in {"NL": 5, "US": 90, "JP": 230, "ZA": 170}.items():
        net.add(country, "ams", [rtt_ms, rtt_ms + 5], asn=32934)
    net.expect("polarization", 4, "ams", 32934)


@case
def a_distant_land_of_small_and_wide_ases(net):
    net.background()
    for _ in range(12):
        net.add("IN", "nrt", [net.random.uniform(120, 200)], samples=2)
    for _ in range(3):
        net.add("CN", "nrt", [70, 130, 160, 200, 280])
    net.expect("distant_land", country="IN")
    net.expect("distant_land", country="CN")


@case
def a_one_country_isp_with_a_slow_prefix_is_not_polarized(net):
    net.background()
    asn = net.add("DE", "fra", [9, 12, 14, 20, 25, 30], queries=0)
    net.add("DE", "fra", [170], asn=asn, queries=900)
    net.add("US", "iad", [46, 50, 90, 105, 117])
    net.add("US", "iad", [9, 21, 22, 84, 87])


@case
def an_isp_that_uses_many_sites_of_its_continent_takes_a_detour(net):
    net.background()
    net.add("FR", "fra", [12, 15])
    asn = net.add("FR", "iad", [150, 160, 170, 180])
    for site in "ams", "fra":
        net.add("FR", site, [20, 30, 35], asn=asn)
    net.expect("detour", 4, "iad", asn)


@case
def giants_that_the_table_puts_in_one_country(net):
    net.background()
    for farthest_ms, sites in (75, ["iad", "ams", "fra"]), (90, ["iad", "ams"]), (88, ["ams"]):
        healthy = net.add("US", "nrt", [farthest_ms], samples=30)
        for site in sites:
            net.add("US", site, [8], asn=healthy, samples=30)
    polarized = net.add("US", "ams", [3, 9, 12, 28, 95, 145, 210], queries=73)
    net.add("US", "iad", [10], asn=polarized, queries=93)
    net.expect("polarization", 4, "ams", polarized)
    for far_site in "syd", "ams":
        astray = net.add("US", far_site, [250, 255])
        for site in "ams", "fra", "iad":
            net.add("US", site, [5], asn=astray)
        net.expect("detour", 4, far_site, astray)


def plant_at_random(net):
    rng = net.random
    countries = rng.sample(sorted(HOMES), rng.randint(3, 6))
    sites = [HOMES[country] for country in countries]

    def add(country, site, low, high, prefixes=None, **options):
        """A network in one place: its prefixes are within a fifth of each other."""
        base, prefixes = rng.uniform(low, high), prefixes or rng.randint(1, 5)
        return net.add(country, site, [base * rng.uniform(1, 1.2) for _ in range(prefixes)],
                       samples=rng.randint(20, 40) // prefixes + 1, queries=rng.randint(0, 30),
                       jitter=rng.uniform(0.02, 0.2), **options)

    for country in countries:
        for _ in range(rng.randint(2, 4)):
            asn = add(country, HOMES[country], 2, 32)
            if rng.random() < 0.4:
                add(country, HOMES[country], 2, 40, asn=asn, family=6)
    for _ in range(rng.randint(0, 2)):
        asn, registered = next(net.asns), rng.choice([None, "US"])
        for country in countries:
            add(registered or country, HOMES[country], 2, 25, asn=asn)
    for _ in range(rng.randint(0, 2)):
        asn, site, family = next(net.asns), rng.choice(sites), rng.choice([4, 6])
        spread = [rng.uniform(3, 30), rng.uniform(95, 140), rng.uniform(160, 300)]
        net.add(rng.choice(countries), site, spread * rng.randint(1, 2)
                + [rng.uniform(40, 300) for _ in range(rng.randint(1, 12))], asn=asn,
                family=family, samples=rng.randint(4, 15), jitter=rng.uniform(0.02, 0.15))
        net.expect("polarization", family, site, asn)
    for _ in range(rng.randint(0, 2)):
        country, far = rng.sample(countries, 2)
        family, has_both = rng.choice([4, 6]), rng.random() < 0.5
        asn = add(country, HOMES[far], 105, 280, family=family)
        if has_both:
            add(country, HOMES[country], 5, 32, asn=asn, family=10 - family)
        net.expect("detour", family, HOMES[far], asn, needs_countries=not has_both)
    for land in rng.sample(["CN", "ZA", "IN"], rng.randint(0, 2)):
        for _ in range(rng.randint(2, 6)):
            asn = add(land, rng.choice(sites), 115, 300)
            if rng.random() < 0.3:
                add(land, rng.choice(sites), 115, 300, asn=asn)
        net.expect("distant_land", country=land)


def planted(plants, seed):
    scenario = Scenario(seed)
    cases = {name: Case(scenario, name) for name in plants}
    for name, plant in plants.items():
        plant(cases[name])
    return scenario, cases


def check(database, scenario, cases, countries):
    found = collections.defaultdict(list)
    for row in scenario.report(database, "findings"):
        country = row["country"] if row["kind"] == "distant_land" else None
        found[row["service"]].append((row["kind"], row["family"], row["site"], row["asn"], country))
    expected = {name: one.expected - (set() if countries else one.needs_countries)
                for name, one in cases.items()}
    if not countries:
        # Only the country tells such an AS from one that is spread over the world.
        expected.pop("a_distant_land_of_small_and_wide_ases", None)
    assert {name: sorted(found[name], key=str) for name in expected} \
        == {name: sorted(findings, key=str) for name, findings in expected.items()}


@pytest.mark.parametrize("countries", [True, False])
def test_cases(database, tmp_path, countries):
    scenario, cases = planted(CASES, 1)
    scenario.load(database, tmp_path, countries)
    check(database, scenario, cases, countries)


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.slow)
                                          for seed in range(3, 21))])
def test_random_fleets(database, tmp_path, seed):
    scenario, cases = planted({f"fleet{number}": plant_at_random for number in range(25)}, seed)
    scenario.load(database, tmp_path, countries=seed % 2 == 1)
    check(database, scenario, cases, countries=seed % 2 == 1)


def test_evidence_order_filters_and_settings(database, tmp_path):
    scenario, _ = planted({"ns": CASES["the_papers_faults_together"]}, 1)
    scenario.load(database, tmp_path)

    def kinds(*flags):
        return [row["kind"] for row in scenario.report(database, "findings", *flags)]

    rows = scenario.report(database, "findings")
    assert rows == sorted(rows, key=lambda row: -row["excess_now_ms"])
    assert (rows[0]["asn"], rows[0]["as_name"]) == (15169, "NET-15169")
    assert rows[0]["median_ms"] == pytest.approx(99, rel=0.1) and rows[0]["site_share"] > 0.999
    (detour,) = scenario.report(database, "findings", "--as", "AS7922", "--family", "6")
    assert (detour["country"], detour["reference_site"], detour["queries"]) == ("US", "iad", 72)
    assert (detour["median_ms"], detour["reference_ms"]) == pytest.approx((139, 28), rel=0.1)
    assert "its IPv4" in detour["advice"]
    assert kinds("--site", "nrt") == ["distant_land"]
    assert kinds("--sort", "median", "--limit", "1") == ["distant_land"]
    shown = anyrtt("report", "findings", *scenario.span(), "--db", database.conninfo).stdout
    assert rows[0]["advice"].replace("AS15169", "AS15169 (NET-15169)") in " ".join(shown.split())
    anyrtt("settings", "set", "findings.detour_ms", "150", "--service", "ns",
           "--db", database.conninfo)
    assert sorted(set(kinds())) == ["distant_land", "polarization"]


def test_a_distant_land_is_sent_to_a_nearer_site_if_there_is_one(database, tmp_path):
    net = Case(Scenario(), "ns")
    net.background(["NL", "US"])
    for _ in range(2):
        net.add("HK", "hkg", [3])
        net.add("TH", "iad", [220])
        net.add("LK", "iad", [265], queries=200)
        net.add("NG", "ams", [106])
    net.add("LK", "hkg", [138])
    # Registered next door to Sri Lanka, and running in Amsterdam.
    net.add("IN", "ams", [18])
    net.scenario.load(database, tmp_path)
    lands = {row["country"]: row for row in net.scenario.report(database, "findings")}
    assert {country: (row["reference_site"], "add a site" in row["advice"])
            for country, row in lands.items()} \
        == {"LK": ("hkg", False), "TH": ("hkg", False), "NG": (None, True)}
    assert lands["LK"]["reference_ms"] == pytest.approx(138, rel=0.05)
    assert lands["LK"]["remedy"] == lands["TH"]["remedy"] != lands["NG"]["remedy"]


def test_the_list_holds_what_carries_the_cost_under_its_remedies(database, tmp_path):
    net = Case(Scenario(), "ns")
    net.background(["DE"] * 5)
    asns = [net.add("DE", ["syd", "gru"][rank % 2], [250], samples=16, queries=4000 // rank ** 2)
            for rank in range(1, 51)]
    net.scenario.load(database, tmp_path)
    rows = net.scenario.report(database, "findings")
    assert len(rows) == 50
    assert sum(row["cost_ms"] for row in rows) == pytest.approx(
        sum(row["excess_ms"] for row in rows) / len(net.scenario.events), rel=0.001)

    def listed(*flags):
        text = anyrtt("report", "findings", *net.scenario.span(), *flags,
                      "--db", database.conninfo).stdout
        assert max(map(len, text.splitlines())) <= 100
        return text, [int(asn) for asn in re.findall(r"detour +AS(\d+)", text)]

    text, shown = listed()
    assert 12 <= len(shown) <= 30 and f"\n{50 - len(shown)} more findings hold 10% of" in text
    assert re.findall(r"(\w+) draws clients", text) == ["gru", "syd"]
    assert [(asn - asns[0]) % 2 for asn in shown] == sorted((asn - asns[0]) % 2 for asn in shown)
    assert sorted(listed("--limit", 0)[1]) == asns
