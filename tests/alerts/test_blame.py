"""Blame, on tables of witnesses."""

import json

import pytest


def route(asn, country):
    return asn << 31 | (1 + 26 * (ord(country[0]) - 65) + ord(country[1]) - 65) << 21


# AS1 is a giant at every site. The others are small, and NL reaches two sites.
ROUTES = [
    *((site, "a", 1, "US", 400) for site in ("ams", "fra", "iad", "sin")),
    *(("ams", "ab"[asn % 2], asn, ("NL", "BE")[asn // 2 % 2], 25) for asn in range(10, 22)),
    *(("fra", "a", asn, ("NL", "DE", "DE")[asn % 3], 25) for asn in range(30, 42)),
    *(("iad", "a", asn, ("US", "CA")[asn % 2], 25) for asn in range(50, 62)),
    *(("sin", "a", asn, ("SG", "JP")[asn % 2], 25) for asn in range(70, 82))]
WITNESSES = """anyrtt_store.with_suspects(ARRAY(
    SELECT one FROM json_populate_recordset(NULL::anyrtt_store.witness, %s) one), 'ns', %s, %s)"""


@pytest.fixture(scope="module", name="schema")
def shared_database(cluster):
    return cluster.migrated_database()


def witnesses(is_hit, moves_to=None):
    rows = []
    for site, server, asn, country, weight in ROUTES:
        hit = int(is_hit(site=site, server=server, asn=asn, country=country))
        place = {"site": moves_to, "from_site": site} if hit and moves_to else {"site": site}
        rows.append({**place, "server": server, "route": route(asn, country), "weight": weight,
                     "hit": hit})
    return json.dumps(rows)


def having(**wanted):
    return lambda **own: all(own[key] in values for key, values in wanted.items())


@pytest.mark.parametrize("is_hit, moves_to, dark, known, cause", [
    (having(asn=[]), None, [], [], None),
    (having(site=["ams"]), None, [], [], "site:ams"),
    (having(site=["fra"]), None, [], [], "site:fra"),
    (having(site=["ams"], server=["b"]), None, [], [], "server:ams/b"),
    (having(asn=[1]), None, [], [], "as:1"),
    (having(country=["NL"]), None, [], [], "country:NL"),
    (having(asn=[10, 11, 12, 13, 15, 16]), None, [], [], "site:ams"),
    (having(asn=range(100)), None, [], [], "service:ns"),
    (having(asn=range(10, 100, 3)), None, [], [], "service:ns"),
    # Two whole sites are two faults, and the larger comes first.
    (having(site=["ams", "iad"], asn=[1, *range(10, 22), *range(50, 60)]), None, [], [],
     "site:ams"),
    # A known cause need only come near the best.
    (having(country=["DE"]), None, [], [], "country:DE"),
    (having(site=["fra"], asn=[1, *range(31, 42)]), None, [], ["server:fra/a"], "server:fra/a"),
    (having(site=["fra"], asn=range(30, 42)), None, [], ["country:DE"], "country:DE"),
    (having(site=["fra"]), None, [], ["service:ns"], "site:fra"),
    # Those who stayed are no alibi for the site that a leak leads to.
    (having(asn=range(10, 16)), "sin", [], [], "site:sin"),
    (having(country=["DE"]), "sin", [], [], "country:DE"),
    # A country is blamed for a move only if it moved as a whole, or was there already.
    (having(asn=[31, 32, 34]), "sin", [], [], "site:sin"),
    (having(country=["NL"], site=["fra"]), "ams", [], [], "country:NL"),
    (having(asn=[1], site=["ams", "fra"]), "sin", [], [], "as:1"),
    # A site that has gone dark, or is being repaired, is the cause of the moves from it.
    (having(site=["ams"]), "fra", ["ams"], [], "site:ams"),
    (having(asn=range(10, 16)), "fra", [], ["site:ams"], "site:ams")])
def test_best_suspect(schema, is_hit, moves_to, dark, known, cause):
    assert schema.value(f"SELECT anyrtt_store.best_suspect({WITNESSES}, %s)",
                        witnesses(is_hit, moves_to), dark, known, known) == cause


@pytest.mark.parametrize("asns, cause", [([1, 1, 1, 2, 2], "as:1"),
                                         ([1, 2, 3, 4, 5], "service:ns")])
def test_two_ases_that_move_apart_are_two_faults(schema, asns, cause):
    rows = [{"site": site, "from_site": "ams", "server": "a", "route": route(asn, country),
             "weight": 100, "hit": 1}
            for asn, site, country in zip(asns, "vwxyz", ["NL", "BE", "DE", "FR", "GB"])]
    assert schema.value(f"SELECT anyrtt_store.best_suspect({WITNESSES})", json.dumps(rows), [],
                        []) == cause


@pytest.mark.parametrize("second_asn, cause", [(1, "as:1"), (2, "country:US")])
def test_it_takes_two_ases_to_blame_a_country(schema, second_asn, cause):
    rows = [{"site": "ams", "from_site": "iad", "server": server, "route": route(asn, country),
             "weight": 100, "hit": int(country == "US")}
            for server, asn, country in [("a", 1, "US"), ("b", second_asn, "US"), ("a", 1, "NL"),
                                         ("b", 1, "NL")]]
    assert schema.value(f"SELECT anyrtt_store.best_suspect({WITNESSES})", json.dumps(rows), [],
                        []) == cause


@pytest.mark.parametrize("said, estimate", [
    ([1, 1, 1, 1], 0.75), ([1, 1, 0, 0], 0.25), ([1], 0), ([0, 0], 0), ([], 0)])
def test_silent_witness_gets_the_shrunken_mean_of_the_others(schema, said, estimate):
    rows = [{"site": "ams", "server": "a", "route": route(asn, "NL"), "weight": 1, "hit": hit,
             "harm": 1} for asn, hit in enumerate([None, *said], 1)]
    assert schema.value(f"""
        SELECT hit FROM unnest(anyrtt_store.victims({WITNESSES}, 'site:ams', false))
        WHERE lingers IS NULL""", json.dumps(rows), [], []) == pytest.approx(estimate)
