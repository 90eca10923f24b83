"""Real results of RIPE Atlas, against the figures in their manifest."""

import collections
import csv
import gzip
import json
import re

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows, atlas, shared_data

DATA = shared_data("atlas")
SITES = shared_data("sites")
B_ROOT = "dns-hostnamebind-broot-10310-20181212"
B_PATTERN = "^b[0-9]+-(lax|mia)$"
with open(DATA / "MANIFEST.tsv") as manifest:
    TRUTH = {row["file"]: row for row in csv.DictReader(manifest, delimiter="\t")}


def figure(file, name):
    return re.search(rf"(?:^|; ){name}=([^; ]*)", TRUTH[file]["ground_truth"])[1]


def pairs(text, separator=","):
    return {key.strip(): value for key, value in
            (pair.rsplit(":", 1) for pair in text.split(separator))}


def rows(path, by, *flags):
    return anyrtt_rows("nodes", "list", DATA / path, "--by", by, "--asn", "none", *flags)


def near(text):
    return approx(float(text), abs=0.0011)


def test_cloudflare():
    file = "dns-idserver-cloudflare-1768147-20150321.json.gz"
    medians = pairs(figure(file, "median_rt_by_id"))
    assert {row["id"]: (row["answers"], row["median_ms"]) for row in rows(file, "id")} == {
        name: (int(count), near(medians[name]))
        for name, count in pairs(figure(file, "ids")).items()}
    [target] = rows(file, "target")
    assert target["vantages"] == int(figure(file, "probes"))
    assert target["median_ms"] == near(figure(file, "median_rt"))
    assert sum(row["ids"] > 1 for row in rows(file, "vantage")) == 4


@pytest.mark.parametrize("file", ["dns-quad9-24980204.json", "dns-quad9-29083406.json"])
def test_quad9_with_and_without_abuf(file):
    [target] = rows(file, "target", "--pattern", r"\.([a-z]+)\.rrdns\.pch\.net$")
    assert target["ids"] == int(figure(file, "distinct_ids"))
    assert target["sites"] == target["nodes"] == int(figure(file, "distinct_sites"))
    assert target["median_ms"] == near(figure(file, "median_rt"))
    assert target["verdict"] == "anycast"
    assert sum(row["answers"] for row in rows(file, "id")) == int(figure(file, "with_id"))


def test_an_identity_that_is_a_cname():
    file = "dns-quad9-24980149.json"
    assert {row["id"]: str(row["answers"]) for row in rows(file, "id")} == \
        pairs(figure(file, "cname_targets"))
    assert rows(file, "finding") == []


def test_nsid():
    file = "dns-nsid-lroot-1071935.json"
    assert {row["vantage"]: row["id"] for row in rows(file, "vantage")} == \
        pairs(TRUTH[file]["ground_truth"], ";")


def usual_routers(file):
    """By probe, the commonest source of the hop before the target, for each trace that has one."""
    routers = collections.defaultdict(list)
    with gzip.open(DATA / file) as lines:
        for record in map(json.loads, lines):
            sources = {hop.get("hop"): [reply["from"] for reply in hop.get("result", [])
                                        if "from" in reply and "late" not in reply]
                       for hop in record["result"]}
            last = next((hop for hop in sources if record["dst_addr"] in sources[hop]), 0)
            if before := sources.get(last - 1):
                routers[record["prb_id"]].append(max(before, key=before.count))
    return routers


def test_f_root_routers():
    file = "traceroute-froot-5004-20151020.jsonl.gz"
    routers = rows(file, "router")
    by_probe = usual_routers(file)
    assert {row["router"]: row["traces"] for row in routers} == collections.Counter(
        router for seen in by_probe.values() for router in seen)
    assert sum(row["traces"] for row in routers) == int(figure(file, "with_penultimate"))
    assert [row["router"] for row in routers[:5]] == list(pairs(figure(file, "top")))
    assert sum(row["private"] for row in routers) == 9
    [target] = rows(file, "target")
    assert (target["vantages"], target["traces"], target["median_ms"]) == (8912, 16477, 24.026)
    assert target["nodes"] == len({row["router"].rsplit(".", 1)[0] for row in routers
                                   if not row["private"]})
    assert sum(row["routers"] > 1 for row in rows(file, "vantage")) == \
        sum(len(set(seen)) > 1 for seen in by_probe.values())


@pytest.mark.parametrize("kind", ["dns", "ping", "traceroute"])
def test_no_firmware_sample_is_skipped(kind):
    done = anyrtt("nodes", "list", DATA / f"firmware-samples-{kind}.jsonl", "--by", "target")
    assert "skipped" not in done.stderr
    assert kind != "ping" or "left out: 15" in done.stderr


