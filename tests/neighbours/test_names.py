"""Matches, tables of neighbours and the member lists of exchanges."""

import gzip
import json

import pytest
from scapy.layers.l2 import ARP

from neighbours.test_captures import asking, on_the_link, queries, warnings
from neighbours.traffic import A, B, Way
from support import anyrtt, pcap


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    """A, at 192.0.2.1, brings 3 queries, and B brings 5 in VLAN 200."""
    return pcap.write(tmp_path_factory.mktemp("names") / "dns.pcap", [
        on_the_link(0, A, ARP(psrc="192.0.2.1", hwsrc=A, pdst="192.0.2.9")),
        *asking(Way(A), 3, 1), *asking(Way(B, (200,)), 5, 1)])


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "FILE"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return f"--neighbours={path}"
    return save


def refusal(capture, *flags):
    done = anyrtt("read", capture, "--asn", "none", *flags, check=False)
    assert done.returncode != 0 and done.stdout == ""
    return done.stderr


def member(asn, name, vlan, **connection):
    return {"asnum": asn, "name": name,
            "connection_list": [{"ixp_id": 2, "vlan_list": [vlan], **connection}]}


def member_list(*members):
    return json.dumps({
        "version": "1.0", "member_list": members,
        "ixp_list": [{"ixp_id": 1, "shortname": "Else"}, {"ixp_id": 2, "shortname": "EX-IX"}]},
        indent=1, ensure_ascii=False)


MEMBERS = [member(64500, "Example Net", {"ipv4": {"address": "192.0.2.1"}}),
           member(64501, "Réseau, S.A.", {"ipv6": {"mac_addresses": [B]}})]
LISTED = {"EX-IX-AS64500-Example-Net": 3, "EX-IX-AS64501-R-seau-S-A": 5}
DIGITS = A.replace(":", "")


@pytest.mark.parametrize("match", [
    A.upper(), A.replace(":", "-"), f"{DIGITS[:4]}.{DIGITS[4:8]}.{DIGITS[8:]}", "192.0.2.1",
    f" vlan:7; {A}, as:64500", f"AS64500 {A} {A}"])
def test_spellings_of_a_match(capture, match):
    assert queries(capture, f"--neighbour=a={match}")["a"] == 3


@pytest.mark.parametrize("specs, cause", [
    (["a"], "is not NAME=MATCH"),
    (["a/b=vlan:1"], "has a '/' or '='"),
    (["(other)=vlan:1"], "is kept for what has none"),
    (["a=200"], "'200' is no match"),
    (["a=vlan:4095"], "is not a VLAN"),
    (["a=dscp:0"], "what unmarked packets have"),
    (["a=dscp:af51"], "is not a DSCP mark"),
    (["a=ff:ff:ff:ff:ff:ff"], "not the MAC address of one router"),
    (["a=as:64500"], "an AS number alone cannot tell it"),
    (["a=vlan:1," + ",".join(f"as:{n}" for n in range(1, 18))], "more than 16 AS numbers"),
    (["a=vlan:1", "b=vlan:1"], "vlan:1 is given to both 'a' and 'b'")])
def test_a_bad_neighbour_is_refused_by_name(capture, specs, cause):
    assert cause in refusal(capture, *(f"--neighbour={spec}" for spec in specs))


@pytest.mark.parametrize("table", [
    "name,match,asn\na,192.0.2.1 2001:db8::1,64500\nb,vlan:200,\n",
    f"a,64500,{A}\nb,vlan:200,AS64501\n",
    f"Peer;MAC address;VLAN ID;Remote AS\na;{A};;64500\nb;;200;64501 64502\n",
    f"name,match\na,vlan:7\nb,{B}\nA,{A}\n"])
def test_layouts_of_a_table(capture, saved, table):
    assert queries(capture, saved(table)) == {"a": 3, "b": 5}


@pytest.mark.parametrize("table, cause", [
    ("name,match,asn\na,,64500\n", "FILE:2: the row has no match for 'a'"),
    ("name,match,asn\na,vlan:1,x\n", "FILE:2: 'x' is not an AS number"),
    ("name,mac\na,02:00:5e:00:53\n", "FILE:2: '02:00:5e:00:53' is not a MAC address"),
    ("".join(f"peer{n},vlan:{n}\n" for n in range(1, 2002)), "FILE:2001: at most 2000"),
    (member_list(*MEMBERS)[:-20], "the member list is not whole JSON"),
    ('{\n"data": []\n}', "no IX-F member list"),
    (member_list(member(64500, "Bare", {})), "no member has an IP or MAC address")],
    ids=range(7))
def test_a_bad_file_is_refused_by_name(capture, saved, table, cause):
    assert cause in refusal(capture, saved(table))


@pytest.mark.parametrize("save", [
    str, lambda text: json.dumps(json.loads(text)).replace("\\u00e9", " "),
    lambda text: text.encode("utf-8-sig"), lambda text: text.encode("utf-16"),
    lambda text: text.encode("cp1252"), lambda text: gzip.compress(text.encode())])
def test_each_member_becomes_a_neighbour(capture, saved, save):
    assert queries(capture, saved(save(member_list(*MEMBERS)))) == LISTED


def test_an_empty_file_is_warned_of(capture, saved):
    assert "FILE adds no neighbour" in warnings(capture, saved(""))


def test_an_early_member_list(capture, saved):
    early = {"version": "0.3", "ixp_info": {"shortname": "Old"},
             "member_list": [member(64500, "One", {"mac_address": A})]}
    assert queries(capture, saved(json.dumps(early)))["Old-AS64500-One"] == 3


def test_a_members_stale_or_broken_entry_does_no_harm(capture, saved):
    flag = saved(member_list(
        *MEMBERS, member(64502, "Gone", {"mac_address": B}, state="inactive"),
        member(64503, "Replaced", {"mac_address": A}),
        member(64504, "Typo", {"ipv4": {"address": "192.0.2.300"}})))
    assert queries(capture, flag) == LISTED
    assert "the first is '192.0.2.300' of AS64504" in warnings(capture, flag)


def test_an_own_match_renames_a_member(capture, saved):
    assert queries(capture, saved(member_list(*MEMBERS)), f"--neighbour=mine={B}") == {
        "EX-IX-AS64500-Example-Net": 3, "mine": 5}
