"""Merging, verdicts, findings and scores, on made-up results."""

import itertools
import json
import statistics

import pytest

from support import anyrtt, anyrtt_rows
from support.atlas import dns, trace, write

A, A2, B, C = "192.0.2.1", "192.0.2.200", "198.51.100.1", "203.0.113.1"
PATTERN = ("--pattern", "^([a-z]{3})[0-9]$")


@pytest.fixture
def rows(tmp_path):
    return lambda records, by, *flags: anyrtt_rows(
        "nodes", "list", write(tmp_path / "results", records), "--by", by, "--asn", "none", *flags)


def seen(*views):
    """A probe for each pair of an identity and a router; None leaves one unmeasured."""
    return [make(probe, value) for probe, view in enumerate(views, 1)
            for make, value in zip((dns, trace), view) if value is not None]


@pytest.mark.parametrize("views, nodes, verdict", [
    ([("a", A), ("b", B)], 2, "anycast"),
    ([("a", A), ("b", A2)], 1, "unicast"),
    ([("a", A), ("a", B)], 1, "unicast"),
    ([("a", A), ("b", A), ("b", B), ("c", B)], 1, "unicast"),
    ([("a", None), ("b", None)], 2, "possible anycast"),
    ([("", A), ("", B)], 2, "possible anycast"),
    ([("", A), ("", A)], 1, "unicast"),
    ([("a", None), (None, A)], 2, "unicast"),
    ([("", None)], 0, "unknown"),
    ([("a", "10.0.0.1"), ("b", "10.0.0.1")], 2, "possible anycast"),
    ([("a", "fe80::1"), ("b", "fe80::1")], 2, "possible anycast"),
    ([("a", "2001:db8::1"), ("b", "2001:db8::2:1"), ("c", "2001:db8:0:1::1")], 2, "anycast"),
    ([("a", A)] * 30 + [("b", B)] * 30 + [("a", B)], 2, "anycast"),
])
def test_nodes_and_verdict(rows, views, nodes, verdict):
    [row] = rows(seen(*views), "target")
    assert (row["nodes"], row["verdict"], row["masquerading"]) == (nodes, verdict, 0)


@pytest.mark.parametrize("third, nodes", [
    ([dns(3, "a"), trace(3, B, time=600)], 1),
    ([dns(3, "a"), trace(3, B, time=7200)], 2),
    ([dns(3, "a"), trace(3, A, time=10), trace(3, B, time=20)], 2),
    ([dns(3, "a"), trace(3, A, time=10), trace(3, B, time=20), dns(3, "a", time=30)], 1),
    ([dns(3, "a"), trace(3, A, time=10), trace(3, B, time=20), dns(3, "b", time=30)], 2),
])
def test_a_route_change_joins_nothing(rows, third, nodes):
    assert len(rows(seen(("a", A), ("b", B)) + third, "node")) == nodes


def test_a_pattern_joins_a_site_and_keeps_two_apart(rows):
    found = rows(seen(("ams1", A), ("AMS2", B), ("fra1", A)), "node", *PATTERN)
    assert [(row["site"], row["vantages"]) for row in found] == [("ams", 2), ("fra", 1)]


def test_targets_stay_apart(rows):
    records = [dns(1, "a"), dns(1, "b", target="2001:DB8:0::53")]
    assert [row["verdict"] for row in rows(records, "target")] == ["unicast", "unicast"]
    assert [row["id"] for row in rows(records, "id", "--target", "2001:db8::0:53")] == ["b"]


def test_findings_without_a_control_query(rows):
    records = seen(*[("ams1", A)] * 5, ("eero", None), ("", B), ("", None)) + [
        dns(9, "ams1", recursion=True)]
    assert [(row["finding"], row["vantage"]) for row in rows(records, "finding", *PATTERN)] == [
        ("masquerade", None), ("proxy", "6"), ("proxy", "9"), ("suspect", "8")]


