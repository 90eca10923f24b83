"""No loss: the database, the disk, the clock and the daemon fail, and all is counted once."""

import contextlib
import os
import signal
import socket
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lab import NEAR
from lab.daemon import Clock
from support import anyrtt, run, wait_for
from support.feed import HOUR

LEVELS = ["site_rtt_minutely", "as_rtt_5min", "site_rtt_hourly", "as_rtt_hourly",
          "prefix_rtt_hourly"]


def totals(database):
    return {database.value(f"SELECT coalesce(sum(udp_queries), 0) FROM anyrtt.{view}")
            for view in LEVELS}


def spool_some(server, daemon, count=10):
    """Sends queries and has them spooled as three batches."""
    server.lab.clients.udp_queries(NEAR, count)
    daemon.spool()


def spooled(daemon, pattern="*.batch"):
    return sorted((daemon.state_dir / "spool").glob(pattern))


def wait_for_totals(database, count):
    wait_for(lambda: totals(database) == {count}, f"{count} queries at every level")


def deliver(server, database, *flags):
    """Runs a daemon until the spool is empty."""
    daemon = server.start_daemon(*flags, database=database)
    daemon.wait_for_status(spool_batches=0)
    daemon.stop()


def test_batches_wait_while_the_database_is_down(server, own_cluster):
    database = own_cluster.migrated_database()
    daemon = server.start_daemon("--db", f"{database.conninfo} password=hunter2",
                                 clock=Clock(server.folder, HOUR))
    daemon.wait_for_status(database="ok")
    own_cluster.stop()
    spool_some(server, daemon)
    daemon.wait_for_status(database="failing", spool_batches=3)
    assert len(spooled(daemon)) == 3
    with open(f"/proc/{daemon.process.pid}/cmdline") as command:
        assert "hunter2" not in str(daemon.facts()) + daemon.log() + command.read()
    own_cluster.start()
    wait_for_totals(database, 10)
    daemon.wait_for_status(database="ok")
    assert "hunter2" not in str(daemon.facts())


def test_what_was_spooled_without_a_database_goes_to_the_site_set_later(server, database):
    daemon = server.make_daemon("-c", "/dev/null", "-i", "eth0").start()
    server.lab.clients.udp_queries(NEAR, 10)
    daemon.stop()
    copies = {path: path.read_bytes() for path in spooled(daemon)}
    assert not any(socket.inet_aton(NEAR.host(1)) in data or b"example" in data
                   for data in copies.values())
    for _ in range(2):
        deliver(server, database, "--user", "nobody")
        assert totals(database) == {10} and spooled(daemon) == []
        for path, data in copies.items():
            path.write_bytes(data)
            os.chown(path, 65534, 65534)
    assert database.value("SELECT DISTINCT site FROM anyrtt.site_rtt_hourly") == "ams"


