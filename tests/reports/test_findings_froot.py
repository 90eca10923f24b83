"""Findings on real RTTs, for several seeds of the weights, among giants of random shapes."""

import random
import re

import pytest

from support import anyrtt, anyrtt_rows, froot

ORANGE, FIRST_GIANT = 3215, 4_200_000_000
HUBS = ["AMS", "ORD", "PAO", "HKG"]
# A region's nearest site, its RTT there, and its RTTs to the hubs.
REGIONS = [("AMS", 4, [4, 98, 145, 250]), ("ORD", 20, [88, 20, 68, 215]),
           ("PAO", 15, [145, 50, 15, 160]), ("HKG", 15, [260, 180, 135, 15]),
           ("FRA", 3, [9, 105, 150, 245]), ("LHR", 2, [8, 90, 138, 240]),
           ("AMS", 28, [28, 125, 170, 270]), ("HKG", 34, [170, 215, 175, 34])]


def weighed(generator, places, share):
    weights = [generator.uniform(1, 3) for _ in places]
    return [(*place, share * weight / sum(weights)) for place, weight in zip(places, weights)]


def healthy(generator, share=1):
    """One of its regions has no site of its own."""
    near = [region[:2] for region in generator.sample(REGIONS, generator.randint(3, 7))]
    return weighed(generator, [*near, (generator.choice(HUBS), generator.uniform(75, 90))], share)


def polarized(generator):
    hub = generator.randrange(len(HUBS))
    stays = generator.choice(REGIONS[4:6])
    drawn = [(HUBS[hub], rtts[hub]) for _, _, rtts in REGIONS[:4] + generator.sample(REGIONS, 1)]
    return [*weighed(generator, drawn, 0.85), (*stays[:2], 0.15)]


def astray(generator):
    return [*healthy(generator, 0.6), (generator.choice([*HUBS, "GRU"]), 250, 0.4)]


def top_share(places):
    return max(sum(share for site, _, share in places if site == top) for top, _, _ in places)


@pytest.fixture(scope="module", params=[1, *(pytest.param(seed, marks=pytest.mark.slow)
                                             for seed in range(2, 11))])
def service(request, cluster, tmp_path_factory):
    """The database, its prefixes, its findings, and the kinds that each giant should have."""
    generator, expected = random.Random(request.param), {}
    prefixes = froot.probes(request.param, share=0.7)
    for shape, kinds in [(healthy, []), (polarized, ["polarization"]), (astray, ["detour"])] * 8:
        asn = FIRST_GIANT + len(expected)
        share, places = generator.uniform(0.005, 0.02), shape(generator)
        # A detour to the site that has most of the rest is, by definition, a polarization.
        expected[asn] = ["polarization"] if kinds and top_share(places) >= 0.8 else kinds
        prefixes += froot.giant(asn, share, places, prefixes=generator.choice([1, 1, 2, 5]))
    database = cluster.migrated_database()
    froot.load(database, tmp_path_factory.mktemp("froot"), prefixes, request.param)
    findings = anyrtt_rows("report", "findings", *froot.SPAN, "--db", database.conninfo)
    return database, prefixes, findings, expected


def test_giants_are_judged_by_their_rtts(service):
    _, _, findings, expected = service
    assert {asn: [row["kind"] for row in findings if row["asn"] == asn] for asn in expected} \
        == expected


def test_orange_goes_to_palo_alto(service):
    _, prefixes, findings, _ = service
    french = [one for one in prefixes if (one.asn, one.country) == (ORANGE, "FR")]
    share = sum(one.share for one in french if one.site == "PAO") / sum(one.share for one in french)
    (row,) = [row for row in findings if row["asn"] == ORANGE]
    assert (row["kind"], row["country"], row["site"]) == ("detour", "FR", "PAO")
    assert row["site_share"] == pytest.approx(share, abs=0.01)


def test_no_isp_of_one_country_is_polarized(service):
    _, prefixes, findings, expected = service
    for row in findings:
        if row["kind"] == "polarization" and row["asn"] not in expected:
            assert len({one.country for one in prefixes if one.asn == row["asn"]}) > 1, row


def test_sri_lanka_and_thailand_are_sent_to_hong_kong(service):
    _, _, findings, _ = service
    assert {row["country"]: (row["kind"], row["reference_site"], "add a site" in row["advice"])
            for row in findings if row["country"] in ("LK", "TH")} \
        == dict.fromkeys(["LK", "TH"], ("distant_land", "HKG", False))


def test_the_list_is_short_and_holds_most_of_the_cost(service):
    database, _, findings, _ = service
    text = anyrtt("report", "findings", *froot.SPAN, "--db", database.conninfo).stdout
    left, percent = map(int, re.search(r"(\d+) more findings hold (\d+)%", text).groups())
    print(f"{len(findings) - left} of {len(findings)} findings hold {100 - percent}% of the cost")
    assert len(findings) - left <= 30 and percent <= 20
    assert max(map(len, text.splitlines())) <= 100
