"""The month's account, against the queries that planted faults really lost."""

import collections
import math

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows, history
from support.months import FAULTS, MINUTES_IN_MARCH, PLANNED, played_month
from support.world import World, where


def account(database, *flags, month="2026-03"):
    return anyrtt_rows("report", "availability", "--month", month, *flags,
                       "--db", database.conninfo)


@pytest.fixture(scope="module")
def month(cluster, tmp_path_factory):
    return played_month(cluster.migrated_database(), tmp_path_factory.mktemp("month"))


def test_what_was_lost_is_within_a_tenth_before_and_after_the_minutes_expire(cluster, month):
    database, truth = cluster.empty_database(template=month.database.name), month.truth
    (row,) = account(database)
    assert 1 - row["availability"] == approx(truth.lost / truth.queries, rel=0.1)
    assert (row["lost_queries"], row["planned_queries"]) == approx(
        (truth.lost, truth.planned), rel=0.1)
    assert (row["down_minutes"], row["planned_minutes"]) == (FAULTS["dead"], PLANNED)
    assert row["incident_minutes"] == approx(sum(FAULTS.values()), abs=2)
    assert (row["watched_minutes"], row["unwatched_minutes"]) == (
        truth.watched, MINUTES_IN_MARCH - truth.watched)
    assert row["within_100ms_share"] == approx(truth.fast / truth.timed, abs=0.01)
    assert (row["within_1500ms_share"], row["previous_availability"]) == (1, None)

    anyrtt("db", "grant", "manager", "--reader", "--db", database.conninfo)
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert database.value("SELECT count(*) FROM anyrtt_store.service_minute") == 0
    reader = database.as_role("manager")
    assert account(reader) == [row]
    (april,) = account(reader, month="2026-04")
    assert (april["availability"], april["unwatched_minutes"]) == (None, 30 * 1440)
    assert april["previous_availability"] == row["availability"]
    assert [tuple(change.values()) for change in reader.rows(
        "SELECT text, is_planned, verdict FROM anyrtt.month_changes('2026-03-09')")] == [
        ("New transit", False, "worse"), ("New router", True, None)]
    assert [tuple(finding.values()) for finding in reader.rows(
        "SELECT asn, state FROM anyrtt.month_findings('2026-03-09') WHERE asn < 64000")] == [
        (3215, "present"), (3320, "mended")]


def test_time_that_is_not_judged_is_not_up_and_judging_in_steps_changes_nothing(cluster, tmp_path):
    database = cluster.migrated_database()
    history.load(database, tmp_path, lambda minute: [
        history.Flow("fra", udp=200, answered=not 58 <= minute < 66)], 70, "daemon")
    done = anyrtt("report", "availability", "--month", "2026-03", "--db", database.conninfo)
    assert "run 'anyrtt db judge'" in done.stderr
    assert [(row["availability"], row["unwatched_minutes"]) for row in account(database)] == [
        (None, MINUTES_IN_MARCH)]
    at_once = cluster.empty_database(template=database.name)
    history.judge(at_once, 70)
    for minute in 59, 60, 61, 70:
        history.judge(database, minute)
    assert account(database) == account(at_once) and account(database)[0]["down_minutes"] == 8


@pytest.mark.slow
def test_a_flood_hides_no_outage(database, tmp_path):
    history.load(database, tmp_path, lambda minute: [history.Flow(
        "fra", udp=200_000 if 75 <= minute < 85 else 200, answered=not 62 <= minute < 68)],
        90, "daemon")
    history.judge(database, 90)
    assert 1 - account(database)[0]["availability"] == approx(6 / 90, rel=0.15)


def in_america(client):
    return client.site in ("iad", "sjc")


KINDS = {
    "gone": lambda _, client: None if in_america(client) else client,
    "giant": lambda _, client: None if client.asn == 64496 else client,
    "all gone": lambda _, client: None,
    "unheard": where(lambda client: client.site == "ams", is_unheard=True),
    "unanswered": where(lambda client: client.server == "fra1", rcode=None),
    "failed": where(lambda client: client.site == "ams", rcode=2)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_each_kind_of_loss_is_within_a_tenth(cluster, tmp_path, seed):
    calm, world = cluster.migrated_database(), World(seed)
    world.play(calm, tmp_path, 70)
    history.judge(calm, 70)
    ratios = {}
    for kind, fault in KINDS.items():
        database, fork = cluster.empty_database(template=calm.name), world.fork()
        lost = collections.Counter()

        def note(minute, client):
            hit = fault(minute, client) if minute > 0 else client
            # The world's queries vary log-normally, with a sigma of 0.3.
            due = client.queries * math.exp(0.3 ** 2 / 2) + client.handshakes
            lost[hit != client] += due * fork.tide(client)
            return hit

        fork.play(database, tmp_path, 20, note)
        fork.play(database, tmp_path, 6)
        history.judge(database, fork.minute)
        ratios[kind] = round(account(database)[0]["lost_queries"] / lost[True], 3)
    print(ratios)
    assert ratios == approx(dict.fromkeys(KINDS, 1), abs=0.1)


@pytest.mark.parametrize("month, complaint", [
    ("2026-13", "such as 2026-12"), ("2026-3", "such as 2026-12"), ("march", "such as 2026-12"),
    ("2999-01", "has not begun")])
def test_a_month_that_is_none_is_refused(database, month, complaint):
    done = anyrtt("report", "availability", "--month", month, "--db", database.conninfo,
                  check=False)
    assert done.returncode == 2 and complaint in done.stderr
