"""Which session do I touch? The reports by BGP neighbour, on planted rows."""

import psycopg2
import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows, fleet, history
from support.citus import remake_marked_functions
from support.feed import HOUR, SERVER
from support.history import CROWD, Flow
from support.neighbours import Way, plant
from support.staging import submit

LEAK, END = 24, 30


def traffic(period):
    """Cogent loses packets and is answered by NTT. At LEAK, DTAG moves to a peer at the same site,
    and Orange to another site. KPN is split almost evenly, with a main neighbour that changes."""
    leaks = period >= LEAK
    return [Way("ams", "leaker" if leaks else "ntt", 3320, 150 if leaks else 12, udp=290),
            Way("ams", "ntt", 1136, 8, udp=45 if leaks else 35),
            Way("ams", "cogent", 1136, 8, prefix=1, udp=35 if leaks else 45, out="ntt"),
            Way("ams", "cogent", 6830, 40, udp=85, retransmitted=5, unfinished=5, out="ntt"),
            Way("ams", None, 64500, 30, out="backup"),
            Way("sin", "ntt", 3215, 200) if leaks else Way("ams", "cogent", 3215, 15),
            Way("sin", "ntt", 7473, 5), Way("gru", None, 28573, 9)]


@pytest.fixture(scope="module")
def planted(cluster):
    database = cluster.migrated_database()
    plant(database, traffic, END)
    anyrtt("db", "grant", "viewer", "--reader", "--db", database.conninfo)
    return database


@pytest.fixture
def copy(cluster, planted):
    return cluster.empty_database(template=planted.name)


def arguments(database, name, *flags, first=0, last=LEAK):
    return ("report", name, "--from", fleet.moment(HOUR + first * 300),
            "--to", fleet.moment(HOUR + last * 300), *flags,
            "--db", database.as_role("viewer").conninfo)


def report(*words, **span):
    return anyrtt_rows(*arguments(*words, **span))


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_neighbours_are_ranked_with_both_directions(planted):
    rows = {(row["site"], row["neighbour"]): row for row in report(planted, "neighbours")}
    assert list(rows) == [("ams", "ntt"), ("ams", "cogent"), ("ams", None), ("sin", "ntt"),
                          ("ams", "backup")]
    ntt, cogent, unnamed, _, backup = rows.values()
    assert columns([ntt, cogent], "queries", "neighbour_asns") == [
        (345 * LEAK, "2914"), (255 * LEAK, "174")]
    assert (ntt["query_share"], ntt["site_share"]) == approx((345 / 900, 345 / 700), abs=1e-5)
    assert (cogent["median_ms"], cogent["weighted_median_ms"], ntt["weighted_median_ms"]) == approx(
        (15, 15, 12), rel=0.01)
    assert (cogent["retransmit_rate"], cogent["unfinished_rate"]) == approx(
        (5 / 35, 5 / 40), abs=1e-5)
    assert columns([ntt, cogent, unnamed, backup], "other_exit_share", "other_exit") == [
        (0, None), (approx(25 / 35, abs=1e-5), "ntt"), (1, "backup"), (None, None)]
    assert [row["exit_share"] for row in (ntt, cogent, unnamed, backup)] == approx(
        [45 / 65, 10 / 65, 0, 10 / 65], abs=1e-5)
    assert (ntt["exit_retransmit_rate"], ntt["exit_unfinished_rate"]) == approx(
        (5 / 45, 5 / 50), abs=1e-5)


def test_a_filter_or_a_limit_changes_no_row(planted):
    rows = report(planted, "neighbours", first=3, last=END)
    assert report(planted, "neighbours", "--limit", 2, first=3, last=END) == rows[:2]
    for order in "median", "retransmissions":
        assert report(planted, "neighbours", "--sort", order, "--limit", 2) == report(
            planted, "neighbours", "--sort", order)[:2]
    for flags, keeps in [(["--neighbour", "ntt"], lambda row: row["neighbour"] == "ntt"),
                         (["--neighbour", "sin/ntt"], lambda row: row["site"] == "sin"),
                         (["--site", "ams", "--site", "sin"], lambda row: True)]:
        assert report(planted, "neighbours", *flags, first=3, last=END) == list(filter(keeps, rows))
    slowest = report(planted, "neighbours", "--sort", "change", first=LEAK, last=END)[0]
    assert (slowest["site"], slowest["neighbour"]) == ("sin", "ntt")


def test_a_site_that_names_no_neighbour_is_mentioned(planted):
    done = anyrtt(*arguments(planted, "neighbours"))
    assert "no neighbour is known at gru;" in done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 100 and "other_exit" in done.stdout
    assert "a neighbour named sin/cogent" in anyrtt(
        *arguments(planted, "ases", "--neighbour", "sin/cogent")).stderr
    refused = anyrtt(*arguments(planted, "servers", "--neighbour", "ntt"), check=False)
    assert refused.returncode == 2 and "cannot tell neighbours apart" in refused.stderr


