"""One small table for each reader, saved in each way: all must read as the clean one does."""

import bz2
import gzip
import json
import lzma
import subprocess

import pytest

from lab.namespace import Namespace
from neighbours.traffic import marked
from support import ANYRTT, atlas, need_root, pcap

need_root()

HOSTS = "192.0.2.1\n198.51.100.7\n203.0.113.9\n"
QUERY = pcap.query(1_800_000_000, "192.0.2.1")
DRY_RUN = ["catchment", "probe", "--round", "x", "--source", "127.0.0.1", "--allow-special",
           "--dry-run", "--list"]

# The table, the command that reads FILE, and what some columns of its output must hold.
READERS = {
    "AS table": (
        [["prefix", "asn", "name"], ["192.0.2.0/24", 64500, "Zürich"],
         ["198.51.100.0/24", 64501, "B"]],
        ["asn", "lookup", "192.0.2.1", "198.51.100.7", "--asn", "FILE"],
        {"asn": [64500, 64501], "as_name": ["B", "Zürich"]}),
    "matrix": (
        [["vantage", "site", "rtt_ms", "chosen"], ["a", "ams", 30.5, 1], ["a", "iad", 10.25, 0]],
        ["optimal", "--asn", "none", "--matrix", "FILE"],
        {"median_ms": [30.5], "optimal_median_ms": [10.25]}),
    "site list": (
        [["site", "id"], ["Zürich", "ns1"], ["iad", "ns2"]],
        ["nodes", "list", "RESULTS", "--asn", "none", "--by", "site", "--sites", "FILE"],
        {"site": ["Zürich", "iad"]}),
    "resolvers": (
        [["name", "ip"], ["a", "127.0.0.2"], ["b", "127.0.0.3"]],
        ["nodes", "probe", "example", "--timeout", "10ms", "--tries", "1", "--via", "FILE"],
        {"vantage": ["127.0.0.2", "127.0.0.3"]}),
    "targets": (
        [["zone", "ip"], ["a", "127.0.0.2"], ["b", "127.0.0.3"]],
        ["nodes", "probe", "--rate", "5000", "--targets", "FILE"],
        {"target": ["127.0.0.2", "127.0.0.3"], "zones": [["a"], ["b"]]}),
    "hitlist": (
        [["name", "ip"], ["a", "192.0.2.1"], ["b", "198.51.100.7"]],
        [*DRY_RUN, "--hitlist", "FILE"],
        {"address": ["192.0.2.1", "198.51.100.7"]}),
    "block list": (
        [["network", "reason"], ["192.0.2.0/24", "asked"], ["198.51.100.7", "asked"]],
        [*DRY_RUN, "--hitlist", "HOSTS", "--blocklist", "FILE"],
        {"address": ["203.0.113.9"]}),
    "neighbours": (
        [["name", "match", "asn"], ["Zürich", "dscp:10", 64500], ["b", "dscp:12", 64501]],
        ["read", "CAPTURE", "--asn", "none", "--by", "neighbour", "--neighbours", "FILE"],
        {"neighbour": ["Zürich", "b"]}),
    "round": (
        [["rx", "addr", "rtt"], ["ams", "192.0.2.1", 30.5], ["iad", "198.51.100.7", 10.25]],
        ["catchment", "import", "--asn", "none", "--round", "ROUND", "--db", "DB", "FILE"],
        {"sites": [2], "blocks": [2], "duplicates": [0]}),
}
PROBERS = ("resolvers", "targets")


def saved(rows, separator=",", cell=str, end="\n"):
    return "".join(separator.join(map(cell, row)) + end for row in rows)


def with_decimal_comma(value):
    return str(value).replace(".", ",") if isinstance(value, float) else str(value)


def headed(rows, spell):
    return [[spell(name) for name in rows[0]], *rows[1:]]


