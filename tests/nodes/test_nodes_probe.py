"""Probes of servers that misbehave, on the loopback of a namespace that has nothing else."""

import json
import socket
import threading
import time

import pytest

from lab.namespace import Namespace
from support import ANYRTT, anyrtt, anyrtt_rows, atlas, need_root


@pytest.fixture
def inside():
    need_root()
    namespace = Namespace()
    yield namespace
    namespace.close()


def probe(namespace, *words):
    done = namespace.run(ANYRTT, "nodes", "probe", *words, check=False)
    return done, [json.loads(line) for line in done.stdout.splitlines()]


def answer(query, text):
    end = query.index(b"\0", 12) + 5
    return query[:2] + b"\x80\0\0\1\0\1\0\0\0\0" + query[12:end] + \
        b"\xc0\x0c\0\x10" + query[end - 2:end] + bytes([0, 0, 0, 0, 0, len(text) + 1, len(text)]) \
        + text


@pytest.fixture
def serve(inside):
    """Starts a server, whose function turns a query and its number into datagrams."""
    stop, threads = threading.Event(), []

    def start(respond, address="127.0.0.1"):
        server = inside.socket(socket.AF_INET6 if ":" in address else socket.AF_INET,
                               socket.SOCK_DGRAM)
        server.bind((address, 53))
        server.settimeout(0.05)
        queries = []

        def loop():
            with server:
                while not stop.is_set():
                    try:
                        query, client = server.recvfrom(512)
                    except TimeoutError:
                        continue
                    queries.append(query)
                    for datagram in respond(query, len(queries)):
                        server.sendto(datagram, client)
        threads.append(threading.Thread(target=loop))
        threads[-1].start()
        return queries
    yield start
    stop.set()
    for thread in threads:
        thread.join()


def test_a_route_change_is_caught_and_joins_nothing(inside, serve):
    serve(lambda query, number: [answer(query, b"ams1" if number <= 3 else b"fra1")])
    _, [line] = probe(inside, "127.0.0.1", "--timeout", "30s")
    assert (line["hostname_bind"], line["id_after"], line["route_changed"]) == \
        ("ams1", "fra1", True)
    line.update(router="192.0.2.1", control=None)
    steady = {**line, "vantage": "b", "hostname_bind": "fra1", "route_changed": False}
    listing = anyrtt("nodes", "list", "-", input=atlas.lines([line, steady])).stderr
    assert "nodes: 2" in listing and "may have changed meanwhile: 1" in listing


def test_a_trace_that_arrives_counts_without_a_router(inside, serve):
    serve(lambda query, _: [answer(query, b"ams1")])
    for hops, traces in (32, 1), (0, 0):
        done, _ = probe(inside, "127.0.0.1", "--max-hops", hops, "--timeout", "30s")
        [row] = anyrtt_rows("nodes", "list", "-", "--by", "target", input=done.stdout)
        assert (row["answers"], row["traces"], row["routers"]) == (1, traces, 0)


def test_stray_datagrams_and_a_loss(inside, serve):
    def respond(query, number):
        wrong_id = bytes([query[0] ^ 1]) + query[1:]
        wrong_name = query[:2] + atlas.message(["wrong"], name="other")[2:]
        strays = [b"", query, answer(wrong_id, b"wrong"), wrong_name, answer(query, b"wrong")[:-2]]
        return strays + [answer(query, b'"\x1b\xff')] * (number > 1)
    serve(respond, "::1")
    _, [line] = probe(inside, "::1", "--timeout", "2s", "--tries", 5)
    assert line["hostname_bind"] == line["id_server"] == '"\\027\\255'


def test_silence_ends_and_is_recorded(inside, serve):
    queries = serve(lambda *_: [])
    done, [line] = probe(inside, "127.0.0.1", "--timeout", "20ms", "--tries", 1)
    assert done.returncode == 1 and "no DNS reply" in done.stderr
    assert (line["replied"], line["router"], len(line["hops"])) == (False, None, 5)
    assert len(queries) <= 3 + 5 + 1


def test_a_closed_port_ends_the_trace(inside):
    done, lines = probe(inside, "127.0.0.1", "--flows", 2)
    assert done.returncode == 1
    assert [[hop["from"] for hop in line["hops"]] for line in lines] == [["127.0.0.1"]] * 2


