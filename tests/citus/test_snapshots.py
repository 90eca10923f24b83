"""Workers show their newest rows, whatever the coordinator's snapshot is. A reader that began
before a change must still get the right sums."""

from support import anyrtt, fleet
from support.feed import HOUR, feed, observed, tick

SPAN = fleet.moment(HOUR // 86400 * 86400), fleet.moment(HOUR + 86400)


def early_reader(database):
    cursor = database.connect().cursor()
    cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE anyrtt_store.part")
    return cursor


def queries(cursor):
    cursor.execute("""SELECT (SELECT sum(queries) FROM anyrtt.report_ases(%s, %s)),
                             (SELECT sum(queries) FROM anyrtt.report_sites(%s, %s))""", SPAN * 2)
    reports = cursor.fetchone()
    cursor.execute("SELECT sum(queries) FROM anyrtt.as_rtt_hourly")
    return {*reports, *cursor.fetchone()}


def test_an_hour_that_closes_meanwhile_counts_once(database):
    feed(database, [observed(HOUR, "10.0.0.1", "q", 7), tick(HOUR + 600)], "--keep-open")
    reader = early_reader(database)
    database.rows("SELECT anyrtt_store.sum_part(id) FROM anyrtt_store.part")
    assert database.value("SELECT sum(udp_queries) FROM anyrtt_store.as_hour") == 7
    assert queries(reader) == {7}


def test_a_summary_stays_while_a_reader_may_have_chosen_it(database):
    def maintain():
        anyrtt("db", "maintain", "--db", database.conninfo)
        return database.value("SELECT count(DISTINCT summary_id) FROM anyrtt_store.as_summary")

    fleet.keep_forever(database)
    feed(database, [observed(HOUR, "10.0.0.1", "q", 7)])
    assert maintain() == 1
    reader = early_reader(database)
    database.rows("UPDATE anyrtt_store.part SET revision = revision + 1")
    assert maintain() == 2
    assert queries(reader) == {7}
    reader.execute("COMMIT")
    assert maintain() == 1
    assert queries(reader) == {7}