def test_the_views_add_up_to_their_sites(planted):
    for time, view in ("minute", "rtt_minutely"), ("hour", "rtt_hourly"):
        sums = [planted.as_role("viewer").rows(f"""
            SELECT {time}, site, sum(queries) AS queries, sum(unfinished) AS unfinished,
                   anyrtt.rtt_merge(weighted_histogram) AS weighted
            FROM anyrtt.{level}_{view} WHERE site <> 'gru' GROUP BY 1, 2 ORDER BY 1, 2""")
                for level in ("neighbour", "site")]
        assert sums[0] == sums[1] != []
    assert planted.value("""
        SELECT other_exit_share FROM anyrtt.neighbour_rtt_hourly
        WHERE neighbour = 'cogent' ORDER BY hour DESC LIMIT 1""") == 1


def test_rows_of_networks_carry_their_main_neighbour_and_are_filtered_by_it(planted):
    assert dict(columns(report(planted, "ases"), "asn", "top_neighbour")) == {
        3320: "ntt", 1136: "cogent", 6830: "cogent", 3215: "cogent", 64500: None, 7473: "ntt",
        28573: None}
    rows = report(planted, "ases", "--neighbour", "cogent")
    assert columns(rows, "asn", "query_share") == [
        (asn, approx(1 / 3, abs=1e-5)) for asn in (1136, 3215, 6830)]
    for limit in 0, 2:
        assert columns(report(planted, "prefixes", "--as", 1136, "--limit", limit),
                       "prefix", "top_neighbour") == [
            ("20.132.1.0/24", "cogent"), ("20.132.0.0/24", "ntt")]
    assert columns(report(planted, "prefixes", "--neighbour", "ams/ntt"), "asn") == [
        (3320,), (1136,)]
    assert columns(report(planted, "sites", "--neighbour", "ntt"), "site", "queries") == [
        ("ams", 345 * LEAK), ("sin", 100 * LEAK)]
    assert columns(report(planted, "countries", "--neighbour", "ntt"), "queries") == [
        (445 * LEAK,)]


@pytest.mark.parametrize("name", ["sites", "ases", "prefixes", "summary"])
def test_every_as_and_site_that_is_given_counts(planted, name):
    def queries(*flags):
        rows = report(planted, name, *flags)
        return sum(row["queries"] for row in rows[:1 if name == "summary" else None])
    assert queries("--as", 3320, "--as", "AS7473") == 400 * LEAK
    assert queries("--site", "sin", "--site", "gru", "--site", 'no"such\\,{}') == 200 * LEAK


def test_a_move_between_neighbours_is_a_move_and_an_even_split_is_none(planted):
    def moves(*flags):
        return columns(report(planted, "moves", *flags, first=LEAK, last=END), "asn", "from_site",
                       "from_neighbour", "to_site", "to_neighbour", "moved_share", "change_ms")
    within = 3320, "ams", "ntt", "ams", "leaker", 1, approx(138, rel=0.01)
    between = 3215, "ams", "cogent", "sin", "ntt", 1, approx(185, rel=0.01)
    assert moves() == [within, between]
    assert moves("--neighbour", "leaker") == moves("--neighbour", "ams/ntt") == [within]
    assert moves("--neighbour", "cogent") == moves("--site", "sin") == [between]


def test_naming_a_neighbour_moves_nobody(database):
    plant(database, lambda period: [Way("ams", "ntt" if period >= 12 else None, 3320)], 24)
    anyrtt("db", "grant", "viewer", "--reader", "--db", database.conninfo)
    assert report(database, "moves", first=12) == []


def answers(database):
    return [report(database, name, *flags, first=-144, last=144)
            for name in ("neighbours", "ases", "prefixes")
            for flags in ([], ["--neighbour", "ntt"])]


def test_summaries_and_summed_hours_say_the_same(copy):
    before = answers(copy)
    for key in "prefixes", "ases":
        anyrtt("settings", "set", f"retention.{key}", "forever", "--db", copy.conninfo)
    fleet.spare_the_judge(copy)
    anyrtt("db", "maintain", "--db", copy.conninfo)
    assert copy.value("SELECT count(*) FROM anyrtt_store.neighbour_minute") == 0
    assert answers(copy) == before
    copy.rows("TRUNCATE anyrtt_store.neighbour_hour")
    assert answers(copy) == before
    anyrtt("db", "forget", "--site", "sin", "--db", copy.conninfo)
    assert report(copy, "neighbours", "--site", "sin") == []


def test_sites_that_are_merged_share_their_neighbours(copy):
    anyrtt("db", "rename-site", "sin", "ams", "--db", copy.conninfo)
    assert columns(report(copy, "neighbours", "--neighbour", "ams/ntt"), "queries", "samples") == [
        (445 * LEAK, 30 * LEAK)]


def faults(_):
    """Google is polarized by its own session, and a transit brings Orange from afar. Free comes
    the same way by two sessions, of which neither is to blame."""
    return [*(Way("ams", "google-pni", 15169, rtt_ms, prefix, country="US")
              for prefix, rtt_ms in enumerate([4, 5, 120, 150, 180, 210])),
            Way("ams", "ntt", 15169, 6, 9, country="US"),
            Way("sin", "ntt", 3215, 190, country="FR"), Way("sin", "ntt", 7473, 5, country="SG"),
            Way("sin", "ntt", 12322, 190, country="FR"),
            Way("sin", "cogent", 12322, 190, prefix=1, country="FR"),
            *(Way("ams", "ntt", asn, 14, country="FR") for asn in (5410, 15557, 16276))]