def test_a_resolver_is_asked_until_it_answers(inside, serve):
    serve(lambda query, _: [answer(query, b"ams")] * 2)
    serve(lambda query, number: [answer(query, b"fra")] * (number > 1), "::1")
    _, lines = probe(inside, "--name", "id.example.", "--timeout", "2s", "--tries", 5,
                     "--via", "127.0.0.1,::1")
    assert sorted((line["vantage"], line["id"]) for line in lines) == [
        ("127.0.0.1", "ams"), ("::1", "fra")]


def test_each_pass_over_the_resolvers_is_paced(inside):
    closed = [f"127.0.1.{number}" for number in range(1, 19)]
    started = time.monotonic()
    _, lines = probe(inside, "--name", "id.example.", "--rate", 50, "--timeout", "100ms",
                     "--tries", 2, "--via", ",".join(closed))
    assert time.monotonic() - started > 2 * (len(closed) / 50 + 0.1)
    assert sorted(line["vantage"] for line in lines) == sorted(closed)
    assert {line["id"] for line in lines} == {None}


@pytest.mark.parametrize("content", [
    b"127.0.0.2\n::1 # the other\n",
    "Resolvers of 2026\r\n\r\nName;IP\r\n\"a; b\";127.0.0.2\r\n;\r\nc;::1\r\n".encode("utf-8-sig"),
    "address\tnote\n127.0.0.2\t1,5\n::1\n".encode("utf-16"),
    b"Resolvers for 127.0.0.9\n1.00,New York,127.0.0.2\n0.95,,::1\n",
])
def test_a_list_of_resolvers_as_people_save_it(inside, tmp_path, content):
    (tmp_path / "list").write_bytes(content)
    _, lines = probe(inside, "example", "--via", tmp_path / "list", "--timeout", "10ms")
    assert sorted(line["vantage"] for line in lines) == ["127.0.0.2", "::1"]


def test_resolvers_that_are_left_out_get_a_warning(inside, tmp_path):
    (tmp_path / "list").write_text("name,first,second\na,127.0.0.2,127.0.0.3\n")
    done, lines = probe(inside, "example", "--via", tmp_path / "list", "--timeout", "10ms")
    assert len(lines) == 1 and "list:2: only the first address" in done.stderr


@pytest.mark.parametrize("content, cause", [
    ("127.0.0.2#5353\n127.0.0.1\n", "list:1: '127.0.0.2#5353' is not an IP address"),
    ("127.0.0.256\n127.0.0.1\n", "list:1: '127.0.0.256' is not an IP address"),
    ("127.0.0.1\nlocalhost\n", "list:2: 'localhost' is not an IP address"),
    ("127.0.0.1\n224.0.0.251\n", "list:2: 224.0.0.251 is not the address of one host"),
    ("127.0.0.1@65536\n", "list:1: '65536' is not a port"),
    ('ip,note\n127.0.0.1,"a\nb"\n::1,c\n', "list:2: a quote is not closed"),
    ("# none\n", "list: lists no IP address"),
])
def test_a_bad_list_sends_nothing(inside, serve, tmp_path, content, cause):
    queries = serve(lambda *_: [])
    (tmp_path / "list").write_text(content)
    done, lines = probe(inside, "example", "--via", tmp_path / "list")
    assert (done.returncode, lines, queries) == (1, [], []) and cause in done.stderr


@pytest.mark.parametrize("words, status, cause", [
    ([], 2, "no address"),
    (["ns.example"], 2, "not an IP address"),
    (["ff02::1"], 2, "one host"),
    (["::1", "--source", "127.0.0.1"], 2, "differ in family"),
    (["127.0.0.1", "--via", "127.0.0.1"], 2, "needs one DOMAIN"),
    (["a..b", "--via", "127.0.0.1"], 2, "not a domain name"),
    (["example", "--via", "127.0.0.1", "--rate", "1000000"], 2, "--rate"),
    (["192.0.2.53"], 1, "Network is unreachable"),
    (["127.0.0.1", "--source", "192.0.2.1"], 1, "cannot send"),
])
def test_refusals(inside, words, status, cause):
    done, lines = probe(inside, *words)
    assert (done.returncode, lines) == (status, []) and cause in done.stderr
