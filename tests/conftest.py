import os

import pytest

from support.citus import Coordinator
from support.postgres import Cluster


@pytest.fixture(scope="session", autouse=True)
def plain_environment():
    """No test may reach the user's own database or proxy."""
    for name in list(os.environ):
        if name.startswith("PG") or name.lower().endswith("_proxy"):
            del os.environ[name]


@pytest.fixture(scope="session")
def cluster():
    """`make test-citus` sets the variable."""
    with Coordinator() if os.environ.get("ON_CITUS") else Cluster() as running:
        yield running


@pytest.fixture
def database(cluster):
    """A migrated database of the test's own."""
    made = cluster.migrated_database()
    yield made
    cluster.drop_database(made.name)


def pytest_collection_modifyitems(items):
    """The suites that wait on clocks start first, while others can use the processors."""
    waiting = ("tests/manual/", "tests/alerts/test_lab", "tests/solicit/", "tests/daemon/")
    items.sort(key=lambda item: not item.nodeid.startswith(waiting))


def fail_if_skipped_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI may skip nothing: {report.longrepr}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_if_skipped_in_ci((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_if_skipped_in_ci((yield).get_result())
