"""anyrtt optimal on matrices and Atlas results, against plain Python."""

import itertools
import json
import math
import random
import statistics

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows, atlas

HEADER = "vantage,site,rtt_ms,chosen\n"
SMALL = HEADER + """a,ams,10.5,1
a,iad,90,0
b,ams,20.25,0
b,iad,1100.125,1
c,ams,80,1
c,iad,30,0
"""
SMALL_ROW = {"vantages": 3, "mishits": 2, "median_ms": 80, "optimal_median_ms": 20.25,
             "penalty_p25_ms": 307.469, "penalty_median_ms": 564.938, "penalty_p75_ms": 822.406}


@pytest.fixture
def optimal(tmp_path):
    def run_on(content, *flags, check=True):
        path = tmp_path / "m.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        done = anyrtt("optimal", "--matrix", path, "--format", "json", "--asn", "none", *flags,
                      check=check)
        return json.loads(done.stdout) if check else done
    return run_on


class World:
    """Vantage points and sites on a plane; a third are routed at random."""

    def __init__(self, seed, vantages=120, sites=7):
        chance = random.Random(seed)
        places = {f"s{i}": (chance.uniform(0, 200), chance.uniform(0, 99)) for i in range(sites)}
        self.sites = list(places)
        self.rtts, self.chosen, self.queries = [], [], []
        for _ in range(vantages):
            here = chance.uniform(0, 200), chance.uniform(0, 99)
            rtts = {site: round(math.dist(here, at) * chance.uniform(1, 1.5), 3)
                    for site, at in places.items()}
            self.rtts.append(rtts)
            self.chosen.append(chance.choice(self.sites) if chance.random() < 1 / 3
                               else min(rtts, key=rtts.get))
            self.queries.append(chance.choice([0, 1, 2, 30]))
        rows = [f"v{i},{site},{rtt},{int(site == self.chosen[i])},{self.country(i)},"
                f"AS{64500 + i % 5},{self.policy(site)},{self.queries[i]}\n"
                for i, rtts in enumerate(self.rtts) for site, rtt in rtts.items()]
        chance.shuffle(rows)
        self.csv = HEADER.strip() + ",country,asn,policy,queries\n" + "".join(rows)

    def country(self, i):
        return ["NL", "NA", "BR"][i % 3]

    def policy(self, site):
        return "local" if site in ("s0", "s1", "s2") else "global"

    def best(self, i, sites=None):
        return min(sites or self.sites, key=self.rtts[i].get)

    def row(self, keep=lambda i: True, sites=None, weighted=False):
        members = list(filter(keep, range(len(self.rtts))))
        pairs = {}
        for i in members:
            best = self.best(i, sites)
            reached = self.chosen[i] if self.chosen[i] in (sites or self.sites) else best
            pairs[i] = self.rtts[i][reached], self.rtts[i][best]
        counted = [pairs[i] for i in members for _ in range(self.queries[i] if weighted else 1)]
        penalties = [actual - best for actual, best in counted if actual > best]
        quartiles = statistics.quantiles(penalties, n=4, method="inclusive") \
            if len(penalties) > 1 else (penalties or [None]) * 3
        return approx(dict(zip(SMALL_ROW, [
            len(members), sum(actual > best for actual, best in pairs.values()),
            *map(statistics.median, zip(*counted)), *quartiles])), abs=0.001)

    def mean(self, sites, weighted=False):
        return statistics.fmean([min(rtts[site] for site in sites) for rtts in self.rtts],
                                self.queries if weighted else None)


def summary(row):
    return {key: row[key] for key in SMALL_ROW}


def test_the_default_row(optimal):
    [row] = optimal(SMALL)
    assert list(row.items()) == list(SMALL_ROW.items())


