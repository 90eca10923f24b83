"""What costs most, now: findings that begin, last and are mended within a span."""

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows, fleet
from support.feed import HOUR
from support.neighbours import Way, plant

HOURS = 8
LASTING, MOVED_BACK, MADE_FASTER, ASLEEP, UNTIMED, POLARIZED = range(64501, 64507)


def traffic(period):
    """An hour's traffic is in its first period. In the last hour, one detour has ended, one has got
    fast where it is, one has no traffic, one has no TCP, and a giant has become polarized."""
    if period % 12:
        return []
    is_last = period // 12 == HOURS - 1

    def french(asn, site="sin", rtt_ms=190, samples=20, udp=80):
        return Way(site, "ntt", asn, rtt_ms, country="FR", samples=samples, udp=udp)

    ways = [*(french(asn, "ams", 10) for asn in (5410, 3215, 16276)),
            Way("sin", "ntt", 7473, 5, country="SG"), french(LASTING)]
    ways += [Way("ams" if is_last or prefix < 2 else "sin", "google-pni", POLARIZED,
                 rtt_ms if is_last else 5, prefix, udp=190, country="US")
             for prefix, rtt_ms in enumerate([4, 5, 120, 150, 180, 210])]
    if is_last:
        return [*ways, french(MOVED_BACK, "ams", 10, udp=380), french(MADE_FASTER, rtt_ms=52),
                french(UNTIMED, samples=0, udp=50)]
    return [*ways, french(MOVED_BACK, udp=380), french(MADE_FASTER), french(ASLEEP),
            french(UNTIMED, udp=30)]


@pytest.fixture(scope="module")
def planted(cluster):
    database = cluster.migrated_database()
    plant(database, traffic, HOURS * 12)
    return database


def command(database, name="findings", hours=HOURS):
    return ("report", name, "--from", fleet.moment(HOUR), "--to", fleet.moment(HOUR + hours * 3600),
            "--db", database.conninfo)


def test_those_that_are_present_come_first_by_what_they_cost_now(planted):
    rows = anyrtt_rows(*command(planted))
    assert [(row["asn"], row["state"]) for row in rows] == [
        (POLARIZED, "present"), (LASTING, "present"), (UNTIMED, "present"), (ASLEEP, "present"),
        (MOVED_BACK, "mended"), (MADE_FASTER, "mended")]
    queries = sum(way.queries for way in traffic((HOURS - 1) * 12))
    assert [row["cost_now_ms"] for row in rows] == approx(
        [200 * (100 + 130 + 160 + 190) / queries, 100 * 180 / queries, 50 * 180 / queries, 0, 0, 0],
        rel=0.06)
    assert rows[0]["neighbour"] == "google-pni" and rows[0]["cost_ms"] < rows[4]["cost_ms"]
    assert {row["state"] for row in anyrtt_rows(*command(planted, hours=HOURS - 1))} == {"present"}


def test_a_mended_one_gets_no_advice(planted):
    present, mended = anyrtt(*command(planted)).stdout.split("Mended by now")
    assert present.startswith("1. ns, 51.") and f"AS{MOVED_BACK}" not in present
    assert f"AS{MOVED_BACK} at sin, ns over IPv4" in mended
    summary = anyrtt(*command(planted, "summary"), "--incidents-from",
                     fleet.moment(HOUR + HOURS * 3600)).stdout
    assert "Routing faults: 4," in summary


def test_a_site_whose_last_hour_has_not_come_mends_nothing(cluster, planted):
    late = cluster.empty_database(template=planted.name)
    plant(late, lambda period: [Way(site, None, 1) for site in ("fra", "iad")
                                if period == (HOURS - 1) * 12], HOURS * 12)
    anyrtt("db", "forget", "--site", "sin", "--from", fleet.moment(HOUR + (HOURS - 1) * 3600),
           "--db", late.conninfo)
    assert {row["state"] for row in anyrtt_rows(*command(late))} == {"present"}


@pytest.mark.parametrize("last_site, periods, udp, state", [
    ("ams", 3, 80, "mended"), ("ams", 2, 80, "present"), ("sin", 3, 80, "present"),
    ("ams", 3, 8, "present")])
def test_the_running_hour_shows_who_has_left_a_site(database, last_site, periods, udp, state):
    def moving(period):
        ways = [way for way in traffic(0) if way.asn != LASTING]
        if period < 12:
            return [*ways, Way("sin", "ntt", LASTING, 190, country="FR", samples=20)]
        return [*ways, Way(last_site, "ntt", LASTING, country="FR", samples=0, udp=udp)]

    plant(database, moving, 12 + periods)
    states = {row["asn"]: row["state"] for row in anyrtt_rows(*command(database))}
    assert states.pop(LASTING) == state and set(states.values()) == {"present"}