def test_pings(tmp_path):
    file = DATA / "ping-unicast-3359986.json"
    records = json.loads(file.read_text())
    ids = atlas.write(tmp_path / "ids", [atlas.dns(record["prb_id"], "a") for record in records])
    found = anyrtt_rows("optimal", file, ids, "--unicast", f"a={records[0]['dst_addr']}",
                        "--by", "vantage", "--asn", "none")
    for row, record in zip(found, records, strict=True):
        least, middle, _ = sorted(reply["rtt"] for reply in record["result"])
        assert row["rtt_ms"] == near(least + 0.2 * (middle - least))


@pytest.fixture(scope="module")
def b_root(tmp_path_factory):
    """The flattened CSV, back in the form of Atlas."""
    records = []
    with gzip.open(DATA / f"{B_ROOT}.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            identity = re.sub(r"^\['(.*)'\]$", r"\1", row["hostnameBind"])
            record = atlas.dns(int(row["probeID"]), identity, float(row["rtt"] or 0), row["ip_dst"],
                               rcode=max(int(row["rcode"]), 0))
            if row["rcode"] == "-1":
                record["error"] = {"timeout": 5000}
                del record["result"]
            records.append(record)
    return atlas.write(tmp_path_factory.mktemp("atlas") / "b-root.json", records)


def test_b_root(b_root):
    assert rows(b_root, "site", "--pattern", B_PATTERN) == [
        {"site": "lax", "answers": 11227, "vantages": approx(9200, abs=200), "ids": 5,
         "median_ms": near(165.967)},
        {"site": "mia", "answers": 738, "vantages": approx(600, abs=100), "ids": 4,
         "median_ms": near(138.8345)},
        {"site": None, "answers": 69, "vantages": 57, "ids": 35, "median_ms": near(20.379)}]
    [target] = rows(b_root, "target", "--pattern", B_PATTERN)
    assert [target[key] for key in ("ids", "nodes", "sites", "proxies", "verdict")] == \
        [9, 2, 2, 57, "anycast"]
    assert len(rows(b_root, "id")) == 9 + 35


def test_b_root_without_a_pattern_by_its_majority(b_root):
    [target] = rows(b_root, "target")
    assert (target["ids"], target["proxies"]) == (9, 57)


@pytest.mark.parametrize("letter", "BFK")
def test_a_list_of_two_sites_is_enough_to_know_the_others(tmp_path, letter):
    sites = [site for site in json.loads((SITES / f"{letter}.json").read_text())["Sites"]
             if site["Identifiers"]]
    (tmp_path / "list").write_text(json.dumps({"Sites": sites[:2]}))
    names = [name for site in sites for name in site["Identifiers"]]
    file = atlas.write(tmp_path / "ids", [atlas.dns(n, name) for n, name in enumerate(names, 1)])
    found = rows(file, "finding", "--sites", tmp_path / "list")
    assert [row["finding"] for row in found] == \
        ["unlisted"] * sum(len(site["Identifiers"]) for site in sites[2:])


def test_b_root_against_a_later_list(b_root):
    [target] = rows(b_root, "target", "--sites", SITES / "B.json", "--pattern", B_PATTERN)
    assert [target[key] for key in ("listed", "found", "precision", "recall")] == [6, 2, 1, 0.333]
    findings = rows(b_root, "finding", "--sites", SITES / "B.json")
    assert [row["evidence"].split()[0] for row in findings if row["finding"] == "unlisted"] == \
        ["b5-lax"]
    assert sum(row["finding"] == "proxy" for row in findings) == 57


def test_b_root_by_country_as_its_author_published(b_root):
    found = rows(b_root, "country", "--probes", DATA / "probe-archive-20181211.json.gz")
    with open(DATA / f"{B_ROOT}.published-by-country.csv") as file:
        published = list(csv.DictReader(file, skipinitialspace=True))
    assert {row["country"]: (row["answers"], row["median_ms"]) for row in found} == {
        row["country"]: (int(row["nMesurements"]), near(row["medianRTT"])) for row in published}


@pytest.mark.parametrize("letter, in_service", [("B", 6), ("C", 12), ("F", 345), ("K", 116)])
def test_site_lists(tmp_path, letter, in_service):
    path = SITES / f"{letter}.json"
    names = [name for site in json.loads(path.read_text())["Sites"] for name in site["Identifiers"]
             if site["Status"] != "decommissioned"]
    file = atlas.write(tmp_path / "ids", [atlas.dns(1, name.upper()) for name in names])
    found = rows(file, "site", "--sites", path)
    assert len(found) == in_service
    assert sum(row["ids"] for row in found if row["site"]) == len(names)
