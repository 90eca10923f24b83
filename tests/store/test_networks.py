"""The rows of the busiest networks, against what plain Python makes of the same observations."""

import collections
import ipaddress
import random
import statistics

import psycopg2
import pytest

from support import anyrtt, pcap
from support.feed import HOUR, SERVICE, feed, observed

LISTED = {"minute": 32, "hour": 96}


def networks(database, level):
    """{(seconds into the hour, family): its networks, in their order}"""
    found = collections.defaultdict(list)
    for row in database.rows(f"""
            SELECT extract(epoch FROM {level})::integer - {HOUR} AS second, family,
                   anyrtt_store.prefix_cidr(bits)::text AS prefix, its.asn, its.country,
                   its.queries, its.samples, its.retransmitted,
                   ARRAY[its.p25_ms, its.median_ms, its.p75_ms] AS quartiles
            FROM anyrtt_store.network_{level} packed,
                 unnest(prefixes, asns, countries, packed.queries, packed.samples,
                        packed.retransmitted, packed.p25_ms, packed.median_ms, packed.p75_ms)
                 WITH ORDINALITY its (bits, asn, country, queries, samples, retransmitted, p25_ms,
                                      median_ms, p75_ms, place)
            ORDER BY place"""):
        found[row.pop("second"), row.pop("family")].append(row)
    return found


