"""The routes of each minute, against what plain Python makes of the same observations."""

import collections
import random
import statistics

import psycopg2
import pytest

from support import anyrtt
from support.feed import HOUR, feed, observed, tick
from support.staging import submit

LISTED = 128
COUNTRIES = ["NL", "AA", "ZW", None]


def origin(network):
    """Two prefixes share each route, and two routes each AS."""
    return 4_200_000_000 + network // 4, COUNTRIES[network // 2 % 4]


def client(network):
    return f"20.{network // 256}.{network % 256}.9"


@pytest.fixture(name="table")
def as_table(tmp_path):
    path = tmp_path / "ases.csv"
    path.write_text("prefix,asn,country\n" + "".join(
        f"{client(network)[:-1]}0/24,{origin(network)[0]},{origin(network)[1] or ''}\n"
        for network in range(4000)))
    return path


def traffic(networks, minute=0):
    """[(network, kind, value)]"""
    generator = random.Random(minute)
    for network in range(networks):
        yield network, "q", generator.randrange(1, 3 + 9000 // (network + 1))
        for _ in range(generator.choice((0, 0, 1, 2, 5))):
            yield network, "s", int((network % 97 + 5) * generator.uniform(900, 1500))
        for kind in "rn":
            if generator.random() < 0.1:
                yield network, kind, 1 if kind == "r" else 3


def lines(events, minute=0):
    return [observed(HOUR + 60 * minute, client(network), kind, value)
            for network, kind, value in events]


def expected_routes(events):
    prefixes = collections.defaultdict(lambda: collections.defaultdict(list))
    for network, kind, value in events:
        prefixes[network][kind].append(value)
    routes = collections.defaultdict(collections.Counter)
    for network, seen in prefixes.items():
        queries = sum(seen["q"]) + len(seen["s"]) + len(seen["r"])
        routes[origin(network)].update(
            queries=queries, samples=len(seen["s"]), retransmitted=len(seen["r"]),
            unfinished=sum(seen["n"]), timed=queries * bool(seen["s"]),
            weighed=queries * statistics.median(seen["s"] or [0]) / 1000)
    return {key: {"queries": sums["queries"], "samples": sums["samples"],
                  "retransmitted": sums["retransmitted"], "unfinished": sums["unfinished"],
                  "rtt_ms": (pytest.approx(sums["weighed"] / sums["timed"], rel=0.01)
                             if sums["timed"] else None)}
            for key, sums in routes.items()}


def stored_routes(database, minute=0, site="ams"):
    rows = database.rows("""
        SELECT anyrtt_store.route_asn(route) AS asn, anyrtt_store.route_country(route) AS country,
               its.queries, its.samples, its.retransmitted, its.unfinished, its.rtt_ms
        FROM anyrtt_store.route_minute packed JOIN anyrtt_store.site ON site.id = site_id,
             unnest(routes, packed.queries, packed.samples, packed.retransmitted,
                    packed.unfinished, packed.rtt_ms)
             its (route, queries, samples, retransmitted, unfinished, rtt_ms)
        WHERE minute = to_timestamp(%s) AND site.name = %s""", HOUR + 60 * minute, site)
    return {(row.pop("asn"), row.pop("country")): row for row in rows}


def key_of(asn, country):
    number = 1 + 26 * (ord(country[0]) - 65) + ord(country[1]) - 65 if country else 0
    return asn << 31 | number << 21 | 7


def lots(database, origins):
    return dict(zip(origins, database.value(
        "SELECT array_agg(anyrtt_store.route_lot(key)) FROM unnest(%s) key",
        [key_of(*its) for its in origins])))


@pytest.mark.parametrize("flags", [[], ["--whole-hours"]])
def test_few_routes_are_all_listed(database, table, flags):
    minutes = [list(traffic(200 - 50 * minute, minute)) for minute in range(3)]
    feed(database, [line for minute, events in enumerate(minutes)
                    for line in lines(events, minute)], "--asn", table, *flags)
    for minute, events in enumerate(minutes):
        assert stored_routes(database, minute) == expected_routes(events)
    assert database.value("SELECT max(threshold) FROM anyrtt_store.route_minute") == 0
    for level in "minute", "hour":
        assert database.value(f"SELECT sum(unfinished) FROM anyrtt_store.service_{level}") == sum(
            value for events in minutes for _, kind, value in events if kind == "n")


def test_many_routes_are_sampled_by_the_lots_that_sql_gives(database, table):
    events = list(traffic(4000))
    feed(database, lines(events), "--asn", table)
    routes = expected_routes(events)
    priorities = {key: routes[key]["queries"] / lot for key, lot in lots(database, routes).items()}
    ranked = sorted(routes, key=priorities.get, reverse=True)
    threshold = database.value("SELECT threshold::float8 FROM anyrtt_store.route_minute")
    listed = stored_routes(database)
    assert listed == {key: routes[key] for key in ranked[:LISTED]}
    assert threshold == pytest.approx(priorities[ranked[LISTED]], rel=2e-7)
    assert priorities[ranked[LISTED]] <= threshold < priorities[ranked[LISTED - 1]]
    # The estimate's standard error is below 1 / sqrt(LISTED - 1).
    assert sum(max(route["queries"], threshold) for route in listed.values()) == pytest.approx(
        sum(route["queries"] for route in routes.values()), rel=0.09)


def test_forged_syns_take_no_place(database, table):
    events = list(traffic(200))
    flood = [(network, "n", 1000) for network in range(200, 4000)]
    feed(database, lines(flood + events), "--asn", table, "--max-prefixes", "200",
         "--max-ases", "60")
    assert stored_routes(database) == expected_routes(events)
    assert database.row("SELECT resolvers, ases FROM anyrtt.site_rtt_hourly") == {
        "resolvers": pytest.approx(200, rel=0.03), "ases": 50}


def test_prefixes_past_their_cap_still_count(database, table):
    events = list(traffic(200))
    feed(database, lines(events), "--asn", table, "--max-prefixes", "40")
    counts = [{key: {**route, "rtt_ms": None} for key, route in routes.items()}
              for routes in (stored_routes(database), expected_routes(events))]
    assert counts[0] == counts[1]


def test_a_minute_without_queries_lists_no_route(database, table):
    feed(database, [*lines([(1, "q", 1)]), tick(HOUR + 60)], "--asn", table)
    assert database.rows("SELECT cardinality(routes) AS listed FROM anyrtt_store.route_minute "
                         "ORDER BY minute") == [{"listed": 1}, {"listed": 0}]


def test_the_functions_of_a_route_are_inlined(database):
    plan = database.rows("""
        EXPLAIN VERBOSE
        SELECT anyrtt_store.route_asn(key), anyrtt_store.route_country(key),
               anyrtt_store.route_neighbour(key), anyrtt_store.route_lot(key)
        FROM unnest('{1}'::bigint[]) key""")
    assert "route_" not in str(plan)


def route_row(routes, **changes):
    count = len(routes)
    return "route_minute", {
        "service": "ns", "family": 4, "offset_s": 0, "route_threshold": 0, "routes": routes,
        "route_queries": [5] * count, "route_samples": [1] * count,
        "route_retransmitted": [0] * count, "route_unfinished": [2] * count,
        "route_rtt_ms": [10] * count, **changes}


ONE, OTHER = 64500 << 31, 64501 << 31
UNSOUND = {
    "routes": [None, [None], [-1], [ONE | 677 << 21], [ONE | 1], "{{1}}", "[2:2]={1}", []],
    "route_threshold": [None, -1, 0.5, "NaN", "Infinity", 1e15],
    "route_queries": [None, [None], [0], ["NaN"], ["Infinity"], [1e12], [5, 5]],
    "route_samples": [None, [None], [-1], [0], [6]],
    "route_retransmitted": [None, [None], [-1], [5]],
    "route_unfinished": [None, [None], [-1], []],
    "route_rtt_ms": [None, [None], [-1], [1e-30], ["NaN"], ["Infinity"], [5e6]]}


def test_routes_that_no_sensor_could_give_are_refused(database):
    connection = database.connect()
    submit(connection, [route_row([ONE])])
    kind, sound = route_row([ONE])
    batches = [[(kind, {**sound, column: value})]
               for column, values in UNSOUND.items() for value in values]
    batches += [[route_row([ONE, ONE])], [route_row([OTHER, ONE])],
                [route_row([ONE]), route_row([OTHER])],
                [route_row([asn << 31 for asn in range(LISTED + 1)])],
                [("neighbour", {"name": "a", "neighbour": 2048})], [("neighbour", {"name": "a"})],
                [("neighbour", {"neighbour": 1})], [("report", {"unfinished": -1})],
                [("report", {"unfinished": 10**12})]]
    for batch in batches:
        with pytest.raises(psycopg2.DataError, match="no sensor could give"):
            submit(connection, batch)
    connection.close()
    assert list(stored_routes(database)) == [(64500, None)]


def neighbours(*names):
    return [("neighbour", {"name": name, "neighbour": number})
            for number, name in enumerate(names, 1)]


def named_routes(database):
    return [tuple(row.values()) for row in database.rows("""
        SELECT site.name AS site, neighbour.name, neighbour.site_id = site.id, its.queries
        FROM anyrtt_store.route_minute packed JOIN anyrtt_store.site ON site.id = site_id,
             unnest(routes, packed.queries) its (route, queries)
             LEFT JOIN anyrtt_store.neighbour
                 ON neighbour.id = anyrtt_store.route_neighbour(route)
        ORDER BY part_id, its.queries""")]


def test_a_neighbour_keeps_its_id_and_belongs_to_its_site(database):
    connection = database.connect()
    both = route_row([ONE | 1, ONE | 2], route_queries=[10, 20])
    submit(connection, [*neighbours("transit", "peer"), both])
    submit(connection, [*neighbours("peer", "transit"), both])
    submit(connection, [*neighbours("peer"), route_row([ONE | 1])], site="sin")
    assert database.value("SELECT count(*) FROM anyrtt_store.neighbour") == 3
    stolen = database.value("SELECT min(id) FROM anyrtt_store.neighbour")
    submit(connection, [*neighbours("peer"), route_row([ONE, ONE | stolen])], site="sin")
    connection.close()
    assert named_routes(database) == [
        ("ams", "transit", True, 10), ("ams", "peer", True, 20),
        ("ams", "peer", True, 10), ("ams", "transit", True, 20),
        ("sin", "peer", True, 5), ("sin", None, None, 10)]


def test_a_site_that_runs_out_of_neighbours_loses_no_query_and_takes_no_other_sites_ids(database):
    connection = database.connect()
    submit(connection, [*neighbours(*range(2047)), route_row([])])
    submit(connection, [*neighbours("last", "late", "later"),
                        route_row([ONE | 1, ONE | 2, ONE | 3])])
    submit(connection, [*neighbours("peer"), route_row([ONE | 1])], site="sin")
    connection.close()
    assert named_routes(database) == [
        ("ams", "last", True, 5), ("ams", None, None, 10), ("sin", "peer", True, 5)]


def test_routes_expire_with_the_minutes_and_can_be_forgotten(database):
    for site in "ams", "sin":
        feed(database, lines([(1, "q", 1)]), site=site)
    database.rows("SELECT anyrtt_store.forget('ams', NULL, NULL, NULL)")
    assert not stored_routes(database) and stored_routes(database, site="sin")
    anyrtt("settings", "set", "retention.minutes", "2d", "--db", database.conninfo)
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert not stored_routes(database, site="sin")
