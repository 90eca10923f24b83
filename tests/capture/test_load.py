"""anyrtt read --db: every packet counts exactly once. Also db forget and db rename-site."""

import gzip
import random
import struct
import subprocess
from datetime import datetime, timezone

import pytest

from support import ANYRTT, anyrtt, anyrtt_rows, pcap, wait_for
from support.feed import HOUR, feed, observed

VIEWS = ["service_rtt_hourly", "site_rtt_hourly", "site_rtt_minutely", "server_rtt_minutely",
         "as_rtt_5min", "as_rtt_hourly", "prefix_rtt_hourly"]

# Three hours, each with 120 handshakes and 120 queries.
PACKETS = pcap.in_order(
    packet for i in range(360) for client in [f"198.51.{i % 7}.1" if i % 2 else f"2001:db8:{i}::1"]
    for packet in pcap.handshake(HOUR + i * 30, client, 10 + i % 50)
    + [pcap.query(HOUR + i * 30 + 29, client)])


def command(database, *arguments, site="ams"):
    return ["read", *arguments, "--db", database.conninfo, *(["--site", site] if site else []),
            *([] if "--asn" in arguments else ["--asn", "none"])]


def load(database, *arguments, site="ams", **options):
    return anyrtt(*command(database, *arguments, site=site), **options)


def totals(database):
    """(samples, UDP queries), which every view must agree on."""
    (only,) = {tuple(database.row(
        f"SELECT coalesce(sum(samples), 0) a, coalesce(sum(udp_queries), 0) b FROM anyrtt.{view}"
    ).values()) for view in VIEWS}
    return only


def queries_by(database, key, view="site_rtt_hourly"):
    rows = database.rows(f"SELECT {key} AS key, sum(queries) FROM anyrtt.{view} GROUP BY 1")
    return {row["key"]: row["sum"] for row in rows}


def utc(seconds):
    return datetime.fromtimestamp(seconds, timezone.utc)


@pytest.fixture
def whole(tmp_path):
    return pcap.write(tmp_path / "whole.pcap", PACKETS)


def test_every_view_is_loaded_by_a_writer_role(database, whole):
    anyrtt("db", "grant", "loader", "--site", "ams", "--db", database.conninfo)
    done = load(database.as_role("loader"), whole, "--server", "ns1")
    assert "loaded 720 queries with 360 samples" in done.stderr and done.stdout == ""
    assert totals(database) == (360, 360)
    assert queries_by(database, "hour") == {utc(HOUR + i * 3600): 240 for i in range(3)}
    assert queries_by(database, "minute", "site_rtt_minutely") == {
        utc(HOUR + i * 60): 4 for i in range(180)}
    assert queries_by(database, "server", "server_rtt_minutely") == {"ns1": 720}
    assert queries_by(database, "seconds_observed") == {3600: 480, 3599: 240}
    assert database.value("SELECT anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5) "
                          "FROM anyrtt.as_rtt_hourly") == pytest.approx(34, rel=0.01)

    refused = load(database.as_role("loader"), whole, site="fra", check=False)
    assert refused.returncode == 1 and "may not write for site fra" in refused.stderr


def test_printed_and_loaded_rows_agree(database, tmp_path):
    path = pcap.write(tmp_path / "a.pcap", PACKETS[:480])
    load(database, path)
    for by, view in (("service", "service"), ("as", "as"), ("prefix", "prefix")):
        printed = anyrtt_rows("read", path, "--by", by, "--asn", "none")
        for row in printed if by == "as" else []:
            assert row.pop("hidden_ms") is None
        loaded = database.rows(f"SELECT {', '.join(printed[0])} FROM anyrtt.{view}_rtt_hourly")
        assert len(printed) == len(loaded)
        assert all(pytest.approx(row, abs=0.002) in loaded for row in printed)


