"""Framings, firmware, bad records and downloads."""

import bz2
import gzip
import http.server
import json
import random
import threading
import urllib.parse

import pytest

from support import ANYRTT, anyrtt, anyrtt_rows, atlas, run

RECORDS = [atlas.dns(probe, f"ns{probe % 2}", 10 * probe, time=probe) for probe in range(1, 6)]
EXPECTED = [{"id": "ns1", "answers": 3, "vantages": 3, "median_ms": 30},
            {"id": "ns0", "answers": 2, "vantages": 2, "median_ms": 30}]
LINES = atlas.lines(RECORDS)

FRAMINGS = {
    "lines": LINES.encode(),
    "array": json.dumps(RECORDS).encode(),
    "pretty array": json.dumps(RECORDS, indent=2).encode(),
    "unindented": json.dumps([{"x": [{}], **record} for record in RECORDS], indent=0).encode(),
    "back to back": "".join(json.dumps(record, indent=4) for record in RECORDS).encode(),
    "arrays joined": (json.dumps(RECORDS[:2]) + json.dumps(RECORDS[2:])).encode(),
    "latest": json.dumps({record["prb_id"]: [record] for record in RECORDS}).encode(),
    "wrapped": json.dumps({"a": [{}], "results": RECORDS, "b": {"c": "]"}}, indent=1).encode(),
    "BOM and CRLF": LINES.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
    "UTF-16": json.dumps([{**record, "note": "é😀"} for record in RECORDS],
                         ensure_ascii=False).encode("utf-16"),
    "UTF-16BE": LINES.encode("utf-16-be"),
    "gzip": gzip.compress(LINES.encode()),
    "bzip2": bz2.compress(LINES.encode()),
}


@pytest.fixture
def listing(tmp_path):
    def run_on(content, by="id", *flags, **options):
        path = tmp_path / "results.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        done = anyrtt("nodes", "list", path, "--by", by, "--format", "json", "--asn", "none",
                      *flags, **options)
        return json.loads(done.stdout or "null"), done.stderr
    return run_on


@pytest.mark.parametrize("framing", FRAMINGS)
def test_framing(listing, framing):
    assert listing(FRAMINGS[framing]) == (EXPECTED, "")


def test_standard_input():
    assert anyrtt_rows("nodes", "list", "-", "--by", "id", input=LINES) == EXPECTED


def test_a_line_cut_anywhere_costs_only_itself(listing):
    whole = json.dumps(atlas.trace(9, "192.0.2.1"))
    cuts = [whole[:length] + "\n" for length in range(1, len(whole))]
    found, errors = listing("".join(cut + LINES for cut in cuts))
    assert [row["answers"] for row in found] == [3 * len(cuts), 2 * len(cuts)]
    assert f"skipped {len(cuts)} bad records of {6 * len(cuts)}" in errors


@pytest.mark.parametrize("bad, cause", [
    ("<html>Bad gateway</html>", "not a JSON object"),
    ('{"prb_id": 7, "type": "dns", "result": {"abuf": "!!"}}', "not base64"),
    ('{"prb_id": 7, "type": "dns", "result": 5}', "neither a result nor an error"),
    ('{"prb_id": 7, "type": "sslcert"}', "'sslcert' is not dns"),
    ('{"prb_id": -1, "type": "dns"}', "prb_id"),
    ('{"prb_id": 7, "rt": NaN}', "invalid token"),
    ('{"type": "anyrtt-nodes", "version": 2}', "another version"),
    ('{"a": ' + "[" * 100 + "]" * 100 + "}", "nested too deeply"),
    ('{"a": "' + "x" * (5 << 20) + '"}', "larger than 4 MiB"),
], ids=lambda value: value[:20])
def test_a_bad_record_is_counted_and_skipped(listing, bad, cause):
    found, errors = listing(atlas.lines(RECORDS[:2]) + bad + "\n" + atlas.lines(RECORDS[2:]))
    assert found == EXPECTED
    assert "skipped 1 bad record of 6" in errors and "results.json:3: " in errors
    assert cause in errors


@pytest.mark.parametrize("indent", [None, 2])
def test_a_lost_quote_in_an_array(listing, indent):
    records = [RECORDS[0], {**atlas.trace(9, "192.0.2.1"), "fw": "BROKEN"}, *RECORDS[1:]]
    found, errors = listing(json.dumps(records, indent=indent).replace('BROKEN"', ""))
    assert found == EXPECTED and "skipped 1 bad record of 6" in errors


