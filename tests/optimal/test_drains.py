"""A what-if that learns from a planted drain, with each kind of evidence."""

from dataclasses import dataclass

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows
from support.feed import HOUR, feed
from support.fleet import moment

SERVICES = ["--service", "ns1=192.0.2.1", "--service", "ns2=192.0.2.2"]
MINUTES = range(40, 80)  # of two hours
SHUT = range(43, 46)  # the session ams/beta
FAULT = range(46, 50)  # for which the site is drained
DRAIN = range(50, 53)  # all of ams
PREPEND = range(62, 64)
RESTART = range(70, 73)  # of the daemon at ams
LATE = range(56, 80)


@dataclass
class Client:
    """A prefix. A way is a site, a neighbour and an RTT in ms, which is None for UDP alone."""
    asn: int
    country: str
    way: tuple
    drained: tuple = None
    shut: tuple = None
    faulty: tuple = None
    prepended: tuple = None
    second_service: tuple = None
    minutes: range = MINUTES
    queries: int = 20

    def way_at(self, minute):
        for span, way in [(DRAIN, self.drained), (SHUT, self.shut), (FAULT, self.faulty),
                          (PREPEND, self.prepended)]:
            if way and minute in span:
                return way
        return self.way


CLIENTS = {
    # It is faster at iad, and yet BGP sent it to syd.
    "drained": Client(64501, "DE", ("ams", "alpha", 10), drained=("syd", "alpha", 280),
                      second_service=("iad", "alpha", 90)),
    # It was silent in the drain, and has no RTT at syd. Its network had 280 ms there, and has 20.
    "sibling": Client(64501, "DE", ("ams", "alpha", 30), minutes=LATE),
    "abroad": Client(64501, "FR", ("ams", "beta", 20), minutes=LATE),
    "udp": Client(64502, "NL", ("ams", "beta", None), drained=("iad", "beta", None),
                  shut=("ams", "alpha", None)),
    "timed": Client(64503, "NL", ("ams", "beta", 12), drained=("iad", "beta", 97),
                    shut=("ams", "alpha", 17), faulty=("ams", "beta", 200)),
    "prepended": Client(64504, "DE", ("ams", "alpha", 15), prepended=("iad", "alpha", 100),
                        minutes=LATE),
    "newcomer": Client(64505, "IT", ("ams", "beta", 25), minutes=LATE),
    "two services": Client(64506, "ES", ("ams", "gamma", 35), minutes=LATE,
                           second_service=("syd", "alpha", 300)),
    "unknown": Client(64507, "PL", ("ams", "gamma", 40), minutes=LATE),
    # One AS in one country, whose halves part.
    "east": Client(64508, "US", ("ams", "delta", 80), drained=("iad", "alpha", 5), queries=40),
    "west": Client(64508, "US", ("ams", "delta", 150), drained=("syd", "alpha", 140)),
    # Only in the first hour, which it makes the busiest.
    "batch": Client(64509, "US", ("iad", "alpha", 8), minutes=range(40, 60), queries=600),
    "local": Client(64510, "AU", ("syd", "alpha", 9)),
}
PREFIXES = {name: f"10.0.{number}.0/24" for number, name in enumerate(CLIENTS)}


def observations(site):
    for minute in MINUTES:
        if site == "ams" and minute in RESTART:
            continue
        for name, client in CLIENTS.items():
            for service, way in enumerate([client.way_at(minute), client.second_service], 1):
                if way and way[0] == site and minute in client.minutes:
                    start = HOUR + minute * 60, PREFIXES[name][:-4] + "1", f"192.0.2.{service}"
                    samples = [(*start, "s", way[2] * 1000, way[1], way[1])] if way[2] else []
                    yield (*start, "q", client.queries - len(samples), way[1], way[1])
                    yield from samples


def queries(name, minutes=MINUTES):
    client = CLIENTS[name]
    return client.queries * sum(
        minute in client.minutes and not (minute in RESTART and client.way[0] == "ams")
        for minute in minutes)


@pytest.fixture(scope="module")
def optimal(cluster, tmp_path_factory):
    database = cluster.migrated_database()
    table = tmp_path_factory.mktemp("drains") / "ases.csv"
    table.write_text("prefix,asn,country\n" + "".join(
        f"{PREFIXES[name]},{client.asn},{client.country}\n" for name, client in CLIENTS.items()))
    for site in "ams", "iad", "syd":
        feed(database, observations(site), *SERVICES, "--asn", table, site=site)
    anyrtt("db", "grant", "drain_reader", "--reader", "--db", database.conninfo)
    return ["optimal", "--passive", "--service", "ns1", "--from", moment(HOUR),
            "--to", moment(HOUR + 7200), "--db", database.as_role("drain_reader").conninfo]


