"""These tests are about what becomes of alerts, so anyrtt.alerts() gives rows that they plant."""

import json

import pytest

from support import anyrtt, receivers

COLUMNS = """kind text, service text, site text, family smallint, value_ms float8,
    baseline_ms float8, severity text, message text, cause text, server text, since timestamptz"""


@pytest.fixture(scope="module")
def planted(cluster):
    database = cluster.migrated_database()
    database.rows(f"""
        DROP FUNCTION anyrtt.alerts CASCADE;
        CREATE TABLE anyrtt.planted ({COLUMNS});
        CREATE FUNCTION anyrtt.alerts(timestamptz) RETURNS SETOF anyrtt.planted
        LANGUAGE sql AS 'TABLE anyrtt.planted'""")
    return database


@pytest.fixture
def check(planted):
    """Runs `anyrtt check` while these alerts fire."""
    def run_check(alerts, *flags, **options):
        planted.rows("""
            TRUNCATE anyrtt.planted;
            INSERT INTO anyrtt.planted
            SELECT * FROM json_populate_recordset(NULL::anyrtt.planted, %s)""", json.dumps(alerts))
        return anyrtt("check", "--db", planted.conninfo, *flags, check=False, **options)
    return run_check


@pytest.fixture
def address():
    with receivers.reserved_address() as reserved:
        yield reserved


@pytest.fixture
def webhook():
    with receivers.receiving() as server:
        yield server
