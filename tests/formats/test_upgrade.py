"""What each release stored and sent still works after `db migrate`.

The release with schema 6 and batch 1 wrote all of schema6/. That with schema 13 and batch 2 went on
from its database, and wrote schema13/. So they are never made again:

    database.sql     pg_dump of a database with rows in every table
    stored.jsonl     queries on it, each followed by its rows
    loaded.pcap.hex  a capture that was loaded into the first
    spool/           a daemon's spool after a clean stop and then a crash, as hexadecimal
    session.jsonl    each statement and COPY with which the daemon delivered that spool
    delivered.jsonl  queries on what it delivered, each followed by its rows"""

import hashlib
import io
import json
import re
from pathlib import Path

import pytest

from lab import Lab
from support import anyrtt, need_root, run
from support.feed import SERVICE
from support.postgres import program

HERE = Path(__file__).parent

# Each public view with its columns, and each function with its arguments and result columns.
INTERFACE = """
    SELECT relname AS name, 'columns' AS part,
           array_agg(attname || ' ' || atttypid::regtype ORDER BY attnum) AS items
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0
    WHERE relnamespace = 'anyrtt'::regnamespace AND relkind = 'v' GROUP BY 1
    UNION ALL
    SELECT proname, CASE WHEN mode IN ('t', 'o') THEN 'columns' ELSE 'arguments' END,
           array_agg(concat(name, ' ', type::regtype) ORDER BY place)
    FROM pg_proc, unnest(coalesce(proallargtypes, proargtypes::oid[]), proargnames, proargmodes)
         WITH ORDINALITY argument (type, name, mode, place)
    WHERE pronamespace = 'anyrtt'::regnamespace GROUP BY pg_proc.oid, 1, 2"""


@pytest.fixture(scope="module", params=[6, 13])
def version(request):
    return request.param


@pytest.fixture(scope="module")
def release(version):
    return HERE / f"schema{version}"


@pytest.fixture(scope="module")
def released(cluster, release):
    database = cluster.empty_database()
    if not database.rows("SELECT 1 FROM pg_roles WHERE rolname = 'released_reader'"):
        cluster.admin().rows("CREATE ROLE released_reader LOGIN; CREATE ROLE released_writer LOGIN")
    run(program("psql"), "--set", "ON_ERROR_STOP=1", "--single-transaction",
        "--file", release / "database.sql", database.conninfo)
    return database


@pytest.fixture(scope="module")
def migrated(cluster, released):
    database = cluster.empty_database(template=released.name)
    anyrtt("db", "migrate", "--db", database.conninfo)
    return database


@pytest.fixture
def upgraded(cluster, migrated):
    """A copy of the test's own."""
    return cluster.empty_database(template=migrated.name)


def json_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def comparable(value):
    """The files hold long sketches as their digest."""
    if isinstance(value, str) and len(value) > 200:
        return hashlib.sha256(value.encode()).hexdigest()
    if isinstance(value, (int, float)):
        return float(f"{value:.9g}")
    return value


def in_order(rows):
    return sorted(([comparable(value) for value in row] for row in rows), key=repr)


def assert_answers(database, path):
    """Columns that came after the release are left out."""
    queries = []
    for line in json_lines(path):
        if isinstance(line, dict):
            queries.append({**line, "rows": []})
        else:
            queries[-1]["rows"].append(line)
    assert queries
    reader = database.as_role("released_reader")
    for query in queries:
        rows = reader.rows(f"SELECT to_json(answer) AS row FROM ({query['sql']}) answer")
        found = [[row["row"][column] for column in query["columns"]] for row in rows]
        assert query["rows"] and in_order(found) == in_order(query["rows"]), query["sql"]


def test_views_and_functions_only_gain_at_the_end(released, migrated):
    before, after = released.rows(INTERFACE), migrated.rows(INTERFACE)
    assert len(before) > 50
    for old in before:
        assert old["items"] in [new["items"][:len(old["items"])] for new in after
                                if (new["name"], new["part"]) == (old["name"], old["part"])], old


