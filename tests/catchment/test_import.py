"""Other tools' files: the real rounds of the Tangled testbed, and each format's own ways."""

import csv
import gzip
import json
import re

import pytest

from support import anyrtt, anyrtt_rows, shared_data
from support.catchment import catchment, complaint, store_round, values

HEADER = ("task_id,client_id,transmit_time,receive_time,send_receive_time_diff,source_address,"
          "destination_address,meta_source_address,meta_destination_address,ttl,"
          "source_address_country,source_address_asn")


def verfploeter(site, address, probed=None, to="192.0.2.53", country="NL", asn=64500):
    return (f"7,{site},1646261274266073110,1646261274394554811,128.48,{address},{to},192.0.2.53,"
            f"{probed or address},48,{country},{asn}")


ROWS = [verfploeter("AMS 1", "10.0.0.1"),
        verfploeter("syd", "10.0.0.2"),
        verfploeter("syd", "10.0.1.9", probed="10.0.1.1"),
        verfploeter("syd", "10.0.2.1", to="192.0.2.54"),
        verfploeter("syd", "10.0.1.1", country="Unknown", asn=""),
        verfploeter("syd", "10.0.3.1", country="au", asn=4200000000)]
EXPECTED = [("10.0.0.0/24", "AMS 1", 64500, "NL", None), ("10.0.1.0/24", "syd", 0, None, None),
            ("10.0.3.0/24", "syd", 4200000000, "AU", None)]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"


def blocks(database, name):
    return values(database.rows("SELECT prefix::text AS block, site, asn, country, rtt_ms "
                                "FROM anyrtt.catchment_blocks WHERE round = %s ORDER BY prefix",
                                name))


def import_text(database, name, text, *flags):
    return catchment(database, "import", "-", "--round", name, *flags, input=text)[0]


def test_real_rounds_give_the_figures_of_their_manifest(database):
    folder = shared_data("verfploeter")
    with open(folder / "MANIFEST.tsv") as manifest:
        truths = {row["file"].removesuffix(".csv.gz"): row["ground_truth"]
                  for row in csv.DictReader(manifest, delimiter="\t") if row["ground_truth"]}
    summaries = {name: catchment(database, "import", folder / f"{name}.csv.gz", "--round", name)[0]
                 for name in truths}
    assert len(truths) >= 6
    for name, truth in truths.items():
        figures = {key: int(number) for key, number in re.findall(r"(\w+)=(\d+)\b", truth)}
        sites = {row["site"]: row["blocks"] for row in catchment(database, "show", name)}
        assert sites == {site: int(count) for site, count in re.findall(r"([\w-]+):(\d+)", truth)}
        assert [summaries[name][key] for key in ("blocks", "duplicates", "wrong_address")] == [
            figures["blocks"], figures["dups"], figures["mismatch"]]
        ases = {row["asn"] for row in catchment(database, "show", name, "--by", "as")}
        assert len(ases - {0}) == figures["ases"]
        assert len(catchment(database, "divided", name)) == figures["divided"]
        for other in re.findall(r"against ([\w-]+):", truth):
            assert values(catchment(database, "diff", other, name)) == [
                (figures["same"], figures["flipped"], figures["lost"], figures["gained"])]
    for stats in folder.glob("*.stats"):
        rows = list(csv.reader(line for line in stats.read_text().split() if line[0] != "#"))[1:]
        assert [[row["site"], str(row["blocks"]), str(int(round(row["share"] * 100, 1)))]
                for row in catchment(database, "show", stats.stem)] == rows


def as_json(row):
    return json.dumps({key: int(cell) if cell.isdigit() else cell
                       for key, cell in zip(HEADER.split(","), row.split(","))})


