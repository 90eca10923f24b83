"""anyrtt optimal --passive, on planted routes and RTTs."""

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows
from support.feed import HOUR, feed
from support.fleet import moment

SERVICES = ["--service", "ns1=192.0.2.1", "--service", "ns2=192.0.2.2"]
# Prefix, hour, service, site, RTT (None: only UDP), and queries.
VISITS = [
    # Slow at its own site, and seen at a faster one through the other service.
    (1, 1, 1, "syd", 280, 300), (1, 1, 2, "ams", 10, 50),
    # It moved: it is at syd now, though it sent more to iad.
    (2, 0, 1, "iad", 20, 150), (2, 1, 1, "syd", 200, 50),
    # Well placed, and the other service has a worse way to the same site.
    (3, 1, 1, "ams", 12, 350), (3, 1, 2, "ams", 90, 900), (3, 0, 2, "iad", 95, 10),
    # Faster only at a site that ns1 does not have.
    (4, 1, 1, "syd", 40, 100), (4, 1, 2, "akl", 5, 10),
    # No RTT anywhere, but known to reach iad.
    (5, 1, 1, "syd", None, 50), (5, 1, 2, "iad", None, 10),
    # No client of ns1.
    (6, 1, 2, "ams", 300, 5000),
]


@pytest.fixture(scope="module")
def passive(cluster, tmp_path_factory):
    database = cluster.migrated_database()
    table = tmp_path_factory.mktemp("passive") / "ases.csv"
    table.write_text("prefix,asn,country,name\n" + "".join(
        f"10.0.{number}.0/24,{64500 + number},{'NL' if number % 2 else 'US'},NET-{number}\n"
        for number in range(1, 7)))
    for wanted in {visit[3] for visit in VISITS}:
        lines = []
        for number, hour, service, site, rtt_ms, queries in VISITS:
            start = HOUR + hour * 3600, f"10.0.{number}.1", f"192.0.2.{service}"
            samples = [(*start, "s", rtt_ms * 1000)] * 5 if rtt_ms else []
            if site == wanted:
                lines += [(*start, "q", queries - len(samples)), *samples]
        feed(database, sorted(lines), *SERVICES, "--asn", table, "--whole-hours", site=wanted)
    anyrtt("db", "grant", "passive_reader", "--reader", "--db", database.conninfo)
    return ["optimal", "--passive", "--from", moment(HOUR), "--to", moment(HOUR + 7200),
            "--db", database.as_role("passive_reader").conninfo]


def rows(passive, *flags):
    return anyrtt_rows(*passive, "--service", "ns1", *flags)


def test_who_would_be_faster_where(passive):
    assert [(row["vantage"], row["reaches"], row["rtt_ms"], row["best"], row["optimal_ms"],
             row["queries"]) for row in rows(passive, "--by", "vantage", "--weighted")] == [
        (f"10.0.{number}.0/24", site, approx(rtt_ms, rel=0.01), best, approx(best_ms, rel=0.01),
         queries) for number, site, rtt_ms, best, best_ms, queries in [
            (1, "syd", 280, "ams", 10, 300), (2, "syd", 200, "iad", 20, 200),
            (3, "ams", 12, "ams", 12, 350), (4, "syd", 40, "syd", 40, 100)]]
    first = rows(passive, "--by", "as", "--weighted")[0]
    assert (first["asn"], first["as_name"], first["best"]) == (64501, "NET-1", "ams")
    assert [row["country"] for row in rows(passive, "--by", "country")] == ["NL", "US"]
    assert [row["sites"] for row in rows(passive, "--by", "k", "--weighted")][:2] \
        == ["ams", "ams,syd"]


def test_it_says_what_it_has_no_evidence_for(passive):
    (total,) = rows(passive, "--weighted")
    assert (total["vantages"], total["mishits"], total["mishit_queries"]) == (4, 2, 500)
    assert total["no_evidence_share"] == 0.15
    assert "no evidence for 15.0% of the queries: 5.0%" in anyrtt(*passive, "--service=ns1").stderr


def test_withdrawing_a_site(passive):
    (total,) = rows(passive, "--weighted", "--without", "syd")
    assert (total["median_before_ms"], total["median_ms"]) == approx((200, 12), rel=0.01)
    assert (total["moved"], total["no_evidence_share"]) == (2, 0.15)
    assert [(row["site"], row["queries_before"], row["queries"])
            for row in rows(passive, "--without", "syd", "--by", "load")] \
        == [("ams", 350, 650), ("iad", 0, 250), ("syd", 650, 0), (None, 0, 100)]
    notes = anyrtt(*passive, "--service", "ns1", "--without", "syd").stderr
    assert ("65.0% of the queries would lose their route, and the RTTs leave out 23.1% of those"
            in notes)


@pytest.mark.parametrize("flags, status, cause", [
    ([], 2, "--passive needs --service"),
    (["--service", "ns1", "--matrix", "m.csv"], 2, "one kind of input"),
    (["--service", "o'hare"], 1, "no data has come from a service named o'hare"),
    (["--service", "ns1", "--family", "6"], 1, "no prefix rows of ns1"),
    (["--service", "ns1", "--without", "akl"], 1, "has no site 'akl'"),
])
def test_refusals(passive, flags, status, cause):
    done = anyrtt(*passive, *flags, check=False)
    assert (done.returncode, done.stdout) == (status, "") and cause in done.stderr
