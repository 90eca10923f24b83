"""anyrtt report summary, in the terminal and opened in Chromium."""

import csv
import re

import pytest
from pytest import approx

from support import anyrtt, anyrtt_rows, fleet, history, pages
from support.feed import SERVER, feed, observed, tick
from support.history import START, Flow, moment

LEAK, FIX, END = 150, 170, 180


def traffic(minute):
    """Frankfurt's DTAG and Orange leak to Sydney. NTT opens many connections and asks little."""
    site, rtt_ms = ("syd", 290) if LEAK <= minute < FIX else ("fra", 12)
    return [Flow(site, 3320, rtt_ms, udp=380), Flow(site, 3215, rtt_ms, udp=180),
            Flow("fra", 1136, 12, udp=80), Flow("syd", 1221, 55, udp=80),
            Flow("iad", 2914, 140, samples=100, udp=0), Flow("iad", 7922, 25, family=6, udp=80)]


@pytest.fixture(scope="module")
def incident(cluster, tmp_path_factory):
    database = cluster.migrated_database()
    history.load(database, tmp_path_factory.mktemp("incident"), traffic, END, "daemon")
    anyrtt("event", "add", "Secret new transit", "--site", "syd", "--at", moment(90).isoformat(),
           "--db", database.conninfo)
    anyrtt("db", "grant", "viewer", "--reader", "--db", database.conninfo)
    return database.as_role("viewer")


def summary(database, first=0, last=END, *flags, incidents_from=None):
    """By default, how far back incidents are found would depend on the machine's speed."""
    return ("report", "summary", "--from", moment(first).isoformat(),
            "--to", moment(last).isoformat(),
            "--incidents-from", moment(incidents_from or first).isoformat(),
            *flags, "--db", database.conninfo)


def screen(*arguments):
    lines = anyrtt(*arguments, env={"LANG": "C.UTF-8"}).stdout.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 100
    return re.sub(r"\s+", " ", " ".join(lines))


def minutes_of(page, lane, mark):
    """From when to when a mark is drawn."""
    (whole,), (box,) = page.boxes(lane), page.boxes(f"{lane} {mark}")
    return [(box[side] - whole["left"]) / whole["width"] * END for side in ("left", "right")]


def test_an_empty_database_is_not_healthy(database, show):
    page = show("report", "summary", "--db", database.conninfo)
    assert page.texts(".badge, .empty") == ["No data", "The database holds no data yet."]
    assert "holds no data yet" in screen("report", "summary", "--db", database.conninfo)
    assert anyrtt_rows("report", "summary", "--db", database.conninfo) == []


def test_rows_have_what_queries_get(incident):
    rows = {(row["family"], row["site"]): row for row in anyrtt_rows(*summary(incident, 60, 120))}
    everything, ipv4, iad = rows[None, None], rows[4, None], rows[4, "iad"]
    assert (everything["queries"], everything["query_coverage"]) == (60 * 1000, 1)
    assert (ipv4["query_share"], iad["query_share"]) == approx((0.9, 100 / 900), abs=1e-5)
    assert (ipv4["median_ms"], ipv4["median_before_ms"]) == approx((12.2, 12.2), rel=0.02)
    assert (iad["median_ms"], iad["ases"], rows[4, "fra"]["ases"]) == (approx(140, rel=0.01), 1, 3)


def test_a_short_span_is_followed_to_the_minute(incident):
    rows = anyrtt_rows(*summary(incident, LEAK + 2, LEAK + 4, "--family", "4"))
    assert rows[0]["queries"] == 2 * 900
    assert (rows[0]["median_ms"], rows[0]["median_before_ms"]) == approx((280, 280), rel=0.03)