def test_verfploeter_reads_alike_however_it_is_saved(database, tmp_path):
    lines = CLEAN.splitlines()
    forms = {
        "clean": CLEAN.encode(),
        "gzip": gzip.compress(CLEAN.encode()),
        "json": "\n".join(map(as_json, ROWS)).encode(),
        "no header": "\n".join(ROWS).encode(),
        "joined": "\n".join([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]).encode(),
        "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in lines).encode(),
        "pandas": "\n".join(f"{i or ''},{line}" for i, line in enumerate(lines))
        .replace("64500", "64500.0").encode(),
        "excel": "\r\n".join(["Round 7, March;;", ";;", HEADER.upper().replace(",", ";"),
                              *(row.replace(",", ";") for row in ROWS), ";;"]).encode("utf-8-sig"),
        "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
        "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in lines).encode(),
    }
    for name, contents in forms.items():
        (tmp_path / name).write_bytes(contents)
        assert values(catchment(database, "import", tmp_path / name, "--round", name)) == [
            (name, 2, 3, 1, 2, 0, 0)]
        assert blocks(database, name) == EXPECTED
    assert {(row["started_at"], row["source_v4"], row["imported"], row["sender_site"])
            for row in catchment(database, "list")} == {
                ("2022-03-02T22:47:54Z", "192.0.2.53", True, None)}


def test_manycastr_by_its_column_names(database, tmp_path):
    table = tmp_path / "ases.csv"
    table.write_text("prefix,asn,name,country\n2001:db8::/32,64501,Example Net,JP\n")
    text = ("# Measurement type: Anycast Latency\n"
            "# Configuration - Worker: ALL, src IP: 2001:db8:53::53, src port: 1, dst port: 2\n"
            "rx,addr,ttl,rtt,origin_id\n"
            "nrt,2001:db8:1:1ff::1,50,12.5,1\n"
            "ams,2001:db8:1:100::2,50,99,2\nams,167772161,50,7,2\n")
    import_text(database, "one", text, "--asn", table, "--origin", "1", "--at", "2026-01-02")
    assert blocks(database, "one") == [("2001:db8:1:100::/56", "nrt", 64501, "JP", 12.5)]
    assert catchment(database, "show", "one", "--by", "as")[0]["as_name"] == "Example Net"
    (listed,) = catchment(database, "list")
    assert (listed["started_at"], listed["source_v6"]) == ("2026-01-02T00:00:00Z",
                                                           "2001:db8:53::53")
    done = anyrtt("catchment", "import", "-", "--round", "all", "--asn", "none", "--db",
                  database.conninfo, input=text)
    assert "several addresses or origins" in done.stderr
    assert blocks(database, "all")[0] == ("10.0.0.0/24", "ams", 0, None, 7)
    import_text(database, "far", "rx;addr;tx;rtt\nams;10.0.0.1;nrt;80\nams;10.0.1.1;ams;1,5\n")
    assert [row[-1] for row in blocks(database, "far")] == [None, 1.5]
    import_text(database, "hash", "rx,rtt,addr,asn\nams # 2,#N/A,10.0.0.1,64500\n")
    assert blocks(database, "hash") == [("10.0.0.0/24", "ams # 2", 64500, None, None)]


@pytest.mark.parametrize("metadata", [
    "# Measurement type: Unicast Latency",
    "# Configuration - Worker: ALL, src IP: UNICAST, src port: 1, dst port: 2",
    "# Origin used: Unicast (source port: 1, destination port: 2)"])
def test_a_unicast_measurement_is_a_round_for_each_site(database, metadata):
    text = metadata + "\nrx,addr,ttl,rtt\nams,10.0.0.1,50,80\nnrt,10.0.0.1,50,5\n"
    assert "by --site" in complaint(database, "import", "-", "--round", "x", input=text)
    for site in "ams", "nrt":
        import_text(database, site, text, "--site", site)
    store_round(database, "anycast", [("ams", "10.0.0.1")])
    (row,) = anyrtt_rows("optimal", "--round", "anycast", "--unicast-round", "ams",
                         "--unicast-round", "nrt", "--db", database.conninfo)
    assert (row["median_ms"], row["optimal_median_ms"]) == (80, 5)