def test_a_file_is_known_by_its_packets(database, whole, tmp_path):
    load(database, whole)
    (tmp_path / "renamed").write_bytes(gzip.compress(pcap.as_pcapng(PACKETS, nano=True)))
    for again in (whole, tmp_path / "renamed", pcap.write(tmp_path / "cut", PACKETS[:777])):
        assert "was loaded before" in load(database, again, "--server", "other").stderr
    with open(whole) as stream:
        assert "standard input: was loaded before" in load(database, "-", stdin=stream).stderr
    load(database, tmp_path, pcap.write(tmp_path / "new", [pcap.query(HOUR + 5, "10.0.0.1")]))
    assert totals(database) == (360, 361)
    load(database, whole, site="fra")
    assert queries_by(database, "site") == {"ams": 721, "fra": 720}


def test_the_digest_stays_as_it_is_stored(database, tmp_path):
    digest = 0
    for time, packet in PACKETS[:3]:
        key = struct.pack("<qq", digest, time).hex()
        (digest,) = struct.unpack("<q", subprocess.check_output(
            ["openssl", "mac", "-macopt", f"hexkey:{key}", "-macopt", "size:8", "-binary",
             "SIPHASH"], input=pcap.frame(packet)))
    load(database, pcap.write(tmp_path / "a.pcap", PACKETS[:3]))
    assert database.row("SELECT packets, digest, places FROM anyrtt_store.capture") == {
        "packets": 3, "digest": digest, "places": [0, 3]}


def test_a_growing_file_counts_once_wherever_it_was_cut(database, tmp_path):
    """Its packets are out of order, also across the hours."""
    chance = random.Random(1)
    packets = sorted(PACKETS, key=lambda packet: packet[0] + (
        chance.randrange(600 * 10**9) if 17 in (packet[1][6], packet[1][9]) else 0))
    data = pcap.as_pcap(packets)
    for size in [len(pcap.as_pcap(packets[:2])), *chance.sample(range(len(data)), 12), len(data)]:
        (tmp_path / "a.pcap").write_bytes(data[:size])
        load(database, tmp_path / "a.pcap")
    assert totals(database) == (360, 360)


def test_only_the_new_part_counts(database, whole, tmp_path):
    load(database, pcap.write(tmp_path / "cut.pcap", PACKETS[:602]))
    assert totals(database) == (150, 150)
    assert "602 packets were loaded before; only the other 838" in load(database, whole).stderr
    assert totals(database) == (360, 360)
    assert queries_by(database, "seconds_observed") == {3600: 480, 3599: 240}


def test_files_that_only_start_alike(database, whole, tmp_path):
    load(database, whole)
    other = PACKETS[:4] + [pcap.query(HOUR + 40 + i, "10.0.0.1") for i in range(30)]
    assert "then differs" in load(database, pcap.write(tmp_path / "b.pcap", other)).stderr
    load(database, tmp_path)
    assert totals(database) == (360, 390)


def test_a_handshake_across_the_seam_of_two_loads(database, tmp_path):
    for number, end in enumerate((202, 482, 962, 1440)):
        start = (0, 202, 482, 962)[number]
        pcap.write(tmp_path / f"{number}.pcap", PACKETS[start:end])
        load(database, tmp_path)
    assert totals(database) == (360, 360)


def test_wild_times_stay_in_their_own_hours(database, tmp_path):
    later = [pcap.query(HOUR + 7200 + i / 400, "10.0.0.1") for i in range(40000)]
    back = [pcap.query(HOUR + 7190 + i / 400, "10.0.0.1") for i in range(40000)]
    wild = [pcap.query(time, "10.0.0.1") for time in (0, 4102444800)]
    path = pcap.write(tmp_path / "a.pcap", wild[1:] + later + wild[:1] + back, sort=False)
    beside = pcap.write(tmp_path / "b.pcap", PACKETS)
    for _ in range(2):
        done = load(database, path, beside, check=False)
        assert done.returncode == 1 and "2100-01-01T00:00:00Z is over a day ahead" in done.stderr
        assert queries_by(database, "hour") == {
            utc(0): 1, utc(HOUR): 240, utc(HOUR + 3600): 4240, utc(HOUR + 7200): 76240}


def test_a_load_that_found_nothing_needs_no_undoing(database, whole):
    assert "--port names others" in load(database, whole, "--port", "953").stderr
    load(database, whole)
    assert totals(database) == (360, 360)


