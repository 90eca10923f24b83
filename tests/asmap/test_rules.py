"""The documented rules, each format's shape, and tables as people save them."""

import bz2
import csv
import gzip
import io
import ipaddress
import lzma
import re
import struct
from pathlib import Path

import pytest

from support import ANYRTT, anyrtt, need_root, run
from support.asn import lookup, mmdb

LIBLOC = "/usr/share/libloc-location/location.db"


@pytest.fixture
def table(tmp_path):
    def write(content, name="table"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    return write


def asns(addresses, *tables):
    return [row["asn"] for row in lookup(addresses.split(), *tables)]


@pytest.mark.parametrize("content", [
    "10.1.0.0\t16\t64500",
    "10.1.0.0\t16\t64500_64501,64502",
    "10.1.0.0 16 64500,64501",
    "10.1.0.0\t16\t{64500,64501}_64502",
    "% RIS\n\n64501\t10.1.0.0/16\t3\n{64500,7}\t10.1.0.0/16\t200\n% End of dump\n",
    "{64500,7},10.1.0.0/16,200",
    "10.1.0.0\t10.1.255.255\t64500\tNone\tA, B",
    "167837696\t167903231\t64500\tNL\tA",
    "10.1.0.0/16 64500\n10.1.0.0/16 64501",
    '{"CIDR":"10.1.0.0/16","ASN":7,"Hits":1}\n{"CIDR":"10.1.0.0/16","ASN":64500,"Hits":9}',
    "; IP-ASN32-DAT file\n;10.0.0.0/8\t7\n10.1.0.0/16\t64500",
    "10.1.0.0/16,AS64500",
    "10.1.0.0/16 ; as64500 ;;",
    "10.1.0.0/16\u00a0AS 64500  # the lab",
    "10.1.0.0/16 | 64500",
    "10.1.2.3/16 64500",
    "10.1.0.0 255.255.0.0 64500",
    "10.1.0.0-10.1.255.255,64500",
    "10.1.0.0 - 10.1.255.255 64500",
    "AS64500,10.1.0.0,16",
    ',,\n,"10.1.0.0/16","64500"\n,,',
    "Prefix to AS table\nas of 21.12.2026 10:00\n\n10.1.0.0/16 64500",
    "sep=;\nNetz;Nummer\n10.1.0.0/16;64500",
    "Our networks,,\nVLAN,AS number,Prefix\n7,64500,10.1.0.0/16",
    "name;prefix;asn\n;10.1.0.0/16;64500",
    "address,prefix,asn\n10.1.0.0,16,64500",
    "address,size,asn\n10.1.0.0,16,64500",
    "prefix,asn\n10.1.0.0,16,64500",
    "10.1.0.0/16 64496 64497 64500",
    "10.1.0.0/16\t64496 {64500,64501} i",
    "10.1.0.0/16,(65000 65001) 64496 64500 64500",
    "10.1.0.0 16 64496 64500",
    "prefix,as_path,origin\n10.1.0.0/16,174 701 64500,IGP",
    "Prefix Path\n10.1.0.0/16 174 64500",
    "10.1.0.0/16\t64500\t312",
    "10.1.0.0/16\t64500 Office",
    "```csv\n10.1.0.0/16,64500\n```",
    "'10.1.0.0/16',64500.0",
    "prefix,asn\n10.9.0.0/16,7\nasn,prefix\n64500,10.1.0.0/16",
])
def test_shapes_of_one_route(content, table):
    assert asns("10.0.255.255 10.1.0.0 10.1.255.255 10.2.0.0", table(content)) == [
        0, 64500, 64500, 0]


@pytest.mark.parametrize("content, name, country", [
    ("10.0.0.0\t10.0.0.255\t64500\tNL\tEXAMPLE - Example, Inc.", "EXAMPLE - Example, Inc.", "NL"),
    ("10.0.0.0 10.0.0.255 64500 nl Two words", "Two words", "NL"),
    ("10.0.0.0\t10.0.0.255\t64500\tUnknown\tA", "A", None),
    ('10.0.0.0/8,64500,"A ""B"", C",NL', 'A "B", C', "NL"),
    ("10.0.0.0/8,64500,,Example, Inc.", "Example, Inc.", None),
    ("10.0.0.0/8 64500 IT department # ours", "IT department", None),
    ("network,country,country_code,asn,as_name\n10.0.0.0/8,Chile,CL,AS64500,Ñu", "Ñu", "CL"),
    ('asn,name,class,cc\nAS64500,"A, B",Eyeball,NL\n10.0.0.0/8 64500', "A, B", None),
    ('asn,name\nAS64500,"Law 18/1.982, Ltd"\n10.0.0.0/8 64500', "Law 18/1.982, Ltd", None),
    ('10.0.0.0\t10.0.0.255\t64500\tNL\t"A" AG, "B"', '"A" AG, "B"', "NL"),
    ('10.0.0.0/8,64500,"A" Ltd,NL', '"A" Ltd', "NL"),
    ('10.0.0.0/8 64500 "A B" NL', "A B", "NL"),
    ('10.0.0.0/8\t64500\t"A B" # ours', "A B", None),
    ("10.0.0.0/8 64500 a\x1b[2Jb", "a?[2Jb", None),
    ("10.0.0.0/8 64500 x" + "é" * 150, "x" + "é" * 99, None),
])
def test_names_and_countries(content, name, country, table):
    row, = lookup(["10.0.0.1"], table(content))
    assert (row["asn"], row["as_name"], row["country"]) == (64500, name, country)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end, pack", [
    ("\n", lzma.compress), ("\r\n", bytes), ("\r", gzip.compress), (" \r\n\r\n ", bz2.compress)])