def test_a_unicast_measurement_is_known_without_its_comments(database):
    text = "rx,addr,ttl,rtt\n" + "".join(
        f"{site},10.0.{block}.1,50,9\n" for site in ("ams", "iad", "nrt") for block in range(9)
        if (site, block) != ("iad", 3))
    assert "by --site" in complaint(database, "import", "-", "--round", "x", input=text)
    assert import_text(database, "iad", text, "--site", "iad")["blocks"] == 8


def test_older_manycastr(database):
    import_text(database, "2025", "# Origin used: Anycast (source IP: 192.0.2.53, source port: 1)\n"
                "rx,addr,ttl,rtt\nams,10.0.0.1,50,8\n", "--source", "192.0.2.53")
    summary = import_text(database, "2024", "recv_client_id,reply_src_addr,reply_dest_addr,"
                          "request_src_addr,request_dest_addr\n"
                          "1,10.0.0.1,192.0.2.53,192.0.2.53,10.0.0.1\n"
                          "2,10.0.1.1,192.0.2.53,192.0.2.53,10.0.2.1\n")
    assert (summary["blocks"], summary["wrong_address"]) == (1, 1)
    assert [row["source_v4"] for row in catchment(database, "list")] == ["192.0.2.53"] * 2


def test_all_that_packetcapr_prints(database):
    run = ("Process is running. Type q<enter> to quit.\n"
           "lax|1494806400|10.0.{}.1|192.0.2.53|1337|1\nExiting...\n")
    assert import_text(database, "twice", run.format(0) + run.format(1))["blocks"] == 2
    done = anyrtt("catchment", "import", "-", "--round", "cut", "--db", database.conninfo,
                  input="2.53|1337|1\n" + run.format(0))
    assert "skipped as a title: 1" in done.stderr


def test_packetcapr_from_several_files(database, tmp_path):
    (tmp_path / "a").write_text("lax|1494806400|10.0.0.1|192.0.2.53|1337|1\n"
                                "lax|1494806401|10.0.7.1|198.51.100.1|9|9\n")
    (tmp_path / "b").write_text("mia|1494806402|10.0.0.1|192.0.2.53|1337|1\n"
                                "mia|1494806402|10.0.1.1|192.0.2.53|1337|1\n")
    assert values(catchment(database, "import", tmp_path / "a", tmp_path / "b", "--round", "b",
                            "--source", "192.0.2.53")) == [("b", 2, 2, 1, 0, 1, 0)]
    assert [row[:2] for row in blocks(database, "b")] == [("10.0.0.0/24", "lax"),
                                                          ("10.0.1.0/24", "mia")]


def test_a_bad_file_is_named_and_stores_nothing(database, tmp_path):
    file = tmp_path / "round.csv"
    for contents, expected in [
            (CLEAN + verfploeter("ams", "10.0.0.256"), "round.csv:8: '10.0.0.256' is no address"),
            (CLEAN + ROWS[0][:70], "round.csv:8: an address is missing"),
            (CLEAN + verfploeter("", "10.9.0.1"), "round.csv:8: the site is missing"),
            (CLEAN + verfploeter("\x1b[2J", "10.9.0.1"), "round.csv:8: "),
            (CLEAN + verfploeter("ams", "10.9.0.1", asn="64.500"), "'64.500' is no AS number"),
            ("site,counts,percent\nams,1,100\n", "round.csv: no header names"),
            ('{"client_id": "ams"\n', "round.csv:1: the line is not a whole JSON object"),
            ('rx,addr,rtt\na,10.0.0.1,"1,088"\na,10.0.1.1,12.5\n', "csv:2: '1,088' may be a"),
            ("rx,addr,rtt\na,10.0.0.1,12,5\n", "round.csv:2: 4 cells under a header of 3"),
            (HEADER, "gives no block"), ("", "no header")]:
        file.write_text(contents)
        message = complaint(database, "import", file, "--round", "bad")
        assert expected in message and "\x1b" not in message
    file.write_bytes(gzip.compress(CLEAN.encode())[:-12])
    assert "round.csv" in complaint(database, "import", file, "--round", "bad", "--skip-bad-rows")
    assert catchment(database, "list") == []
    garbled = CLEAN + verfploeter("\x1b[2J", "10.9.0.1") + "\n" + ROWS[0][:70]
    assert import_text(database, "cut", garbled, "--skip-bad-rows")["bad_rows"] == 2
    assert blocks(database, "cut") == EXPECTED