def test_the_figures_stay_through_migration_and_maintenance(upgraded, release):
    assert_answers(upgraded, release / "stored.jsonl")
    anyrtt("db", "maintain", "--db", upgraded.conninfo)
    assert_answers(upgraded, release / "stored.jsonl")


def test_a_loaded_capture_is_still_known(upgraded, tmp_path):
    capture = tmp_path / "loaded.pcap"
    capture.write_bytes(bytes.fromhex((HERE / "schema6" / "loaded.pcap.hex").read_text()))
    anyrtt("read", capture, "--site", "iad", "--server", "one", "--service", SERVICE,
           "--asn", "none", "--db", upgraded.conninfo)
    assert upgraded.value("SELECT sum(samples) FROM anyrtt.site_rtt_hourly WHERE site = 'iad'") == 2


def test_todays_daemon_delivers_the_old_spool(upgraded, release):
    need_root()
    with Lab({"ams": 1}, knot=False) as lab:
        daemon = lab.servers[0].make_daemon("--solicit", "on",
                                            database=upgraded.as_role("released_writer"))
        (daemon.state_dir / "spool").mkdir(parents=True)
        for file in (release / "spool").iterdir():
            (daemon.state_dir / "spool" / file.stem).write_bytes(bytes.fromhex(file.read_text()))
        daemon.start().wait_for_status(spool_batches=0, spool_set_aside=0)
        daemon.kill()
        assert "damaged" not in daemon.log()
    assert_answers(upgraded, release / "delivered.jsonl")


def replay(cursor, step):
    """The parameters go without a type, as the daemon sent them."""
    if "copy" in step:
        cursor.copy_expert(step["sql"], io.BytesIO(bytes.fromhex(step["copy"])))
    elif "parameters" in step:
        cursor.execute(re.sub(r"\$\d+", "%s", step["sql"]), step["parameters"])
    else:
        cursor.execute(step["sql"])


def test_the_old_daemon_delivers_to_todays_database_and_only_once(upgraded, release, version):
    connection = upgraded.as_role("released_writer").connect()
    with connection.cursor() as cursor:
        for is_new in True, False:
            for step in json_lines(release / "session.jsonl"):
                replay(cursor, step)
                if "obj_description" in step["sql"]:
                    assert cursor.fetchone()[0] >= version
                if "versions()" in step["sql"]:
                    assert cursor.fetchone()[1] <= version, "the oldest writer"
                if ".submit" in step["sql"]:
                    assert cursor.fetchone()[0] is is_new
    connection.close()
    assert_answers(upgraded, release / "delivered.jsonl")


def test_a_users_view_on_a_report_that_gained_columns_still_works(cluster, released):
    database = cluster.empty_database(template=released.name)
    names = ["sites", "ases", "prefixes", "countries", "unsampled"]
    for name in names:
        database.rows(f"CREATE VIEW my_{name} AS "
                      f"SELECT * FROM anyrtt.report_{name}('2026-03-01Z', '2026-03-03Z')")
    before = [database.rows(f"TABLE my_{name}") for name in names]
    anyrtt("db", "migrate", "--db", database.conninfo)
    assert all(before) and [database.rows(f"TABLE my_{name}") for name in names] == before


def test_a_users_view_on_the_alerts_gives_todays_rows_in_its_old_columns(cluster, released):
    database = cluster.empty_database(template=released.name)
    call = "anyrtt.alerts('2026-03-03Z')"
    database.rows(f"CREATE VIEW my_alerts AS SELECT * FROM {call}")
    columns = ", ".join(database.rows("TABLE my_alerts")[0])
    anyrtt("db", "migrate", "--db", database.conninfo)
    rows = database.rows("TABLE my_alerts")
    assert rows and rows == database.rows(f"SELECT {columns} FROM {call}")