def test_however_it_is_saved(encoding, line_end, pack, table):
    text = "Prefix;ASN;Name\n10.0.0.0/8;64500;Zürich\n2001:DB8::/32;4200000000;B\n"
    path = table(pack(text.replace("\n", line_end).encode(encoding)))
    assert [(row["asn"], row["as_name"]) for row in lookup(["10.0.0.1", "2001:db8::1"], path)] == [
        (64500, "Zürich"), (4200000000, "B")]


@pytest.mark.parametrize("content, name, country", [
    ("network,country,country_code,asn,as_name\n192.0.2.0/24,Chile,CL,AS64500,A\n"
     "198.51.100.0/24,Peru,PE,,", "A", "CL"),
    ('{"network":"192.0.2.0/24","country_code":"CL","asn":"AS64500","as_name":"A"}\n'
     '{"network":"198.51.100.0/24","asn":null}\n{"network":"203.0.113.0/24"}', "A", "CL"),
    ('"0","3221225983","-","-","-"\n"3221225984","3221226239","192.0.2.0/24","64500","A"\n'
     '"3325256704","3325256959","198.51.100.0/24","-","-"', "A", None),
    ('"0","281470681743359","-","-","-"\n'
     '"281473902969344","281473902969599","::ffff:192.0.2.0/120","64500","A"', "A", None),
    ("Bulk mode; whois.cymru.com [2026-03-01 00:00:00 +0000]\n"
     "NA      | 198.51.100.1 | NA           |    | other   |            | NA\n"
     "64500   | 192.0.2.9    | 192.0.2.0/24 | NL | ripencc | 2010-07-14 | A, NL", "A, NL", "NL"),
    ("AS      | IP           | BGP Prefix   | CC | Registry | Allocated  | AS Name\n"
     "64500   | 192.0.2.9    | 192.0.2.0/24 | NL | ripencc  | 2010-07-14 | A, NL\n"
     "NA      | 198.51.100.1 | NA           |    | other    |            | NA", "A, NL", "NL"),
    ("64500 | 192.0.2.1 | A, NL\nNA | 198.51.100.1 | NA", "A, NL", None),
    ("64500 | 192.0.2.0/24 | NL | ripencc | 2010-07-14", None, "NL"),
    ("192.0.2.0/24,64500\n198.51.100.0/24,\n203.0.113.0/24,n/a", None, None),
], ids=["IPinfo", "IPinfo JSON", "IP2Location", "IP2Location IPv6", "Cymru bulk", "Cymru header",
        "Cymru short", "Cymru DNS", "plain"])
def test_rows_without_an_as_cost_only_themselves(content, name, country, table):
    routed, other = lookup(["192.0.2.1", "198.51.100.1"], table(content))
    assert (routed["asn"], routed["as_name"], routed["country"]) == (64500, name, country)
    assert other["asn"] == 0


