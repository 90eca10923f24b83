"""A worker crashes during ingest. Nothing is lost, and nothing counts twice."""

import contextlib
import signal
import subprocess

import pytest

from lab import NEAR, Lab
from lab.daemon import Clock
from support import ANYRTT, anyrtt, fleet, need_root, pcap, wait_for
from support.citus import Coordinator
from support.feed import HOUR

VIEWS = "site_rtt_minutely", "site_rtt_hourly", "as_rtt_5min", "as_rtt_hourly", "prefix_rtt_hourly"


@pytest.fixture(scope="module")
def cluster():
    """Its own, as its settings change. Citus finishes a crashed worker's commits every second."""
    with Coordinator(**{"citus.recover_2pc_interval": "1s"}) as running:
        yield running


def totals(database):
    return {database.value(f"SELECT sum(udp_queries) FROM anyrtt.{view}") for view in VIEWS}


def holder_of_first_service(database):
    port = database.value("""
        SELECT nodeport FROM pg_dist_shard_placement
        WHERE shardid = get_shard_id_for_distribution_column('anyrtt_store.as_hour', 1)""")
    return next(worker for worker in database.cluster.workers if worker.port == port)


def wait_for_sessions(node, condition):
    wait_for(lambda: node.admin().rows(f"SELECT pid FROM pg_stat_activity WHERE {condition}"),
             condition, 60)


def wait_for_recovery(worker):
    wait_for(lambda: not worker.admin().rows("TABLE pg_prepared_xacts"), "the commits", 60)


def await_standby(cluster, name):
    cluster.admin().rows("ALTER SYSTEM SET synchronous_standby_names = %s", name)
    cluster.admin().rows("SELECT pg_reload_conf()")
    wait_for(lambda: cluster.admin().value("SHOW synchronous_standby_names") == name, "a reload")


def hold_up_prefix_rows(database, worker):
    """Until the connection that it returns is closed."""
    shard = database.value("""
        SELECT shard_name('anyrtt_store.prefix_hour',
                          get_shard_id_for_distribution_column('anyrtt_store.prefix_hour', 1))""")
    holder = worker.admin(database.name).connect()
    holder.cursor().execute(f"SET citus.enable_manual_changes_to_shards = on; BEGIN; LOCK {shard}")
    return holder


@contextlib.contextmanager
def crash_in_a_batch(database, worker):
    """The coordinator has stored its rows of the batch, and the worker only some of its own."""
    with contextlib.closing(hold_up_prefix_rows(database, worker)):
        yield
        wait_for_sessions(worker, "wait_event_type = 'Lock'")
        worker.stop()


@contextlib.contextmanager
def crash_in_a_commit(database, worker):
    """The coordinator has committed, and waits for a standby that there is not. The worker has only
    prepared."""
    try:
        with contextlib.closing(hold_up_prefix_rows(database, worker)):
            yield
            wait_for_sessions(worker, "wait_event_type = 'Lock'")
            await_standby(database.cluster, "absent")
        wait_for_sessions(database.cluster, "wait_event = 'SyncRep' AND usename = 'owner'")
        assert worker.admin().rows("TABLE pg_prepared_xacts")
        worker.stop()
    finally:
        await_standby(database.cluster, "")


@pytest.mark.parametrize("crash", [crash_in_a_batch, crash_in_a_commit])
def test_daemons_deliver_each_batch_once(database, crash):
    need_root()
    worker = holder_of_first_service(database)
    database.rows("SELECT anyrtt_ingest.prepare('ams', %s)", fleet.moment(HOUR))
    with Lab({"ams": 2}, [NEAR]) as lab:
        daemons = lab.start_daemons("--db", database.conninfo, clock=Clock(lab.folder, HOUR))

        def play(queries):
            for server in lab.servers:
                lab.route(NEAR, server.name, 1)
                lab.clients.udp_queries(NEAR, queries)
            for daemon in daemons:
                daemon.signal(signal.SIGUSR1)

        with crash(database, worker):
            play(10)
        try:
            play(20)
            for daemon in daemons:
                daemon.wait_for_log("batches wait in the spool", 60)
        finally:
            worker.start()
        wait_for(lambda: totals(database) == {2 * 30}, "all the queries", 120)
        for daemon in daemons:
            daemon.wait_for_status(60, spool_batches=0, spool_set_aside=0)
    wait_for_recovery(worker)
    assert totals(database) == {2 * 30}


def start_load(database, capture):
    return subprocess.Popen([ANYRTT, "read", capture, "--site", "ams", "--asn", "none",
                             "--db", database.conninfo], stderr=subprocess.DEVNULL)


def test_a_load_that_is_cut_again_and_again_ends_whole(database, tmp_path):
    hours = 200
    pcap.write(tmp_path / "long.pcap", [pcap.query(HOUR + 1200 * i, f"10.0.{i % 3}.1")
                                        for i in range(3 * hours)])
    worker = holder_of_first_service(database)
    for loaded in 10, 40, 70:
        load = start_load(database, tmp_path / "long.pcap")
        wait_for(lambda: database.value("SELECT count(*) FROM anyrtt_store.part") >= loaded,
                 "some hours", 120)
        worker.stop()
        load.wait()
        worker.start()
        wait_for_recovery(worker)
    assert start_load(database, tmp_path / "long.pcap").wait() == 0
    assert totals(database) == {3 * hours}


def test_upkeep_sums_nothing_that_a_worker_has_yet_to_commit(database, tmp_path):
    cluster, worker = database.cluster, holder_of_first_service(database)
    fleet.keep_forever(database)
    database.rows("SELECT anyrtt_ingest.prepare('ams', %s)", fleet.moment(HOUR))
    pcap.write(tmp_path / "one.pcap", [pcap.query(HOUR, "10.0.0.1")])
    cluster.stop()
    cluster.settings["citus.recover_2pc_interval"] = -1
    cluster.start()
    with crash_in_a_commit(database, worker):
        load = start_load(database, tmp_path / "one.pcap")
    worker.start()
    assert load.wait() == 0

    with pytest.raises(Exception, match="has yet to finish a commit"):
        database.rows("SELECT anyrtt_store.summarise(wanted) "
                      "FROM anyrtt_store.wanted_summaries wanted")
    assert cluster.admin(database.name).value("SELECT recover_prepared_transactions()") == 1
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert database.value("SELECT sum(udp_queries) FROM anyrtt_store.as_summary") == 1