def untidy_traffic(minutes):
    generator = random.Random(1)
    clients = [f"200.0.{n}.9" if n % 2 else f"fd00:ffff:8000:{n:x}00::9" for n in range(1, 255)]
    for minute in range(minutes):
        for rank, client in enumerate(clients, 1):
            time = HOUR + minute * 60
            yield observed(time, client, "q", generator.randrange(1, 3 + 900 // rank))
            for _ in range(generator.choice((0, 0, 1, 2, 9))):
                yield observed(time, client, "s", int(rank * generator.uniform(900, 1500)))
            if generator.random() < 0.1:
                yield observed(time, client, "r")


def quartiles(rtts):
    if len(rtts) < 2:
        return (rtts or [None]) * 3
    return statistics.quantiles(rtts, method="inclusive")


def expected_networks(traffic, level):
    windows = collections.defaultdict(lambda: collections.defaultdict(
        lambda: {"q": [], "s": [], "r": []}))
    for time, client, _, kind, value in traffic:
        prefix = ipaddress.ip_network((client, 56 if ":" in client else 24), strict=False)
        windows[(time - HOUR) * (level == "minute"), prefix.version][prefix][kind].append(value)
    for key, prefixes in windows.items():
        ranked = sorted((-sum(seen["q"]), -len(seen["s"] + seen["r"]), prefix)
                        for prefix, seen in prefixes.items() if seen["s"] + seen["r"])
        yield key, [{"prefix": str(prefix), "queries": -udp - handshakes,
                     "asn": 64500 if prefix.version == 4 else 0,
                     "country": "NL" if prefix.version == 4 else None,
                     "samples": len(prefixes[prefix]["s"]),
                     "retransmitted": len(prefixes[prefix]["r"]),
                     "quartiles": pytest.approx(
                         quartiles([us / 1000 for us in prefixes[prefix]["s"]]), rel=0.01)}
                    for udp, handshakes, prefix in ranked[:LISTED[level]]]


def test_the_busiest_of_each_minute_and_hour_are_listed(database, tmp_path):
    table = tmp_path / "ases.tsv"
    table.write_text("200.0.0.0\t200.0.255.255\t64500\tNL\tExample\n")
    traffic = list(untidy_traffic(6))
    feed(database, traffic, "--asn", table, "--twice")
    for level, listed in LISTED.items():
        found = networks(database, level)
        assert found == dict(expected_networks(traffic, level))
        assert {len(row) for row in found.values()} == {listed}


def test_a_connection_flood_pushes_no_resolver_out(database):
    resolvers = [observed(HOUR, f"10.0.{n}.1", kind, 2) for n in range(32) for kind in "qs"]
    flood = [observed(HOUR, f"10.1.{n}.1", "s", 240_000) for n in range(200)] * 20
    feed(database, flood + resolvers)
    assert [row["prefix"] for row in networks(database, "minute")[0, 4]] == [
        f"10.0.{n}.0/24" for n in range(32)]


def test_queries_without_a_handshake_give_an_empty_row(database):
    feed(database, [observed(HOUR, "10.0.0.1", "q", 5)])
    for level in LISTED:
        assert database.rows(f"SELECT prefixes, median_ms FROM anyrtt_store.network_{level}") == [
            {"prefixes": [], "median_ms": []}]


def test_a_capture_is_listed_once_and_can_be_forgotten(database, tmp_path):
    path = pcap.write(tmp_path / "dns.pcap", [
        pcap.query(HOUR + 1, "10.0.0.1"), *pcap.handshake(HOUR + 2, "10.0.0.1", 20),
        *pcap.handshake(HOUR + 62, "10.0.0.1", 90)])

    def load():
        anyrtt("read", path, "--service", SERVICE, "--site", "ams", "--asn", "none",
               "--db", database.conninfo)
        return {key: [(row["queries"], round(row["quartiles"][1])) for row in rows]
                for key, rows in networks(database, "minute").items()}

    assert load() == load() == {(0, 4): [(2, 20)], (60, 4): [(1, 90)]}
    database.rows("SELECT anyrtt_store.forget('ams', NULL, NULL, NULL)")
    assert networks(database, "minute") == networks(database, "hour") == {}
    assert load() == {(0, 4): [(2, 20)], (60, 4): [(1, 90)]}


def test_each_level_expires_by_its_own_setting(database):
    feed(database, [observed(HOUR, "10.0.0.1", "s", 20_000)])
    for setting, left in ("minutes", {"minute": 0, "hour": 1}), ("prefixes", {"hour": 0}):
        for name in "minutes", "prefixes":
            anyrtt("settings", "set", f"retention.{name}", "2d" if name == setting else "forever",
                   "--db", database.conninfo)
        anyrtt("db", "maintain", "--db", database.conninfo)
        assert {level: len(networks(database, level)) for level in left} == left


SOUND_NETWORKS = {"prefixes": f"{{{10 << 56 | 4}}}", "asns": "{1}", "countries": "{NULL}",
                  "queries": "{5}", "samples": "{1}", "retransmitted": "{0}", "p25_ms": "{1}",
                  "median_ms": "{2}", "p75_ms": "{3}"}
UNSOUND_NETWORKS = [
    ("prefixes", "{6}"), ("prefixes", "{260}"), ("prefixes", "{NULL}"), ("prefixes", None),
    ("asns", "{1,2}"), ("asns", "{{1}}"), ("asns", "[2:2]={1}"), ("asns", "{-1}"),
    ("countries", "{Holland}"), ("queries", "{NaN}"), ("queries", "{0}"), ("queries", "{NULL}"),
    ("samples", "{0}"), ("samples", "{-1}"), ("retransmitted", "{NULL}"), ("p25_ms", "{-1}"),
    ("p25_ms", "{1e-30}"), ("median_ms", "{NULL}"), ("median_ms", "{4}"), ("p75_ms", "{Infinity}"),
    ("p75_ms", "{NaN}")]


def test_rows_that_would_break_the_alerts_are_refused(database):
    connection = database.connect()

    def submit(**values):
        connection.cursor().execute(f"""
            SELECT anyrtt_ingest.prepare('ams', '2026-03-01T12:00Z'), anyrtt_ingest.open_staging();
            INSERT INTO anyrtt_staging (kind, service, family, {", ".join(values)})
            VALUES (12, 'ns', 4, {", ".join(["%s"] * len(values))});
            SELECT anyrtt_ingest.submit(gen_random_uuid(), 0::int2, '2026-03-01T12:00Z', 'ams',
                                        'one', false)""", list(values.values()))

    sound = {f"network_{name}": value for name, value in SOUND_NETWORKS.items()}
    submit(**sound)
    changes = [{f"network_{name}": value} for name, value in UNSOUND_NETWORKS]
    changes += [{"answer_counts": counts} for counts in ("{1}", "{1,2,0,0,0}", "{1,NULL,0,0,0}")]
    changes += [{"weighted_histogram": histogram} for histogram in ("{-5}", "{1,NULL}")]
    for change in changes:
        with pytest.raises(psycopg2.DataError, match="no sensor could give"):
            submit(**{**sound, **change})
    connection.close()
    assert len(networks(database, "hour")[0, 4]) == 1


def test_a_session_from_before_the_migration_gets_a_new_staging_table(database):
    last = database.value("""
        SELECT anyrtt_ingest.open_staging();
        SELECT attname FROM pg_attribute WHERE attrelid = to_regclass('anyrtt_staging')
        ORDER BY attnum DESC LIMIT 1""")
    assert database.rows(f"""
        SELECT anyrtt_ingest.open_staging();
        ALTER TABLE anyrtt_staging DROP {last};
        SELECT anyrtt_ingest.open_staging();
        SELECT {last} FROM anyrtt_staging""") == []
