"""Files of targets, on the loopback of an empty namespace; and providers, on made-up results."""

import gzip
import json
import socket
import time

import pytest

from lab.namespace import Namespace
from support import ANYRTT, anyrtt, anyrtt_rows, need_root
from support.atlas import dns, trace, write

ZONE = """; a comment, with NS in it
.\t3600000\tNS\tA.ROOT.
a.root.\t3600000\tA\t127.0.0.2
a.root.\t3600000\tAAAA\t::1
One.\t172800\tIN\tNS\ta.root.
one.\t172800\tIN\tNS\tns.one.
ns.one.\t172800\tIN\tA\t127.0.0.3
ns.one.\t172800\tIN\tA\t224.0.0.1
"""
ZONES = {"127.0.0.2": [".", "one"], "::1": [".", "one"], "127.0.0.3": ["one"]}


@pytest.fixture
def inside():
    need_root()
    namespace = Namespace()
    yield namespace
    namespace.close()


@pytest.fixture
def probe(inside, tmp_path):
    def run_on(content, *flags):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "targets").write_bytes(data)
        done = inside.run(ANYRTT, "nodes", "probe", "--targets", tmp_path / "targets",
                          "--rate", 1000, *flags, check=False)
        lines = map(json.loads, done.stdout.splitlines())
        return done, {line["target"]: line["zones"] for line in lines}
    return run_on


@pytest.mark.parametrize("content", [
    ZONE, ZONE.lower().rstrip(), ZONE.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
    ZONE.encode("utf-16"), gzip.compress(ZONE.encode()), ZONE + ZONE,
    "zone\tns\taddress\n. one\ta\t127.0.0.2\n.\ta\t::1\nONE.\ta\t::1\none\tb\t127.0.0.3\n",
], ids=["zone", "lower", "BOM", "UTF-16", "gzip", "twice", "table"])
def test_each_address_is_probed_once_and_names_its_zones(probe, content):
    done, found = probe(content)
    assert found == ZONES and len(done.stdout.splitlines()) == 3
    assert done.returncode == 1 and "0 of 3 addresses replied" in done.stderr


@pytest.mark.parametrize("content, cause", [
    (ZONE + "\nns.one. A 127.0.0.256\n\n\n", "targets:10: not a record"),
    (ZONE + "$INCLUDE other\n", "targets:9: not a record"),
    ("$TTL 1\none. NS ns.elsewhere.\n", "targets: lists no IP address"),
    ("127.0.0.2\nns.example\n", "targets:2: 'ns.example' is not an IP address"),
    ("127.0.0.2\n224.0.0.1\n", "targets:2: 224.0.0.1 is not the address of one host"),
    ("", "targets: lists no IP address"),
    (gzip.compress(b"#" * 60000 + b"\n") * 600, "over 32 MiB"),
    ("".join(f"z{n}. NS a.\na. A 127.0.{n // 250}.{n % 250 + 1}\n" for n in range(400)),
     "more than 100000 pairs"),
], ids=range(8))
def test_a_bad_file_sends_nothing(probe, content, cause):
    done, found = probe(content)
    assert (done.returncode, found) == (1, {}) and cause in done.stderr


def test_a_block_list_holds_or_is_refused(inside, probe, tmp_path):
    blocked = tmp_path / "blocked"
    with inside.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.3", 53))
        blocked.write_text("127.0.0.3/32\n")
        assert sorted(probe(ZONE, "--blocklist", blocked)[1]) == ["127.0.0.2", "::1"]
        for words in ["127.0.0.3"], ["example", "--via", "127.0.0.3"]:
            done = inside.run(ANYRTT, "nodes", "probe", *words, "--blocklist", blocked, check=False)
            assert done.returncode == 1 and "block list" in done.stderr
        blocked.write_text("404: Not Found\n")
        done, found = probe(ZONE, "--blocklist", blocked)
        assert (done.returncode, found) == (1, {}) and "blocked:1" in done.stderr
        with pytest.raises(BlockingIOError):
            server.recv(512, socket.MSG_DONTWAIT)


def test_an_address_without_a_route_is_recorded(probe):
    done, found = probe("192.0.2.1\n127.0.0.2\n")
    assert len(found) == 2 and "no route to: 1" in done.stderr