@pytest.mark.parametrize("foreign, is_doubted", [(3, False), (4, True)])
def test_a_pattern_that_fits_few_is_doubted(tmp_path, foreign, is_doubted):
    file = write(tmp_path / "results", seen(*[("ams1", A)] * 3, *[("rootns-ams6", B)] * foreign))
    assert ("most identities fit neither" in anyrtt("nodes", "list", file, *PATTERN).stderr) == \
        is_doubted


def test_a_site_list_with_a_row_commented_out_and_a_no_break_space(rows, tmp_path):
    (tmp_path / "sites").write_text("site,id\nams,ams1\u00a0ams2\n#fra,fra1\n")
    found = rows(seen(("ams2", A)), "site", "--sites", tmp_path / "sites")
    assert [(row["site"], row["answers"]) for row in found] == [("ams", 1)]


def test_a_resolver_as_the_target_is_no_proxy(rows):
    assert rows([dns(probe, "a", recursion=True) for probe in (1, 2, 3)], "finding") == []


def test_a_reply_faster_than_light(rows, tmp_path):
    (tmp_path / "sites").write_text("site;id;latitude;longitude\nsyd;syd1;-33,946;151,177\n")
    (tmp_path / "probes").write_text(json.dumps({"count": 2, "results": [
        {"id": probe, "geometry": {"coordinates": [4.764, 52.309]}} for probe in (1, 2)]}))
    found = rows([dns(1, "syd1", 280), dns(2, "syd1", 4)], "vantage",
                 "--sites", tmp_path / "sites", "--probes", tmp_path / "probes")
    assert [row["finding"] for row in found] == [None, "suspect"]
    assert found[0]["distance_km"] == pytest.approx(16660, rel=0.002)


def test_precision_and_recall(rows, tmp_path):
    (tmp_path / "sites").write_text("site,id\nams,ams1 ams2\nfra,fra1\niad,iad1\nsyd,syd1\n")
    views = [("ams1", A), ("ams1", A), ("ams2", B), ("fra1", C), ("fra1", C), ("iad1", None),
             ("syd7", None)]
    flags = ("--sites", tmp_path / "sites")
    [row] = rows(seen(*views), "target", *flags)
    assert [row[key] for key in ("listed", "found", "overcounts", "precision", "recall")] == \
        [4, 3, 1, 0.75, 0.75]
    assert [row["finding"] for row in rows(seen(*views), "finding", *flags)] == ["unlisted"]
    assert rows(seen(*views), "target", *flags, *PATTERN)[0]["precision"] == 1

    def mean_recall(count):
        return statistics.mean(len({name[:3] for name, _ in chosen} - {"syd"}) / 4
                               for chosen in itertools.combinations(views, count))
    assert {row["vantages"]: row["recall"] for row in rows(seen(*views), "recall", *flags)} == {
        count: pytest.approx(mean_recall(count), abs=0.001) for count in (1, 2, 5, 7)}


@pytest.mark.parametrize("content, cause", [
    ("site,policy\nams,regional\n", "sites:2: policy: 'regional'"),
    ("site,address\nams,192.0.2.300\n", "sites:2: '192.0.2.300' is not an IP address"),
    ("site,address\nams,192.0.2.1\nfra,192.0.2.1\n", "sites:3: 192.0.2.1 belongs to both"),
    ("town,id\nams,ams1\n", "sites: no header line with the columns site"),
    ("site\n", "sites: lists no site"),
    ('{"Sites": [{"Town": "Amsterdam"}', "sites:1: the file ends within"),
    ('{"Operator": "x"}', 'no "Sites"'),
])
def test_a_bad_site_list(tmp_path, content, cause):
    (tmp_path / "sites").write_text(content)
    done = anyrtt("nodes", "list", "-", "--sites", tmp_path / "sites", input="", check=False)
    assert done.returncode == 1 and cause in done.stderr


@pytest.mark.parametrize("flags, cause", [
    (["--pattern", "("], "not a POSIX"), (["--pattern", "ams"], "in brackets"),
    (["--pattern", r"(\d)"], "[0-9]"), (["--by", "recall"], "--sites"),
])
def test_usage_errors(flags, cause):
    done = anyrtt("nodes", "list", "-", *flags, input="", check=False)
    assert done.returncode == 2 and cause in done.stderr