@pytest.mark.parametrize("content", [
    "network,rack,asn\n192.0.2.9,7,64500", "network,rack,asn\n192.0.2.9,7,64500,a note",
    "network,country,asn,as_domain\n192.0.2.9,Chile,AS64500,example.org",
    "ip;vlan;origin\n192.0.2.9;24;64500", "ip,asn\n192.0.2.9,64500,7"])
def test_a_bare_address_under_a_header_is_one_host(content, table):
    assert asns("192.0.2.8 192.0.2.9 192.0.2.10", table(content)) == [0, 64500, 0]


def test_a_length_in_an_unknown_column_gets_a_warning(table):
    path = table("address,Maske,asn\n192.0.2.0,24,64500")
    assert ":2: taken as one host" in anyrtt("asn", "lookup", "192.0.2.1", "--asn", path).stderr


@pytest.mark.parametrize("content, name", [
    ("0 -Reserved AS-, ZZ\n64500 EXAMPLE-AS Example Ltd, NL", "EXAMPLE-AS Example Ltd, NL"),
    ("AS64500   EXAMPLE\nAS64501   OTHER", "EXAMPLE"),
    ("64500 1984 Hosting, IS", "1984 Hosting, IS"),
    ("64500\tA.B. Net", "A.B. Net"),
    ('64500,"A, B"', "A, B"),
])
def test_a_list_of_names_names_the_ases_of_another_table(content, name, table):
    row, = lookup(["192.0.2.1"], table("192.0.2.0/24 64500"), table(content, "names"))
    assert row["as_name"] == name


