"""What captures say of a server's UDP answers, and when they say that they do not know."""

import pytest

from support import anyrtt, anyrtt_rows, pcap
from support.feed import HOUR, SERVICE

CLIENT = "198.51.100.7"


def traffic(minutes, answered=True):
    queries = [pcap.query(HOUR + minute * 60 + second, CLIENT)
               for minute in minutes for second in range(0, 60, 3)]
    return queries + [pcap.answer(query) for query in queries if answered]


@pytest.fixture
def load(database, tmp_path):
    """Loads files in one run, and returns the answers of each minute and of each hour so far."""
    def run(*files):
        paths = [pcap.write(tmp_path / f"{n}.pcap", packets) for n, packets in enumerate(files)]
        anyrtt("read", *paths, "--service", SERVICE, "--site", "ams", "--asn", "none",
               "--db", database.conninfo)
        return tuple([row["udp_answers"] for row in database.rows(
            f"SELECT udp_answers FROM anyrtt_store.service_{level} ORDER BY {level}, part_id")]
            for level in ("minute", "hour"))
    return run


def test_a_server_that_stops_answering_gives_zero_also_in_the_next_hour(load):
    assert load(traffic([58]) + traffic([59, 60], answered=False)) == ([20, 0, 0], [20, 0])


def test_queries_alone_give_unknown_even_with_tcp_both_ways(load):
    packets = traffic([0, 1], answered=False) + pcap.handshake(HOUR + 5, CLIENT, 20)
    assert load(packets) == ([None, None], [None])


def test_an_outage_goes_on_into_the_next_loads_until_answers_return(load):
    load(traffic([0]) + traffic([1], answered=False))
    load(traffic([2], answered=False))
    assert load(traffic([3], answered=False) + traffic([4])) == ([20, 0, 0, 0, 20], [20, 0, 20])


def test_queries_alone_after_a_healthy_file_are_unknown(load):
    load(traffic([0]))
    assert load(traffic([1], answered=False)) == ([20, None], [20, None])


def test_an_outage_that_began_late_in_the_last_minute_goes_on(load):
    load([packet for packet in traffic([0]) if packet[1][20:22] != b"\0\x35"
          or packet[0] < (HOUR + 50) * 10**9])
    assert load(traffic([1], answered=False))[0] == [17, 0]


def read(tmp_path, packets, *flags, **form):
    return anyrtt_rows("read", pcap.write(tmp_path / "dns.pcap", packets, **form), "--asn", "none",
                       *flags)


def test_answers_alone_make_no_service(tmp_path):
    assert read(tmp_path, [pcap.answer(query) for query in traffic([0], answered=False)]) == []


def redirected(query, server):
    return query[0] + 1000, pcap.ip(CLIENT, server, 17, query[1][20:])


@pytest.mark.parametrize("flags", [[], ["--service", SERVICE]], ids=["unnamed", "named"])
def test_answers_from_another_address_are_none(tmp_path, load, flags):
    queries = traffic([0, 1], answered=False)
    packets = queries + [pcap.answer(redirected(query, "198.51.100.200")) for query in queries]
    assert [row["udp_answers"] for row in read(tmp_path, packets, *flags)] == [0]
    assert "answered from 198.51.100.200" in anyrtt("read", tmp_path / "dns.pcap", *flags).stderr
    assert load(packets) == ([0, 0], [0])


def test_both_sides_of_a_nat_are_no_wrong_source(tmp_path):
    outer = traffic([0], answered=False)
    inner = [redirected(query, "172.17.0.2") for query in outer]
    packets = outer + inner + [pcap.answer(query) for query in inner] + [
        pcap.answer(query, delay_ms=0.2) for query in outer]
    assert [row["udp_answers"] for row in read(tmp_path, packets)] == [20, 20]
    assert "answered from" not in anyrtt("read", tmp_path / "dns.pcap").stderr


def test_an_answer_seen_on_two_interfaces_counts_once(tmp_path):
    packets = [(*packet, {"interface": number}) for packet in traffic([0]) for number in (1, 2)]
    (row,) = read(tmp_path, packets, link="sll2")
    assert (row["udp_queries"], row["udp_answers"]) == (20, 20)


def test_read_prints_the_figures_that_a_load_stores(tmp_path, database):
    queries = [pcap.query(HOUR + n / 10, f"10.0.{n % 7 // 3}.1") for n in range(280)]
    packets = queries + [pcap.answer(query, n % 6, n % 11 == 0) for n, query in enumerate(queries)]
    for client, rtt_ms, count in ("10.0.0.1", 10, 1), ("10.0.1.1", 30, 3), ("10.0.9.1", 240, 16):
        packets += [packet for n in range(count)
                    for packet in pcap.handshake(HOUR + n, client, rtt_ms)]
    (printed,) = read(tmp_path, packets)
    expected = {"median_ms": 240, "weighted_median_ms": 30, "weighted_iqr_ms": 20,
                "weighted_mean_ms": (121 * 10 + 123 * 30 + 16 * 240) / 260,
                "query_coverage": 260 / 300, "udp_answers": 280, "servfail_answers": 47,
                "nxdomain_answers": 47, "refused_answers": 46, "truncated_answers": 26}
    printed = {name: printed[name] for name in expected}
    assert printed == pytest.approx(expected, rel=0.01)
    anyrtt("read", tmp_path / "dns.pcap", "--site", "ams", "--db", database.conninfo)
    assert database.row(f"SELECT {', '.join(expected)} FROM anyrtt.site_rtt_hourly") == (
        pytest.approx(printed, rel=1e-4))


def test_an_ignored_client_is_left_out_with_its_answers(tmp_path):
    packets = []
    for client in "10.0.0.1", "10.0.0.2", "10.9.8.7", "2001:db8:1::1":
        query = pcap.query(HOUR, client)
        packets += [query, pcap.answer(query), *pcap.handshake(HOUR, client, 20)]
    flags = "--ignore-client", "10.0.0.1, 10.8.0.0/15", "--ignore-client", "::/0"
    assert [(row["udp_queries"], row["udp_answers"], row["samples"])
            for row in read(tmp_path, packets, *flags)] == [(1, 1, 1)]
    assert [row["client_address"]
            for row in read(tmp_path, packets, "--by", "sample", *flags)] == ["10.0.0.2"]
    assert "outside --ignore-client" in anyrtt(
        "read", tmp_path / "dns.pcap", *flags, "--ignore-client", "0.0.0.0/0").stderr


@pytest.mark.parametrize("text, cause", [
    ("monitor.example", "not an IPv4 or IPv6 address"), ("10.0.0.1/8", "bits set past its length"),
    ("10.0.0.0 255.0.0.0", "is a netmask"), (",", "give an address")])
def test_a_wrong_ignored_client_is_refused(text, cause):
    done = anyrtt("read", "dns.pcap", "--ignore-client", text, check=False)
    assert done.returncode == 2 and "--ignore-client" in done.stderr and cause in done.stderr
