"""Which identities are the operator's, and which a proxy's. The names imitate the root servers'."""

import pytest

from support import anyrtt, anyrtt_rows
from support.atlas import dns, trace, write

REFUSED = 5


@pytest.fixture
def rows(tmp_path):
    def listed(records, by, *flags, sites=None):
        if sites:
            (tmp_path / "sites").write_text("site,id\n" + "".join(
                f"site{number},{names}\n" for number, names in enumerate(sites)))
            flags += ("--sites", tmp_path / "sites")
        return anyrtt_rows("nodes", "list", write(tmp_path / "results", records), "--by", by,
                           "--asn", "none", *flags)
    return listed


def answers(*identities, **options):
    return [dns(probe, identity, **options) for probe, identity in enumerate(identities, 1)]


def findings(found):
    return [(row["finding"], row["vantage"]) for row in found]


STRANGERS = ["dns1", "eero", "localhost.localdomain", "DNS5-C1", "dns-cache-pt-01", "fake1",
             "ns1.isp.example.com", "ns2.provider.co.uk", "impostor-ams", "192.0.2.250"]


@pytest.mark.parametrize("listed, new", [
    ("nl-ams-aa", "br-gru-ab"),
    ("b1-lax b2-lax b1-ams b2-ams", "b3-sin"),
    ("rootns-lax2 rootns-fra1", "rootns-elyul4"),
    ("nnn1-lon3 a.r.ams5.nlams-0", "a.r.tko3.jptyo-1"),
    ("M-ORY-1 M-CDG-3", "M-NRT-JPNAP-2"),
    ("groot-con2-1 groot-pac-2", "groot-europe1-3"),
    ("s1.sth", "s2.bkk"),
    ("c01.LAX.eroot p01.ams.eroot", "pch1.mia2.eroot"),
    ("lax1a.c.root-servers.org", "AMS.cf.c.root-servers.org."),
    ("ns1.a.nic.co.uk", "dns9.nic.co.uk"),
    ("ns1.ams.nl ns1.fra.de", "ns2.gru.br"),
    ("london-ns1 paris-ns2", "amsterdam-ns1"),
    ("JNB LHR", "SIN"),
    ("a3f9c2e1", "00b17d4e"),
])
def test_a_new_name_is_unlisted_and_a_strangers_is_a_proxy(rows, listed, new):
    known = listed.split()
    found = rows(answers(*STRANGERS, new, *known * 12), "finding", sites=known)
    assert findings(found) == [("unlisted", None)] + [
        ("proxy", str(probe)) for probe in range(1, len(STRANGERS) + 1)]
    assert found[0]["evidence"].startswith(new)


def test_another_root_letter_is_another_operator(rows):
    listed = ["lax1a.c.root-servers.org"]
    found = rows(answers(*listed, "lax1a.f.root-servers.org"), "finding", sites=listed)
    assert findings(found) == [("proxy", "2")]


def test_the_majority_shows_names_that_the_list_does_not(rows):
    found = rows(answers("rootns-ams1", "rootns-fra2", "rootns-fra2", "eero"), "finding",
                 sites=["ams.example.net", "fra.example.net"])
    assert findings(found) == [("unlisted", None), ("unlisted", None), ("proxy", "4")]


@pytest.mark.parametrize("copies, finding", [(4, "proxy"), (5, "unlisted")])
def test_a_second_scheme_of_names_needs_ten_vantage_points(rows, copies, finding):
    records = answers(*["nnn1-lon3"] * 30, *["rootns-elyul4", "rootns-fra1"] * copies)
    assert {row["finding"] for row in rows(records, "finding", sites=["nnn1-lon3"])} == {finding}


def test_one_name_does_not_become_the_operators_by_being_seen_most(rows):
    found = rows(answers("ams1", *["hijacker"] * 5), "finding", sites=["ams1"])
    assert {row["finding"] for row in found} == {"proxy"}


@pytest.mark.parametrize("identities, proxies", [
    (["nl-ams-aa", "us-iad-aa"] * 4 + ["eero"], 1),
    (["nl-ams-aa", "us-iad-aa", "eero"], 0),
    (["london"] * 20 + ["ns-tokyo-2"], 0),
    (["ams1", "ams2"] * 10 + ["london1"], 0),
    (["nnn1-lon3", "nnn1-lax2"] * 20 + ["rootns-elyul4", "rootns-fra1"], 0),
])
def test_without_a_list_only_a_clear_majority_makes_a_name_foreign(rows, identities, proxies):
    [row] = rows(answers(*identities), "target")
    assert (row["proxies"], row["nodes"]) == (proxies, len(set(identities)) - proxies)


