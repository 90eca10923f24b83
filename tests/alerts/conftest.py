import functools

import pytest

from support import anyrtt, history


@pytest.fixture
def load(database, tmp_path):
    def load_history(traffic, minutes, source="hours", is_judged=True, **options):
        history.load(database, tmp_path, traffic, minutes, source, **options)
        if is_judged:
            history.judge(database, minutes)
    return load_history


@pytest.fixture
def causes(database):
    """{(kind, cause)} at a minute."""
    return lambda minute: {(row["kind"], row["cause"])
                           for row in history.alerts_at(database, minute)}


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
    history.judge(database, 100)
    anyrtt("db", "grant", "checker", "--reader", "--db", database.conninfo)
    return database.as_role("checker")


@pytest.fixture
def event(database):
    return lambda *words: anyrtt("event", "add", *words, "--db", database.conninfo)