class Proxy:
    """In front of the database's socket. When told, it goes silent for good on one connection."""

    def __init__(self, folder, database):
        self.target = str(database.cluster.folder / ".s.PGSQL.5432")
        self.conninfo = f"{database.conninfo} host={folder}"
        self.silent_from = None
        self.sockets = [socket.socket(socket.AF_UNIX)]
        self.sockets[0].bind(str(folder / ".s.PGSQL.5432"))
        self.sockets[0].listen()
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                pair = [self.sockets[0].accept()[0], socket.socket(socket.AF_UNIX)]
                pair[1].connect(self.target)
                self.sockets += pair
                for ends in pair, pair[::-1]:
                    threading.Thread(target=self.carry, args=ends, daemon=True).start()

    def carry(self, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if self.silent_from and self.silent_from in data:
                    self.silent_from = None
                    return
                sink.sendall(data)

    def close(self):
        for end in self.sockets:
            with end, contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize("lost", [b"Q\0\0\0\x0bCOMMIT", b"C\0\0\0\x0bCOMMIT"],
                         ids=["the commit", "its answer"])
def test_a_black_hole_in_mid_transaction(server, database, lost):
    with contextlib.closing(Proxy(server.folder, database)) as proxy:
        daemon = server.start_daemon("--db", proxy.conninfo)
        server.lab.clients.udp_queries(NEAR, 10)
        proxy.silent_from = lost
        spool_some(server, daemon, 0)
        wait_for(lambda: proxy.silent_from is None, "the commit")
        spool_some(server, daemon)
        # Either end may give up on the other first.
        daemon.wait_for_log("batches wait in the spool")
        wait_for_totals(database, 20)


def test_stopping_takes_ten_seconds_at_most(server, database):
    daemon = server.start_daemon(database=database)
    with contextlib.closing(database.connect()) as blocker:
        blocker.cursor().execute("BEGIN; LOCK anyrtt_store.part")
        server.lab.clients.udp_queries(NEAR, 10)
        daemon.signal(signal.SIGTERM)
        wait_for(lambda: server.attached() == "", "the hooks to go")
        assert daemon.process.poll() is None
        # This leaves room for a stall, but not for the 15 s that a statement may take.
        assert daemon.process.wait(14) == 0
    daemon.start()
    wait_for_totals(database, 10)


def test_kill_9_loses_only_the_open_minute_at_every_level(server, database):
    clock = Clock(server.folder, HOUR)
    daemon = server.start_daemon(database=database, clock=clock)
    server.lab.clients.udp_queries(NEAR, 10)
    clock.set(HOUR + 59)
    wait_for(lambda: len(spooled(daemon, "*.open")) == 2, "the checkpoints")
    server.lab.clients.udp_queries(NEAR, 5)
    daemon.kill()
    daemon.start()
    assert "did not stop cleanly" in daemon.log()
    wait_for_totals(database, 10)


def test_damaged_files_are_set_aside_and_block_nothing(server, database):
    daemon = server.start_daemon(clock=Clock(server.folder, HOUR))
    for _ in range(4):
        spool_some(server, daemon)
    daemon.stop()
    torn, flipped, empty = [path for path in spooled(daemon, "*hour*") if b"ns\0" in
                            path.read_bytes() and path.stat().st_size > 90][:3]
    torn.write_bytes(torn.read_bytes()[:-9])
    flipped.write_bytes(flipped.read_bytes().replace(b"ns\0", b"nt\0"))
    empty.write_bytes(b"")
    daemon = server.start_daemon(database=database)
    daemon.wait_for_status(spool_batches=0, spool_set_aside=3)
    assert all(path.name in daemon.log() for path in (torn, flipped, empty))
    assert len(list((daemon.state_dir / "damaged").iterdir())) == 3
    # The hourly views fall back on the minutes of a part whose hour rows never came.
    assert database.value("SELECT sum(udp_queries) FROM anyrtt.site_rtt_hourly") == 40


def test_a_malformed_row_under_a_valid_checksum_does_not_cost_the_connection(server, database):
    daemon = server.start_daemon(clock=Clock(server.folder, HOUR))
    spool_some(server, daemon)
    daemon.stop()
    first = min(spooled(daemon))
    malformed = first.read_bytes()[:-5] + b"\x02\0"  # a report that ends after its offset
    first.write_bytes(malformed + zlib.crc32(malformed).to_bytes(4, "big"))
    daemon = server.start_daemon(database=database)
    daemon.wait_for_status(spool_batches=0, spool_set_aside=1)
    assert "checksum" not in daemon.log() and "batches wait" not in daemon.log()


def test_a_spool_that_cannot_be_listed_is_not_taken_for_empty(server, database):
    daemon = server.start_daemon("--user", "nobody", database=database)
    server.lab.clients.udp_queries(NEAR, 10)
    (daemon.state_dir / "spool").chmod(0o300)
    daemon.spool()
    daemon.wait_for_status(spool="failing")
    daemon.wait_for_log("cannot list the spool")
    (daemon.state_dir / "spool").chmod(0o700)
    daemon.wait_for_status(spool="ok", spool_batches=0)
    assert totals(database) == {10}


def test_a_full_spool_drops_the_oldest_and_says_so(server, database):
    clock = Clock(server.folder, HOUR)
    daemon = server.start_daemon("--spool-size", "40K", clock=clock)
    for hour in range(1, 7):
        server.lab.clients.udp_queries(NEAR, hour)
        clock.set(HOUR + hour * 3600 + 1)
        daemon.wait_for_status(clock_steps=hour)
    daemon.wait_for_log("the spool is full")
    daemon.stop()
    assert len(spooled(daemon)) <= 10
    deliver(server, database)
    kept = database.rows("SELECT udp_queries FROM anyrtt.prefix_rtt_hourly ORDER BY hour")
    assert [row["udp_queries"] for row in kept] in ([5, 6], [4, 5, 6])
    assert database.value("SELECT sum(dropped_batches) FROM anyrtt_store.report") > 0


@pytest.mark.parametrize("with_database", [False, True])
def test_a_full_disk(server, database, with_database):
    disk = server.folder / "state"
    disk.mkdir()
    on_small_disk = f'mount -t tmpfs -o size=1M none {disk} && exec "$@"'
    daemon = server.start_daemon(database=with_database and database,
                                 clock=Clock(server.folder, HOUR),
                                 prefix=["unshare", "--mount", "sh", "-c", on_small_disk, "-"])
    daemon.state_dir = seen_from_here = Path(f"/proc/{daemon.process.pid}/root{disk}")
    run("dd", "if=/dev/zero", f"of={seen_from_here}/filler", check=False)
    server.lab.clients.udp_queries(NEAR, 10)
    daemon.signal(signal.SIGUSR1)
    daemon.wait_for_log("No space left on device")
    assert daemon.status()["spool"] == "failing"
    if with_database:
        wait_for_totals(database, 10)
    (seen_from_here / "filler").unlink()
    spool_some(server, daemon)
    daemon.wait_for_status(spool="ok", spool_in_memory=0, spool_dropped=0)
    if with_database:
        wait_for_totals(database, 20)
    else:
        assert len(spooled(daemon, "*hour*.batch")) == 2


@pytest.mark.parametrize("step, direction", [(-7200, "back"), (-120, "back"), (86400, "forward")])
def test_a_clock_step(server, database, step, direction):
    clock = Clock(server.folder, HOUR + 1800)
    daemon = server.start_daemon(database=database, clock=clock)
    server.lab.clients.udp_queries(NEAR, 3)
    server.lab.route(NEAR, "ams", 400)
    with ThreadPoolExecutor() as pool:
        crossing = pool.submit(server.lab.clients.tcp_query, NEAR)
        daemon.wait_for_status(handshakes=1)
        clock.step(step)
    daemon.wait_for_log(f"the clock stepped {direction} by {abs(step)}.0 s")
    server.lab.clients.udp_queries(NEAR, 4)
    daemon.stop()
    rows = database.rows("SELECT * FROM anyrtt.site_rtt_minutely ORDER BY udp_queries")
    assert [(row["minute"].timestamp() - HOUR - 1800, row["udp_queries"]) for row in rows] == [
        (0, 3), (step, 4)]
    rtt_ms = database.value("SELECT max(median_ms) FROM anyrtt.site_rtt_hourly")
    assert 0.99 * 400 <= rtt_ms <= 1.01 * (crossing.result() - 400)


def test_a_schema_that_is_missing_older_or_newer(server, cluster):
    database = cluster.empty_database()
    daemon = server.start_daemon(database=database)
    spool_some(server, daemon)
    daemon.wait_for_log("no anyrtt schema; run 'anyrtt db migrate'")
    anyrtt("db", "migrate", "--db", database.conninfo)
    wait_for_totals(database, 10)

    comment = database.value("SELECT obj_description('anyrtt'::regnamespace, 'pg_namespace')")
    database.rows("COMMENT ON SCHEMA anyrtt IS 'version 1'")
    spool_some(server, daemon)
    daemon.wait_for_log("version 1, older than this program's")
    database.rows("UPDATE anyrtt_store.schema_state SET version = 999, oldest_writer = 999;"
                  "COMMENT ON SCHEMA anyrtt IS %s", comment)
    daemon.wait_for_log("version 999, too new for this program's")
    assert totals(database) == {10}
    database.rows("UPDATE anyrtt_store.schema_state SET oldest_writer = 1")
    daemon.wait_for_log("and still takes its batches")
    wait_for_totals(database, 20)


def test_a_batch_that_keeps_failing_holds_up_no_other(server, database):
    database.rows("ALTER TABLE anyrtt_store.service_minute ADD CONSTRAINT odd "
                  "CHECK (udp_queries <> 13)")
    daemon = server.start_daemon(database=database, clock=Clock(server.folder, HOUR))
    spool_some(server, daemon, 13)
    spool_some(server, daemon, 7)
    daemon.wait_for_log("must wait")
    wait_for(lambda: totals(database) == {7, 20}, "all but that minute")
    database.rows("ALTER TABLE anyrtt_store.service_minute DROP CONSTRAINT odd CASCADE")
    daemon.stop()
    assert totals(database) == {20}


def test_a_writer_waits_for_its_grant(server, database):
    role = f"writer_{database.name}"
    anyrtt("db", "grant", role, "--site", "syd", "--db", database.conninfo)
    daemon = server.start_daemon(database=database.as_role(role))
    spool_some(server, daemon)
    daemon.wait_for_log(f"anyrtt db grant {role} --site ams")
    anyrtt("db", "grant", role, "--site", "ams", "--db", database.conninfo)
    daemon.stop()
    assert totals(database) == {10}
