"""anyrtt db distribute, and migrations after it."""

import json
import re
import subprocess

import pytest

from support import ROOT, anyrtt, anyrtt_rows, fleet, run, wait_for
from support.answers import all_answers
from support.citus import SHARDS
from support.feed import HOUR, feed, observed
from support.postgres import Cluster


def command(database, *words, **options):
    return anyrtt(*words, "--db", database.conninfo, **options)


def rows_by_worker(database, table):
    return [row["rows"] for row in database.rows("""
        SELECT sum(result::bigint) AS rows
        FROM run_command_on_shards(%s, 'SELECT count(*) FROM %%s') JOIN pg_dist_shard_placement
        USING (shardid) GROUP BY nodeport""", f"anyrtt_store.{table}")]


@pytest.fixture
def undistributed(cluster):
    made = cluster.empty_database()
    command(made, "db", "migrate")
    yield made
    cluster.drop_database(made.name)


def test_it_keeps_every_row_and_every_answer(undistributed):
    database = undistributed
    fleet.fill(database, HOUR, 3, 0.001)
    fleet.simulate(database, HOUR, 0.001, "--server", 1, "--keep-open")
    command(database, "db", "grant", "early", "--reader")
    tables = database.value("SELECT anyrtt_store.large_tables()")
    counts = {table: database.value(f"SELECT count(*) FROM anyrtt_store.{table}")
              for table in tables}
    before = all_answers(database)

    assert "moved" in command(database, "db", "distribute", "--shards", SHARDS).stderr
    assert all_answers(database.as_role("early")) == before
    for table in tables:
        spread = rows_by_worker(database, table)
        assert sum(spread) == counts[table] and len(spread) == 2 and min(spread) > 0
    assert database.value("SELECT sum(pg_relation_size(logicalrelid)) FROM pg_dist_partition") == 0
    assert "already" in command(database, "db", "distribute").stderr
    sizes = anyrtt_rows("db", "maintain", "--db", database.conninfo)
    assert next(row["bytes"] for row in sizes if row["level"] == "prefix_hour") \
        > 80 * counts["prefix_hour"]


def test_writers_carry_on_through_it(undistributed):
    database = undistributed
    writers = [subprocess.Popen(fleet.command(database, HOUR, 0.002, "--server", server,
                                              "--hours", 8), stdout=subprocess.PIPE)
               for server in (1, 3)]
    wait_for(lambda: database.value("SELECT count(*) FROM anyrtt_store.as_hour"), "an hour", 60)
    command(database, "db", "distribute", "--shards", SHARDS)
    sent = sum(json.loads(writer.communicate()[0])["queries"] for writer in writers)
    for view in "as_rtt_5min", "as_rtt_hourly", "prefix_rtt_hourly":
        assert database.value(f"SELECT sum(queries) FROM anyrtt.{view}") == sent


def test_it_makes_the_schema_where_there_is_none(cluster):
    database = cluster.empty_database()
    command(database, "db", "distribute", "--shards", 2)
    feed(database, [observed(HOUR, "10.0.0.1", "q", 7)])
    assert database.value("SELECT queries FROM anyrtt.as_rtt_hourly") == 7
    cluster.drop_database(database.name)


def test_it_changes_nothing_without_a_worker(cluster):
    database = Cluster.empty_database(cluster)
    cluster.admin(database.name).rows("CREATE EXTENSION citus")
    done = command(database, "db", "distribute", check=False)
    assert done.returncode == 1 and "citus_add_node" in done.stderr
    assert not database.value("SELECT anyrtt_store.is_distributed()")


def test_writers_and_readers_keep_to_their_rights(database):
    command(database, "db", "grant", "late_writer", "--site", "ams")
    command(database, "db", "grant", "late_reader", "--reader")
    writer, reader = database.as_role("late_writer"), database.as_role("late_reader")
    feed(writer, [observed(HOUR, "10.0.0.1", "q", 7)])
    assert reader.value("SELECT queries FROM anyrtt.as_rtt_hourly") == 7
    for role, statement in ((writer, "TABLE anyrtt_store.as_hour"),
                            (reader, "TABLE anyrtt_store.part"),
                            (reader, "DELETE FROM anyrtt_store.as_hour"),
                            (reader, "SELECT anyrtt_store.forget('ams', NULL, NULL, NULL)")):
        with pytest.raises(Exception, match="permission denied"):
            role.rows(statement)


def test_new_definitions_reach_the_workers(database):
    """A function that the workers run is left from an older release."""
    feed(database, [observed(HOUR, "10.0.0.1", "s", 5000)])
    database.rows("""
        UPDATE anyrtt_store.schema_state SET definitions_digest = 'older';
        CREATE OR REPLACE FUNCTION anyrtt_store.five_quantiles(histogram bigint[])
        RETURNS float8[] LANGUAGE sql IMMUTABLE RETURN '{0,0,0,0,0}'::float8[]""")

    def median_ms():
        return database.value("SELECT median_ms FROM anyrtt.report_ases(%s, %s)",
                              fleet.moment(HOUR), fleet.moment(HOUR + 3600))

    assert median_ms() == 0
    assert command(database, "db", "migrate").stderr.count("\n") == 1
    assert median_ms() == pytest.approx(5, rel=0.01)


def test_a_migration_may_change_the_large_tables(database):
    """As a later release's would: in one transaction with all the definitions."""
    embedded = run("scripts/embed-schema", cwd=ROOT).stdout
    literals = re.findall(r'^"(.*)\\n"$', embedded[embedded.index('{"schema/definitions/'):], re.M)
    definitions = re.sub(r"\\(.)", r"\1", "\n".join(literals))
    feed(database, [observed(HOUR, "10.0.0.1", "q", 7)])
    database.rows("""
        CALL anyrtt_store.include_workers();
        DO $migration$ BEGIN
        ALTER TABLE anyrtt_store.as_hour ADD note text DEFAULT 'kept';
        CREATE INDEX ON anyrtt_store.prefix_hour (country);
        UPDATE anyrtt_store.prefix_hour SET country = 'NL';
        END $migration$;
        """ + definitions)
    feed(database, [observed(HOUR + 86400 * 40, "10.0.0.1", "q", 8)])
    assert database.rows("SELECT udp_queries, note FROM anyrtt_store.as_hour ORDER BY 1") == [
        {"udp_queries": 7, "note": "kept"}, {"udp_queries": 8, "note": "kept"}]
    assert database.value("SELECT country FROM anyrtt.prefix_rtt_hourly WHERE queries = 7") == "NL"
