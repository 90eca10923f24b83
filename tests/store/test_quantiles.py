"""Seeded properties of histograms and sketches, in C and in SQL, against PostgreSQL's own sums."""

import itertools
import json
import random

import pytest

from support import BUILD, run
from support.feed import HOUR, feed, observed

FRACTIONS = [0.1, 0.25, 0.5, 0.75, 0.9]
COLUMNS = ["p10_ms", "p25_ms", "median_ms", "p75_ms", "p90_ms"]

SHAPES = [
    lambda rng: rng.randrange(300),
    lambda rng: round(rng.lognormvariate(10, 1.2)) % 3_000_000,
    lambda rng: rng.choice([900, 250_000]) + rng.randrange(50),
    lambda rng: max(0, 2 ** rng.randrange(25) + rng.randrange(-1, 2)),
    lambda rng: 20_000,
]


def sample_sets(seed):
    """RTTs in microseconds for each of some prefixes."""
    rng = random.Random(seed)
    sizes = [*range(1, 41), 99, 100, 101, 1000, 5000]
    return {f"10.{i}.{j}.0/24": [shape(rng) for _ in range(size)]
            for i, shape in enumerate(SHAPES) for j, size in enumerate(sizes)}


def exact_quantiles(database, sets, fractions):
    rows = database.rows("""
        SELECT key, percentile_cont(%s::float8[]) WITHIN GROUP (ORDER BY us::float8 / 1000) AS ms
        FROM jsonb_each(%s), jsonb_array_elements(value) us GROUP BY key""",
                         fractions, json.dumps(sets))
    return {row["key"]: pytest.approx(row["ms"], rel=0.01, abs=0.002001) for row in rows}


def as_observations(sets):
    return [observed(HOUR, prefix.replace("0/24", "1"), "s", us)
            for prefix, samples in sets.items() for us in samples]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_quantiles_are_those_of_percentile_cont(database, seed):
    sets = sample_sets(seed)
    feed(database, as_observations(sets))
    rows = database.rows("SELECT * FROM anyrtt.prefix_rtt_hourly")
    in_sql = {row["prefix"]: [row[column] for column in COLUMNS] for row in rows}
    assert in_sql == exact_quantiles(database, sets, FRACTIONS)
    assert all(row["iqr_ms"] == pytest.approx(row["p75_ms"] - row["p25_ms"]) for row in rows)

    lines = "".join(" ".join(map(str, samples)) + "\n" for samples in sets.values())
    in_c = run(BUILD / "tools" / "quantiles", *FRACTIONS, input=lines).stdout.splitlines()
    for prefix, line in zip(sets, in_c, strict=True):
        assert list(map(float, line.split())) == pytest.approx(in_sql[prefix], abs=1e-9)

    odd = [1, 0.999, 0, 0.333]
    rows = database.rows("""SELECT prefix, anyrtt.rtt_quantiles(histogram, %s::float8[]) AS ms
                            FROM anyrtt.prefix_rtt_hourly""", odd)
    assert {row["prefix"]: row["ms"] for row in rows} == exact_quantiles(database, sets, odd)


def test_merging_many_rows_gives_the_quantiles_of_all_samples(database):
    sets = sample_sets(4)
    feed(database, as_observations(sets))
    merged = database.row("""
        SELECT anyrtt.rtt_merge(histogram ORDER BY prefix) AS up,
               anyrtt.rtt_merge(histogram ORDER BY prefix DESC) AS down,
               anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5) AS median
        FROM anyrtt.prefix_rtt_hourly""")
    whole = database.value("SELECT histogram FROM anyrtt.site_rtt_hourly")
    assert merged["up"] == merged["down"] == whole
    everything = {"all": list(itertools.chain(*sets.values()))}
    assert [merged["median"]] == exact_quantiles(database, everything, [0.5])["all"]


# Each server weighs its own samples by its own queries, so these depend on the split.
BY_SERVER = ["site", "seconds_observed", "weighted_histogram", "weighted_median_ms",
             "weighted_iqr_ms", "weighted_mean_ms", "query_coverage"]


@pytest.mark.parametrize("clients", [40, 1100, 6000])
def test_any_split_in_any_order_gives_the_same_rows(database, clients):
    rng = random.Random(clients)
    traffic = [observed(HOUR + i * 600 // 9000, f"10.0.{n // 200}.{n % 200}", rng.choice("sssqr"),
                        rng.randrange(1, 400_000))
               for i, n in enumerate(rng.choices(range(clients), k=9000))]
    feed(database, traffic, site="whole")
    shares = [traffic[i::3] for i in range(3)]
    for number, order in enumerate(itertools.permutations(shares)):
        for server, share in enumerate(order):
            feed(database, share, site=f"order{number}", server=f"s{server % 2}")
    for view in "site_rtt_hourly", "as_rtt_hourly", "prefix_rtt_hourly", "as_rtt_5min":
        seen_at = database.rows(f"""
            SELECT DISTINCT count(*) AS sites FROM (TABLE anyrtt.{view}) v
            GROUP BY to_jsonb(v) - %s::text[]""", BY_SERVER)
        assert seen_at == [{"sites": 7}], view


def test_without_samples_quantiles_are_null(database):
    feed(database, [observed(HOUR, "10.0.0.1", "q", 5), observed(HOUR, "10.0.0.1", "r")])
    row = database.row("SELECT * FROM anyrtt.site_rtt_hourly")
    assert [row[column] for column in [*COLUMNS, "iqr_ms"]] == [None] * 6
    assert (row["samples"], row["queries"]) == (0, 6)
    assert database.value("SELECT anyrtt.rtt_quantile(NULL, 0.5)") is None


def test_a_quantile_outside_the_range_is_refused(database):
    with pytest.raises(Exception, match="quantile 50 is not between 0 and 1"):
        database.value("SELECT anyrtt.rtt_quantile('{5000000000001}', 50)")


def test_resolvers_are_within_five_percent_or_one(database, tmp_path):
    rng = random.Random(5)
    counts = [round(1.03 ** i) + rng.randrange(3) for i in range(300)] + [30_000, 60_000]
    table = tmp_path / "asn.txt"
    table.write_text("".join(f"2001:db8:{asn:x}::/48 {asn}\n" for asn in range(1, 400)))
    halves = [[], []]
    for asn, count in enumerate(counts, 1):
        for host in range(count):
            for half in rng.choice([[0], [1], [0, 1]]):
                halves[half].append(observed(HOUR, f"2001:db8:{asn:x}::{host:x}", "q"))
    for server, half in enumerate(halves):
        feed(database, half, "--asn", table, server=f"s{server}")
    rows = database.rows("SELECT resolvers FROM anyrtt.as_rtt_hourly ORDER BY asn")
    close = [abs(row["resolvers"] - count) <= max(1, 0.05 * count)
             for row, count in zip(rows, counts, strict=True)]
    assert sum(close) >= 0.99 * len(counts)
    site = database.row("SELECT * FROM anyrtt.site_rtt_hourly")
    assert site["resolvers"] == pytest.approx(sum(counts), rel=0.05)
    assert site["ases"] == len(counts)
    assert site["resolver_sketch"] == database.value(
        "SELECT anyrtt.resolvers_merge(resolver_sketch) FROM anyrtt.as_rtt_hourly")