@pytest.mark.parametrize("seed", range(3))
def test_totals_and_groups(optimal, seed):
    world = World(seed)
    assert optimal(world.csv) == [world.row()]
    assert summary(optimal(world.csv, "--weighted")[0]) == world.row(weighted=True)
    for by, column, key_of in [("site", "site", world.chosen.__getitem__),
                               ("country", "country", world.country),
                               ("as", "asn", lambda i: 64500 + i % 5)]:
        rows = optimal(world.csv, "--by", by)
        assert {row[column]: summary(row) for row in rows} == {
            key: world.row(lambda i: key_of(i) == key) for key in map(key_of, range(120))}
        shares = [row["penalty_share"] for row in rows]
        assert shares == sorted(shares, reverse=True) and sum(shares) == approx(1, abs=0.01)


def test_whom_to_call_first(optimal):
    rows = optimal("vantage,site,rtt_ms,chosen,asn\na,x,20,1,1\na,y,10,0,1\nb,x,10,0,2\n"
                   "b,y,70,0,2\nb,z,40,1,2\n", "--by", "as")
    assert [(row["asn"], row["penalty_share"], row["reaches"], row["best"]) for row in rows] == \
        [(2, 0.75, "z", "x"), (1, 0.25, "x", "y")]


def test_by_policy(optimal):
    world = World(4)
    kinds = [(world.policy(site), world.policy(world.best(i)))
             for i, site in enumerate(world.chosen) if site != world.best(i)]
    assert [(row["reaches"], row["best"], row["mishits"], row["share"])
            for row in optimal(world.csv, "--by", "policy")] == [
        (*kind, kinds.count(kind), approx(kinds.count(kind) / len(kinds), abs=0.001))
        for kind in itertools.product(["global", "local"], repeat=2)]


def test_what_if(optimal):
    world = World(5)
    [row] = optimal(world.csv, "--without", "S3")
    assert summary(row) == world.row(sites=set(world.sites) - {"s3"})
    assert row["moved"] == world.chosen.count("s3")
    [row] = optimal(world.csv, "--only", "s1,s2", "--only", "s6")
    assert summary(row) == world.row(sites=["s1", "s2", "s6"])


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_best_k_matches_brute_force(optimal, seed, weighted):
    world = World(seed, 40, 9)
    rows = optimal(world.csv, "--by", "k", *["--weighted"] * weighted)
    assert [row["k"] for row in rows] == list(range(1, 10))
    for row in rows:
        least = min(world.mean(sites, weighted)
                    for sites in itertools.combinations(world.sites, row["k"]))
        assert row["exact"] and row["mean_ms"] == approx(least, abs=0.001)
        assert world.mean(row["sites"].split(","), weighted) == approx(least)


def test_best_k_is_not_greedy_nor_fooled_by_gaps(optimal):
    rows = optimal(HEADER + "a,west,1,0\na,mid,40,1\na,east,99,0\nb,west,99,0\nb,mid,40,1\n"
                   "b,east,1,0\na,rare,0.5,0\n", "--by", "k", "--max-k", 2)
    assert [row["sites"] for row in rows] == ["mid", "east,rare"]


def test_ties_gaps_repeats_and_the_margin(optimal, tmp_path):
    content = HEADER + "tie,x,5,0\ntie,y,5,1\nlost,x,5,0\nlost,y,,1\nnowhere,x,5,0\n" + "".join(
        f"many,x,{rtt},1\n" for rtt in range(20, 9, -1)) + "many,y,10.9,0\n"
    [row] = optimal(content)
    assert (row["vantages"], row["mishits"], row["penalty_median_ms"]) == (2, 1, 0.1)
    [row] = optimal(content, "--margin", "0.1")
    assert (row["mishits"], row["penalty_median_ms"]) == (0, None)
    errors = optimal(content, check=False).stderr
    assert "is unknown: 1" in errors and "that they reach: 1" in errors