def test_a_name_is_taken_until_its_round_is_removed(database):
    name = "it's \"a\", {round}\\"
    store_round(database, name, [("ams", "10.0.0.1")], "--at", "2026-01-01")
    assert "already" in complaint(database, "import", "-", "--round", name, input=CLEAN)
    assert "no round 'typo'" in complaint(database, "remove", name, "typo")
    assert values(catchment(database, "show", name)) == [("ams", 1, 1)]
    assert values(catchment(database, "remove", name)) == [(name, 1)]
    import_text(database, name, CLEAN)
    store_round(database, "new", [("ams", "10.0.0.1")])
    assert values(catchment(database, "remove", "--before", "1d")) == [(name, 3)]
    assert [row["round"] for row in catchment(database, "list")] == ["new"]
    assert database.value("SELECT count(*) FROM anyrtt_store.round_reply") == 1


@pytest.mark.parametrize("grant", [["--site", "syd"], ["--reader"]])
def test_only_a_writer_of_all_its_sites_may_import(database, grant):
    anyrtt("db", "grant", "visitor", *grant, "--db", database.conninfo)
    visitor = database.as_role("visitor")
    assert re.search("may not write|permission denied",
                     complaint(visitor, "import", "-", "--round", "x", input=CLEAN))
    import_text(database, "x", CLEAN)
    assert "only the owner" in complaint(visitor, "remove", "x")


def test_laces_times_a_block_by_the_probe_of_its_own_site(database):
    rows = ["ams,10.0.1.9,fra,-3.2", "fra,10.0.1.9,fra,5", "ams,10.0.1.9,ams,20",
            "ams,10.0.1.9,ams,21", "fra,10.0.2.9,fra,30", "fra,10.0.2.9,ams,34",
            "ams,10.0.3.9,syd,150", "ams,2001:db8::1,syd,150", "ams,2001:db8::1,ams,12"]
    summary = import_text(database, "laces", "\n".join(["rx,addr,tx,rtt", *rows]), "--asn", "none")
    assert (summary["blocks"], summary["duplicates"]) == (4, 5)
    assert [(block[1], block[4]) for block in blocks(database, "laces")] == [
        ("ams", 20), ("fra", 30), ("ams", None), ("ams", 12)]
    import_text(database, "bare", "# Measurement type: LACeS\nrx,addr,rtt\nams,10.0.1.9,7\n")
    assert blocks(database, "bare")[0][4] is None


def test_a_traceroute_gives_its_targets_and_never_its_routers(database):
    summary = import_text(database, "trace", """rx,hop_addr,ttl,tx,trace_dst,hop_count,rtt
        fra,10.9.0.1,255,ams,10.0.1.9,1,0.4
        *,*,0,ams,10.0.1.9,2,*
        fra,10.0.1.1,250,ams,10.0.1.9,3,19
        ams,10.0.1.9,58,ams,10.0.1.9,4,20""", "--asn", "none")
    assert summary["wrong_address"] == 2
    assert blocks(database, "trace") == [("10.0.1.0/24", "ams", 0, None, 20)]
    for head in "# Measurement type: Anycast Traceroute\nrx,addr,ttl", "rx,addr,hop_count":
        assert "this is a traceroute" in complaint(
            database, "import", "-", "--round", "routers", "--skip-bad-rows",
            input=f"{head}\nams,10.9.0.1,1\n")
