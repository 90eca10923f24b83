"""Real captures from other projects, against rows that were computed from tshark's fields."""

import csv

import pytest

from support import anyrtt_rows, real_captures, shared_data

FOLDER = shared_data("captures")
FILES = real_captures()
ENDS = ("client_address", "client_port", "server_address", "server_port", "outcome")


def read(name, *flags):
    return anyrtt_rows("read", FOLDER / name, "--port", FILES[name]["ports"], "--asn", "none",
                       *flags)


def handshakes(rows):
    return sorted(([str(row[key]) for key in ENDS], float(row["rtt_us"] or 0)) for row in rows)


@pytest.mark.parametrize("name", FILES)
def test_handshakes_and_queries(name):
    with open(FOLDER / f"{name.split('.')[0]}.expected.csv") as rows:
        expected = handshakes(csv.DictReader(rows))
    found = handshakes(read(name, "--by", "sample"))
    assert [ends for ends, _ in found] == [ends for ends, _ in expected]
    assert [rtt for _, rtt in found] == pytest.approx([rtt for _, rtt in expected], abs=1)

    totals = read(name)
    for column, listed in (("udp_queries",) * 2, ("retransmitted",) * 2, ("samples", "ok")):
        assert sum(row[column] for row in totals) == int(FILES[name][listed])
