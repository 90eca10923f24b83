"""PostgreSQL as operators run it: behind PgBouncer, with a publication, and with odd settings."""

import signal
import subprocess
import time

import pytest

from support import ANYRTT, REPORTS, anyrtt, anyrtt_rows, fleet, pcap, run, wait_for
from support.feed import HOUR, feed, observed
from support.pooler import Pooler
from support.postgres import Cluster, Standby, program

NOW = int(time.time()) // 3600 * 3600
DAY = 86400


def one_sample(hour):
    return [observed(hour, "10.0.0.1", "s", 5000)]


def hours_kept(database):
    return sorted(int(row["hour"].timestamp())
                  for row in database.rows("SELECT hour FROM anyrtt.prefix_rtt_hourly"))


def run_the_commands(database, tmp_path):
    """All that changes an empty database, with what each must have done."""
    def command(*words):
        return anyrtt(*words, "--db", database.conninfo)

    command("db", "migrate")
    for value in "20d", "1.5w":
        command("settings", "set", "retention.prefixes", value)
    command("settings", "set", "report.target_ms", "12.5")
    for age in 15 * DAY, 12 * DAY:
        feed(database, one_sample(NOW - age), "--twice")
        feed(database, one_sample(NOW - 3600), server=str(age))
        assert "at work" not in command("db", "maintain").stderr
        assert hours_kept(database) == [NOW - 3600]
    pcap.write(tmp_path / "one.pcap", pcap.handshake(NOW - 7200, "10.0.0.1", 5))
    command("read", tmp_path / "one.pcap", "--site", "fra", "--asn", "none")
    command("db", "rename-site", "fra", "ams")
    assert hours_kept(database) == [NOW - 7200, NOW - 3600]
    for report in REPORTS:
        command("report", report)
    sites = anyrtt_rows("report", "sites", "--db", database.conninfo)
    assert sum(row["samples"] for row in sites) == 3
    command("db", "forget", "--site", "ams")
    command("db", "maintain")
    assert hours_kept(database) == []


@pytest.mark.parametrize("mode", ["session", "transaction"])
def test_behind_pgbouncer(cluster, tmp_path, mode):
    database = cluster.empty_database()
    with Pooler(cluster, mode) as pooler:
        run_the_commands(pooler.in_front_of(database), tmp_path)
        assert database.rows("""
            SELECT * FROM pg_locks JOIN pg_database ON oid = database
            WHERE locktype = 'advisory' AND datname = current_database()""") == []


def test_sites_share_a_pool_and_each_commit_is_durable(cluster, database):
    role = f"pooled_{database.name}"
    for site in "ams", "iad":
        anyrtt("db", "grant", role, "--site", site, "--db", database.conninfo)
    database.rows(f"""
        ALTER DATABASE {database.name} SET synchronous_commit = off;
        ALTER DATABASE {database.name} SET default_transaction_isolation = serializable;
        ALTER TABLE anyrtt_store.part ADD CHECK (
            current_setting('synchronous_commit') = 'on'
            AND current_setting('transaction_isolation') = 'read committed')""")
    with Pooler(cluster, "transaction", [role]) as pooler:
        pooled = pooler.in_front_of(database, role)
        writers = [subprocess.Popen(fleet.command(pooled, NOW - 3600, 0.001, "--server", server),
                                    stdout=subprocess.DEVNULL) for server in range(1, 5)]
        assert [writer.wait() for writer in writers] == [0] * 4
    assert len({database.value(f"SELECT sum(queries) FROM anyrtt.{view}")
                for view in ("site_rtt_minutely", "as_rtt_5min", "prefix_rtt_hourly")}) == 1


def test_with_a_publication_for_all_tables(tmp_path):
    with Cluster(wal_level="logical") as cluster:
        database = cluster.empty_database()
        admin = cluster.admin(database.name)
        admin.rows("CREATE PUBLICATION everything FOR ALL TABLES")
        run_the_commands(database, tmp_path)
        tables = admin.rows("SELECT schemaname, tablename FROM pg_publication_tables")
        assert len(tables) > 30
        # PostgreSQL checks for a replica identity before it looks at any row.
        admin.rows(";".join("DELETE FROM {schemaname}.{tablename} WHERE false".format(**table)
                            for table in tables))


