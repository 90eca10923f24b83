import functools

import pytest

from support import anyrtt, history


@pytest.fixture
def load(database, tmp_path):
    return functools.partial(history.load, database, tmp_path)


@pytest.fixture
def fired(database):
    return functools.partial(history.alerts_by_minute, database)


@pytest.fixture
def change(database):
    return lambda *words: anyrtt("settings", "set", *words, "--db", database.conninfo)


@pytest.fixture(scope="session")
def leak(cluster, tmp_path_factory):
    """A leak from minute 70 to minute 90 of 100, as a reader sees it."""
    database = cluster.migrated_database()
    history.load(database, tmp_path_factory.mktemp("leak"), history.route_leak(70, 90), 100)
    anyrtt("db", "grant", "checker", "--reader", "--db", database.conninfo)
    return database.as_role("checker")
