"""Rankings and coverage, against the raw events and PostgreSQL's percentile_cont."""

import collections
import json

import pytest

from support import anyrtt, anyrtt_rows
from support.feed import HOUR, feed, observed, tick
from support.fleet import moment
from support.scenario import Scenario

KEYS = {"sites": "site", "ases": "asn", "prefixes": "prefix", "countries": "country"}
QUANTILES = ["p10_ms", "p25_ms", "median_ms", "p75_ms", "p90_ms"]
FILTERS = [{}, {"site": "fra"}, {"asn": 64501}, {"service": "b", "family": 6}]


@pytest.fixture(scope="module")
def loaded(cluster, tmp_path_factory):
    """The site fra is a merger of two, and what is loaded is read by a reader."""
    scenario = Scenario(seed=5)
    rng = scenario.random
    for _ in range(120):
        scenario.add(rng.choice("ab"), rng.choice([0, *range(64500, 64512)]),
                     rng.choice(["NL", "US", "JP"]), rng.choice(["ams", "fra", "old", "o'hare"]),
                     [rng.lognormvariate(3.5, 1.2) % 900 for _ in range(rng.randint(1, 3))],
                     family=rng.choice([4, 6]), samples=rng.choice([0, 1, 2, 9, 60]),
                     queries=rng.randint(1, 40), lost=rng.choice([0, 0, 3]), jitter=0.3)
    scenario.events = [event._replace(site="ams") if rng.random() < 0.1 else event
                       for event in scenario.events]
    # Away from the ends of hours, where an ACK would fall in the next.
    scenario.events = [event._replace(country=event.country if event.asn else None)
                       for event in scenario.events if event.time % 3600 < 3595]
    database = cluster.migrated_database()
    scenario.load(database, tmp_path_factory.mktemp("rankings"))
    anyrtt("db", "grant", "analyst", "--reader", "--db", database.conninfo)
    database.rows("UPDATE anyrtt_store.site SET name = 'fra' WHERE name = 'old'")
    scenario.events = [event._replace(site="fra") if event.site == "old" else event
                       for event in scenario.events]
    return scenario, database.as_role("analyst")


def grouped(events, *fields, **only):
    groups = collections.defaultdict(list)
    for event in events:
        if all(getattr(event, field) == value for field, value in only.items()):
            groups[tuple(getattr(event, field) for field in fields)].append(event)
    return groups


def rtts(events):
    return [event.rtt_ms for event in events if isinstance(event.rtt_ms, float)]


def flags_of(only):
    return [word for field, value in only.items()
            for word in ("--as" if field == "asn" else f"--{field}", value)]


def true_quantiles(database, groups):
    rows = database.rows("""
        SELECT (SELECT percentile_cont('{0.1,0.25,0.5,0.75,0.9}'::float8[])
                       WITHIN GROUP (ORDER BY rtt::float8) FROM json_array_elements_text(list) rtt)
        FROM json_array_elements(%s) list""", json.dumps([rtts(one) for one in groups.values()]))
    return {key: row["percentile_cont"] for key, row in zip(groups, rows)}


def check_counts(row, events, unknown):
    samples, lost = len(rtts(events)), sum(event.rtt_ms == "lost" for event in events)
    sites = collections.Counter(event.site for event in events)
    truth = {"queries": len(events), "samples": samples, "retransmitted": lost,
             "few_samples": samples < 10, "sites": len(sites),
             "retransmit_rate": pytest.approx(lost / (lost + samples), abs=1e-6)
             if lost + samples else None,
             "ases": len({event.asn for event in events} - {0}),
             "resolvers": pytest.approx(len({event.client for event in events}), rel=0.05, abs=1),
             "top_site_share": pytest.approx(max(sites.values()) / len(events), abs=1e-6),
             **dict.fromkeys(unknown)}
    assert {name: row[name] for name in truth if name in row} \
        == {name: truth[name] for name in truth if name in row}
    assert "top_site" not in row or sites[row["top_site"]] == max(sites.values())


