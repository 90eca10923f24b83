"""The tests of a file share one lab and its daemons. Each gets a database of its own."""

import pytest

from lab.bgp import BgpLab
from lab.bgp.service import Service
from lab.daemon import Clock
from support import anyrtt, need_root
from support.bgp import CALM_MINUTES
from support.feed import HOUR


@pytest.fixture(scope="module")
def running(request, cluster):
    need_root()
    with BgpLab(getattr(request.module, "GATEWAYS", None)) as lab, \
            Service(lab, cluster.migrated_database(), Clock(lab.folder, HOUR)) as service:
        service.is_used = False
        yield service


@pytest.fixture
def service(running, cluster):
    if running.is_used:
        running.start_over(cluster.migrated_database())
    running.is_used = True
    return running


@pytest.fixture
def lab(service):
    return service.lab


@pytest.fixture
def calm(service):
    """The paths of the time before the fault, of which the alerts have learnt."""
    anyrtt("settings", "set", "alert.min_history", f"{CALM_MINUTES}m",
           "--db", service.database.conninfo)
    service.play(CALM_MINUTES)
    return service.lab.paths()
