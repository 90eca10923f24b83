"""Tar archives, and the files that lie beside captures in a drop folder."""

import gzip
import io
import json
import os
import resource
import tarfile

import pytest

from support import ANYRTT, anyrtt, pcap, run
from support.feed import HOUR

RTTS = [5000, 7000, 90000]
PACKETS = pcap.in_order(packet for i, rtt in enumerate(RTTS)
                        for packet in pcap.handshake(HOUR + i, f"198.51.100.{i}", rtt / 1000))
WHOLE = pcap.as_pcap(PACKETS)
# Out of order, and a handshake spans them.
MEMBERS = {"./day/" + "long" * 40 + "/b.pcap.gz": gzip.compress(pcap.as_pcap(PACKETS[5:])),
           "./README": b"Captures of ns1.\n", "./day/._a.pcap": b"\0\5\x16\7",
           "./day/a.pcapng": pcap.as_pcapng(PACKETS[:5])}


def pack(path, members, mode="w", **options):
    path.parent.mkdir(exist_ok=True)
    with tarfile.open(path, mode, **options) as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return path


def read(*arguments, **options):
    done = anyrtt("read", *arguments, "--by", "sample", "--format", "json", check=False, **options)
    return done.returncode, [row["rtt_us"] for row in json.loads(done.stdout)], done.stderr


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz"])
@pytest.mark.parametrize("form", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_an_archive_reads_like_its_folder(tmp_path, mode, form):
    path = pack(tmp_path / "a", MEMBERS, mode, format=form)
    assert read(path) == (0, RTTS, f"anyrtt: {path}/README: skipped, as it is no capture\n")
    piped = run("sh", "-c", 'cat "$1" | "$0" read - --by sample --format json', ANYRTT, path)
    assert [row["rtt_us"] for row in json.loads(piped.stdout)] == RTTS


def test_only_a_compressed_archive_needs_a_copy(tmp_path):
    environment = {**os.environ, "TMPDIR": str(tmp_path / "missing")}
    assert read(pack(tmp_path / "a.tar", MEMBERS), env=environment)[:2] == (0, RTTS)
    status, _, messages = read(pack(tmp_path / "a.tgz", MEMBERS, "w:gz"), env=environment)
    assert status == 1 and "a.tgz: cannot keep a copy in" in messages


def test_an_archive_beside_its_unpacked_file_counts_once(tmp_path):
    pack(tmp_path / "a.tgz", {"a.pcap": WHOLE}, "w:gz")
    (tmp_path / "a.pcap").write_bytes(WHOLE)
    assert read(tmp_path)[:2] == (0, RTTS)


def test_a_cut_or_damaged_archive_gives_what_it_has(tmp_path):
    path = pack(tmp_path / "a.tar", {"a.pcap": WHOLE, "b.pcap": bytes(30000)},
                format=tarfile.GNU_FORMAT)
    data = path.read_bytes()
    path.write_bytes(data[:512 + len(WHOLE) - 5])
    status, rtts, messages = read(path)
    assert (status, rtts) == (0, RTTS[:2]) and "the archive is cut off" in messages
    path.write_bytes(data.replace(b"b.pcap", b"c.pcap"))
    status, rtts, messages = read(path)
    assert (status, rtts) == (1, RTTS) and "the archive is damaged" in messages


def test_folders_in_an_archive_name_servers_and_sites(tmp_path, database):
    other = pcap.as_pcap(pcap.handshake(HOUR, "198.51.100.9", 1))
    pack(tmp_path / "ns1_ams" / "a.tgz", {"x/a.pcap": WHOLE, "ns2_fra/x/a.pcap": other}, "w:gz")
    (tmp_path / "README").write_text("One folder for each server.\n")
    flags = ("read", tmp_path, "--names-from-folders", "--db", database.conninfo, "--asn", "none")
    messages = anyrtt(*flags).stderr
    assert "site ams, server ns1: loaded 3 queries" in messages
    assert "site fra, server ns2: loaded 1 queries" in messages
    assert anyrtt(*flags).stderr.count("was loaded before") == 2


@pytest.mark.parametrize("name, contents", [
    ("README", b"text\n"), ("a.pcap.sha256", b"00  a.pcap\n"), ("upload.lock", b""), ("DONE", b""),
    ("SHA256SUMS.gz", gzip.compress(b"00  a.pcap\n")), ("a.pcap.gz.sig", b"\x89\2\x33\4\0"),
    ("LIESMICH", "text".encode("utf-16")), ("upload.log.1", b"text\n"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_sidecar_is_skipped_unless_it_is_named(tmp_path, name, contents):
    (tmp_path / "capture.txt").write_bytes(WHOLE)
    (tmp_path / name).write_bytes(contents)
    status, rtts, messages = read(tmp_path)
    assert (status, rtts) == (0, RTTS) and f"{name}: skipped" in messages
    assert read(tmp_path / name)[0] == 1


@pytest.mark.parametrize("name, contents", [
    ("b.pcap", b"<html>404</html>"), ("b.PCAP.gz", b""), ("b.pcap07", b"text"),
    ("b.pcap.1", b"text"), ("ns1.example.20260301.120000.000000", bytes(99)),
    ("b.log", b"\x83\x65C-DNS\xa4"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_spoiled_capture_is_no_sidecar(tmp_path, name, contents):
    (tmp_path / "a.pcap").write_bytes(WHOLE)
    (tmp_path / name).write_bytes(contents)
    status, rtts, messages = read(tmp_path)
    assert (status, rtts) == (1, RTTS) and f"error: {tmp_path / name}" in messages


def test_captures_in_a_hidden_folder_of_an_archive_count(tmp_path):
    path = pack(tmp_path / "a.tar", {"home/.local/a.pcap": WHOLE,
                                     ".git/objects/ab/cd": b"x\1\0\7"})
    assert read(path) == (
        0, RTTS, f"anyrtt: {path}/.git/objects/ab/cd: skipped, as it is no capture\n")


def test_more_compressed_archives_than_descriptors(tmp_path):
    for n in range(100):
        packets = pcap.handshake(HOUR + n * 60, "198.51.100.1", n + 1)
        pack(tmp_path / f"{n}.tgz", {"README": b"text\n" * n * 20, "a.pcap": pcap.as_pcap(packets)},
             "w:gz")
    status, rtts, _ = read(
        tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40)))
    assert (status, rtts) == (0, [(n + 1) * 1000 for n in range(100)])
