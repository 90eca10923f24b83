"""Fixtures for the tests that run in the lab. A conftest.py imports those that it wants."""

import pytest

from lab import NEAR, NEAR6, Lab
from support import need_root
from support.postgres import Cluster


@pytest.fixture(autouse=True)
def as_root():
    need_root()


@pytest.fixture
def lab():
    """Three sites, one of them with two servers."""
    with Lab() as running:
        yield running


@pytest.fixture
def server():
    """A lab of one server, with a client network of each family 5 ms away."""
    with Lab({"ams": 1}, [NEAR, NEAR6]) as running:
        yield running.servers[0]


@pytest.fixture
def own_cluster():
    """One that the test may stop."""
    with Cluster(fsync="on") as running:
        yield running