def waiting_for_locks(database, kind="%"):
    return database.value("SELECT count(*) FROM pg_locks WHERE NOT granted AND locktype LIKE %s",
                          kind)


def test_an_interrupted_load_is_repeated(database, whole, tmp_path):
    load(database, pcap.write(tmp_path / "first.pcap", [pcap.query(HOUR - 9, "10.0.0.1")]))
    database.rows("""
        CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF NEW.packets > 480 THEN PERFORM pg_advisory_xact_lock(1); END IF; RETURN NEW; END $$;
        CREATE TRIGGER stall AFTER INSERT ON anyrtt_store.capture
            FOR EACH ROW EXECUTE FUNCTION stall()""")
    holder = database.connect()
    holder.cursor().execute("SELECT pg_advisory_lock(1)")
    with subprocess.Popen([ANYRTT, *command(database, whole)]) as loader:
        try:
            wait_for(lambda: waiting_for_locks(database, "advisory"),
                     "the load to reach its second hour", timeout=120)
        finally:
            loader.kill()
    holder.close()
    assert totals(database) == (120, 121)
    load(database, whole)
    assert totals(database) == (360, 361)


def test_loads_that_race(database, whole, tmp_path):
    load(database, pcap.write(tmp_path / "first.pcap", [pcap.query(HOUR, "10.0.0.1")]))
    files = [whole, whole, pcap.write(tmp_path / "cut.pcap", PACKETS[:702])]
    holder = database.connect()
    holder.cursor().execute("BEGIN; SELECT FROM anyrtt_store.site FOR UPDATE")
    loaders = [subprocess.Popen([ANYRTT, *command(database, path)], stderr=subprocess.PIPE)
               for path in files]
    wait_for(lambda: waiting_for_locks(database) == 3, "all to have read an empty ledger",
             timeout=120)
    holder.close()
    messages = b"".join(loader.communicate()[1] for loader in loaders)
    assert [loader.returncode for loader in loaders] == [0, 0, 0], messages
    assert b"another load" in messages
    assert totals(database) == (360, 361)


def test_names_from_folders(database, tmp_path):
    for count, folder in enumerate(["ns1.example_ams", "ns_2_ams/2026/03", "ns1_fra", "plain"], 1):
        pcap.write(tmp_path / folder / "a.pcap",
                   [pcap.query(HOUR, "10.0.0.1") for _ in range(count)])
    done = load(database, tmp_path, "--names-from-folders", site=None, check=False)
    assert done.returncode == 1 and "plain/a.pcap: its folder is not called" in done.stderr
    load(database, tmp_path, "--names-from-folders", site="lhr")
    assert queries_by(database, "server || ' at ' || site", "server_rtt_minutely") == {
        "ns1.example at ams": 1, "ns_2 at ams": 2, "ns1 at fra": 3, "plain at lhr": 4}


def test_caps_keep_the_totals_and_the_handshakes(database, tmp_path):
    flood = [pcap.query(HOUR, f"10.0.{i}.1") for i in range(200)]
    path = pcap.write(tmp_path / "a.pcap", flood + pcap.handshake(HOUR + 1, "198.51.100.7", 5))
    load(database, path, "--max-prefixes", "10")
    rows = queries_by(database, "prefix", "prefix_rtt_hourly")
    assert (len(rows), rows[None], rows["198.51.100.0/24"]) == (12, 190, 1)


def test_a_scan_of_addresses_makes_no_endless_list_of_services(database, tmp_path):
    scan = [pcap.query(HOUR + 1, "2001:db8::7", f"2001:db8:53::1:{i:x}") for i in range(1500)]
    load(database, pcap.write(tmp_path / "a.pcap", [pcap.query(HOUR, "10.0.0.1"), *scan]))
    rows = queries_by(database, "service")
    assert (len(rows), rows["192.0.2.53"], rows["(other)"]) == (1001, 1, 501)


def forget(database, *flags, **options):
    return anyrtt("db", "forget", "--db", database.conninfo, *flags, **options)