GERMAN = SMALL.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("content", [
    ("Messung, März;;;\r\n;;;\r\n" + GERMAN.replace("\n", "\r\n") + ";;;\r\n").encode("utf-8-sig"),
    ("sep=;\n" + GERMAN.replace("1100,", "1.100,")).encode("cp1252"),
    GERMAN.replace("1100,", "1\u00a0100,").replace(";", "\t").encode("utf-16"),
    "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.splitlines()),
    SMALL.replace("1100.125", '"1,100.125"').replace(",1\n", ",TRUE\n").replace(",0\n", ",\n"),
    SMALL.replace(HEADER, "Vantage, Site, RTT (ms), Chosen\n").replace("c,ams", "C , AMS"),
    "".join(",".join(["", *line.split(",")[::-1], "note"]) + "\n" for line in SMALL.splitlines()),
    "# comment\n" + SMALL.replace("c,ams", HEADER + "# more, from c\nc,ams").replace("\na", "\n#1"),
    SMALL + "#d,ams,500,1\n",
    SMALL.replace(",", "  "),
    HEADER + 'a,ams,"10,500",1\nb,ams,"20,250",0\nb,iad,"1100,125",1\nc,ams,"80,000",1\n'
    'c,iad,"30,000",0\n',
    "note\t" + "".join(("\t" if i % 2 else "x\t" * (i > 0)) + line.replace(",", "\t") + "\n"
                       for i, line in enumerate(SMALL.splitlines())),
], ids=range(12))
def test_a_matrix_as_a_spreadsheet_saves_it(optimal, content):
    assert optimal(content) == [SMALL_ROW]


COUNTED = "vantage;site;rtt_ms;chosen;asn;queries\n"


@pytest.mark.parametrize("row", ["1.500;1;64500.000;1200.000", "1,5;1;64.500;1.200",
                                 "1.5;1;64 500;1,200.0"])
def test_counts_with_decimals_or_thousands(optimal, row):
    [found] = optimal(f"{COUNTED}a;ams;{row}\n", "--weighted", "--by", "vantage")
    assert (found["rtt_ms"], found["asn"], found["queries"]) == (1.5, 64500, 1200)


@pytest.mark.parametrize("content, flags, cause", [
    (COUNTED + "a;ams;1.5;1;;30.000\n", [], "m.csv:2: '30.000' may be a decimal or"),
    (COUNTED + "a;ams;1;1;;0.125\n", [], "m.csv:2: queries: '0.125' is not a whole number"),
    (SMALL + "d,ams,fast,1\n", [], "m.csv:8: rtt_ms: 'fast' is not a number"),
    (SMALL + "d,ams,-1,1\n", [], "m.csv:8: rtt_ms: '-1'"),
    (SMALL + "d,ams,12,5,1\n", [], "m.csv:8: 5 cells under a header of 4"),
    (SMALL + "d,ams,12\n", [], "m.csv:8: the row ends"),
    (SMALL + "d,ams,12,2\n", [], "m.csv:8: chosen: '2'"),
    (SMALL + "c,syd,12,1\n", [], "m.csv:8: c has two chosen sites, ams and syd"),
    (SMALL + ",syd,12,1\n", [], "m.csv:8: the vantage is missing"),
    (SMALL + '"d,syd,12,1\n', [], "m.csv:8: a quote is not closed"),
    (SMALL + 'd,syd,"1,200",1\n', [], "m.csv:8: '1,200' may be a decimal or"),
    (GERMAN + "d;syd;1.200;1\n", [], "m.csv:8: '1.200' may be a decimal or"),
    ("vantage,site,rtt_ms\n", [], "no header line with the columns vantage,site,rtt_ms,chosen"),
    (HEADER, [], "has no row"),
    (HEADER + "".join(f"a,s{i},1,0\n" for i in range(1100)), [], "more than 1000 sites"),
    (SMALL, ["--without", "syd"], "no site 'syd'"),
    (SMALL, ["--without", "ams,iad"], "no site with an RTT is left"),
    (SMALL, ["--weighted"], "no vantage point has queries"),
    (SMALL, ["--by", "policy"], "no site has a policy"),
], ids=range(19))
def test_bad_input(optimal, content, flags, cause):
    done = optimal(content, *flags, check=False)
    assert (done.returncode, done.stdout) == (1, "") and cause in done.stderr


