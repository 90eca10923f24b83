"""The sender, in a namespace whose only link ends in itself."""

import bz2
import ipaddress
import json
import signal
import statistics
import struct
import subprocess

import pytest

from lab import ANYCAST
from lab.namespace import Namespace
from support import anyrtt_rows, need_root
from support.catchment import (MAGIC, Tap, add_sink, catchment, checksum, mac, packed, pause,
                               probe, probe_command)

need_root()

SOURCES = ["--source", ANYCAST[4], "--source", ANYCAST[6]]


@pytest.fixture
def host():
    namespace = Namespace()
    add_sink(namespace)
    yield namespace
    namespace.close()


def write(folder, contents, name="hitlist"):
    (folder / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return folder / name


def listed(host, hitlist, *flags):
    return sorted(row["address"] for row in probe(
        host, *SOURCES, "--hitlist", hitlist, "--dry-run", "--list", *flags))


def refusal(host, *arguments, status=1, **options):
    done = host.run(*probe_command(*arguments, **options), check=False)
    assert done.returncode == status, done.stderr
    return done.stderr


def lab_hosts(count):
    return [f"10.{i >> 8}.{i & 255}.1" for i in range(count)]


def test_each_target_gets_one_signed_probe_in_random_order(host, tmp_path, key_file):
    targets = lab_hosts(600) + [f"2001:db8:1000:{i:x}00::1" for i in range(1, 201)]
    hitlist = write(tmp_path, "\n".join(targets + targets[:5] + ["10.0.0.2", "10.99.0.1"]))
    tap = Tap(host)
    (summary,) = probe(host, *SOURCES, "--hitlist", hitlist, "--key-file", key_file,
                       "--blocklist", write(tmp_path, "10.99.0.0/16", "blocked"), "--rate", "2000",
                       "--allow-special", "--opt-out-url", "https://example.net/p")
    requests = tap.rest()
    assert sorted(target for _, _, target, _ in requests) == sorted(targets + ["10.0.0.2"])
    assert [summary[key] for key in ("targets", "target_blocks", "repeated", "blocked")] == [
        801, 800, 5, 1]
    lags = []
    for time, source, target, message in requests:
        data = message[8:]
        started, _, sent_ms = struct.unpack("!3I", data[4:16])
        assert source == ANYCAST[6 if ":" in target else 4]
        assert data[:4] == MAGIC and data[24:72] == packed(target) + b"test".ljust(32, b"\0")
        assert data[72:] == mac(data[:72], source) + b"https://example.net/p"
        lags.append(time - (started + sent_ms / 1000))
        assert ":" in target or checksum(message) == b"\0\0"
    assert min(lags) > -0.002 and statistics.median(lags) < 0.1
    places = [targets.index(target) for _, _, target, _ in requests if target in targets]
    assert abs(statistics.correlation(places, range(800))) < 0.2


def test_a_stall_is_not_followed_by_a_burst(host, tmp_path, key_file, database):
    tap = Tap(host)
    sender = host.start(*probe_command(
        *SOURCES, "--hitlist", write(tmp_path, "\n".join(lab_hosts(20000))), "--allow-special",
        "--key-file", key_file, "--rate", "500", "--site", "ams", "--db", database.conninfo),
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    before = [tap.next() for _ in range(20)]
    pause(sender)
    with pytest.raises(subprocess.TimeoutExpired):
        sender.wait(0.6)
    before += tap.waiting()
    sender.send_signal(signal.SIGCONT)
    times = [tap.next()[0] for _ in range(300)]
    sender.send_signal(signal.SIGINT)
    output, log = sender.communicate()
    sent = len(before) + len(times) + len(tap.rest())
    # Lower bounds only, which a busy machine cannot break. Only 0.1 s of the stall is made up.
    assert all(later - earlier > 0.02 for earlier, later in zip(times, times[30:]))
    assert times[-1] - times[0] > 296 / 500 - 0.1
    assert sender.returncode == 1 and f"interrupted, with {20000 - sent} targets" in log
    assert json.loads(output)[0]["targets"] == sent
    (round,) = catchment(database, "list")
    assert (round["sender_site"], round["targets"], round["target_blocks"]) == ("ams", sent, sent)


def test_guards_send_nothing(host, tmp_path, key_file, database):
    tap = Tap(host)
    hitlist = ["--hitlist", write(tmp_path, "10.0.0.1\n")]
    ready = [*hitlist, "--key-file", key_file, "--allow-special"]
    assert probe(host, *SOURCES, *ready, "--dry-run", "--rate", "2")[0]["seconds"] == 0.5
    assert "--source" in refusal(host, *ready, status=2)
    assert "--hitlist" in refusal(host, *SOURCES, status=2)
    assert "not the address of one host" in refusal(host, *ready, "--source", "0.0.0.0", status=2)
    assert "32 bytes" in refusal(host, *SOURCES, *ready, round="x" * 33, status=2)
    assert "no address of this host" in refusal(host, *ready, "--source", "203.0.113.54")
    assert "1 are special-purpose" in refusal(host, *SOURCES, *hitlist, "--key-file", key_file)
    assert "1 of a family without --source" in refusal(host, *ready, "--source", ANYCAST[6])
    assert "missing" in refusal(host, *SOURCES, *ready, "--blocklist", tmp_path / "missing")
    assert "late:3: '10.0.0.999' is no address" in refusal(
        host, *SOURCES, *ready, "--hitlist", write(tmp_path, "10.0.1.1\n\n10.0.0.999\n", "late"))
    catchment(database, "import", "-", "--round", "test", input="rx,addr\nams,10.0.0.1\n")
    assert "there is a round 'test' already" in refusal(
        host, *SOURCES, *ready, "--site", "ams", "--db", database.conninfo)
    assert tap.rest() == []
    host.ip("route del default")
    assert "Network is unreachable" in refusal(host, *SOURCES, *ready)


def test_special_ranges_are_those_that_python_knows_too(host, tmp_path):
    chosen = [network[edge] + step for edge in (0, -1) for step in (-1, 0, 1)
              for network in map(ipaddress.ip_network, [
                  "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12",
                  "192.0.2.0/24", "192.168.0.0/16", "198.18.0.0/15", "198.51.100.0/24",
                  "203.0.113.0/24", "224.0.0.0/4", "2001:db8::/32"])]
    hitlist = write(tmp_path, "\n".join([*map(str, chosen), "::1", "fe80::1", "fd00::1", "ff02::1",
                                         "::ffff:10.0.0.1", "64:ff9b::a00:1", "255.255.255.255"]))
    assert listed(host, hitlist) == sorted(
        str(address) for address in chosen if address.is_global and not address.is_multicast)
    assert not {"224.0.0.0", "ff02::1", "255.255.255.255"} & set(
        listed(host, hitlist, "--allow-special"))


def test_every_form_of_hitlist(host, tmp_path):
    v4, v6 = ["10.0.4.1", "10.0.5.171"], ["2001:db8:1234::2a3f", "2001:db8:1:ff00::1"]
    for contents, expected in [
            ("# ours\n10.0.4.1\n\n 10.0.5.171  # why\n", v4),
            ("167773185\n167773611\n", v4),
            ("Our IP addresses\r\nIP address\r\n10.0.4.1/32\r\n10.0.5.171".encode("utf-16"), v4),
            ("gateway;IP;note\n10.9.9.9;10.0.4.1;a\n;;\n10.9.9.9;10.0.5.171;b\n", v4),
            ("name,ip\nNew York,10.0.4.1\nb,10.0.5.171\n", v4),
            ("New York;10.0.4.1\n12:30;10.0.5.171\n", v4),
            ("a;b\tc,10.0.4.1\nd, e\t10.0.5.171\n", v4),
            ("host name\tip\nNew York\t10.0.4.1\nb\t10.0.5.171\n", v4),
            (",ip\n0,10.0.4.1\n1,10.0.5.171\n", v4),
            ("name,ip,gateway\n,10.0.4.1,10.9.9.9\nb,10.0.5.171,\n", v4),
            ("saddr\n" + "\n".join(v6).upper(), v6),
            (bz2.compress(b"#fsdb -F t hex_ip score ip\n0a000401\t99\t10.0.4.1\n"
                          b"0A0005AB\t-2\t10.0.5.171\n#  | dbsort\n"), v4),
            ("#fsdb -F t hex_ip score ip\n0a000401\t99\n0a0005ab\t-1\n", v4),
            ("#fsdb -F t score hexip\n9\t0a000401\n9\t0a0005ab\n", v4),
            ("#fsdb -F t hex_ip history score\n0a000401\tff\t9\n0a0005ab\t01\t1\n", v4),
            ("#fsdb -F t block octets\n0a000400\t01,04,09\n0a000500\tab\n0a001100\t-\n", v4),
            ("#fsdb -F t block suffixes\n20010db81234\t2a3f,1\n"
             "20010db80001\tff000000000000000001\n", v6)]:
        assert listed(host, write(tmp_path, contents), "--allow-special") == sorted(expected)
    for contents, expected in [
            ("10.0.0.0/24\n", ":1: '10.0.0.0/24' is no address; a hitlist names hosts"),
            ("a,10.0.0.999\nb,10.0.0.1\n", ":1: '10.0.0.999' is no address"),
            ("ip;gateway\n10.0.0.1;\n;10.9.9.9\n", ":3: '' is no address"),
            ("0a000401\t99\n", ":1: '0a000401' is no address"),
            ("#fsdb -F t hex_ip score\na000401\t9\n0a000401\t9\n", ":2: 'a000401'"),
            ("#fsdb -F t block octets\n0a000400\t100\n", ":2: '100' is no list"),
            ("#fsdb -F t name age\n", ":1: the FSDB header"), ("# nothing\n", "holds no address"),
            (bz2.compress(b"10.0.0.1\n" * 99)[:-9], "hitlist")]:
        assert expected in refusal(host, *SOURCES, "--dry-run", "--allow-special", "--hitlist",
                                   write(tmp_path, contents))


def test_addresses_that_are_left_out_get_one_warning(host, tmp_path):
    done = host.run(*probe_command(*SOURCES, "--dry-run", "--allow-special", "--hitlist", write(
        tmp_path, "10.0.0.1\n10.0.1.1, 10.0.2.1\n10.0.3.1 10.0.4.1\n")))
    assert json.loads(done.stdout)[0]["targets"] == 3
    assert done.stderr.endswith("hitlist:2: only the first address of each line is taken\n")


def test_block_lists(host, tmp_path):
    free = ["10.0.0.255", "10.2.0.0", "10.3.0.4", "10.4.0.2", "2001:db9::"]
    hitlist = write(tmp_path, "\n".join(free + ["10.1.0.0", "10.1.255.255", "10.3.0.5", "10.3.1.9",
                                                "10.4.0.1", "2001:db8:ffff::1"]))
    blocked = write(tmp_path, "\ufeffOpt-outs\r\nnetwork;asked by\r\n10.1.2.3/16;noc\r\n10.1.7.0/24"
                    "\r\n10.3.0.5-10.3.1.9\r\n10.4.0.1 # one\r\n2001:DB8::/32\r\n", "blocked")
    assert listed(host, hitlist, "--allow-special", "--blocklist", blocked) == free
    table = write(tmp_path, "asked by,on,network\nThe NOC,21.12.2026,10.1.0.0/16\n"
                  "b,,10.3.0.5-10.3.1.9\n,,10.4.0.1\nd,,2001:db8::/32\n", "table")
    assert listed(host, hitlist, "--allow-special", "--blocklist", table) == free
    assert len(listed(host, hitlist, "--allow-special", "--blocklist",
                      write(tmp_path, "The NOC,10.1.0.0/16\n10.4.0.1\n", "blocked"))) == 8
    assert len(listed(host, hitlist, "--allow-special", "--blocklist",
                      write(tmp_path, "::/0", "blocked"))) == 9
    for line in ("10.1.0.0/33", "10.1.0.0 255.255.0.0", "10.1.0.0,16", "10.1.0.0 - 255",
                 "10.1.0", "noc,10.1.0", "10.1.0.0/16,10.2.0.0/16", "10.1.0.0 to 10.2.0.0",
                 "10.1.0.0 mask 255.255.0.0"):
        assert "blocked:1: " in refusal(host, *SOURCES, "--dry-run", "--hitlist", hitlist,
                                        "--blocklist", write(tmp_path, line, "blocked"))


def test_a_block_list_is_understood_whole_or_refused(host, tmp_path):
    hitlist = write(tmp_path, "10.1.0.9\n10.2.0.9\n")
    for contents in [
            "'10.1.0.0/16'", "\u201c10.1.0.0/16\u201d", "10.1.0.0 - 10.1.255.255",
            "inetnum:   10.1.0.0 - 10.1.255.255", "10.1.0.0/255.255.0.0", ";10.1.0.0/16",
            "; A list\n10.1.0.0/16 ; SBL1", "#12,10.1.0.0/16\n#10.2.0.0/16,x", ";a;10.1.0.0/16",
            "Asked by the NOC 10.1.0.0/16\nnetwork\n", "start,end\n10.1.0.0,10.1.0.9",
            "address,by,length\n10.1.0.0,noc,16", "network,block\nOffice,10.1.0.0/16",
            '{"cidr": "10.1.0.0/16"}']:
        assert listed(host, hitlist, "--allow-special", "--blocklist",
                      write(tmp_path, contents, "blocked")) == ["10.2.0.9"], contents
    for contents, line in [
            ("404: Not Found", 1), ("AS64500\nwww.example.net\n10.1.0.0/16", 1),
            ("# ours\nOpt-outs\n10.1.0.0/16", 2), ("network\nexample.net\n10.1.0.0/16", 2),
            ("10.1.0.0/16\nAS64500", 2), ("[10.1.0.0/16]\nnetwork\n", 1), ("10.1.*.*", 1),
            ("10.1.0.0/16,and 10.2.0.0/16", 1), ("10.1.0.0 \u2013 10.1.255.255", 1),
            ('{"message": "Not Found"}', 1), ('["10.1.0.0/16", "10.2.0.0/16"]', 1),
            ("AS64500\n10.1.0.0/16\nnetwork\n10.2.0.0/16", 1), ("network,by\n,noc", 2)]:
        assert f"blocked:{line}: " in refusal(
            host, *SOURCES, "--dry-run", "--allow-special", "--hitlist", hitlist,
            "--blocklist", write(tmp_path, contents, "blocked")), contents


def test_repeats_are_found_in_a_long_list(host, tmp_path):
    hitlist = write(tmp_path, "".join(f"10.{i * 7 % 128}.{i * 11 % 251}.{i % 3}\n"
                                      for i in range(200000)))
    (summary,) = probe(host, *SOURCES, "--hitlist", hitlist, "--dry-run", "--allow-special")
    assert (summary["targets"], summary["target_blocks"]) == (128 * 251 * 3, 128 * 251)


def test_a_dry_run_needs_only_the_lists(tmp_path):
    hitlist = write(tmp_path, "192.0.2.1\n198.51.100.1\n2001:db8::1\n")
    blocked = write(tmp_path, "198.51.100.0/24\n", "blocked")
    (summary,) = anyrtt_rows("catchment", "probe", "--dry-run", "--allow-special",
                             "--hitlist", hitlist, "--blocklist", blocked)
    assert (summary["round"], summary["targets"], summary["blocked"]) == (None, 2, 1)