@pytest.mark.parametrize("name", KEYS)
@pytest.mark.parametrize("only", FILTERS, ids=str)
def test_a_ranking_matches_the_raw_samples(loaded, name, only):
    scenario, database = loaded
    groups = grouped(scenario.events, "service", "family", KEYS[name], **only)
    wholes = grouped(scenario.events, "service", "family",
                     **{field: value for field, value in only.items() if field != KEYS[name]})
    quantiles = true_quantiles(database, groups)
    rows = scenario.report(database, name, *flags_of(only))
    assert len(rows) == len(groups) > 0
    unknown = ["resolvers"] if name == "countries" and "asn" in only else []
    for row in rows:
        key = row["service"], row["family"], row[KEYS[name]]
        check_counts(row, groups[key], unknown)
        assert ("resolvers" in row) == (name != "prefixes")
        assert row["query_share"] == pytest.approx(len(groups[key]) / len(wholes[key[:2]]),
                                                   abs=1e-6)
        assert [row[column] for column in QUANTILES] \
            == pytest.approx(quantiles[key] or [None] * 5, rel=0.01, abs=0.002)
        if quantiles[key]:
            assert row["iqr_ms"] == pytest.approx(row["p75_ms"] - row["p25_ms"], abs=0.001)
            assert row["excess_ms"] == pytest.approx(
                row["queries"] * max(row["median_ms"] - 20, 0), abs=1)
        else:
            assert row["iqr_ms"] is None and row["excess_ms"] is None


def country_table(folder, *countries):
    """AS 64501 has 10.N.0.0/16 in the Nth country."""
    (folder / "ases.tsv").write_text("".join(
        f"10.{n}.0.0\t10.{n}.255.255\t64501\t{country}\tWide\n"
        for n, country in enumerate(countries)))
    return "--asn", folder / "ases.tsv"


def resolvers_by_country(database):
    rows = anyrtt_rows("report", "countries", "--from", moment(HOUR), "--to", moment(HOUR + 7200),
                       "--db", database.conninfo)
    return {row["country"]: row["resolvers"] for row in rows}


def test_a_small_country_of_a_large_as_gets_all_its_resolvers(database, tmp_path):
    """The AS's sketch is too full to change for most of them. Each asks in two hours."""
    planted = {"US": 40000, "NL": 2000, "IS": 30}
    feed(database, [observed(time, f"10.{n}.{i // 256}.{i % 256}", "q")
                    for time in (HOUR, HOUR + 3600)
                    for n, count in enumerate(planted.values()) for i in range(count)],
         *country_table(tmp_path, *planted))
    assert resolvers_by_country(database) == pytest.approx(planted, rel=0.05)


def test_resolvers_are_unknown_where_evicted_prefixes_went(database, tmp_path):
    feed(database, [observed(HOUR, "10.0.0.1", "q"), observed(HOUR, "10.9.0.1", "q"),
                    observed(HOUR, "10.1.0.1", "s", 5000)],
         "--max-prefixes", 1, *country_table(tmp_path, "US", "NL"))
    assert resolvers_by_country(database) == {"NL": 1, None: None}


@pytest.mark.parametrize("name", KEYS)
def test_order_and_limit(loaded, name):
    scenario, database = loaded
    for sort, column in [("queries", "queries"), ("median", "median_ms"), ("iqr", "iqr_ms"),
                         ("excess", "excess_ms")]:
        rows = scenario.report(database, name, "--sort", sort)
        ranks = [(sort == "queries" or not row["few_samples"],
                  -1 if row[column] is None else row[column]) for row in rows]
        assert ranks == sorted(ranks, reverse=True)
        assert scenario.report(database, name, "--sort", sort, "--limit", 5) == rows[:5]


