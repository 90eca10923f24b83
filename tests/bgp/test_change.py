"""The verdict on changes that are made in BGP."""

import pytest
from pytest import approx

from lab.bgp.topology import ACCESS, ACCESS_OF
from support import anyrtt, anyrtt_rows
from support.bgp import minute_now, shares
from support.fleet import moment

pytestmark = pytest.mark.slow
DRIFT_MS = 12


def logged(service, *flags):
    """Logs an event now, and returns the command that judges it."""
    db = "--db", service.database.conninfo
    event = anyrtt("event", "add", "a change", "--at", moment(minute_now(service)), *flags, *db)
    return "report", "change", "--event", event.stdout.strip(), "--exit-status", *db


def delay_all_clients(lab, added_ms):
    for network, access in ACCESS_OF.items():
        lab.tell_wire("route", network.host(1), 1 << ACCESS.index(access),
                      *[round((network.rtt_ms + added_ms) * 1000)] * len(ACCESS))


@pytest.mark.parametrize("what, column", [("queries", "gone_share"), ("answers", "unheard_share")])
def test_a_black_hole_is_worse(lab, service, what, column):
    service.play(5)
    command = logged(service, "--neighbour", "ams/beluga")
    lab.drop("ams", "beluga", what)
    service.play(5)
    assert anyrtt(*command, check=False).returncode == 3
    (row,) = anyrtt_rows(*command, "--family", "4", check=False)
    hit = shares(lab.paths(), lambda _, path: path.dropped is not None)[True]
    print(f"{hit:.1%} are hit, and the verdict says {row[column]:.1%}")
    assert (row["verdict"], row["blamed"]) == ("worse", "neighbour:ams/beluga")
    assert row[column] == approx(hit, rel=0.25)


def test_a_prepend_that_moves_nobody_has_no_effect_while_all_drift(lab, service):
    delay_all_clients(lab, DRIFT_MS)
    service.play(10)
    before = lab.paths()
    command = logged(service, "--site", "iad")
    lab.configure("iad", "dachshund", prepends=3)
    delay_all_clients(lab, 0)
    service.play(10)
    assert lab.paths() == before
    (row,) = anyrtt_rows(*command, "--family", "4", "--span", "10m", check=False)
    print(row)
    assert (row["verdict"], row["drift_ms"]) == ("no_effect", approx(-DRIFT_MS, abs=3))
