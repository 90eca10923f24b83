"""What Citus relies on, as far as it can be checked without it. tests/citus has the rest."""

import re

from support import anyrtt, fleet
from support.answers import all_answers
from support.citus import DEFINITIONS, remake_marked_functions
from support.feed import HOUR


def test_only_one_folder_names_the_large_tables(database):
    tables = "|".join(database.value("SELECT anyrtt_store.large_tables()"))
    naming = {path.parent.name for path in DEFINITIONS.glob("*/*.sql")
              if re.search(rf"anyrtt_store\.({tables})\b", path.read_text())}
    assert naming == {"large"}


def test_marked_functions_say_the_same_when_they_are_rewritten(database):
    fleet.fill(database, HOUR, 3, 0.001)
    fleet.simulate(database, HOUR, 0.001, "--server", 1, "--keep-open")
    before = all_answers(database)
    remake_marked_functions(database)
    assert all_answers(database) == before
    # Citus can run no function in SQL that reads them.
    assert database.rows("""
        SELECT proname FROM pg_proc JOIN pg_language ON pg_language.oid = prolang
        WHERE lanname = 'sql' AND pg_get_functiondef(pg_proc.oid) ~ format(
            'anyrtt_store[.](%s)[^a-z_]', array_to_string(anyrtt_store.large_tables(), '|'))
          AND prokind = 'f'""") == []


def test_the_scope_has_no_circle_of_dependencies(database):
    """Citus takes a type to rest on whatever a function with a RETURN body calls, if that body
    reads a field of the type. Such a function needs a quoted body."""
    assert database.rows("""
        SELECT reads.objid::regproc FROM pg_depend reads JOIN pg_depend calls USING (classid, objid)
        WHERE classid = 'pg_proc'::regclass AND calls.refclassid = 'pg_proc'::regclass
          AND reads.refobjid IN ('anyrtt_store.scope'::regclass, 'anyrtt_store.cover'::regclass)
        """) == []


def test_distributing_needs_citus(database):
    done = anyrtt("db", "distribute", "--db", database.conninfo, check=False)
    assert done.returncode == 1 and "CREATE EXTENSION citus" in done.stderr
    done = anyrtt("db", "distribute", "--shards", 0, "--db", database.conninfo, check=False)
    assert done.returncode != 0 and "--shards" in done.stderr
