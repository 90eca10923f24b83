"""These tests are about what becomes of alerts, so anyrtt.alerts() gives rows that they plant."""

import json
import subprocess

import pytest

from support import ANYRTT, anyrtt, receivers, run, wait_for
from support.planted import held_by

COLUMNS = """kind text, service text, site text, family smallint, value_ms float8,
    baseline_ms float8, severity text, message text, cause text, server text, since timestamptz,
    top_ases jsonb, incident text"""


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
    def run_check(alerts, *flags, under=(), **options):
        planted.rows("""
            TRUNCATE anyrtt.planted;
            INSERT INTO anyrtt.planted
            SELECT * FROM json_populate_recordset(NULL::anyrtt.planted, %s)""", json.dumps(alerts))
        return run(*under, ANYRTT, "check", "--db", planted.conninfo, *flags, check=False,
                   **options)
    return run_check


@pytest.fixture
def mute(planted):
    """Replaces the events with one that mutes what the flags name, or with none."""
    def set_mute(*flags):
        planted.rows("DELETE FROM anyrtt_store.event")
        if flags:
            anyrtt("event", "add", "Work", "--mute", *flags, "--db", planted.conninfo)
    yield set_mute
    set_mute()


@pytest.fixture
def address():
    with receivers.reserved_address() as reserved:
        yield reserved


@pytest.fixture
def webhook():
    with receivers.receiving() as server:
        yield server


@pytest.fixture
def alertmanager(request, tmp_path, webhook, address):
    """It passes each latency_jump on to the webhook. Its parameter is the path that it is under."""
    url = f"http://{address}{getattr(request, 'param', '')}"
    (tmp_path / "config.yml").write_text(json.dumps({
        "route": {"receiver": "nobody", "routes": [{
            "receiver": "hook", "matchers": ["alertname=latency_jump"], "group_wait": "0s",
            "group_interval": "1s"}]},
        "receivers": [{"name": "nobody"},
                      {"name": "hook", "webhook_configs": [{"url": webhook.url}]}]}))
    with subprocess.Popen(["prometheus-alertmanager", f"--config.file={tmp_path}/config.yml",
                           f"--storage.path={tmp_path}", f"--web.listen-address={address}",
                           f"--web.external-url={url}", "--cluster.listen-address="],
                          stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: held_by(url) == [], "Alertmanager", 120)
            yield url
        finally:
            process.terminate()
