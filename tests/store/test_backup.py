"""Backup and restore as docs/reference/database.md describes them, into a second cluster."""

import os
import re
from pathlib import Path

import pytest

from support import ROOT, anyrtt, anyrtt_rows, fleet, run
from support.catchment import store_round
from support.feed import HOUR, feed, observed
from support.postgres import Cluster, program

SPAN = ["--from", fleet.moment(HOUR - 86400), "--to", fleet.moment(HOUR + 86400)]


@pytest.fixture
def source():
    """In a cluster of its own, so that the dump holds no other test's roles."""
    with Cluster() as cluster:
        yield cluster.migrated_database("anyrtt")


@pytest.fixture
def target(source, monkeypatch):
    if newer := os.environ.get("POSTGRES_RESTORE_BIN"):
        monkeypatch.setenv("POSTGRES_BIN", newer)
    with Cluster() as cluster:
        cluster.admin().rows("DROP ROLE owner")
        yield cluster


def copy(source, target, folder):
    old, new = source.cluster.admin(source.name).conninfo, target.admin().conninfo
    run(program("pg_dumpall"), "--roles-only", "--file", folder / "roles.sql", "--dbname", old)
    run(program("pg_dump"), "--format", "custom", "--file", folder / "anyrtt.dump", old)
    run(program("psql"), "--file", folder / "roles.sql", new)
    with open(folder / "anyrtt.dump", "rb") as dump:
        run(program("pg_restore"), "--create", "--exit-on-error", "--dbname", new, stdin=dump)
    return target.admin(source.name).as_role("owner")


def everything(reader):
    views = reader.rows("SELECT viewname FROM pg_views WHERE schemaname = 'anyrtt'")
    seen = {name: reader.rows(f"SELECT row::text FROM anyrtt.{name} row ORDER BY 1")
            for view in views for name in view.values()}
    return seen | {name: anyrtt_rows("report", name, *SPAN, "--db", reader.conninfo)
                   for name in ("sites", "ases", "prefixes", "countries", "findings")}


def test_a_restored_database_answers_the_same_and_carries_on(source, target, tmp_path):
    fleet.fill(source, HOUR, 3, 0.001, simulated=1, depth={"as_period": 1})
    store_round(source, "monday", [("ams", "10.0.0.1", 1, "NL"), ("syd", "10.0.1.1", 2, "AU")])
    anyrtt("db", "grant", "grafana", "--reader", "--db", source.conninfo)
    anyrtt("db", "grant", "anyrtt_new", "--site", "new", "--db", source.conninfo)
    feed(source.as_role("anyrtt_new"), [observed(HOUR, "10.0.0.1", "q")], site="new")

    restored = copy(source, target, tmp_path)
    assert "up to date" in anyrtt("db", "migrate", "--db", restored.conninfo).stderr
    anyrtt("db", "maintain", "--db", source.conninfo)
    anyrtt("db", "maintain", "--db", restored.conninfo)
    before = everything(source.as_role("grafana"))
    assert before["prefix_rtt_hourly"] and before["ases"]
    assert everything(restored.as_role("grafana")) == before

    writer = restored.as_role("anyrtt_new")
    feed(writer, [observed(HOUR + days * 86400, "10.0.0.1", "q") for days in (0, -400)], site="new")
    assert restored.value("SELECT sum(queries) FROM anyrtt.site_rtt_hourly WHERE site = 'new'") == 3
    assert "may not write for site ams" in feed(writer, [observed(HOUR, "10.0.0.1", "q")],
                                                check=False).stderr


def test_the_manuals_recipes_need_no_superuser(tmp_path, monkeypatch):
    section = (ROOT / "docs/reference/database.md").read_text().split("## Without a superuser")[1]
    set_up, back_up, restore = re.findall(r"```sh\n(.*?)```", section, re.S)[:3]

    def follow(recipe, cluster, role):
        cluster.admin().rows(f"""DO $$ BEGIN CREATE ROLE {role} LOGIN CREATEDB CREATEROLE;
                                 EXCEPTION WHEN duplicate_object THEN NULL; END $$""")
        # Without a terminal, a password is read from the input.
        run("sh", "-ec", recipe, cwd=tmp_path, input="word\nword\n", start_new_session=True, env={
            "PATH": f"{Path(program('psql')).parent}:{os.environ['PATH']}", "PGUSER": role,
            "PGHOST": cluster.folder})
        return cluster.admin("anyrtt").as_role("anyrtt_owner")

    with Cluster() as old:
        source = follow(set_up, old, "first_admin")
        anyrtt("db", "migrate", "--db", source.conninfo)
        anyrtt("db", "grant", "grafana", "--reader", "--db", source.conninfo)
        anyrtt("db", "grant", "anyrtt_ams", "--site", "ams", "--db", source.conninfo)
        feed(source.as_role("anyrtt_ams"), [observed(HOUR, "10.0.0.1", "q")])
        follow(back_up, old, "first_admin")
    if newer := os.environ.get("POSTGRES_RESTORE_BIN"):
        monkeypatch.setenv("POSTGRES_BIN", newer)
    with Cluster() as new:
        restored = follow(restore, new, "second_admin")
        feed(restored.as_role("anyrtt_ams"), [observed(HOUR + 3600, "10.0.0.1", "q")])
        anyrtt("db", "maintain", "--db", restored.conninfo)
        anyrtt("db", "grant", "anyrtt_ams", "--site", "fra", "--db", restored.conninfo)
        assert restored.as_role("grafana").value(
            "SELECT sum(queries) FROM anyrtt.site_rtt_hourly") == 2


def test_a_dropped_writer_leaves_no_grant_for_another_role_to_inherit(database):
    """A dump names such a role by its number, which the next cluster may give to another."""
    for role, site in ("gone", "ams"), ("stays", "syd"):
        anyrtt("db", "grant", f"{role}_{database.name}", "--site", site, "--db", database.conninfo)
    database.cluster.admin(database.name).rows(
        f"DROP OWNED BY gone_{database.name}; DROP ROLE gone_{database.name}")
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert database.value("SELECT site FROM anyrtt_store.writer") == "syd"