def test_the_page_of_an_incident(incident, show):
    page = show(*summary(incident))
    assert page.texts("h1, .scope") == ["ns", "1 Mar 2026, 12:00 to 15:00 UTC"]
    assert page.texts(".state .badge") == ["No alert fires"]
    assert pages.tiles(page)["Queries"] == "180k"
    assert pages.trend_range(page) == approx((12, 280), abs=6)
    assert pages.trend_range(page, 2) == approx((25, 25), abs=3)

    assert minutes_of(page, ".lane.critical", "rect") == approx([LEAK + 3, FIX + 2], abs=4)
    assert sum(minutes_of(page, ".lane.neutral", "path")) / 2 == approx(90, abs=0.5)
    assert "Secret new transit" in page.texts(".timeline p")

    sites = pages.ranking(page, "sites")
    assert list(sites) == ["fra", "syd", "iad"] and sites["iad"]["share"] == "11.1%"
    assert (sites["fra"]["dot"], sites["iad"]["dot"]) == approx((12, 140), abs=3)
    assert sites["syd"]["box"] == approx((55, 280), rel=0.04)
    assert pages.ranking(page, "ases")["AS1221 Telstra"]["dot"] == approx(55, abs=2)
    assert pages.ranking(page, "countries", 2)["US"]["dot"] == approx(25, abs=2)
    assert page.texts("#coverage tbody tr:first-child td")[:3] == ["100%"] * 3


def test_a_firing_incident_comes_first(incident, show):
    arguments = summary(incident, 60, LEAK + 10)
    assert show(*arguments).texts(".state .badge")[0] == "Critical"
    assert re.search(r"[1-9] firing and.* critical since 1 Mar 14:3", screen(*arguments))


def test_a_site_is_not_healthy_while_it_suffers_from_a_fault_elsewhere(incident):
    for site in "syd", "fra":
        assert "1 firing" in screen(*summary(incident, LEAK, LEAK + 10, "--site", site))


def test_old_data_still_fills_the_page(incident, show):
    page = show(*summary(incident, 0, 100 * 24 * 60))
    (plot,), (line,) = (page.boxes(f"#trend figure:first-of-type {part}")
                        for part in (".plot", ".line:not(.mean)"))
    assert line["width"] > plot["width"] / 2
    assert "The data stops" in page.texts(".state .badge")
    assert "1 Mar 14:33, for 20 min" in page.texts(".timeline small")


def test_the_page_says_how_far_back_it_looked(incident, show):
    page = show(*summary(incident, incidents_from=LEAK + 10))
    assert page.texts("#incidents .badge") == ["Only since 1 Mar 14:40", "Event", "Critical"]
    assert page.texts(".timeline small")[1].startswith("from before 1 Mar 14:40 to 1 Mar 14:5")


@pytest.mark.parametrize("last", [LEAK + 19, END])
def test_incidents_that_are_replayed_in_pieces_are_whole(incident, last):
    columns = "cause, severity, kinds, started, ended"
    span = moment(120), moment(last)
    whole = incident.rows(f"SELECT {columns} FROM anyrtt.incidents(%s, %s)", *span)
    assert whole and whole[0]["started"] < moment(last - 15)
    assert incident.rows(f"SELECT {columns} FROM anyrtt.recent_incidents(%s, %s, NULL)",
                         *span) == whole


def test_a_search_ends_with_the_patience_or_the_minutes(incident):
    search = "SELECT DISTINCT searched_from FROM anyrtt.recent_incidents(%s, %s, %s)"
    assert incident.value(search, moment(0), moment(END), "0 s") == moment(END - 15)
    assert incident.value(search, moment(-600), moment(20), None) == moment(0)


def test_data_that_stops_is_not_health(incident, show):
    arguments = summary(incident, 0, END + 60)
    assert "No alert fires" not in show(*arguments).texts(".badge")
    assert "no data has come since 1 Mar 15:00" in screen(*arguments)
    assert "the database holds 2026-03-01T12:00" in screen(*summary(incident, -120, -60))
    assert "a service named nosuch" in screen(*summary(incident, 0, END, "--service", "nosuch"))
    assert "no query of that time matches" in screen(*summary(incident, 0, END, "--as", "1"))


def test_the_evidence_for_one_as_shows_no_other(incident, show, tmp_path):
    arguments = summary(incident, 0, END, "--as", "AS3215")
    page = show(*arguments)
    assert page.texts("h1") == ["From AS3215 Orange to ns"]
    assert pages.trend_range(page) == approx((12, 290), abs=6)
    assert {name: row["dot"] for name, row in pages.ranking(page, "sites").items()} == approx(
        {"fra": 12, "syd": 290}, abs=3)
    assert list(pages.ranking(page, "prefixes")) == ["198.18.3.0/24"]
    for text in (tmp_path / "page0.html").read_text(), screen(*arguments):
        assert set(re.findall(r"AS\d+", text)) == {"AS3215"}
        assert not re.search(r"DTAG|KPN|Telstra|NTT|Comcast|Secret|\biad\b", text)


