"""A fleet in which one site's UDP queries are hidden, as in XDP mode."""

import pytest

from support import anyrtt, anyrtt_rows, pcap
from support.feed import HOUR, SERVICE
from support.history import Flow, load, moment

SPAN = "--from", moment(0).isoformat(), "--to", moment(10).isoformat()


def fleet(near_udp):
    """Two thirds of the queries get 10 ms, and one in 20 comes over TCP."""
    return lambda minute: [Flow("ams", 1136, 10, samples=100, udp=near_udp(minute)),
                           Flow("syd", 1221, 120, samples=50, udp=950)]


@pytest.fixture(params=[0, 5], ids=["always", "from the middle"])
def mixed(request, database, tmp_path):
    load(database, tmp_path, fleet(lambda minute: 1900 * (minute < request.param)), 10)
    return database


def report(database, *words):
    return {row["site"]: row
            for row in anyrtt_rows("report", *words, *SPAN, "--db", database.conninfo)}


def test_a_hidden_site_weighs_by_its_handshakes_and_its_volume_is_unknown(mixed):
    for name in "sites", "servers":
        rows = report(mixed, name)
        assert (rows["ams"]["queries"], rows["ams"]["query_coverage"]) == (None, None)
        assert rows["ams"]["query_share"] == pytest.approx(2 / 3, abs=0.01)
        assert (rows["syd"]["queries"], rows["syd"]["hidden_ms"]) == (10000, 0)
    whole = mixed.rows("SELECT * FROM anyrtt.report_summary(%s, %s)", moment(0), moment(10))[0]
    (hour,) = mixed.rows("TABLE anyrtt.service_rtt_hourly")
    trend = mixed.rows("SELECT * FROM anyrtt.report_trend(%s, %s)", moment(0), moment(10))
    assert (hour["queries"], whole["query_coverage"]) == (None, None)
    assert whole["queries"] == pytest.approx(30000, rel=0.01)
    assert trend and all(ms < 12 for ms in (whole["median_ms"], hour["weighted_median_ms"],
                                            *(step["median_ms"] for step in trend)))
    for words in ["sites"], ["findings"], ["summary"]:
        done = anyrtt("report", *words, *SPAN, "--db", mixed.conninfo)
        assert "the UDP queries at ams were hidden" in done.stdout + done.stderr
    assert mixed.rows("SELECT DISTINCT udp_queries FROM anyrtt.site_rtt_minutely "
                      "WHERE site = 'ams' AND minute >= %s", moment(5)) == [{"udp_queries": None}]


@pytest.mark.parametrize("count, port, udp, is_named", [
    (100, 53, 0, True), (99, 53, 0, False), (100, 853, 0, False), (100, 53, 1, False)])
def test_a_capture_of_tcp_alone_is_named(tmp_path, count, port, udp, is_named):
    packets = [packet for n in range(count)
               for packet in pcap.handshake(HOUR + n / 10, "198.18.0.1", 10, port=port)]
    capture = pcap.write(tmp_path / "a.pcap", packets + [pcap.query(HOUR, "198.18.0.1")] * udp)
    done = anyrtt("read", capture, "--asn", "none", "--service", SERVICE)
    assert ("no UDP, so the number of queries is unknown" in done.stderr) == is_named
