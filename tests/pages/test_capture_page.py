"""anyrtt read --format html, opened in Chromium."""

import csv
import statistics

import pytest
from pytest import approx

from support import anyrtt, pages, pcap, shared_data
from support.feed import HOUR, SERVICE


def write_table(path, names):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([("prefix", "asn", "country", "name"), *(
            (f"198.18.{place}.0/24", 64500 + place, ["NL", "JP"][place % 2], name)
            for place, name in enumerate(names))])
    return path


def test_planted_rtts_are_in_the_text_and_the_marks(show, tmp_path):
    """The near network sends most queries; the far one opens most connections, and slows down."""
    packets = [pcap.query(HOUR + second, "198.18.0.1") for second in range(600)]
    packets += [pcap.query(HOUR + second, "198.18.2.1") for second in range(0, 600, 4)]
    for second in range(0, 600, 12):
        packets += pcap.handshake(HOUR + second, "198.18.0.1", 20)
    for second in range(0, 600, 3):
        packets += pcap.handshake(HOUR + second, "198.18.1.1", 100 if second < 300 else 180)
    page = show("read", pcap.write(tmp_path / "dns.pcap", packets), "--service", SERVICE,
                "--asn", write_table(tmp_path / "as.csv", ["Near", "Far", "Quiet"]))

    assert page.texts("h1, .scope") == ["dns.pcap", "1 Mar 2026, 12:00 to 12:10 UTC"]
    tiles = pages.tiles(page)
    assert float(tiles["Median RTT"].split()[0]) == approx(20, rel=0.01)
    assert (tiles["Queries"], tiles["Coverage"]) == ("1k", "85.0%")

    near, far, quiet = (pages.ranking(page, "ases")[name] for name in (
        "AS64500 Near", "AS64501 Far", "AS64502 Quiet"))
    assert (near["share"], far["share"], quiet["median"]) == ("65.0%", "20.0%", "-")
    assert (near["dot"], far["dot"], *far["box"]) == approx((20, 140, 100, 180), abs=2)
    assert far["bar"] / near["bar"] == approx(20 / 65, abs=0.02) and "dot" not in quiet
    assert pages.ranking(page, "countries")["JP"]["dot"] == approx(140, abs=2)
    assert list(pages.ranking(page, "prefixes")) == ["198.18.0.0/24", "198.18.1.0/24"]
    assert pages.trend_range(page) == approx((100, 180), abs=3)
    heights = [box["height"] for box in page.boxes(".bin")]
    assert [height / sum(heights) for height in heights] == approx(
        [650 / 850, 100 / 850, 100 / 850], abs=0.01)


def test_names_from_outside_stay_text(show, tmp_path):
    packets = [packet for place in range(len(pages.HOSTILE))
               for packet in pcap.handshake(HOUR + place, f"198.18.{place}.1", 10)]
    file = pcap.write(tmp_path / "<b>&'.pcap", packets)
    page = show("read", file, "--asn", write_table(tmp_path / "as.csv", pages.HOSTILE),
                "--service", "<i>=192.0.2.53")
    assert page.texts("h1") == [file.name] and "<i>, IPv4" in page.texts("figcaption b")
    assert set(pages.ranking(page, "ases")) == {
        f"AS{64500 + place} {name}" for place, name in enumerate(pages.HOSTILE)}


@pytest.mark.parametrize("packets, words", [
    ([], "There is nothing to draw"), ([pcap.query(HOUR, "198.18.0.1")], "Capture both directions"),
    (pcap.handshake(HOUR, "198.18.0.1", 0.02), "asn update"),
    ([pcap.query(1, "198.18.0.1"), *pcap.handshake(HOUR, "198.18.0.1", 2900)], "1970"),
    ([pcap.query(HOUR + number / 100, "198.18.0.1", f"10.0.{number // 250}.{number % 250}")
      for number in range(5000)], "the 4 busiest of the 5000"),
], ids=["empty", "only UDP", "one handshake", "a stray time", "many addresses"])
def test_a_thin_or_odd_capture_says_what_it_has(show, tmp_path, packets, words):
    page = show("read", pcap.write(tmp_path / "dns.pcap", packets), "--asn", "none")
    assert words in page.texts("body")[0]


def test_a_damaged_input_is_marked_on_the_page(show, tmp_path):
    file = pcap.write(tmp_path / "dns.pcap", pcap.handshake(HOUR, "198.18.0.1", 5))
    page = show("read", file, tmp_path / "missing.pcap", check=False)
    assert page.texts(".badge") == ["Incomplete"]


def test_a_real_capture_shows_the_samples_that_tshark_finds(show, tmp_path):
    folder = shared_data("captures")
    with open(folder / "auth-nsd.expected.csv") as file:
        rows = [row for row in csv.DictReader(file) if ":" not in row["client_address"]]
    (tmp_path / "as.csv").write_text("".join(f"{n}.0.0.0/8,64500\n" for n in range(256)))
    page = show("read", folder / "auth-nsd.pcapng.xz", "--asn", tmp_path / "as.csv")
    assert float(pages.ranking(page, "ases")["AS64500"]["median"]) == approx(
        statistics.median(int(row["rtt_us"]) for row in rows) / 1000, rel=0.01)


@pytest.mark.parametrize("flags", [["--by", "as"], ["--db", "dbname=x", "--site", "ams"]])
def test_a_page_is_not_a_table_or_a_load(flags):
    done = anyrtt("read", "dns.pcap", "--format", "html", *flags, check=False)
    assert done.returncode == 2 and "--format html" in done.stderr
