"""No writer holds up another site or the upkeep. A time-out here is far above the real time."""

import subprocess
import time

import psycopg2
import pytest

from support import ANYRTT, anyrtt, fleet, wait_for
from support.feed import HOUR, feed, observed

NOW = int(time.time()) // 3600 * 3600
DAY = 86400


def one_query(hour):
    return [observed(hour, "10.0.0.1", "q")]


def queries(database, site):
    return database.value("SELECT sum(queries) FROM anyrtt.site_rtt_hourly WHERE site = %s", site)


def partitions(database):
    return {row["name"] for row in database.rows("SELECT name FROM anyrtt_store.partitions")}


@pytest.fixture
def careless(database):
    """A cursor of a writer for the site syd, in the transaction in which it called prepare()."""
    # Its lock keeps out new partitions, so those ahead are made first, with a day for midnight.
    for days in range(4):
        database.rows("CALL anyrtt_store.ensure_partitions(%s)", fleet.moment(NOW + days * DAY))
    role = f"careless_{database.name}"
    anyrtt("db", "grant", role, "--site", "syd", "--db", database.conninfo)
    connection = database.as_role(role).connect()
    cursor = connection.cursor()
    cursor.execute("BEGIN; SELECT anyrtt_ingest.prepare('syd', '2001-01-01Z')")
    yield cursor
    connection.close()


def test_a_writer_that_goes_quiet_loses_its_locks(database, careless):
    feed(database, one_query(HOUR))
    assert queries(database, "ams") == 1
    with pytest.raises(psycopg2.Error):
        careless.execute("COMMIT")


def test_live_data_waits_for_no_writer_even_one_that_insists(database, careless):
    careless.execute("SET idle_in_transaction_session_timeout = 0")
    late = subprocess.Popen(fleet.command(database, HOUR, 0.001, "--server", 3),
                            stderr=subprocess.PIPE, text=True)
    for hour in NOW, NOW + DAY:
        feed(database, one_query(hour), site="new")
    assert queries(database, "new") == 2
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert "while another session holds their lock" in late.communicate(timeout=60)[1]
    careless.execute("ROLLBACK")


def test_writers_make_tomorrows_partitions_without_upkeep(database):
    for name in partitions(database):
        database.rows(f"DROP TABLE anyrtt_store.{name}")
    before = time.time()
    feed(database, one_query(NOW))
    # If midnight has just passed, the writer's tomorrow was one of these two days.
    assert [] in [
        database.rows("SELECT * FROM anyrtt_store.missing_partitions(%s)", fleet.moment(now + DAY))
        for now in (before, time.time())]


def test_an_hour_far_ahead_is_refused_and_the_clock_is_blamed(database):
    before = partitions(database)
    done = feed(database, one_query(NOW + 2 * DAY), check=False)
    assert done.returncode == 1 and "clock of the server that measured it" in done.stderr
    with pytest.raises(psycopg2.DataError, match="over a day ahead"):
        database.rows("""SELECT anyrtt_ingest.prepare('ams', %s), anyrtt_ingest.open_staging();
            SELECT anyrtt_ingest.submit(gen_random_uuid(), 0::int2, %s, 'ams', 's', false)""",
                      fleet.moment(NOW), fleet.moment(NOW + 2 * DAY))
    assert {name for name in partitions(database) - before
            if name[-8:] > time.strftime("%Y%m%d", time.gmtime(NOW + DAY + 3600))} == set()


def test_upkeep_drops_the_partitions_that_nothing_uses(database):
    fleet.keep_forever(database)
    feed(database, one_query(HOUR))
    anyrtt("db", "maintain", "--db", database.conninfo)
    needed = partitions(database)
    database.rows("CALL anyrtt_store.ensure_partitions('2199-01-01Z');"
                  "CALL anyrtt_store.ensure_partitions('1999-01-01Z')")
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert {name[-8:-4] for name in partitions(database)}.isdisjoint({"2199", "1999"})
    assert needed <= partitions(database) and queries(database, "ams") == 1


def test_a_migration_that_must_wait_lets_writers_pass(database):
    feed(database, one_query(NOW))
    database.rows("UPDATE anyrtt_store.schema_state SET definitions_digest = 'older';"
                  "ALTER TABLE anyrtt_store.round_reply REPLICA IDENTITY DEFAULT")
    reader = database.connect()
    reader.cursor().execute("BEGIN; TABLE anyrtt_store.round_reply")
    migration = subprocess.Popen([ANYRTT, "db", "migrate", "--db", database.conninfo],
                                 stderr=subprocess.PIPE, text=True)
    try:
        assert "waiting for other sessions" in migration.stderr.readline()
        feed(database, one_query(NOW))
        assert queries(database, "ams") == 2
    finally:
        reader.close()
    wait_for(lambda: migration.poll() is not None, "the migration", 60)
    assert migration.returncode == 0, migration.stderr.read()


def test_upkeep_that_has_not_run_for_a_day_is_overdue(database):
    def overdue(at="now()"):
        return database.rows(f"SELECT * FROM anyrtt_store.upkeep_overdue({at})")

    assert overdue() == overdue("now() + '3 days'") == []
    database.rows("UPDATE anyrtt_store.upkeep SET made_at = now() - interval '3 days'")
    (warning,) = overdue()
    assert "db maintain has not finished since" in warning["message"]
    assert abs(time.time() - warning["since"].timestamp() - 2 * DAY) < 600
    assert overdue("now() - interval '1 day'") == []
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert overdue() == []
    database.rows("UPDATE anyrtt_store.upkeep SET finished_at = now() - interval '25 hours'")
    assert len(overdue()) == 1


def test_of_two_upkeeps_the_second_leaves_the_work_to_the_first(database):
    first = database.connect()
    first.cursor().execute("BEGIN; SELECT FROM anyrtt_store.upkeep FOR UPDATE")
    assert "is at work" in anyrtt("db", "maintain", "--db", database.conninfo).stderr
    first.close()
    assert database.value("SELECT finished_at FROM anyrtt_store.upkeep") is None
