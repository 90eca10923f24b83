"""clients_gone, clients_unheard and `report gone`."""

import random
from dataclasses import replace

import pytest

from support import anyrtt, anyrtt_rows
from support.history import CROWD, Flow, alerts_at, judge, moment, poisson
from support.world import Client, World

FAULT, DAY = 60, 24 * 60
# 5,000 queries a minute: AS3320 has a fifth of them, at two sites, and each of the crowd has 1%.
LARGE = [Flow("ams", 3320, udp=480), Flow("fra", 3320, udp=480),
         Flow("ams", 1136, udp=1380), Flow("fra", 3215, udp=1380)]
SMALL = [Flow("ams", asn, samples=5, udp=45) for asn in CROWD[:24]]


def service(is_hit, start=FAULT, **changes):
    """Flows that are hit change, or without changes are gone."""
    def traffic(minute):
        return [replace(flow, **changes) if minute >= start and is_hit(flow) else flow
                for flow in LARGE + SMALL if changes or minute < start or not is_hit(flow)]
    return traffic


def pages(database, minute):
    return [row for row in alerts_at(database, minute) if row["severity"] == "critical"]


@pytest.mark.parametrize("kind, changes", [
    ("clients_gone", {}), ("clients_unheard", {"samples": 0, "unfinished": 8})])
@pytest.mark.parametrize("asns, cause, share", [
    ([3320], "as:3320", 0.2), (CROWD[:4], "site:ams", 0.04), (CROWD[:3], None, 0)])
def test_missing_clients_page_from_about_four_percent(database, load, kind, changes, asns, cause,
                                                      share):
    load(service(lambda flow: flow.asn in asns, **changes), FAULT + 4)
    assert pages(database, FAULT + 2) == []
    rows = pages(database, FAULT + 3)
    assert {(row["kind"], row["cause"]) for row in rows} == ({(kind, cause)} if cause else set())
    assert sum(row["query_share"] for row in rows) == pytest.approx(share, rel=0.1)


def test_routes_without_tcp_are_estimated_by_those_with(database, load):
    def traffic(minute):
        deaf = minute >= FAULT
        return [*LARGE, *(Flow("syd", asn, samples=0, udp=50) for asn in CROWD[:12]),
                *(Flow("syd", asn, samples=5 * (not deaf), udp=45, unfinished=5 * deaf)
                  for asn in CROWD[12:24])]
    load(traffic, FAULT + 3)
    (row,) = pages(database, FAULT + 3)
    assert (row["cause"], row["query_share"]) == ("site:syd", pytest.approx(0.24, rel=0.1))


@pytest.mark.parametrize("is_deaf", [False, True])
def test_forged_syns_neither_cause_nor_hide_it(database, load, is_deaf):
    generator = random.Random(1)

    def traffic(minute):
        flooded = minute >= FAULT
        return [replace(flow, unfinished=30 * flooded,
                        samples=0 if flooded and is_deaf and flow.site == "ams"
                        else poisson(generator, 1.2)) for flow in LARGE + SMALL]
    load(traffic, FAULT + 30)
    assert database.rows("SELECT cause, kinds FROM anyrtt.incident_log") == (
        [{"cause": "site:ams", "kinds": "clients_unheard"}] if is_deaf else [])


def test_sensor_that_loses_the_handshakes_is_no_black_hole(database, load):
    load(service(lambda flow: flow.site == "ams", samples=0, unfinished=3, lost=500), FAULT + 5)
    assert {row["kind"] for row in alerts_at(database, FAULT + 5)} == {"sensor_loss"}


@pytest.mark.parametrize("changes", [{"site": "fra"}, {"prefix": 2}, {"udp": 90, "samples": 4}],
                         ids=["to another site", "to another region", "to another name server"])
def test_as_that_shifts_its_work_is_not_gone(database, load, changes):
    load(service(lambda flow: flow.asn == 3320, **changes), FAULT + 5)
    assert pages(database, FAULT + 5) == []


def test_shift_is_seen_while_the_rest_of_the_as_dips(database, load):
    def traffic(minute):
        has_shifted = minute >= FAULT
        return [*LARGE, Flow("ams", 7922, udp=480, prefix=2 * has_shifted),
                Flow("fra", 7922, udp=1680 if has_shifted else 1980)]
    load(traffic, FAULT + 5)
    assert pages(database, FAULT + 5) == []


def test_batch_job_that_ends_is_not_gone(database, load):
    load(lambda minute: [*LARGE, *[Flow("ams", 7922, udp=600)] * (30 <= minute < FAULT)], FAULT + 5)
    assert pages(database, FAULT + 5) == []


def test_tail_beyond_the_sample_counts_by_its_share(database, tmp_path):
    world = World(1, size=1)
    world.clients = [Client(n, 70000 + n, "NL" if n % 2 else "DE", "iad", 20, 10, 0)
                     for n in range(600)]
    world.play(database, tmp_path, 45)
    world.play(database, tmp_path, 3, lambda _, client: client if client.number % 2 == 0 else None)
    judge(database, 48)
    (row,) = pages(database, 48)
    assert (row["cause"], row["query_share"]) == ("country:NL", pytest.approx(0.5, rel=0.2))


def rests_and_is_cut(load, rests, cut_at):
    """Only the hours around the rests are loaded, which is all that the rules look at."""
    def traffic(minute):
        is_away = minute >= cut_at or any(start <= minute < start + 120 for start in rests)
        is_loaded = any(start - 180 <= minute < start + 180 for start in [*rests, cut_at])
        return [Flow("ams", 1136, samples=0, udp=900),
                Flow("ams", 3320, samples=0, udp=100 * (not is_away))] * is_loaded
    load(traffic, cut_at + 4)


@pytest.mark.parametrize("days_later, hours_later, is_gone", [
    (1, 0, False), (1, 5, True), pytest.param(7, 0, False, marks=pytest.mark.slow)])
def test_as_that_rests_at_this_time_is_not_gone(database, load, days_later, hours_later, is_gone):
    cut_at = 180 + days_later * DAY + hours_later * 60
    rests_and_is_cut(load, [180], cut_at)
    assert [row["cause"] for row in pages(database, cut_at + 4)] == ["as:3320"] * is_gone


def test_report_lists_who_is_missing(database, load):
    def traffic(minute):
        moved = service(lambda flow: flow.asn == CROWD[1], site="fra")(minute)
        return [flow for flow in moved if minute < FAULT or flow.asn not in (3320, CROWD[0])]
    load(traffic, FAULT + 5)

    def report(minute):
        return "report", "gone", "--to", moment(minute).isoformat(), "--db", database.conninfo

    assert anyrtt(*report(FAULT)).stdout == "No AS is missing at the servers that report.\n"
    assert [(row["asn"], row["as_name"], row["sites"], row["usual_queries"], row["queries"],
             row["query_share"]) for row in anyrtt_rows(*report(FAULT + 5))] == [
        (3320, "DTAG", "ams,fra", 1000, 0, 0.2), (CROWD[0], "NET-64600", "ams", 50, 0, 0.01)]
    assert [row["asn"] for row in anyrtt_rows(*report(FAULT + 5), "--site", "fra")] == [3320]
    assert "DTAG" in anyrtt(*report(FAULT + 5)).stdout
