"""anyrtt db migrate and anyrtt db grant."""

import subprocess

import psycopg2
import pytest

from support import ANYRTT, anyrtt
from support.feed import HOUR, feed, observed

ONE_QUERY = [observed(HOUR, "10.0.0.1", "q")]


def test_migrating_is_safe_to_race_and_to_repeat(cluster):
    database = cluster.empty_database()
    command = [ANYRTT, "db", "migrate", "--db", database.conninfo]
    racers = [subprocess.Popen(command, stderr=subprocess.PIPE, text=True) for _ in range(6)]
    said = [racer.communicate()[1] for racer in racers]
    assert [racer.returncode for racer in racers] == [0] * 6, said
    assert sum("made the schema" in line for line in said) == 1
    feed(database, ONE_QUERY)
    assert "up to date" in anyrtt(*command[1:]).stderr
    assert database.value("SELECT queries FROM anyrtt.site_rtt_hourly") == 1


def test_definitions_can_be_replaced_over_data_and_stay_the_owners(cluster, database):
    feed(database, ONE_QUERY)
    database.rows("UPDATE anyrtt_store.schema_state SET definitions_digest = 'older'")
    database.rows("DROP VIEW anyrtt.prefix_rtt_hourly CASCADE")
    done = anyrtt("db", "migrate", "--db", cluster.admin(database.name).conninfo)
    assert "renewed the views and functions" in done.stderr
    assert database.value("SELECT queries FROM anyrtt.prefix_rtt_hourly") == 1


def test_a_newer_schema_is_left_alone(database):
    database.rows("COMMENT ON SCHEMA anyrtt IS 'version 999'")
    done = anyrtt("db", "migrate", "--db", database.conninfo, check=False)
    assert done.returncode == 1 and "version 999, newer" in done.stderr


@pytest.mark.parametrize("conninfo", [
    "host=/nonexistent password=hunter2", "host=/nonexistent password hunter2",
    "host=/nonexistent password=a hunter2", "postgresql://u:hunter2@[::1/x",
    "postgresql://u:a@hunter2@%2Fnonexistent/x", "postgresql://u:hunter2/a@%2Fnonexistent/x"])
def test_a_bad_connection_string_gets_one_line_without_the_password(conninfo):
    done = anyrtt("db", "migrate", "--db", conninfo, check=False)
    assert done.returncode in (1, 2)
    assert len(done.stderr.splitlines()) == 1 and "hunter2" not in done.stderr


def grant(database, kind, *flags):
    role = f"{kind} of {database.name}"
    anyrtt("db", "grant", role, *flags, "--db", database.conninfo)
    return database.as_role(f"'{role}'")


def tables(database, schema):
    return [row["name"] for row in database.rows("""
        SELECT oid::regclass::text AS name FROM pg_class
        WHERE relnamespace = %s::regnamespace AND relkind IN ('r', 'p', 'v')""", schema)]


def assert_refused(database, statements):
    for statement in statements:
        with pytest.raises(psycopg2.errors.InsufficientPrivilege):
            database.rows(statement)


def test_a_writer_can_only_submit_for_its_site(database):
    writer = grant(database, "writer", "--site", "ams")
    feed(writer, ONE_QUERY, site="ams")
    assert "may not write for site syd" in feed(writer, ONE_QUERY, site="syd", check=False).stderr
    assert database.value("SELECT site FROM anyrtt.site_rtt_hourly") == "ams"
    assert_refused(writer, [f"TABLE {name}" for schema in ("anyrtt", "anyrtt_store")
                            for name in tables(database, schema)])
    assert_refused(writer, [
        "DELETE FROM anyrtt_store.part", "SELECT anyrtt_store.grant_access('x', 'syd')",
        "CREATE TABLE anyrtt_ingest.x ()",
        "SELECT anyrtt_ingest.submit(gen_random_uuid(), 0::int2, now(), 'syd', 's', false)"])


SUBMIT = """SELECT anyrtt_ingest.submit(gen_random_uuid(), 0::int2, '2026-03-01T12:00Z', 'ams',
                                        's', false)"""


def test_a_writer_cannot_bring_its_own_staging_table(database):
    writer = grant(database, "writer", "--site", "ams")
    with pytest.raises(psycopg2.Error, match="open_staging"):
        writer.rows(f"CREATE TEMP VIEW anyrtt_staging AS SELECT 1 AS kind; {SUBMIT}")


@pytest.mark.parametrize("histogram, sketch, queries", [
    ("{{1},{2}}", "", 1), ("{1,NULL}", "", 1), ("{-5}", "", 1), ("{}", "101", 1),
    ("{}", "", 2**62)])
def test_rows_that_would_break_others_queries_are_refused(database, histogram, sketch, queries):
    writer = grant(database, "writer", "--site", "ams")
    with pytest.raises(psycopg2.DataError, match="no sensor could give"):
        writer.rows(f"""
            SELECT anyrtt_ingest.prepare('ams', '2026-03-01T12:00Z'), anyrtt_ingest.open_staging();
            INSERT INTO anyrtt_staging (kind, service, family, samples, retransmitted, udp_queries,
                                        histogram, sketch)
            VALUES (6, 'ns', 4, 0, 0, %s, %s, %s); {SUBMIT}""", queries, histogram, sketch)


def test_a_reader_can_only_select(database):
    reader = grant(database, "reader", "--reader")
    feed(database, ONE_QUERY)
    for name in tables(database, "anyrtt"):
        assert len(reader.rows(f"TABLE {name}")) == len(database.rows(f"TABLE {name}"))
    assert reader.value("SELECT resolvers FROM anyrtt.site_rtt_hourly") == 1
    assert feed(reader, ONE_QUERY, check=False).returncode == 1
    assert_refused(reader, [f"DELETE FROM {name}" for name in tables(database, "anyrtt_store")])
    assert_refused(reader, ["CREATE TABLE anyrtt.x ()", "DROP VIEW anyrtt.site_rtt_hourly"])
    assert database.rows("""SELECT proname FROM pg_proc WHERE prosecdef
        AND pronamespace::regnamespace::text LIKE 'anyrtt%'
        AND coalesce(proconfig::text, '') NOT LIKE '%search_path%'""") == []


@pytest.mark.parametrize("arguments, status, cause", [
    (["x"], 2, "either --site NAME or --reader"),
    (["x", "--site", "a", "--reader"], 2, "either --site NAME or --reader"),
    (["owner", "--reader"], 1, "may do all that the schema's owner may")])
def test_a_wrong_grant_is_refused(database, arguments, status, cause):
    done = anyrtt("db", "grant", *arguments, "--db", database.conninfo, check=False)
    assert done.returncode == status and cause in done.stderr