def test_one_connection_is_enough(incident):
    """With a role of its own, as the sessions of earlier tests may not have ended yet."""
    owner = incident.as_role("owner")
    anyrtt("db", "grant", "sparing_viewer", "--reader", "--db", owner.conninfo)
    incident.cluster.admin().rows("ALTER ROLE sparing_viewer CONNECTION LIMIT 1")
    assert "Incidents since 1 Mar 12:00" in screen(*summary(incident.as_role("sparing_viewer")))


def test_the_page_of_the_fleet(database, show, tmp_path):
    fleet.fill(database, START, hours=2, scale=0.005, simulated=1)
    span = "--to", fleet.moment(START), "--db", database.conninfo
    arguments = "report", "summary", "--incidents-from", fleet.moment(START), *span
    page = show(*arguments)
    assert len(pages.ranking(page, "services")) == len(page.texts("#trend figure")) == 8
    assert f"AS{fleet.POLARIZED_ASN}" in page.texts("#findings li")[0]
    expected = anyrtt_rows("report", "sites", *span, "--service", "ns3", "--family", "4")
    drawn = pages.ranking(page, "sites", 5)
    assert list(drawn) == [row["site"] for row in expected]
    for row in expected[:5]:
        assert drawn[row["site"]]["dot"] == approx(row["weighted_median_ms"], abs=3)
    assert (tmp_path / "page0.html").stat().st_size < 1_000_000
    assert f"AS{fleet.POLARIZED_ASN}" in screen(*arguments)

    evidence = show(*arguments, "--as", fleet.POLARIZED_ASN)
    assert "reach the site ams" in evidence.texts("#findings p")[-1]
    assert set(re.findall(r"AS\d+", evidence.texts("body")[0])) == {f"AS{fleet.POLARIZED_ASN}"}


def test_names_from_outside_stay_text(database, show, tmp_path):
    with open(tmp_path / "as.csv", "w", newline="") as file:
        csv.writer(file).writerows([("prefix", "asn", "name"), *(
            (f"198.18.{place}.0/24", 64500 + place, name)
            for place, name in enumerate(pages.HOSTILE))])
    service = "<b onclick" + "W" * 80 + ">"
    for place, name in enumerate(pages.HOSTILE):
        lines = [line for minute in range(10) for line in [
            tick(START + minute * 60),
            *[observed(START + minute * 60, f"198.18.{place}.1", "s", 400_000)] * 40]]
        feed(database, lines, "--asn", tmp_path / "as.csv", "--service", f"{service}={SERVER[4]}",
             site=name, server=name)
        anyrtt("event", "add", name, "--site", name, "--at", moment(place).isoformat(),
               "--db", database.conninfo)
    page = show(*summary(database, 0, 10))
    assert page.texts("h1") == [service] and page.evaluate("document.title").startswith(service)
    assert set(pages.ranking(page, "sites")) == set(pages.HOSTILE) <= set(page.texts(".timeline p"))
    assert f"AS64500 {pages.HOSTILE[0]}" in pages.ranking(page, "ases")
    assert pages.HOSTILE[1] in show(*summary(database, 0, 10, "--as", "64501")).texts("h1")[0]
    assert "Slowest sites" in screen(*summary(database, 0, 10))


def test_unanswered_queries_are_failures(database, show, tmp_path):
    """The name server of one site is dead, and another gives SERVFAIL."""
    def failing(minute):
        return [Flow("fra", udp=50, answered=int(minute == 0)), Flow("syd", udp=20, rcode=2),
                Flow("iad", udp=130)]

    history.load(database, tmp_path, failing, 10, "daemon")
    assert pages.tiles(show(*summary(database, 1, 10)))["Failed answers"] == "35.0%"
    text = screen(*summary(database, 1, 10))
    assert "35.0% of the UDP queries got no answer" in text
    assert "weighted_ms" in text and "median_ms" not in text
