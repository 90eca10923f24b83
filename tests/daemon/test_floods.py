"""Spoofed floods: fixed memory, capped rows, exact totals, and no bias towards fast clients."""

import signal
import time

import pytest

from lab import NEAR, NEAR6, Lab, Network
from lab.daemon import Clock
from support import wait_for
from support.feed import HOUR


def received(server):
    """By the kernel's own count, as it reaches IPv6."""
    with server.host.entered(), open("/proc/thread-self/net/snmp6") as counters:
        figures = {name: int(value) for name, value in map(str.split, counters)}
    return figures["Udp6InDatagrams"] + figures["Udp6NoPorts"]


def open_handshakes(status):
    return status["handshakes"] - sum(status[ending] for ending in (
        "samples", "retransmitted", "expired", "replaced", "table_full", "ring_full_handshakes"))


@pytest.fixture
def deaf_server():
    """Without Knot, which would only slow the floods."""
    with Lab({"ams": 1}, [NEAR, NEAR6], knot=False) as lab:
        yield lab.servers[0]


def test_millions_of_prefixes_leave_memory_fixed_and_totals_exact(server, database):
    table = server.folder / "many-ases.txt"
    table.write_text(f"{NEAR6.prefix} 64501\n" + "".join(
        f"2001:db8:{0x8000 + i // 4:x}:{i % 4 * 0x4000:x}::/50 {i + 1}\n" for i in range(131072)))
    daemon = server.start_daemon("--hook", "tc", "--asn", table, database=database,
                                 clock=Clock(server.folder, HOUR))
    server.knot.send_signal(signal.SIGSTOP)
    server.flood("udp", 3_000_000)
    server.flood("syn", 300_000)
    server.flood("ack", 300_000)
    server.knot.send_signal(signal.SIGCONT)
    wait_for(lambda: open_handshakes(daemon.status()) < 10_000, "the spoofed ones to expire")
    server.lab.clients.tcp_queries([NEAR6], 20, at_once=1)
    status = daemon.status()
    assert (status["udp_queries"], status["prefix_rows"]) == (3_000_000, 300_000)
    daemon.flush(timeout=600)
    assert daemon.memory_mb() < 256

    for view in "site_rtt_hourly", "as_rtt_hourly", "prefix_rtt_hourly":
        assert database.value(f"SELECT sum(udp_queries) FROM anyrtt.{view}") == 3_000_000
    assert database.value("SELECT count(*) FROM anyrtt.prefix_rtt_hourly") == 300_001
    assert database.value("SELECT count(*) FROM anyrtt.as_rtt_hourly") <= 100_001
    assert database.row("SELECT prefix, asn, samples + retransmitted AS n "
                        "FROM anyrtt.prefix_rtt_hourly WHERE samples > 0") == {
        "prefix": NEAR6.prefix, "asn": 64501, "n": 20}


def test_a_daemon_that_falls_behind_still_counts_every_query(deaf_server, database):
    daemon = deaf_server.start_daemon("--hook", "tc", "--ring-size", "64K", database=database)
    with daemon.paused():
        deaf_server.flood("udp", 50_000, "--prefixes", 100)
    daemon.wait_for_status(udp_queries=50_000)
    unplaced = daemon.status()["ring_full_queries"]
    daemon.stop()
    assert 0 < unplaced < received(deaf_server) == 50_000
    assert database.value("SELECT sum(udp_queries) FROM anyrtt.site_rtt_minutely") == 50_000
    assert database.value("SELECT sum(udp_queries) FROM anyrtt.prefix_rtt_hourly "
                          "WHERE prefix IS NULL") == unplaced


def test_a_syn_flood_thins_fast_and_slow_clients_alike(database):
    """Each spoofed SYN holds a slot for 3 s, so 6,827 a second ask for twenty times 1,024 slots."""
    fast = Network("10.1.0.0/24", 64501, "ams", 20)
    slow = Network("10.2.0.0/24", 64502, "ams", 400)
    each = 4000
    with Lab({"ams": 1}, [fast, slow]) as lab:
        (server,) = lab.servers
        server.host.sysctl({"ipv4/tcp_syncookies": 2})
        daemon = server.start_daemon("--hook", "tc", "--max-handshakes", 1024, database=database,
                                     clock=Clock(lab.folder, HOUR))
        # Filled at once, the slots would all expire at once, and a few moments decide the test.
        server.flood("syn", 1800, "--rate", 600, "--seed", 2)
        flood = server.start_flood("syn", 6827 * 110, "--rate", 6827)
        time.sleep(4)
        lab.clients.handshakes([fast, slow], each, rate=1000)
        flood.kill()
        status = daemon.status()
        daemon.stop()
    assert status["table_full"] > 0.8 * status["handshakes"]
    shares = {row["prefix"]: row for row in database.rows("TABLE anyrtt.prefix_rtt_hourly")}
    kept = [shares[network.prefix]["samples"] for network in (fast, slow)]
    print("samples kept at 20 ms and 400 ms:", kept, "of", each)
    # A twentieth is kept, but all for as long as the flood stalls.
    assert each / 100 < min(kept) and max(kept) < each / 2
    # Five standard deviations of a fair split.
    assert abs(kept[0] - kept[1]) < 5 * sum(kept) ** 0.5
    assert shares[slow.prefix]["median_ms"] == pytest.approx(400, rel=0.05)
    lost = database.value("SELECT sum(lost_samples) FROM anyrtt.site_rtt_hourly WHERE family = 4")
    assert lost + sum(kept) == pytest.approx(2 * each, abs=20)