def test_a_matrix_without_its_flag():
    done = anyrtt("optimal", "rtts.csv", check=False)
    assert done.returncode == 2 and "after --matrix" in done.stderr


def test_the_plot():
    content = HEADER + "a,x,50,1\na,y,20,0\n"
    lines = anyrtt("optimal", "--matrix", "-", "--plot", input=content).stdout.splitlines()
    top, bottom, axis = lines[4], lines[14], lines[16]
    assert top == "100% |" + " " * 24 + "o" * 36 + "*"
    assert bottom == "  0% |" + "*" * 24 + "#" * 36
    assert axis.split() == "0 10 20 30 40 50 ms".split()


def test_from_atlas(tmp_path):
    world = World(6, 30, 4)
    unicast = {site: f"198.51.100.{number}" for number, site in enumerate(world.sites, 1)}
    (tmp_path / "sites").write_text("site,address\n" + "".join(
        f"{site},{address}\n" for site, address in unicast.items()))
    records = [atlas.dns(99, "eero"), atlas.ping(1, atlas.SERVICE, [1])]
    for i, rtts in enumerate(world.rtts):
        records += [atlas.dns(i + 1, f"ns{n}.{world.chosen[i]}") for n in (1, 2)]
        records += [atlas.dns(i + 1, "ns1.s0", time=9),
                    atlas.dns(i + 1, "ns1.s1", target=unicast["s1"])]
        for site, rtt in rtts.items():  # the second of eleven is the 10th percentile
            records += [atlas.ping(i + 1, unicast[site], [rtt + 5] * 9 + [None]),
                        atlas.ping(i + 1, unicast[site], [rtt, rtt / 2])]
            records[-1]["result"].append({"rtt": 0.001, "dup": 1})
    command = ["optimal", atlas.write(tmp_path / "results", records), "--sites", tmp_path / "sites",
               "--pattern", r"^ns.\.(s.)$"]
    assert anyrtt_rows(*command) == [world.row()]

    (tmp_path / "asn").write_text("10.0.0.0/8 64500\n")
    (tmp_path / "probes").write_text('{"objects": [{"id": 1, "asn_v4": 64501}]}')
    found = anyrtt_rows(*command, "--by", "as", "--asn", tmp_path / "asn",
                        "--probes", tmp_path / "probes")
    assert {row["asn"]: row["vantages"] for row in found} == {64501: 1, 64500: 29}

    other = atlas.write(tmp_path / "other", [atlas.dns(1, "ns1.s2", target="192.0.2.53")])
    assert "choose by --target" in anyrtt(*command, other, check=False).stderr
    assert anyrtt_rows(*command, other, "--target", atlas.SERVICE) == [world.row()]


def test_pings_of_the_first_firmware_and_by_host_name(tmp_path):
    summary_only = {"fw": 0, "prb_id": 1, "addr": "198.51.100.1", "name": "ams1.example",
                    "rcvd": "3", "min": "10", "avg": "30", "max": "60"}
    lost = {**summary_only, "rcvd": 0, "min": -1, "avg": -1, "max": -1}
    file = atlas.write(tmp_path / "results", [summary_only, lost, atlas.dns(1, "ams2.example")])
    assert anyrtt_rows("optimal", file, "--pattern", "^([a-z]+)[0-9]")[0]["median_ms"] == 12

    anycast = atlas.write(tmp_path / "more", [{**atlas.ping(1, atlas.SERVICE, [1]),
                                               "dst_name": "ns1.example"}])
    command = ["optimal", file, anycast, "--pattern", "^([a-z]+)[0-9]"]
    assert "by --target" in anyrtt(*command, check=False).stderr
    assert anyrtt_rows(*command, "--target", atlas.SERVICE)[0]["mishits"] == 0
