"""The sums over many hours that db maintain keeps: reports read them, and say the same."""

import time

import pytest

from support import REPORTS, anyrtt, anyrtt_rows, fleet
from support.feed import HOUR, feed, observed, tick

DAY = 86400
MIDNIGHT = HOUR // DAY * DAY
FILTERS = [[], ["--site", "iad"], ["--as", fleet.POLARIZED_ASN], ["--limit", 3],
           ["--service", "ns2", "--family", 6]]


def maintain(database):
    anyrtt("db", "maintain", "--db", database.conninfo, timeout=120)


def report(database, name, *flags, start=MIDNIGHT - 3600, end=MIDNIGHT + DAY + 3600):
    return anyrtt_rows("report", name, "--from", fleet.moment(start), "--to", fleet.moment(end),
                       *flags, "--db", database.conninfo)


def test_every_report_is_the_same_without_them(database):
    fleet.fill(database, MIDNIGHT + DAY + 3600, 28, 0.001, simulated=3, depth={"as_period": 0})
    fleet.simulate(database, MIDNIGHT + 7200, 0.001, "--server", 3, "--whole-hours")
    fleet.simulate(database, MIDNIGHT + 3600, 0.001, "--server", 1, "--keep-open")
    assert database.value("SELECT count(*) FROM anyrtt_store.summary") == 15

    def answers():
        return {(name, *flags): report(database, name, *flags)
                for name in REPORTS for flags in FILTERS}

    from_summaries = answers()
    assert all(from_summaries[name,] for name in REPORTS if name != "moves")
    database.rows("DELETE FROM anyrtt_store.summary")
    assert answers() == from_summaries


@pytest.fixture
def summed(database):
    """Two hours of one day, with a sample of 5 ms in each."""
    for key in "prefixes", "ases":
        anyrtt("settings", "set", f"retention.{key}", "forever", "--db", database.conninfo)
    feed(database, [observed(HOUR + age, "10.0.0.1", "s", 5000) for age in (0, 3600)])
    maintain(database)
    return database


def samples(database, **span):
    return [sum(row["samples"] for row in report(database, name, **span))
            for name in ("sites", "ases", "prefixes", "countries")]


def empty_the_hour_rows(database):
    database.rows("TRUNCATE anyrtt_store.service_hour, anyrtt_store.as_hour, "
                  "anyrtt_store.prefix_hour, anyrtt_store.country_hour")


def test_a_whole_day_is_read_from_its_summary_and_a_part_of_it_is_not(summed):
    assert samples(summed, start=HOUR + 3600) == [1] * 4
    empty_the_hour_rows(summed)
    assert samples(summed) == [2] * 4


def test_the_last_24_hours_have_one(database):
    now = int(time.time())
    feed(database, [observed(now - hours * 3600, "10.0.0.1", "s", 5000) for hours in (2, 20)])
    maintain(database)
    empty_the_hour_rows(database)
    assert anyrtt_rows("report", "ases", "--db", database.conninfo)[0]["samples"] == 2


def test_late_and_forgotten_rows_show_at_once_and_after_the_next_run(summed):
    feed(summed, [observed(HOUR, "10.0.0.1", "s", 9000)] * 3, site="fra")
    assert samples(summed) == [5] * 4
    maintain(summed)
    assert samples(summed) == [5] * 4
    anyrtt("db", "forget", "--site", "ams", "--db", summed.conninfo)
    assert samples(summed) == [3] * 4
    maintain(summed)
    assert samples(summed) == [3] * 4
    assert summed.value("SELECT count(*) FROM anyrtt_store.prefix_summary") == 1


def test_a_prefix_that_another_server_puts_in_another_as_follows(summed, tmp_path):
    table = tmp_path / "table"
    table.write_text("10.0.0.0/24 64500\n")
    feed(summed, [observed(HOUR, "10.0.0.1", "s", 5000)], "--asn", table, server="two")
    assert [row["samples"] for row in report(summed, "prefixes", "--as", 64500)] == [2]


def test_hour_rows_that_replace_a_summed_part_show(summed):
    feed(summed, [observed(HOUR, "10.0.0.1", "s", 5000), tick(HOUR + 600)], "--keep-open",
         site="fra")
    maintain(summed)
    assert samples(summed) == [3, 3, 2, 2]
    summed.rows("""BEGIN; SELECT anyrtt_ingest.open_staging();
        SELECT anyrtt_ingest.submit(uuid, 0::smallint, hour, 'fra', 'one', false)
        FROM (SELECT * FROM anyrtt_store.part WHERE summed OFFSET 0) part; COMMIT""")
    assert samples(summed) == [2] * 4


def test_they_expire_with_their_level(summed):
    anyrtt("settings", "set", "retention.prefixes", "3d", "--db", summed.conninfo)
    maintain(summed)
    assert samples(summed) == [2, 2, 0, 2]
    assert summed.value("SELECT count(*) FROM anyrtt_store.prefix_summary") == 0


def summarise_at(database, moment):
    database.rows("""SELECT anyrtt_store.summarise((level, since, until, parts, revisions))
                     FROM anyrtt_store.summaries_at(%s)""", fleet.moment(moment))


def test_the_ends_of_the_last_24_hours_have_short_ones_and_say_the_same(database):
    now = HOUR + DAY + 33 * 60
    fleet.keep_forever(database)
    for server in 1, 2, 3:
        fleet.simulate(database, HOUR, 0.002, "--server", server, "--whole-hours")
        fleet.simulate(database, HOUR + DAY, 0.002, "--server", server, "--keep-open")

    def answers():
        return [report(database, name, *flags, start=now - DAY, end=now)
                for name in ("sites", "ases") for flags in FILTERS]

    from_rows = answers()
    summarise_at(database, now)
    assert from_rows[0] and answers() == from_rows
    summed = fleet.moment(HOUR + 40 * 60), fleet.moment(HOUR + DAY + 25 * 60)
    database.rows("DELETE FROM anyrtt_store.as_period WHERE period BETWEEN %s AND %s", *summed)
    assert answers() == from_rows
    database.rows("DELETE FROM anyrtt_store.service_minute WHERE minute BETWEEN %s AND %s", *summed)
    assert answers()[0] == from_rows[0]


def test_a_short_one_gives_way_to_a_late_batch_and_to_the_hour_rows(database):
    def stage(sequence, kinds):
        database.rows(f"""BEGIN; SELECT anyrtt_ingest.open_staging();
            INSERT INTO anyrtt_staging (
                kind, offset_s, service, family, asn, samples, retransmitted, udp_queries,
                lost_samples, observed_ms, histogram, asns)
            SELECT kind, 300, 'ns', 4, 0, 7, 0, 0, 0, 0, '{{5000000000007}}', '{{}}'
            FROM unnest('{kinds}'::integer[]) kind;
            SELECT anyrtt_ingest.submit(uuid, {sequence}::int2, hour, 'ams', 'one', false)
            FROM (SELECT * FROM anyrtt_store.part OFFSET 0) part; COMMIT""")

    fleet.keep_forever(database)
    feed(database, [observed(HOUR, "10.0.0.1", "s", 5000), tick(HOUR + 1800)], "--keep-open")
    database.rows("UPDATE anyrtt_store.part SET applied = array_remove(applied, 62::int2)")
    summarise_at(database, HOUR + 1900)
    assert samples(database)[:2] == [1, 1]
    stage(62, "{3,4}")
    assert samples(database)[:2] == [8, 8]
    summarise_at(database, HOUR + 1900)
    stage(0, "{5,6}")
    assert samples(database)[:2] == [7, 7]