@pytest.mark.parametrize("only", FILTERS, ids=str)
def test_coverage(loaded, only):
    scenario, database = loaded
    events = [event._replace(time=event.time // 3600 * 3600) for event in scenario.events]
    groups = grouped(events, "time", "service", "family", **only)
    wholes = grouped(events, "time", "family",
                     **{field: value for field, value in only.items() if field != "service"})
    rows = scenario.report(database, "coverage", *flags_of(only))
    assert len(rows) == len(groups)
    for row, (key, group) in zip(rows, sorted(groups.items())):
        ases = [one for (asn,), one in grouped(group, "asn").items() if asn]
        prefixes = list(grouped(group, "prefix").values())
        timed_ases, timed_prefixes = list(filter(rtts, ases)), list(filter(rtts, prefixes))
        assert row == pytest.approx({
            "hour": moment(key[0]).replace("+00:00", "Z"), "service": key[1], "family": key[2],
            "queries": len(group), "service_share": len(group) / len(wholes[key[0], key[2]]),
            "samples": len(rtts(group)), "ases": len(ases), "ases_with_rtt": len(timed_ases),
            "as_coverage": len(timed_ases) / len(ases),
            "as_query_coverage": sum(map(len, timed_ases)) / len(group),
            "prefixes": len(prefixes), "prefixes_with_rtt": len(timed_prefixes),
            "prefix_coverage": len(timed_prefixes) / len(prefixes),
            "query_coverage": sum(map(len, timed_prefixes)) / len(group),
            **dict.fromkeys(["solicited", "converted", "given_up", "would_solicit"])}, abs=1e-6)


def test_the_busiest_prefixes_without_a_sample(loaded):
    scenario, database = loaded
    groups = grouped(scenario.events, "service", "prefix")
    rows = scenario.report(database, "unsampled")
    assert {(row["service"], row["prefix"]): row["queries"] for row in rows} \
        == {key: len(group) for key, group in groups.items() if not rtts(group)}
    assert [row["queries"] for row in rows] == sorted([row["queries"] for row in rows])[::-1]


def test_a_table_has_bars_on_one_scale_and_marks_thin_rows(database, tmp_path):
    scenario = Scenario()
    scenario.add("ns", 1, "NL", "ams", [10], samples=20, jitter=0)
    scenario.add("ns", 2, "NL", "ams", [20, 40, 52, 60, 90], samples=20, jitter=0)
    scenario.add("ns", 3, "NL", "ams", [900] * 30, samples=0, queries=1)
    scenario.add("ns", 4, "NL", "ams", [900], samples=1, queries=0)
    scenario.load(database, tmp_path)

    def table(name):
        return anyrtt("report", name, *scenario.span(), "--db", database.conninfo,
                      env={"LANG": "C"})

    head, wide, near, unsampled, thin, note = table("ases").stdout.splitlines()
    start = head.index("0  ")
    assert head.endswith("100 ms")
    assert [line[start:] for line in (wide, near, unsampled, thin)] \
        == ["    -----===|==-------", "  |", "", " " * 23 + "|"]
    assert " *1 " in thin and "*" not in near and note.startswith("* too few")
    assert "first 25 rows" in table("prefixes").stderr
    assert len(scenario.report(database, "prefixes")) == 37


def test_the_running_hour_counts(database):
    samples = [observed(HOUR + 10 * i, "10.0.0.1", "s", 1000 * (i + 1)) for i in range(21)]
    # The last query's minute has been sent, but not its five minutes.
    feed(database, samples + [observed(HOUR + 310, "10.0.0.1", "q"), tick(HOUR + 400)],
         "--keep-open")
    span = ["--from", moment(HOUR), "--to", moment(HOUR + 960), "--db", database.conninfo]
    for name in "sites", "ases":
        (row,) = anyrtt_rows("report", name, *span)
        assert (row["samples"], row["resolvers"], row["query_share"]) == (21, 1, 1)
        assert row["median_ms"] == pytest.approx(11, rel=0.01)
    (row,) = anyrtt_rows("report", "coverage", *span)
    assert (row["queries"], row["query_coverage"]) == (22, None)
    assert "when an hour has ended" in anyrtt("report", "findings", *span).stderr


def test_mistakes_and_empty_answers_are_explained(loaded):
    _, database = loaded
    for words, status, message in [
            (["sites"], 0, "the database holds 2026-03-01T12:00:00Z to 2026-03-01T15:00:00Z"),
            (["moves", "--format", "json"], 0, "the earlier period has no data"),
            (["ases", "--site", "asm"], 0, "a site named asm"),
            (["findings", "--service", "c"], 0, "a service named c"),
            (["site"], 2, "name one report"),
            (["sites", "--from", "1h", "--to", "2h"], 2, "--from must lie before --to"),
            (["sites", "--sort", "mean"], 2, "queries, median, iqr or excess"),
            (["coverage", "--sort", "iqr"], 2, "leave out --sort"),
            (["ases", "--as", "4294967296"], 2, "AS number"),
            (["ases", "--family", "5"], 2, "4 or 6"),
            (["ases", "--before-to", "1h"], 2, "belong to moves"),
            (["moves", "--from", "1h", "--before-from", "10m"], 2, "must end after it starts")]:
        done = anyrtt("report", *words, "--db", database.conninfo, check=False)
        assert (done.returncode, message in done.stderr) == (status, True), (words, done.stderr)
