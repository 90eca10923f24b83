"""What the daemon makes of echo replies that the test signs itself."""

import shutil
import signal
import socket

import pytest

from lab import ANYCAST, NEAR, NEAR6, Lab, Network
from support import ANYRTTD, anyrtt, need_root, run, wait_for
from support.catchment import Round, echo_reply, pause, send_reply

need_root()

OTHER = Network("10.2.0.0/24", 64502, "ams", 1)
BLOCKS = "SELECT round, prefix::text, family, site, asn, rtt_ms FROM anyrtt.catchment_blocks " \
         "ORDER BY round, prefix"


@pytest.fixture
def lab():
    with Lab({"ams": 1, "iad": 1}, [NEAR, NEAR6, OTHER], knot=False) as running:
        yield running


def reply(lab, round, network, host=1, probed=None, times=1, **options):
    source = ANYCAST[network.family]
    data = round.data(source, network.host(probed or host), **options)
    send_reply(lab.clients.namespace, network.host(host), source, data, times)


def block(round, network, site="ams"):
    return dict(round=round, prefix=network.prefix, family=network.family, site=site,
                asn=network.asn, rtt_ms=None)


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_replies_are_kept_or_counted_and_all_pass(lab, database, key_file, hook):
    anyrtt("db", "grant", "ams_writer", "--site", "ams", "--db", database.conninfo)
    server = lab.servers[0]
    daemon = server.start_daemon("--catchment-key-file", key_file, "--hook", hook,
                                 database=database.as_role("ams_writer"))
    round = Round("a name of thirty-two bytes, éa!")
    with server.host.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP) as listener:
        listener.settimeout(60)
        data = round.data(ANYCAST[4], NEAR.host(77))
        send_reply(lab.clients.namespace, NEAR.host(77), ANYCAST[4], data)
        assert listener.recv(999)[20:] == echo_reply(4, data)
    reply(lab, round, NEAR, host=77, times=3)
    reply(lab, round, NEAR6, times=2)
    reply(lab, round, OTHER, host=2, probed=1)
    reply(lab, round, OTHER, age=61)
    reply(lab, round, OTHER, age=-90)
    reply(lab, round, OTHER, key="some other key, as long")
    for data in round.data(server.unicast[4], OTHER.host(1)), b"a plain ping" * 9, data[:-1]:
        send_reply(lab.clients.namespace, OTHER.host(1), ANYCAST[4], data)
    daemon.wait_for_status(catchment_replies=11, catchment_kept=2, catchment_duplicates=4,
                           catchment_wrong_address=1, catchment_late=2, catchment_bad_macs=2,
                           catchment_missed=0, truncated=0)
    daemon.flush()
    assert database.rows(BLOCKS) == [block(round.name, NEAR), block(round.name, NEAR6)]
    assert database.row(
        "SELECT host(source_v4) AS v4, host(source_v6) AS v6, sender_site, replies, duplicates, "
        "wrong_address, late, extract(epoch FROM started_at) AS start "
        "FROM anyrtt.catchment_rounds") == dict(
            v4=ANYCAST[4], v6=ANYCAST[6], sender_site=None, replies=2, duplicates=4,
            wrong_address=1, late=2, start=round.started)


def test_nothing_is_collected_without_a_key(lab):
    daemon = lab.servers[0].start_daemon()
    reply(lab, Round("unseen"), NEAR)
    with lab.clients.socket(NEAR, socket.SOCK_DGRAM) as client:
        client.sendto(bytes(12), (ANYCAST[4], 53))
    daemon.wait_for_status(udp_queries=1, catchment_replies=0)


def test_the_first_site_wins_and_runs_of_one_name_stay_apart(lab, database, key_file):
    ams, iad = lab.start_daemons("--catchment-key-file", key_file, database=database)
    first, second = Round("test"), Round("test", nonce=2)
    lab.route(NEAR, "iad", 1)
    reply(lab, first, NEAR)
    iad.wait_for_status(catchment_kept=1)
    lab.route(NEAR, "ams", 5)
    reply(lab, first, NEAR)
    ams.wait_for_status(catchment_kept=1)
    ams.flush()
    wait_for(lambda: database.rows(BLOCKS) == [block("test", NEAR, "iad")], "the earlier reply")
    reply(lab, second, NEAR)
    ams.wait_for_status(catchment_kept=2)
    ams.flush()
    kept, renamed = database.rows(BLOCKS)
    assert kept == block("test", NEAR, "iad")
    assert renamed["round"].startswith("test@20") and renamed["site"] == "ams"

    anyrtt("catchment", "remove", "test", "--db", database.conninfo)
    reply(lab, first, OTHER)
    ams.wait_for_status(catchment_kept=3)
    ams.flush()
    assert database.rows(BLOCKS) == [renamed]
    assert database.value("SELECT count(*) FROM anyrtt_store.round_reply") == 1