FORMS = {
    "clean": saved,
    "no last line end": lambda rows: saved(rows).rstrip(),
    "BOM and CRLF": lambda rows: saved(rows, end="\r\n").encode("utf-8-sig"),
    "CR": lambda rows: saved(rows, end="\r"),
    "Ctrl-Z": lambda rows: saved(rows) + "\x1a",
    "UTF-16 with tabs": lambda rows: saved(rows, "\t").encode("utf-16"),
    "UTF-16BE": lambda rows: saved(rows).encode("utf-16-be"),
    "gzip": lambda rows: gzip.compress(saved(rows).encode()),
    "bzip2": lambda rows: bz2.compress(saved(rows).encode()),
    "xz": lambda rows: lzma.compress(saved(rows).encode()),
    "semicolons": lambda rows: "sep=;\n" + saved(rows, ";", with_decimal_comma),
    "bars": lambda rows: saved(rows, " | "),
    "Markdown": lambda rows: saved(
        (["", *row, ""] for row in [rows[0], ["--", "--"], *rows[1:]]), "|"),
    "no-break spaces": lambda rows: saved(rows, ",\u00a0"),
    "quoted": lambda rows: saved(rows, cell='"{}"'.format).encode("utf-8-sig"),
    "capitals": lambda rows: saved(headed(rows, lambda name: name.upper().replace("_", " "))),
    "titles": lambda rows: "Our list, March 2026\nKept by the NOC,,\n,,\n" + saved(rows),
    "comments": lambda rows: "# above\n" + saved(rows, end="\n# between, and below\n"),
    "empty rows": lambda rows: saved(rows, end="\n\n,,\n \t\n"),
    "reversed": lambda rows: saved(row[::-1] for row in rows),
    "empty columns": lambda rows: saved(["", *row, "", ""] for row in rows),
    "an empty first cell": lambda rows: saved(
        [["extra", *rows[0]], *(["", *row] for row in rows[1:])], ";"),
    "a note": lambda rows: saved([[*rows[0], "note"], *([*row, '"a, ""b"""'] for row in rows[1:])]),
    "joined": lambda rows: saved(rows[:2]) + "\ufeff" + saved([rows[0], *rows[2:]]),
    "JSON lines": lambda rows: "".join(
        json.dumps(dict(zip(rows[0], row))) + "\n" for row in rows[1:]),
}

REFUSED = {
    "a web page": (lambda rows: "<!DOCTYPE html>\n<address>\n", ":1: this is a web page"),
    "an open quote": (lambda rows: saved(rows) + '"' + saved(rows[1:2]), ":4: "),
    "cut": (lambda rows: gzip.compress(saved(rows).encode())[:-4], "cut off"),
    "endless blank lines": (lambda rows: gzip.compress(saved(rows).encode() + b"\n" * 2_100_000),
                            "more than 2000000 lines hold no row"),
    "an endless line": (lambda rows: gzip.compress(b"x" * 1_000_000), ":1: the line is longer"),
    "endless comments": (lambda rows: gzip.compress((b"#" + b"x" * 65000 + b"\n") * 10) * 110,
                         "more than 64 MiB hold no row"),
}


@pytest.fixture(scope="module")
def host():
    namespace = Namespace()
    yield namespace
    namespace.close()


@pytest.fixture
def read(host, tmp_path, request):
    """Runs a reader's command on the content. All that might send runs in the namespace."""
    def run_on(reader, content, name):
        words = READERS[reader][1]
        (tmp_path / "FILE").write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "HOSTS").write_text(HOSTS)
        pcap.write(tmp_path / "CAPTURE", [(QUERY[0], marked(QUERY[1], dscp)) for dscp in (10, 12)])
        (tmp_path / "RESULTS").write_text(atlas.lines([atlas.dns(1, "ns1"), atlas.dns(2, "ns2")]))
        values = {"ROUND": name, **{path.name: str(path) for path in tmp_path.iterdir()}}
        flags = [] if reader in PROBERS else ["--format", "json"]
        if "DB" in words:
            values["DB"] = request.getfixturevalue("database").conninfo
        command = [ANYRTT, *(values.get(word, word) for word in words), *flags]
        if "DB" in words:
            return subprocess.run(command, capture_output=True, text=True)
        return host.run(*command, check=False)
    return run_on


@pytest.mark.parametrize("reader", READERS)
def test_each_form_reads_as_the_clean_one(reader, read):
    rows, _, expected = READERS[reader]
    for name, save in FORMS.items():
        if (reader, name) == ("site list", "JSON lines"):  # JSON is root-servers.org's form there
            continue
        done = read(reader, save(rows), name)
        # No server answers in the namespace, which is a failure after the list was read.
        assert done.returncode == (reader in PROBERS), f"{name}: {done.stderr}"
        found = (json.loads(done.stdout) if done.stdout.startswith("[")
                 else [json.loads(line) for line in done.stdout.splitlines()])
        assert {key: sorted(row[key] for row in found) for key in expected} == expected, name


@pytest.mark.parametrize("reader", READERS)
def test_each_bad_form_is_refused_by_name(reader, read):
    for name, (save, cause) in REFUSED.items():
        if (reader, name) == ("targets", "endless comments"):  # its own limit comes first
            cause = "over 32 MiB"
        done = read(reader, save(READERS[reader][0]), name)
        assert (done.returncode, done.stdout) == (1, ""), name
        assert "FILE:" in done.stderr and cause in done.stderr, f"{name}: {done.stderr}"


@pytest.mark.parametrize("reader", ["matrix", "site list", "round"])
def test_a_row_of_totals_is_skipped(reader, read):
    rows, _, expected = READERS[reader]
    done = read(reader, saved([*rows, ["Total", 2]]), "totals")
    assert "FILE:4: skipped as a row of totals" in done.stderr
    found = json.loads(done.stdout)
    assert {key: sorted(row[key] for row in found) for key in expected} == expected