def test_a_finding_names_its_session_if_there_is_one(database):
    plant(database, faults, 12)
    anyrtt("db", "grant", "viewer", "--reader", "--db", database.conninfo)
    found = {row["asn"]: row for row in report(database, "findings")}
    assert {asn: row["neighbour"] for asn, row in found.items()} == {
        15169: "google-pni", 3215: "ntt", 12322: None}
    assert "AS15169 arrives at ams by google-pni: prepend or end that session" in found[15169][
        "advice"]
    assert "AS3215 arrives at sin by ntt: prepend on that session, or send its" in found[3215][
        "advice"]
    assert "sin draws clients from afar by ntt" in found[3215]["remedy"]
    assert "Find the upstream" in found[12322]["remedy"]
    assert columns(report(database, "findings", "--neighbour", "ntt"), "asn") == [(3215,)]


SOUND = {"service": "ns", "family": 4, "offset_s": 0, "neighbour": 1, "samples": 0,
         "retransmitted": 0, "udp_queries": 1, "histogram": [], "exits": [1], "exit_samples": [0],
         "exit_retransmitted": [0], "exit_unfinished": [3]}
UNSOUND = {"exits": [None, [None], [-1], [1, 2]], "exit_samples": [None, [-1], [10**12], []],
           "exit_retransmitted": [[None]], "exit_unfinished": ["{{1}}"], "offset_s": [None],
           "histogram": [None], "neighbour_queries": [-1]}


def test_rows_that_no_sensor_could_give_are_refused(database):
    named = "neighbour", {"name": "ntt", "neighbour": 1}
    batches = [[named, ("neighbour_minute", {**SOUND, column: value})]
               for column, values in UNSOUND.items() for value in values]
    batches += [[("neighbour", {**named[1], "asns": asns})] for asns in ([None], list(range(17)))]
    connection = database.connect()
    submit(connection, [named, ("neighbour_minute", SOUND)])
    for batch in batches:
        with pytest.raises(psycopg2.DataError, match="no sensor could give"):
            submit(connection, batch)
    connection.close()
    assert database.value("SELECT exit_unfinished FROM anyrtt.neighbour_rtt_minutely") == 3


def test_a_service_that_is_a_prefix_keeps_its_last_few_addresses(database):
    connection = database.connect()
    for hour in range(6):
        submit(connection, [("service_hour", {
            **SOUND, "lost_samples": 0, "observed_ms": 1, "asns": [], "name": f"192.0.2.{hour}"})],
            hour=HOUR + hour * 3600)
    connection.close()
    assert {row["address"] for row in database.rows("TABLE anyrtt.service_addresses")} == {
        f"192.0.2.{hour}" for hour in range(2, 6)}


@pytest.mark.slow
def test_work_on_one_session_mutes_its_page_and_no_other(database, tmp_path):
    """Through the daemon's own windows and batches."""
    sessions = {("ams", "ntt"): CROWD[:4], ("ams", "peer"): CROWD[4:16],
                ("fra", "ntt"): CROWD[16:20], ("fra", "peer"): CROWD[20:]}

    def flows(minute):
        return [Flow(site, asn, 15 + 80 * (minute >= 60 and name == "ntt"), 4, neighbour=name)
                for (site, name), asns in sessions.items() for asn in asns]

    def paged():
        return {row["cause"] for row in history.alerts_at(database, 66, "latency_jump")}

    history.load(database, tmp_path, flows, 66, "hours")
    history.judge(database, 66)
    assert paged() == {"neighbour:ams/ntt", "neighbour:fra/ntt"}
    anyrtt("event", "add", "New port", "--neighbour", "ams/ntt", "--mute", "--until", "1h",
           "--at", history.moment(59).isoformat(), "--db", database.conninfo)
    assert paged() == {"neighbour:fra/ntt"}
    assert database.rows("SELECT neighbour, queries FROM anyrtt.report_neighbours(%s, %s)",
                         history.moment(0), history.moment(66)) == [
        {"neighbour": name, "queries": 66 * 24 * ases}
        for name, ases in [("peer", 12), ("peer", 12), ("ntt", 4), ("ntt", 4)]]
    assert database.value("SELECT DISTINCT address FROM anyrtt.service_addresses") == SERVER[4]


@pytest.mark.slow
def test_the_functions_that_are_remade_for_citus_say_the_same(copy):
    def all_answers():
        return [*answers(copy), report(copy, "moves", first=LEAK, last=END),
                report(copy, "findings"), copy.rows(
                    "SELECT * FROM anyrtt.report_change(%s, changed_neighbour => 'ntt')",
                    fleet.moment(HOUR + 3600))]

    before = all_answers()
    remake_marked_functions(copy)
    assert all_answers() == before