def mrt(routes):
    """RFC 6396: a table of three peers, and for each prefix the paths that they see."""
    def record(subtype, body):
        return struct.pack("!IHHI", 1772323200, 13, subtype, len(body)) + body

    def entry(peer, path):
        segment = struct.pack(f"!BB{len(path)}I", 2, len(path), *path) if path else b""
        attributes = b"\x40\1\1\0\x40\2" + bytes([len(segment)]) + segment
        return struct.pack("!HIH", peer, 1772323200, len(attributes)) + attributes

    peers = b"".join(struct.pack("!BIII", 2, i, 0xcb007101 + i, 64496 + i) for i in range(3))
    records = [record(1, struct.pack("!IHH", 1, 0, 3) + peers)]
    for number, (prefix, paths) in enumerate(routes.items()):
        network = ipaddress.ip_network(prefix)
        head = struct.pack("!IB", number, network.prefixlen)
        head += network.network_address.packed[:(network.prefixlen + 7) // 8]
        entries = b"".join(entry(peer, path) for peer, path in enumerate(paths))
        records.append(record(2 if network.version == 4 else 4,
                              head + struct.pack("!H", len(paths)) + entries))
    return b"".join(records)


def test_the_advice_for_an_mrt_file_works(table, tmp_path):
    path = table(bz2.compress(mrt({
        "0.0.0.0/0": [[64496]],
        "192.0.2.0/24": [[64496, 64511], [64497, 64499, 64500], [64498, 64500]],
        "198.51.100.0/24": [[]], "203.0.113.0/24": [[174, 701]],
        "2001:db8::/32": [[64496, 4200000000]]})), "rib.bz2")
    advice = anyrtt("asn", "lookup", "192.0.2.1", "--asn", path, check=False).stderr
    command = advice.split("convert it first: ")[1].replace("FILE", str(path))
    run("sh", "-ec", command, cwd=tmp_path)
    assert asns("192.0.2.1 198.51.100.1 203.0.113.1 2001:db8::1", tmp_path / "table.txt") == [
        64500, 0, 701, 4200000000]


def libloc_names():
    data = Path(LIBLOC).read_bytes()
    ases, length, *_, pool, _ = struct.unpack_from("!10I", data, 28)
    return {asn: data[pool + at:data.index(0, pool + at)].decode(errors="replace")
            for asn, at in struct.iter_unpack("!II", data[ases:ases + length])}


def test_real_names_in_iptoasn_and_in_a_csv_file(table):
    """Those with the signs that could mislead a parser."""
    names = {asn: name for asn, name in libloc_names().items()
             if re.fullmatch(r'\w.*/.*\S|".*[^"\s]', name) and name.isprintable()
             and " # " not in name and len(name.encode()) <= 200}
    assert len(names) > 500
    hosts = {asn: f"10.0.{i >> 8}.{i & 255}" for i, asn in enumerate(names)}
    sheet = io.StringIO()
    csv.writer(sheet).writerows(
        [("asn", "name", "cc"), *((f"AS{asn}", name, "NL") for asn, name in names.items())])
    ranges = table("".join(f"{host}\t{host}\t{asn}\tNL\t{names[asn]}\n"
                           for asn, host in hosts.items()))
    for tables in ([ranges], [table(sheet.getvalue(), "asns.csv"), ranges]):
        assert {row["asn"]: row["as_name"] for row in lookup(hosts.values(), *tables)} == names


def test_a_prefix_in_a_list_of_names_is_no_route(table):
    path = table("asn,name,cc\nAS64500,192.0.2.0/24,NL\n10.0.0.0/8,64500")
    assert [(row["asn"], row["as_name"]) for row in lookup(["192.0.2.1", "10.0.0.1"], path)] == [
        (0, None), (64500, "192.0.2.0/24")]


def test_code_page_costs_only_the_letter_and_warns_once(table):
    path = table("# é\n10.0.0.0/8;1;Zürich\n11.0.0.0/8;2;Genève\n".encode("cp1252"))
    result = anyrtt("asn", "lookup", "10.0.0.1", "--asn", path, "--format", "csv")
    assert "10.0.0.1,1,Z?rich," in result.stdout
    assert f"{path}:2: a name is not UTF-8" in result.stderr and result.stderr.count("\n") == 1


def test_what_is_dropped_and_kept(table):
    path = table("0.0.0.0/0 1\n128.0.0.0/1 1\n::/0 1\n2000::/6 1\n0.0.0.0 255.255.255.255 1\n"
                 "fc00::/7 65000\n10.0.0.0/8 4294967295\n10.1.0.0/16 0\n10.2.0.1 64501\n"
                 "28.0.0.0 30.255.255.255 749\n::ffff:192.0.2.0/120 1\n")
    assert asns("192.0.2.1 2001:db8::1 fd00::1 10.1.0.1 10.2.0.1 ::ffff:10.2.0.2 29.0.0.1",
                path) == [0, 0, 65000, 4294967295, 64501, 4294967295, 749]


def test_longest_match_across_tables_and_ties_to_the_first(table):
    first = table("10.0.0.0/8,1,NL\n10.1.0.0/16,2", "first")
    second = table("10.1.0.0/16,3\n10.1.2.0/24,4,BE\n10.9.0.0/16,2,Two", "second")
    rows = lookup(["10.0.0.1", "10.1.0.1", "10.1.2.1", "11.0.0.1"], first, second)
    assert [(row["asn"], row["as_name"], row["country"], row["source"]) for row in rows] == [
        (1, None, "NL", str(first)), (2, "Two", None, str(first)), (4, None, "BE", str(second)),
        (0, None, None, None)]


@pytest.mark.parametrize("version", [4, 6])
def test_ipinfo_keys(version, table):
    path = table(mmdb({
        "10.0.0.0/8": {"asn": "AS64500", "as_name": "A", "country": "Chile", "country_code": "CL"},
        "11.0.0.0/8": {"asn": "AS4200000000", "name": "B", "country": "NL"},
        "12.0.0.0/8": {"country_code": "SE"}}, version))
    rows = lookup(["10.0.0.1", "11.0.0.1", "12.0.0.1", "2001:db8::1"], path)
    assert [(row["asn"], row["as_name"], row["country"]) for row in rows] == [
        (64500, "A", "CL"), (4200000000, "B", "NL"), (0, None, "SE"), (0, None, None)]
    assert asns("10.1.0.1 11.0.0.1", table("10.1.0.0/16 1\n10.0.0.0/7 2", "text"), path) == [
        1, 4200000000]


@pytest.mark.parametrize("content, message", [
    ("10.0.0/8 1\n11.0.0.0/8 1", ":1: '10.0.0' is not an IP address"),
    ("10.0.0.0/8 1\n\n10.0.0.0/33 1", ":3: '33' is not a prefix length from 0 to 32"),
    ("10.0.0.0\t240\t1", ":1: '240' is not a prefix length"),
    ("10.0.0.0\t8\t1\n11.0.0.0\t24", ":2: the AS number is missing"),
    ("10.0.0.0\t\t64500", ":1: the prefix length is missing"),
    ("10.0.0.0/8 4294967296", ":1: '4294967296' is not an AS number"),
    ("10.0.0.0/8;64.500", ":1: '64.500' is not an AS number"),
    ('10.0.0.0/8,"64,500"', ":1: '64,500' is not an AS number"),
    ("10.0.0.0/8\t64 500", ":1: '64 500' is not an AS number"),
    ('10.0.0.0/8,"64"500', ":1: '\"64\"500' is not an AS number"),
    ("asn,name\n10.0.0.0/33,1", ":2: '33' is not a prefix length"),
    ("10.0.0.9 10.0.0.1 1", ":1: the range ends at '10.0.0.1'"),
    ("10.0.0.0 ::1 1", ":1: '::1' is not a prefix length or an IPv4 address"),
    ("prefix,vlan,asn\n10.0.0.0/8,7", ":2: the row ends before its column asn"),
    ("10.0.0.0/8 1\nstray words", ":2: 'stray' starts no row"),
    ('{"CIDR":"10.0.0.0/8","AS', ":1: the line is not a whole JSON object"),
    ("10.0.0.0\tNaN\t64500", ":1: 'NaN' is not a prefix length"),
    ("404 Not Found", ":1: '404' starts no row"),
    ("64500\t10.0.0.0/8\t3\n64501\t11.0.", ":2: '64501' starts no row"),
    ("10.0.0.0/8 64496 64500 Example", ":1: '64496 64500 Example' is not an AS number"),
    ("TABLE_DUMP2|1|B|192.0.2.1|64496|10.0.0.0/8|64496 645", ":1: the row ends before"),
    (struct.pack("!IHHI", 1772323200, 16, 4, 0), ": is an MRT file of BGP updates"),
    ("<!DOCTYPE html>", ":1: this is a web page"),
    ("", ": holds no route"),
    ("".join(f"{i} {1000 - i} 1\n" for i in range(200)), ": its ranges nest more than 128 deep"),
    (gzip.compress(b"10.0.0.0/8 1\n")[:-4], ":2: the compressed file is cut off"),
    (mmdb({"10.0.0.0/8": {"asn": 1}})[:-20], ": the mmdb file is cut off or damaged"),
    (mmdb({"10.0.0.0/8": {"asn": 1}})[:60], ": is not an AS table"),
    (gzip.compress(mmdb({"10.0.0.0/8": {"asn": 1}}))[:-4], ": the file is cut off"),
    (b"LOCDBXX\1" + bytes(20) + b"\1" * 99, ": the libloc database is cut off or damaged"),
    (b"LOCDBXX\2" + bytes(99), ": is in libloc format 2"),
], ids=lambda value: value if str(value).startswith(":") else "")
def test_bad_table_is_named_with_line_and_cause(content, message, table):
    path = table(content)
    result = anyrtt("asn", "lookup", "10.0.0.1", "--asn", str(path), check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert f"{path}{message}" in result.stderr


def test_usage_errors():
    for arguments in ([], ["example.net"]):
        assert anyrtt("asn", "lookup", *arguments, check=False).returncode == 2


def test_none_asks_for_no_table():
    assert asns("193.0.14.129", "none") == [0]


def test_default_tables_in_their_order(table):
    """Folders are covered in a mount namespace of its own, so the machine's tables stay."""
    need_root()
    result = run("unshare", "--mount", "sh", "-ec", """
        ask() { "$0" asn lookup 193.0.14.129 --format csv | tail -n 1; }
        mount -t tmpfs none /var/lib
        mkdir /var/lib/location /var/lib/anyrtt
        ask
        ln -s "$2" /var/lib/location/database.db; ask
        cp "$1" /var/lib/anyrtt/asn-table; ask
        mount -t tmpfs none /var/lib; mount -t tmpfs none "${2%/*}"; ask
        """, ANYRTT, table("193.0.14.0/24 64500"), LIBLOC)
    assert [(row[1], row[-1]) for row in csv.reader(result.stdout.splitlines())] == [
        ("25152", LIBLOC), ("25152", "/var/lib/location/database.db"),  # K-root
        ("64500", "/var/lib/anyrtt/asn-table"), ("0", "")]
    assert result.stderr.count("no AS table is installed") == 1