@pytest.mark.parametrize("identity, verdict, flagged", [
    ("filter7.isp.example", "unicast", [("suspect", "10")]),
    ("ns1.gru.example.net", "possible anycast", [])])
def test_a_refusal_in_a_strange_name_makes_no_node(rows, identity, verdict, flagged):
    records = answers(*["ns1.ams.example.net"] * 9) + [dns(10, identity, rcode=REFUSED)]
    assert rows(records, "target")[0]["verdict"] == verdict
    assert findings(rows(records, "finding")) == flagged


def test_servers_that_all_refuse_still_name_their_nodes(rows):
    assert len(rows(answers("london", "ns-tokyo-2", rcode=REFUSED), "node")) == 2


@pytest.mark.parametrize("others", [1, 9])
@pytest.mark.parametrize("identity, rcode", [("filter7", 0), ("filter7", REFUSED)])
def test_one_odd_identity_at_unrelated_addresses_is_a_proxy(rows, others, identity, rcode):
    records = [dns(99, identity, target="192.0.2.99", rcode=rcode)]
    for number in range(1, 21):
        target = f"192.0.2.{number}"
        records += answers(*[f"ns1.tld{number}.example"] * others, target=target)
        records.append(dns(99, identity, target=target, rcode=rcode))
    assert [row["verdict"] for row in rows(records, "target")] == ["unknown"] + ["unicast"] * 20
    assert findings(rows(records, "finding")) == [("proxy", "99")] * 21


def test_a_refusal_without_a_name_at_unrelated_addresses_is_a_proxy(rows):
    records = []
    for number in 1, 2:
        target = f"192.0.2.{number}"
        records += answers(*[f"ns.tld{number}.example"] * 2, target=target)
        records += [dns(9, "", target=target, rcode=REFUSED),
                    trace(9, "198.51.100.1", target=target)]
    assert findings(rows(records, "finding")) == [("proxy", "9")] * 2


def test_a_providers_odd_node_serves_all_its_addresses(rows):
    records = [record for number in range(1, 21) for record in answers(
        "london", "london", "london", "ns-tokyo-2", target=f"192.0.2.{number}")]
    assert {row["nodes"] for row in rows(records, "target")} == {2}


@pytest.mark.parametrize("routers, recursion, expected", [
    (["198.51.100.1", "198.51.100.2"], False, ["masquerade"]),
    (["198.51.100.1", "198.51.100.2"], True, ["proxy"] * 2),
    (["198.51.100.1"], False, ["proxy"]),
    (["192.0.2.7", "192.0.2.8"], False, ["proxy"] * 2)])
def test_traces_tell_a_masquerader_from_a_proxy(rows, routers, recursion, expected):
    records = answers(*["ams1"] * 5) + [trace(1, "192.0.2.1")]
    for probe, router in enumerate(routers, 11):
        records += [dns(probe, "impostor", recursion=recursion), trace(probe, router)]
    assert [row["finding"] for row in rows(records, "finding", sites=["ams1"])] == expected


@pytest.mark.parametrize("repliers, router", [("122", "2"), ("212", "2"), ("12", "1")])
def test_a_hop_is_the_router_that_replied_most(rows, repliers, router):
    record = trace(1, "192.0.2.1")
    record["result"][1]["result"] = [{"from": f"192.0.2.{last}", "rtt": 1} for last in repliers]
    assert [row["router"] for row in rows([record], "router")] == [f"192.0.2.{router}"]


@pytest.mark.parametrize("listed, given", [(".", ""), ("", "."), (".", ".")])
@pytest.mark.parametrize("flags", [(), ("--pattern", r"^ns1\.([a-z]+)\.example\.net$")])
def test_a_final_dot_does_not_matter(rows, listed, given, flags):
    names = [f"ns1.{site}.example.net" for site in ("ams", "gru", "iad")]
    [row] = rows(answers(*(name + given for name in names)), "target", *flags,
                 sites=[name + listed for name in names])
    assert (row["found"], row["proxies"]) == (3, 0)


def test_an_identity_at_two_sites_gets_a_warning(tmp_path):
    (tmp_path / "sites").write_text("site,id\nams,ns1 ns2\nams,ns1\nfra,NS1. ns2\n")
    said = anyrtt("nodes", "list", "-", "--sites", tmp_path / "sites", input="").stderr
    assert said.count("share the identity") == 1 and "sites ams and fra" in said