def moves(optimal, *flags):
    names = {prefix: name for name, prefix in PREFIXES.items()}
    return {names[row["vantage"]]: (row["evidence"], row["reaches"], approx(row["rtt_ms"], rel=.01))
            for row in anyrtt_rows(*optimal, "--by", "vantage", *flags) if row["evidence"]}


def test_each_prefix_follows_the_strongest_evidence(optimal):
    assert moves(optimal, "--without", "ams") == {
        "drained": ("drain", "syd", 280), "sibling": ("drain", "syd", 30 + 260),
        "timed": ("drain", "iad", 97), "east": ("drain", "iad", 5), "west": ("drain", "syd", 140),
        "prepended": ("move", "iad", 100), "abroad": ("as", "syd", 20 + 260),
        "newcomer": ("neighbour", "iad", 25 + 85), "two services": ("fastest", "syd", 300)}


def test_the_share_of_each_kind_of_evidence(optimal):
    kinds = {"drain": ["drained", "sibling", "udp", "timed", "east", "west"], "move": ["prepended"],
             "as": ["abroad"], "neighbour": ["newcomer"], "fastest": ["two services"],
             "none": ["unknown"]}
    told = anyrtt_rows(*optimal, "--without", "ams", "--by", "evidence")
    assert {row["evidence"]: row["queries"] for row in told} \
        == {kind: sum(map(queries, names)) for kind, names in kinds.items()}
    notes = anyrtt(*optimal, "--without", "ams").stderr
    own = sum(map(queries, kinds["drain"] + kinds["move"])) / sum(row["queries"] for row in told)
    assert f"{own:.1%} follow their own past" in notes
    assert f"the last drain began at 2026-03-01T12:{DRAIN[0]}:00Z" in notes


def test_the_load_in_the_busiest_hour(optimal):
    goes_to = {"iad": ["udp", "timed", "east", "prepended", "newcomer", "batch"], "ams": [],
               "syd": ["drained", "sibling", "abroad", "west", "two services", "local"],
               None: ["unknown"]}
    told = anyrtt_rows(*optimal, "--without", "ams", "--by", "load")
    assert {row["site"]: (row["queries"], row["peak_qps"]) for row in told} == {
        site: (sum(map(queries, names)),
               approx(sum(queries(name, range(60)) for name in names) / 3600, abs=0.001))
        for site, names in goes_to.items()}


def test_a_drain_from_before_the_span_counts(optimal):
    assert moves(optimal, "--without", "ams", "--from", moment(HOUR + 3600))["timed"] \
        == ("drain", "iad", 97)


def test_withdrawing_one_session(optimal):
    """Its own drain counts, and not the later one of the whole site."""
    assert moves(optimal, "--without", "ams/beta") == {
        "timed": ("drain", "ams", 17), "abroad": ("neighbour", "ams", 25),
        "newcomer": ("neighbour", "ams", 30)}


def test_a_session_without_a_past(optimal):
    assert moves(optimal, "--without", "ams/gamma") == {
        "two services": ("fastest", "ams", 35), "unknown": ("fastest", "ams", 40)}
    assert "no earlier drain" in anyrtt(*optimal, "--without", "ams/gamma").stderr


def test_nobody_is_sent_to_what_goes_too(optimal):
    assert moves(optimal, "--without", "ams,syd/alpha")["drained"] == ("fastest", "iad", 90)
    assert {site for _, site, _ in moves(optimal, "--only", "iad").values()} == {"iad"}


@pytest.mark.parametrize("flags, status, cause", [
    (["--without", "ams/o'hare"], 1, "the site ams has no neighbour named o'hare"),
    (["--without", "iad/gamma"], 1, "the site iad has no neighbour named gamma"),
    (["--without", "akl/alpha"], 1, "has no site 'akl'"),
    (["--without", "ams/"], 1, "has no site 'ams/'"),
    (["--only", "ams/alpha"], 1, "--only takes whole sites"),
    (["--by", "evidence"], 2, "--by evidence goes with --passive and --without"),
])
def test_refusals(optimal, flags, status, cause):
    done = anyrtt(*optimal, *flags, check=False)
    assert (done.returncode, done.stdout) == (status, "") and cause in done.stderr


def test_only_the_passive_input_knows_sessions(tmp_path):
    (tmp_path / "m.csv").write_text("vantage,site,rtt_ms,chosen\na,ams,1,1\na,iad,2,0\n")
    done = anyrtt("optimal", "--matrix", tmp_path / "m.csv", "--without", "ams/alpha", check=False)
    assert done.returncode == 1 and "needs --passive" in done.stderr
