"""What captures say of a server's UDP answers, and when they say that they do not know."""

import pytest

from support import anyrtt, pcap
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