def test_forgotten_hours_load_again(database, whole):
    load(database, whole)
    load(database, whole, site="fra")
    done = forget(database, "--site", "ams", "--from", "2026-03-01T12:30:00Z", "--to",
                  "2026-03-01T14:30:00Z")
    assert "1 hour of site ams, from 2026-03-01T13:00:00Z to 2026-03-01T14:00:00Z" in done.stderr
    assert totals(database) == (600, 600)
    load(database, whole)
    assert totals(database) == (720, 720)
    forget(database, "--site", "ams")
    assert queries_by(database, "site") == {"fra": 720}
    for level in database.rows("SELECT name FROM anyrtt_store.level"):
        assert database.value(f"SELECT count(DISTINCT site_id) FROM anyrtt_store.{level['name']}"
                              ) <= 1


def test_forget_one_server(database, whole):
    load(database, whole, "--server", "wrong")
    feed(database, [observed(HOUR, "10.0.0.1", "q", 5)], server="live")
    forget(database, "--site", "ams", "--server", "wrong")
    assert totals(database) == (0, 5)
    load(database, whole, "--server", "right")
    assert queries_by(database, "server", "server_rtt_minutely") == {"live": 5, "right": 720}


def test_forget_refuses(database, whole):
    load(database, whole)
    anyrtt("db", "grant", "loader", "--site", "ams", "--db", database.conninfo)
    for role, flags, status, message in [
        ("owner", [], 2, "give --site"),
        ("owner", ["--site", "ams", "--from", "2026-03-01T12:10Z", "--to", "2026-03-01T13:10Z"], 2,
         "no whole hour"),
        ("owner", ["--site", "asm"], 1, "there is no site asm"),
        ("owner", ["--site", "ams", "--server", "x"], 1, "has no server x"),
        ("owner", ["--site", "ams", "--to", "2026-03-01"], 0, "nothing to forget"),
        ("loader", ["--site", "ams"], 1, "only the schema's owner"),
    ]:
        done = forget(database.as_role(role), *flags, check=False)
        assert done.returncode == status and message in done.stderr
    assert totals(database) == (360, 360)


def rename(database, old, new, **options):
    return anyrtt("db", "rename-site", old, new, "--db", database.conninfo, **options)


def test_rename_takes_ledger_and_writers_along(database, whole):
    anyrtt("db", "grant", "loader", "--site", "ams", "--db", database.conninfo)
    load(database.as_role("loader"), whole)
    assert "renamed" in rename(database, "ams", "it's new").stderr
    assert "was loaded before" in load(database.as_role("loader"), whole, site="it's new").stderr
    assert queries_by(database, "site") == {"it's new": 720}
    assert "there is no site ams" in rename(database, "ams", "x", check=False).stderr


def test_merge_adds_up_rows_and_keeps_settings(database, tmp_path):
    for site, asn, rtt in (("old", 64501, 10), ("new", 64500, 30)):
        (tmp_path / "table").write_text(f"198.51.100.0/24 {asn}\n")
        path = pcap.write(tmp_path / site, pcap.handshake(HOUR, "198.51.100.7", rtt))
        load(database, path, "--asn", tmp_path / "table", site=site)
    for key in ("both", "one"):
        database.rows("INSERT INTO anyrtt_store.setting_key (key, type, default_text, "
                      "default_number, scope, meaning) VALUES (%s, 'number', '0', 0, 'site', '')",
                      key)
    for key, value, site in (("both", 1, "old"), ("one", 2, "old"), ("both", 3, "new")):
        anyrtt("settings", "set", key, value, "--site", site, "--db", database.conninfo)

    assert "merged" in rename(database, "old", "new").stderr
    assert database.row("SELECT site, samples, asn, round(median_ms) AS ms "
                        "FROM anyrtt.prefix_rtt_hourly") == {
        "site": "new", "samples": 2, "asn": 64501, "ms": 20}
    assert database.rows("SELECT key, site, value FROM anyrtt_store.setting ORDER BY key") == [
        {"key": "both", "site": "new", "value": "3"}, {"key": "one", "site": "new", "value": "2"}]
    forget(database, "--site", "new")
    assert totals(database) == (0, 0)