def test_all_targets_share_one_rate(probe):
    started = time.monotonic()
    _, found = probe("".join(f"127.0.1.{number}\n" for number in range(1, 21)), "--rate", 60)
    assert len(found) == 20 and time.monotonic() - started > (20 * 3 - 1) / 60


@pytest.fixture
def silent_server(inside):
    with inside.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
        server.bind(("0.0.0.0", 53))
        yield server


def test_a_silent_target_is_recorded(probe, silent_server):
    done, found = probe("127.0.0.2\n", "--timeout", "10ms")
    assert list(found) == ["127.0.0.2"] and "0 of 1 addresses replied" in done.stderr


def test_silent_targets_wait_side_by_side(inside, silent_server, tmp_path):
    (tmp_path / "targets").write_text("127.0.0.2\n127.0.0.3\n")
    inside.start(ANYRTT, "nodes", "probe", "--targets", tmp_path / "targets", "--timeout", "1m")
    silent_server.settimeout(50)
    first_client, second_client = (silent_server.recvfrom(512)[1] for _ in range(2))
    assert first_client != second_client


def results(tmp_path, *targets):
    """For each target its identities, between spaces."""
    return write(tmp_path / "results", [
        dns(probe, identity, target=f"192.0.2.{number}") for number, names in enumerate(targets, 1)
        for probe, identity in enumerate(names.split(" "), 1)])


@pytest.mark.parametrize("targets, groups", [
    (["lax1.a.dns.net ams2.a.dns.net", "X.b.DNS.net.", "a.dns2.net"],
     {"*.dns.net": 2, "*.dns2.net": 1}),
    (["a.nic.co.uk", "b.other.co.uk", "lax1b.f.root-servers.org", "ams1.k.root-servers.org"],
     {"*.nic.co.uk": 1, "*.other.co.uk": 1, "*.f.root-servers.org": 1, "*.k.root-servers.org": 1}),
    (["example1 example2", "example17", "other1", "ams1 fra2"],
     {"example#": 2, "other#": 1, "???#": 1}),
    (["s1.lax", "s2.ams", "pa-ams1 pa-fra1", "pb-ams1 pb-fra1"],
     {"s#.???": 2, "pa-???#": 1, "pb-???#": 1}),
    (["nl-ams-aa", "nl-ams-aa us-iad-aa", "nl-ams-ab br-gru-aa"], {"??-???-??": 3}),
    (["1.ams.pch", "2.lax.pch 1.jnb.pch"], {"#.???.pch": 2}),
    (["dns-london1 dns-paris1", "dns-tokyo2"], {"dns-*#": 2}),
    (["ns1.ams.nl ns1.fra.de", "ns1.fra.de ns2.gru.br"], {"ns#.???.??": 2}),
    (["ns1", "ns2", "localhost.localdomain", "17", ""], {}),
])
def test_providers(tmp_path, targets, groups):
    found = anyrtt_rows("nodes", "list", results(tmp_path, *targets), "--by", "provider")
    assert {row["provider"]: row["targets"] for row in found} == groups


def test_bounds_and_dependence_of_atlas_results(tmp_path):
    file = results(tmp_path, "s1.lax s1.ams", "s1.lax s1.ams", "s1.lax", "ns1")
    with open(file, "a") as lines:
        for probe, router in (1, "198.51.100.1"), (2, "203.0.113.1"):
            print(json.dumps(trace(probe, router, target="192.0.2.1")), file=lines)
    (tmp_path / "zones").write_text(
        "address,zone\n192.0.2.1,a b\n192.0.2.2,a b\n192.0.2.3,a b\n192.0.2.4,b\n")
    done = anyrtt("nodes", "list", file, "--by", "zone", "--targets", tmp_path / "zones",
                  "--format", "csv")
    assert done.stdout.splitlines() == [
        "zone,targets,anycast,possible_anycast,unicast,unknown,lower_bound,upper_bound,providers,"
        "sole_provider", "a,3,1,1,1,0,0.333,0.667,1,s#.???", "b,4,1,1,2,0,0.250,0.500,1,"]
    assert "of 4 addresses, at least 25% and perhaps 50% use anycast" in done.stderr
    assert "names no zone" in anyrtt("nodes", "list", file, "--by", "zone").stderr