def test_a_cut_file_gives_what_it_has(listing):
    found, errors = listing(json.dumps([*RECORDS, RECORDS[0]])[:-30])
    assert found == EXPECTED and "ends within the record" in errors
    found, errors = listing(gzip.compress(LINES.encode())[:-4])
    assert found == EXPECTED and "cut off" in errors


@pytest.mark.parametrize("content", [
    json.dumps(RECORDS)[:-1], json.dumps(RECORDS, indent=2)[:-2] + ",\n",
    json.dumps({"results": RECORDS})[:-2], json.dumps([RECORDS[:2], RECORDS[2:]])[:-1],
    json.dumps(RECORDS[:2])[:-1] + "\n" + json.dumps(RECORDS[2:])], ids=range(5))
def test_an_array_cut_between_records_gets_a_warning(listing, content):
    found, errors = listing(content)
    assert found == EXPECTED and "the file is cut off" in errors


@pytest.mark.parametrize("piece, times, cause", [
    ("\n", 70 << 20, "more than 64 MiB hold no usable record"),
    ("{}", 200000, "more than 100000 records are of no use")])
def test_endless_input_is_refused(listing, piece, times, cause):
    found, errors = listing(gzip.compress((piece * times).encode(), 1), check=False)
    assert found is None and cause in errors


@pytest.mark.parametrize("content", [b"vantage,site\n1,ams\n", random.Random(1).randbytes(9999)],
                         ids=["csv", "noise"])
def test_a_file_of_something_else_is_an_error(listing, content):
    found, errors = listing(content, check=False)
    assert found is None and "results.json:1: " in errors and "no usable record" in errors


def answered(answer):
    return {**atlas.dns(1, ""), "result": {"rt": 5, "answers": [answer]}}


@pytest.mark.parametrize("record, identity", [
    (answered({"TYPE": "TXT", "NAME": "id.server", "RDATA": "a\u00ff"}), "a\\255"),
    (answered({"TYPE": "TXT", "NAME": "id.server", "RDATA": ["a\\255", "b"]}), "a\\255 b"),
    (answered({"TYPE": "TXT", "NAME": "version.bind", "RDATA": "9.18"}), None),
    (answered({"TYPE": 1, "RDLENGTH": 4}), None),
    (atlas.dns(1, b"\x1b[2Ja\0"), "\\027[2Ja\\000"),
    (atlas.dns(1, " "), None),
    (atlas.dns(1, "", name=".", kind=atlas.SOA, group=atlas.IN, nsid=b"\1\xff"), "01ff"),
    (atlas.dns(1, "v=spf1", name="example", group=atlas.IN, nsid=b"ams1"), "ams1"),
    (atlas.dns(1, "ams1", nsid=b"other"), "ams1"),
])
def test_what_counts_as_an_identity(listing, record, identity):
    assert [row["id"] for row in listing(atlas.lines([record]))[0]] == [identity] * bool(identity)


def test_results_through_a_probes_resolvers(listing):
    name = "_node-id._ns-diagnostics.example"
    replies = [atlas.message([text], name, group=atlas.IN, nsid=b"resolver", recursion=True)
               for text in ("ams", "iad")]
    record = {"type": "dns", "prb_id": 1, "resultset": [
        *({"dst_addr": f"10.0.0.{i}", "result": atlas.reply(wire, 9)}
          for i, wire in enumerate(replies)), {"dst_addr": "10.0.0.9", "error": {"timeout": 1}}]}
    found, _ = listing(atlas.lines([record]), "node")
    assert sorted((row["target"], row["ids"], row["finding"]) for row in found) == \
        [(name, "ams", None), (name, "iad", None)]


