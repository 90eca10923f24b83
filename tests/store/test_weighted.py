"""The weighted figures and the answers at every level, against those of the raw samples."""

import collections
import itertools
import random

import pytest

from support import anyrtt
from support.feed import HOUR, feed, observed, tick

SERVERS = [("ams", "one"), ("ams", "two"), ("syd", "one")]
MINUTES = range(56, 64)
FIGURES = "weighted_median_ms, weighted_iqr_ms, weighted_mean_ms, query_coverage"
ANSWERS = "udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers"
SPAN = "'2026-03-01Z', '2026-03-02Z'"

Seen = collections.namedtuple("Seen", "site server minute client udp rtts codes")


def simulate():
    """Zipf queries, and handshakes that have nothing to do with them. Every network is sampled."""
    generator = random.Random(2)
    for (site, server), rank in itertools.product(SERVERS, range(1, 150)):
        rtt_ms, handshakes = generator.lognormvariate(3.3, 0.9), generator.choice((1, 1, 2, 30))
        for minute in MINUTES:
            udp = int(4000 / (rank + 3) * generator.uniform(0.7, 1.3))
            yield Seen(site, server, minute, f"10.0.{rank}.1", udp,
                       [round(rtt_ms * generator.lognormvariate(0, 0.2), 3)
                        for _ in range(handshakes)], generator.choice((0, 0, 2, 3, 5, 9, 16, 19)))


TRAFFIC = sorted(simulate(), key=lambda seen: seen.minute)


def observations(site, server):
    for seen in TRAFFIC:
        if seen[:2] == (site, server):
            time = HOUR + seen.minute * 60
            yield observed(time, seen.client, "q", seen.udp)
            yield observed(time, seen.client, f"a{seen.codes}", seen.udp - 1)
            yield from (observed(time, seen.client, "s", round(ms * 1000)) for ms in seen.rtts)


def expected(traffic, window_minutes):
    """The figures in the order of FIGURES and ANSWERS."""
    networks = collections.defaultdict(list)
    for seen in traffic:
        networks[seen.site, seen.server, seen.minute // window_minutes, seen.client].append(seen)
    samples = []
    for minutes in networks.values():
        rtts = [ms for seen in minutes for ms in seen.rtts]
        samples += [(ms, sum(seen.udp for seen in minutes) / len(rtts) + 1) for ms in rtts]
    samples.sort()
    running = list(itertools.accumulate(weight for _, weight in samples))
    low, median, high = (next(ms for (ms, _), below in zip(samples, running)
                              if below >= running[-1] * share) for share in (0.25, 0.5, 0.75))
    mean = sum(ms * weight for ms, weight in samples) / running[-1]
    answers = [sum(seen.udp - 1 for seen in traffic if seen.codes in codes)
               for codes in (range(32), (3, 19), (2,), (5,), (16, 19))]
    return [pytest.approx(ms, rel=0.02) for ms in (median, high - low, mean)] + [1, *answers]


def at(**keys):
    return [seen for seen in TRAFFIC if all(getattr(seen, key) == keys[key] for key in keys)]


def figures(database, source, order):
    return [list(row.values()) for row in database.rows(
        f"SELECT {FIGURES}, {ANSWERS} FROM anyrtt.{source} ORDER BY {order}")]


def test_every_level_is_within_two_percent_of_the_raw_samples(database):
    for site, server in SERVERS:
        feed(database, observations(site, server), site=site, server=server)
    assert figures(database, "server_rtt_minutely", "site, server, minute") == [
        expected(at(site=site, server=server, minute=minute), 1)
        for site, server in SERVERS for minute in MINUTES]
    assert figures(database, "site_rtt_minutely", "site, minute") == [
        expected(at(site=site, minute=minute), 1) for site in ("ams", "syd") for minute in MINUTES]
    assert figures(database, "site_rtt_hourly", "site, hour") == [
        expected([seen for seen in at(site=site) if seen.minute // 60 == hour], 60)
        for site in ("ams", "syd") for hour in (0, 1)]
    assert figures(database, "service_rtt_hourly", "hour") == [
        expected([seen for seen in TRAFFIC if seen.minute // 60 == hour], 60) for hour in (0, 1)]

    from_hours = figures(database, f"report_sites({SPAN})", "site")
    assert from_hours == [expected(at(site=site), 60) for site in ("ams", "syd")]
    anyrtt("db", "maintain", "--db", database.conninfo)
    database.rows("DELETE FROM anyrtt_store.service_hour")
    assert figures(database, f"report_sites({SPAN})", "site") == from_hours


def test_a_part_that_never_closes_keeps_its_figures(database):
    feed(database, [seen for seen in observations("ams", "one") if seen[0] < HOUR + 59 * 60]
         + [tick(HOUR + 59 * 60)], "--keep-open")
    minutes = [expected([seen for seen in at(site="ams", server="one") if seen.minute < 59], 1)]
    assert figures(database, "site_rtt_hourly", "hour") == minutes
    assert figures(database, f"report_sites({SPAN})", "site") == minutes
    database.rows("SELECT anyrtt_store.sum_part(id) FROM anyrtt_store.part")
    assert figures(database, "site_rtt_hourly", "hour") == minutes


def test_a_scanner_moves_the_median_but_not_the_weighted_one(database):
    feed(database, [observed(HOUR, "10.0.0.1", "q", 5999), observed(HOUR, "10.0.0.1", "s", 10_000),
                    observed(HOUR, "10.0.1.1", "q", 3000),
                    *[observed(HOUR, "10.0.2.1", "s", 240_000)] * 1000])
    assert database.row("SELECT median_ms, weighted_median_ms, query_coverage "
                        "FROM anyrtt.site_rtt_minutely") == pytest.approx(
        {"median_ms": 240, "weighted_median_ms": 10, "query_coverage": 0.7}, rel=0.01)


def test_an_old_daemon_covers_nothing_and_makes_its_site_s_answers_unknown(database):
    for server in "new", "old":
        feed(database, [observed(HOUR, "10.0.0.1", kind, 99) for kind in "qas"], server=server)
    for level in "minute", "hour":
        database.rows(f"""
            UPDATE anyrtt_store.service_{level} SET (weighted_histogram, {ANSWERS}) =
                (NULL, NULL, NULL, NULL, NULL, NULL) WHERE server_id = 2""")
    assert figures(database, "server_rtt_minutely", "server") == [
        [0.099, 0, 0.099, 1, 99, 0, 0, 0, 0], [None, None, None, 0] + [None] * 5]
    for source in "site_rtt_minutely", "service_rtt_hourly", f"report_sites({SPAN})":
        assert figures(database, source, "1") == [[0.099, 0, 0.099, 0.5] + [None] * 5]
