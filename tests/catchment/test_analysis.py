"""The analyses, as a reader, on rounds small enough to work out by hand."""

import pytest

from support import anyrtt
from support.catchment import catchment, complaint, store_round, values
from support.feed import HOUR, feed, observed, tick

# Block N is 10.0.N.0/24; a letter is its site in one of three rounds.
BLOCKS = [(64501, "NL", "aaa"), (64501, "NL", "aia"), (64501, "DE", "iii"), (64502, "US", "ia-"),
          (64502, "US", "a-i"), (64503, "AU", "s--"), (0, "", "-ai"), (0, "", "aai")]
SITES = {"a": "ams", "i": "iad", "s": "syd"}
SPAN = ["--from", "2026-03-01", "--to", "2026-03-02"]


@pytest.fixture
def reader(database):
    for place, name in enumerate(["one", "two", "three"]):
        store_round(database, name, [(SITES[sites[place]], f"10.0.{number}.1", asn, country)
                                     for number, (asn, country, sites) in enumerate(BLOCKS)
                                     if sites[place] != "-"])
    anyrtt("db", "grant", "analyst", "--reader", "--db", database.conninfo)
    return database.as_role("analyst")


def shown(reader, *arguments):
    return [tuple(round(cell, 3) if isinstance(cell, float) else cell for cell in row)
            for row in values(catchment(reader, *arguments))]


def test_show(reader):
    assert list(catchment(reader, "show", "one")[0]) == ["site", "blocks", "share"]
    assert shown(reader, "show", "one") == [("ams", 4, 0.571), ("iad", 2, 0.286), ("syd", 1, 0.143)]
    assert shown(reader, "show", "one", "--by", "as", "--limit", "3") == [
        (64501, None, "ams", 2, 0.667), (64501, None, "iad", 1, 0.333),
        (64502, None, "ams", 1, 0.5)]
    assert shown(reader, "show", "two", "--by", "country") == [
        ("NL", "ams", 1, 0.5), ("NL", "iad", 1, 0.5), (None, "ams", 2, 1), ("DE", "iad", 1, 1),
        ("US", "ams", 1, 1)]
    assert shown(reader, "show", "one", "--family", "6") == []
    assert shown(reader, "show", "one", "--response") == [(None, None, 7, None, 0, 0, 0, 0)]
    assert "there is no round 'four'" in complaint(reader, "show", "four")
    assert "name one round" in complaint(reader, "show", status=2)


def test_diff(reader):
    assert catchment(reader, "diff", "one", "two") == [dict(stable=3, flipped=2, lost=2, gained=1)]
    assert shown(reader, "diff", "one", "one") == [(7, 0, 0, 0)]
    assert shown(reader, "diff", "one", "two", "three") == [("one", "two", 3, 2, 2, 1),
                                                            ("two", "three", 2, 3, 1, 1)]
    assert shown(reader, "diff", "one", "two", "--by", "site") == [
        ("ams", "ams", 2), ("ams", "iad", 1), ("ams", None, 1), ("iad", "ams", 1),
        ("iad", "iad", 1), ("syd", None, 1), (None, "ams", 1)]
    assert shown(reader, "diff", "one", "two", "three", "--by", "as") == [
        (0, None, 2, 2, 0.4), (64501, None, 1, 2, 0.4), (64502, None, 1, 1, 0.2)]


def test_divided(reader):
    assert shown(reader, "divided", "one") == [
        (64501, None, 2, 3, "ams", 0.667, "ams: 2, iad: 1"),
        (64502, None, 2, 2, "ams", 0.5, "ams: 1, iad: 1")]
    assert shown(reader, "divided", "one", "--stable-in", "two") == [
        (64501, None, 2, 2, "ams", 0.5, "ams: 1, iad: 1")]


def test_merged_sites_are_one(reader, database):
    anyrtt("db", "rename-site", "iad", "ams", "--db", database.conninfo)
    assert shown(reader, "show", "one") == [("ams", 6, 0.857), ("syd", 1, 0.143)]
    assert shown(reader, "diff", "one", "two") == [(5, 0, 2, 1)]
    assert shown(reader, "diff", "one", "two", "three", "--by", "as") == []
    assert shown(reader, "divided", "one") == []


@pytest.fixture
def loaded(reader, database, tmp_path):
    """A whole hour at 10 queries a second, and half an hour at 40. IPv6 is in no round."""
    table = tmp_path / "ases"
    table.write_text("10.0.0.0/22 64501\n10.0.3.0/24 64502\n10.0.4.0/24 64502\n")
    minutes = [tick(HOUR + 60 * minute) for minute in range(90)]
    feed(database, sorted(minutes + [
        observed(HOUR, "10.0.0.9", "q", 18000), observed(HOUR, "10.0.4.9", "q", 7200),
        observed(HOUR, "2001:db8::1", "q", 99999), observed(HOUR + 3600, "10.0.2.9", "q", 54000),
        observed(HOUR + 3600, "::", "u", 1), observed(HOUR + 3600, "0.0.0.0", "u", 18000)]),
        "--asn", table)
    feed(database, minutes[:1] + [observed(HOUR, "10.0.1.9", "q", 10800)] + minutes[1:60],
         "--asn", table, site="lax")
    return reader


def test_load(loaded):
    first, second = "2026-03-01T12:00:00Z", "2026-03-01T13:00:00Z"
    assert shown(loaded, "load", "two", *SPAN) == [
        (first, "ams", 0.625, 6.25, 0.2), (first, "iad", 0.375, 3.75, 0.2),
        (second, "iad", 1, 40, 0.25), (second, "ams", 0, 0, 0.25)]
    assert shown(loaded, "load", "two", "--from", first, "--to", second, "--infer-by-as") == [
        (first, "ams", 0.7, 7, 0.2), (first, "iad", 0.3, 3, 0.2)]
    assert shown(loaded, "load", "two", "--by", "site", *SPAN) == [
        ("iad", 0.783, 15.652, 40, 0.233), ("ams", 0.217, 4.348, 6.25, 0.233)]
    for flags in [], [*SPAN, "--service", "other"], [*SPAN, "--family", "6"]:
        done = anyrtt("catchment", "load", "two", *flags, "--db", loaded.conninfo)
        assert "no load is predicted" in done.stderr and "ams" not in done.stdout


def test_compare(loaded):
    assert shown(loaded, "compare", "two", "one", *SPAN) == [
        ("two", "ams", 4, 0.667, 0.217, 4.348, 6.25, 0.233),
        ("two", "iad", 2, 0.333, 0.783, 15.652, 40, 0.233),
        ("two", "syd", 0, 0, 0, 0, 0, 0.233),
        ("one", "ams", 4, 0.571, 0.4, 8, 10, 0.167),
        ("one", "iad", 2, 0.286, 0.6, 12, 40, 0.167),
        ("one", "syd", 1, 0.143, 0, 0, 0, 0.167)]
    assert catchment(loaded, "compare", "one", *SPAN, "--wide", "load") == [
        dict(round="one", ams=0.4, iad=0.6, syd=0)]
    assert shown(loaded, "compare", "two", "one", "--wide", "blocks") == [
        ("two", 0.667, 0.333, 0), ("one", 0.571, 0.286, 0.143)]
    assert shown(loaded, "compare", "two")[0] == ("two", "ams", 4, 0.667, None, None, None, None)


def test_rounds_outlast_forgetting_and_retention(loaded, database):
    anyrtt("db", "forget", "--site", "ams", "--db", database.conninfo)
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert shown(loaded, "show", "one")[0] == ("ams", 4, 0.571)