def test_old_traceroutes(listing):
    text = ("traceroute to ns.example (203.0.113.53), 30 hops max, 38 byte packets\n"
            " 1  gw (192.168.1.1)  2 ms  3.1 ms\n 2  * * *\n 3  * 192.0.2.1  4.0 ms\n"
            " 4  ns.example (203.0.113.53)  9.5 ms  8.5 ms *\n")
    old = atlas.trace(2, "192.0.2.1", 10.5)
    old["addr"] = old.pop("dst_addr")
    del old["type"]
    gave_up = atlas.trace(3, "192.0.2.2")
    gave_up["result"][-1]["hop"] = 255
    oldest = {"fw": 1, "prb_id": 1, "result": text}
    found, _ = listing(atlas.lines([oldest, old, gave_up]), "router")
    assert found == [{"router": "192.0.2.1", "traces": 2, "vantages": 2, "median_ms": 9.5,
                      "private": False}]


def test_memory_does_not_follow_the_file(tmp_path):
    def peak_kib(copies):
        padded = [{**record, "padding": "x" * 2000} for record in RECORDS]
        (tmp_path / "big").write_text(json.dumps(padded * copies))
        return int(run("/usr/bin/time", "-f", "%M", ANYRTT, "nodes", "list", tmp_path / "big",
                       "--by", "id").stderr)
    assert peak_kib(1500) - peak_kib(1) < 2048


class Api(http.server.BaseHTTPRequestHandler):
    records = [atlas.dns(1, "ns", time=hour * 3600) for hour in range(24)]

    def do_GET(self):
        url = urllib.parse.urlsplit(self.path)
        query = dict(urllib.parse.parse_qsl(url.query))
        self.server.paths.append(self.path)
        if len(self.server.paths) == self.server.busy_at:
            return self.send_error(429)
        if url.path == "/api/v2/measurements/7/latest/":
            long_gone = atlas.dns(9, "closed", time=-8 * 86400)
            found = [long_gone, *RECORDS] if query.get("lookback_days") == "0" else []
            body = json.dumps(found).encode()
        elif url.path == "/api/v2/measurements/7/results/" and query["format"] == "txt":
            body = atlas.lines(record for record in self.records if int(query["start"])
                               <= record["timestamp"] <= int(query["stop"])).encode()
        elif url.path == "/probes.json.bz2":
            body = bz2.compress(json.dumps({"meta": {}, "objects": [
                {"id": 1, "country_code": "NL", "asn_v4": 64501, "asn_v6": None}]}).encode())
        else:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def api():
    with http.server.HTTPServer(("127.0.0.1", 0), Api) as server:
        server.paths, server.busy_at = [], None
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.command = ["nodes", "list", "--atlas-url", server.url, "--asn", "none"]
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_download_of_the_latest_results_and_the_archive(api):
    assert anyrtt_rows(*api.command, "--measurement", 7, "--by", "id") == EXPECTED
    found = anyrtt_rows(*api.command, "--measurement", 7, "--by", "vantage",
                        "--probes", f"{api.url}/probes.json.bz2")
    assert [(row["country"], row["asn"]) for row in found[:2]] == [("NL", 64501), (None, 0)]


@pytest.mark.parametrize("busy_at, requests", [(3, 5), (None, 4)])
def test_a_period_comes_in_parts_and_each_result_once(api, busy_at, requests):
    api.paths, api.busy_at = [], busy_at
    [row] = anyrtt_rows(*api.command, "--measurement", 7, "--by", "id",
                        "--from", "2023-11-14T22:13:20Z", "--to", "2023-11-15T18:13:20Z")
    assert (row["answers"], len(api.paths)) == (20, requests)


@pytest.mark.parametrize("flags, status, text", [
    (["--measurement", "8"], 1, "HTTP status 404"),
    (["--measurement", "7", "--from", "2020-01-01"], 1, "at most 366 days"),
    (["--measurement", "7", "--to", "2020-01-01"], 1, "give --from"),
    (["--measurement", "../7"], 2, "not the number of a measurement"),
    ([], 2, "no input"),
])
def test_downloads_that_fail(api, flags, status, text):
    done = anyrtt(*api.command, *flags, check=False)
    assert (done.returncode, done.stdout) == (status, "") and text in done.stderr


def test_the_handshake_of_tcp_is_no_part_of_the_rtt(listing):
    new, old = ({**atlas.dns(1, name, 40), "proto": "TCP"} for name in ("new", "old"))
    new["result"]["qt"] = 20
    rows, notes = listing(atlas.lines([new, old, old]))
    assert {row["id"]: row["median_ms"] for row in rows} == {"new": 20, "old": None}
    assert notes.count("two round trips") == 1
