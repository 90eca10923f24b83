"""anyrtt check. tests/notify has its notifications."""

import csv
import json

import pytest

from support import anyrtt
from support.history import Flow, moment

HEALTHY, LEAKING, FIXED = 65, 75, 95


def check(database, minute, *flags, **options):
    return anyrtt("check", "--db", database.conninfo, "--at", moment(minute).isoformat(), *flags,
                  check=False, **options)


def test_all_is_well(leak, database):
    for done in check(leak, HEALTHY, "--format", "json"), check(database, 0, "--format", "json"):
        assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "[]", "")
    assert check(leak, FIXED).stdout == "OK: no alert at 2026-03-01T13:35:00Z\n"


def test_leak_in_each_format(leak):
    done = check(leak, LEAKING)
    assert done.returncode == 2
    assert done.stdout.startswith("CRITICAL: ")
    assert "Arrived: AS3320 (DTAG) from fra, AS3215 (Orange) from fra." in done.stdout

    jump = json.loads(check(leak, LEAKING, "--format", "json").stdout)[0]
    assert list(jump.items())[:6] == [
        ("kind", "latency_jump"), ("service", "ns"), ("site", "syd"), ("family", 4),
        ("value_ms", pytest.approx(290, rel=0.03)), ("baseline_ms", pytest.approx(12, rel=0.02))]
    row = next(csv.DictReader(check(leak, LEAKING, "--format", "csv").stdout.splitlines()))
    assert json.loads(row["top_ases"]) == jump["top_ases"]


def test_warning_ends_with_1(database, load):
    load(lambda minute: [Flow('o\'hare "x"', rtt_ms=200)], 5)
    done = check(database, 5, "--format", "json")
    assert (done.returncode, json.loads(done.stdout)[0]["site"]) == (1, 'o\'hare "x"')


def test_upkeep_that_has_not_run_is_a_warning(database):
    database.rows("UPDATE anyrtt_store.upkeep SET made_at = now() - interval '3 days'")
    done = anyrtt("check", "--db", database.conninfo, "--format", "json", check=False)
    assert (done.returncode, json.loads(done.stdout)[0]["kind"]) == (1, "upkeep_overdue")


@pytest.mark.parametrize("flags, cause", [
    (["--at", "soon"], "--at"), (["--nonsense"], "nonsense"), (["--job", "a b"], "letters"),
    (["--notify", "ftp://127.0.0.1/secret"], "not of the form"), ([], "no database is given"),
    (["--db", "host=/nonexistent"], "nonexistent")])
def test_what_cannot_be_checked_ends_with_3(leak, flags, cause):
    database = ["--db", leak.conninfo] if flags and "--db" not in flags else []
    done = anyrtt("check", *database, *flags, check=False)
    assert done.returncode == 3
    assert cause in done.stderr and "secret" not in done.stderr