def test_without_standard_conforming_strings(cluster, tmp_path):
    database = cluster.empty_database()
    database.rows(f"ALTER DATABASE {database.name} SET standard_conforming_strings = off")
    run_the_commands(database, tmp_path)
    # A function's body is parsed in its caller's session, which may be Grafana's or psql's.
    assert database.rows("""SELECT proname FROM pg_proc WHERE strpos(prosrc, chr(92)) > 0
                             AND pronamespace::regnamespace::text ~ '^anyrtt'""") == []


def latin1_database(cluster):
    name = f"latin{next(cluster.numbers)}"
    return cluster.empty_database(name, template="template0 ENCODING LATIN1")


def test_a_latin1_database_is_refused(cluster):
    database = latin1_database(cluster)
    done = anyrtt("db", "migrate", "--db", database.conninfo, check=False)
    assert done.returncode == 1 and "LATIN1" in done.stderr and "--encoding UTF8" in done.stderr
    assert database.value("SELECT to_regnamespace('anyrtt')") is None


def test_a_schema_that_is_in_latin1_already_loses_only_names(cluster, database, tmp_path):
    old = latin1_database(cluster)
    run(program("psql"), "--set", "ON_ERROR_STOP=1", old.conninfo,
        input=run(program("pg_dump"), database.conninfo).stdout)
    assert "restore it into a UTF8" in anyrtt("db", "migrate", "--db", old.conninfo).stderr
    (tmp_path / "as.csv").write_text(
        "network,asn,name\n10.0.0.0/24,64501,中国电信\n10.0.1.0/24,64502,Plain\n")
    feed(old, [observed(HOUR, f"10.0.{i}.1", "q") for i in (0, 1)], "--asn", tmp_path / "as.csv")
    assert old.rows("SELECT asn, as_name FROM anyrtt.as_rtt_hourly ORDER BY 1") == [
        {"asn": 64501, "as_name": None}, {"asn": 64502, "as_name": "Plain"}]


def test_a_standby_may_be_first_in_a_list_of_hosts(tmp_path):
    with Cluster() as primary:
        database = primary.empty_database()
        with Standby(primary) as standby:
            database.conninfo += f" host={standby.folder},{primary.folder}"
            direct = primary.admin(database.name)
            database.rows = direct.rows
            run_the_commands(database, tmp_path)
            feed(database, one_sample(NOW - 3600))
            standby.catch_up()
            primary.stop()
            (row,) = anyrtt_rows("report", "sites", "--db", database.conninfo)
            assert row["samples"] == 1
            done = anyrtt("db", "migrate", "--db", database.conninfo, check=False)
            assert done.returncode == 1 and "read-only, as a standby is" in done.stderr


@pytest.mark.parametrize("moment", ["idle", "in a batch"])
def test_a_load_outlives_its_session(database, tmp_path, moment):
    """A lock holds the load still, before its first batch or within it."""
    def sessions(condition):
        return database.rows(f"""SELECT pid FROM pg_stat_activity WHERE application_name = 'anyrtt'
                                 AND datname = current_database() AND {condition}""")

    pcap.write(tmp_path / "one.pcap", [pcap.query(HOUR + 3600 * i, "10.0.0.1") for i in range(3)])
    holder = database.connect()
    table = "capture" if moment == "idle" else "server"
    holder.cursor().execute(f"BEGIN; LOCK anyrtt_store.{table}")
    load = subprocess.Popen([ANYRTT, "read", tmp_path / "one.pcap", "--site", "ams", "--asn",
                             "none", "--db", database.conninfo], stderr=subprocess.PIPE, text=True)
    (session,) = wait_for(lambda: sessions("wait_event_type = 'Lock'"), "the load to wait")
    load.send_signal(signal.SIGSTOP)
    try:
        if moment == "idle":
            holder.close()
            wait_for(lambda: sessions("state = 'idle'"), "the session to be idle")
        database.rows("SELECT pg_terminate_backend(%s)", session["pid"])
        wait_for(lambda: not sessions("true"), "the session to end")
    finally:
        holder.close()
        load.send_signal(signal.SIGCONT)
    said = load.communicate()[1]
    assert load.returncode == 0 and "loaded 3 queries" in said, said
    assert database.value("SELECT sum(queries) FROM anyrtt.site_rtt_hourly") == 3
