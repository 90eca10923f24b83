"""anyrtt settings, and the lookup that reports and alerts use."""

import psycopg2
import pytest

from support import anyrtt, anyrtt_rows


@pytest.fixture
def settings(database):
    database.rows("""
        CALL anyrtt_store.define_setting('test.ratio', 'number', '1.5', 'A ratio.', minimum => '1',
                                         maximum => '100', scope => 'service, site');
        CALL anyrtt_store.define_setting('test.count', 'integer', '3', 'A count.');
        CALL anyrtt_store.define_setting('test.marked', 'flag', 'false', 'A mark.',
                                         scope => 'site')""")
    return lambda *words, **options: anyrtt("settings", *words, "--db", database.conninfo,
                                            **options)


def test_the_most_specific_value_counts(database, settings):
    places = [[], ["--service", "ns"], ["--site", "o'hare"],
              ["--site", "o'hare", "--service", "ns"]]

    def in_force():
        rows = anyrtt_rows("settings", *places[-1], "--db", database.conninfo)
        (listed,) = [row["value"] for row in rows if row["key"] == "test.ratio"]
        assert database.value("SELECT anyrtt.setting('test.ratio', 'ns', 'o''hare')") \
            == float(listed)
        return listed

    for value, place in enumerate(places, 2):
        settings("set", "test.ratio", value, *place)
        assert in_force() == str(value)
    assert database.value("SELECT anyrtt.setting('test.ratio', 'other', 'ams')") == 2
    for value, place in zip(["4", "3", "2", "1.5"], reversed(places)):
        settings("unset", "test.ratio", *place)
        assert in_force() == value


def test_values_are_read_as_people_write_them(database, settings):
    for written, days in [("36h", 1.5), (" 2 Weeks", 14), ("1.5d", 1.5), ("2y", 730.5)]:
        settings("set", "Retention.ASes-5min", written)
        kept = database.value("SELECT anyrtt.setting_interval('retention.ases_5min')")
        assert kept.total_seconds() == days * 86400
    assert database.value("SELECT anyrtt.setting_interval('retention.sites')") is None
    warning = settings("set", "test.marked", "Yes", "--site", "asm").stderr
    assert "no data has come from a site named asm" in warning
    assert database.row("SELECT anyrtt.setting_flag('test.marked', NULL, 'asm') AS marked, "
                        "anyrtt.setting_flag('test.marked', NULL, 'syd') AS other") \
        == {"marked": True, "other": False}


def test_mistakes_are_explained_and_change_nothing(database, settings):
    settings("set", "test.ratio", "7")
    before = settings("list", "--format", "csv").stdout
    for words, message in [
            (["set", "retention.prefix", "3d"], "did you mean retention.prefixes?"),
            (["unset", "zzz"], "unknown setting 'zzz'"),
            (["set", "retention.prefixes", "30"], "a duration with its unit"),
            (["set", "retention.prefixes", "3 months"], "a duration with its unit"),
            (["set", "retention.prefixes", "1m"], "at least 2h"),
            (["set", "retention.prefixes", "99999y"], "or forever"),
            (["set", "retention.prefixes", "3d", "--site", "ams"], "leave out --site"),
            (["set", "test.ratio", "NaN"], "a plain number"),
            (["set", "test.ratio", "101"], "at most 100"),
            (["set", "test.count", "1.5"], "a whole number"),
            (["set", "test.marked", "maybe", "--site", "ams"], "true or false"),
            (["set", "test.marked", "true"], "add --site"),
            (["set", "test.ratio"], "set KEY VALUE")]:
        done = settings(*words, check=False)
        assert (done.returncode, message in done.stderr) == (2, True), (words, done.stderr)
    assert settings("list", "--format", "csv").stdout == before
    with pytest.raises(psycopg2.errors.UndefinedObject):
        database.value("SELECT anyrtt.setting('no.such')")


def test_a_reader_may_list_but_not_change(database):
    anyrtt("db", "grant", "settings_reader", "--reader", "--db", database.conninfo)
    reader = database.as_role("settings_reader")
    rows = anyrtt_rows("settings", "--db", reader.conninfo)
    assert rows and all(row["meaning"].endswith(".") for row in rows)
    assert reader.value("SELECT anyrtt.setting('retention.ases_5min')") == 2 * 86400
    done = anyrtt("settings", "set", "retention.ases", "3h", "--db", reader.conninfo, check=False)
    assert done.returncode == 1 and "only the owner" in done.stderr


def test_a_value_outlasts_new_definitions(database, settings):
    settings("set", "retention.prefixes", "9d")
    database.rows("UPDATE anyrtt_store.schema_state SET definitions_digest = ''")
    anyrtt("db", "migrate", "--db", database.conninfo)
    assert database.value("SELECT anyrtt.setting('retention.prefixes')") == 9 * 86400