def test_a_spooled_batch_has_no_address_and_counts_once(lab, database, key_file, tmp_path):
    server = lab.servers[0]
    daemon = server.start_daemon("--catchment-key-file", key_file)
    reply(lab, Round("spooled"), NEAR, host=201, times=2)
    daemon.wait_for_status(catchment_duplicates=1)
    daemon.stop()
    (batch,) = daemon.state_dir.glob("spool/*-replies-*")
    assert socket.inet_aton(NEAR.host(201)) not in batch.read_bytes()
    shutil.copy(batch, batch.with_name("0" + batch.name))
    anyrtt("db", "grant", "iad_writer", "--site", "iad", "--db", database.conninfo)
    refused = server.start_daemon(database=database.as_role("iad_writer"))
    refused.wait_for_log("may not write for site ams")
    refused.stop()
    assert database.rows(BLOCKS) == []
    server.start_daemon(database=database).wait_for_status(spool_batches=0, spool_set_aside=0)
    assert database.row("SELECT replies, duplicates FROM anyrtt.catchment_rounds") == dict(
        replies=1, duplicates=1)


def judged(daemon):
    status = daemon.status()
    return sum(status[f"catchment_{name}"] for name in ("kept", "late", "bad_macs", "missed"))


def test_missed_replies_count_once_in_a_round_of_both_families(lab, database, key_file):
    server = lab.servers[0]
    daemon = server.start_daemon("--catchment-key-file", key_file, "--ring-size", "64K",
                                 database=database)
    round = Round("both")
    server.router.ip("address add 2001:db8:64::1 dev lo nodad")
    pause(daemon.process)
    for family, sender in (4, "100.64.0.1"), (6, "2001:db8:64::1"):
        send_reply(server.router, sender, ANYCAST[family], round.data(ANYCAST[family], sender))
    forged = round.data(ANYCAST[4], "100.64.0.1", key="not the key of the lab")
    send_reply(server.router, "100.64.0.1", ANYCAST[4], forged, 2000)
    daemon.signal(signal.SIGCONT)
    wait_for(lambda: judged(daemon) == 2002, "every reply")
    missed = daemon.status()["catchment_missed"]
    daemon.flush()
    assert missed > 1000
    assert database.row("SELECT replies, missed FROM anyrtt.catchment_rounds") == dict(
        replies=2, missed=missed)


def test_a_flood_of_replies_leaves_room_for_queries(lab, key_file):
    server = lab.servers[0]
    daemon = server.start_daemon("--catchment-key-file", key_file, "--ring-size", "64K")
    round = Round("flood")
    before = daemon.memory_mb()
    forged = round.data(ANYCAST[4], "100.64.0.1", key="not the key of the lab")
    pause(daemon.process)
    send_reply(server.router, "100.64.0.1", ANYCAST[4], forged, 2000)
    server.flood("udp", 100, family=4)
    daemon.signal(signal.SIGCONT)
    daemon.wait_for_status(catchment_replies=2000, udp_queries=100, ring_full_queries=0)
    assert daemon.status()["catchment_missed"] >= 1000
    for nonce in range(2000):
        replayed = Round("old", nonce).data(ANYCAST[4], "100.64.0.1", age=300)
        send_reply(server.router, "100.64.0.1", ANYCAST[4], replayed, 25)
        if nonce % 200 == 199:
            wait_for(lambda: judged(daemon) == 2000 + 25 * (nonce + 1), "the replies so far")
    status = daemon.status()
    assert status["catchment_late"] > 1000 and status["catchment_kept"] == 0
    assert daemon.memory_mb() < before + 2
    daemon.stop()
    assert len(list(daemon.state_dir.glob("spool/*-replies-*"))) == 32


@pytest.mark.parametrize("contents, complaint", [
    ("", "holds no key"), ("# a comment\nhunter2\n", ":2: a key needs 16 characters"),
    ("hunter2" * 3 + "\nhunter2\n", ":2: a key is one line")])
def test_a_bad_key_is_refused_and_never_shown(key_file, contents, complaint):
    key_file.write_text(contents)
    done = run(ANYRTTD, "-i", "lo", "--asn", "none", "--catchment-key-file", key_file, "--check",
               check=False)
    assert done.returncode == 1 and complaint in done.stderr and "hunter2" not in done.stderr
