"""Traffic through random kills of the daemon and of the database."""

import itertools
import random
import time

import pytest

from lab import Network
from lab.daemon import Clock
from support.feed import HOUR

LEVELS = ["site_rtt_minutely", "as_rtt_5min", "as_rtt_hourly", "prefix_rtt_hourly"]


class Ledger:
    """Moves the clock on a minute at a time, and sends each minute from a prefix and an AS of its
    own, so that every level shows whether that minute is there, and how often."""

    QUERIES = 3

    def __init__(self, server):
        self.server = server
        self.minutes = itertools.count()
        self.clock = Clock(server.folder, HOUR)
        self.sent = []
        self.table = server.folder / "minutes.txt"
        self.table.write_text("".join(f"10.{10 + i // 250}.{i % 250}.0/24 {i + 1}\n"
                                      for i in range(2000)))

    def send_minute(self, daemon):
        minute = next(self.minutes)
        steps = daemon.status()["clock_steps"]
        self.clock.set(HOUR + minute * 60 + 1)
        daemon.wait_for_status(clock_steps=steps + 1)
        network = Network(f"10.{10 + minute // 250}.{minute % 250}.0/24", 0, "ams", 0)
        self.server.lab.route(network, "ams", 0)
        self.server.lab.clients.udp_queries(network, self.QUERIES)
        self.sent.append(minute)

    def found(self, database):
        """For each level, the queries of each minute."""
        keys = {"site_rtt_minutely": f"(extract(epoch FROM minute) - {HOUR}) / 60 + 1"}
        return {view: {int(row["key"]) - 1: row["queries"] for row in database.rows(
            f"SELECT {keys.get(view, 'asn')} AS key, sum(queries) AS queries FROM anyrtt.{view} "
            "WHERE queries > 0 GROUP BY 1")} for view in LEVELS}


@pytest.mark.parametrize("kills", [10, pytest.param(50, marks=pytest.mark.slow)])
def test_random_kills_double_nothing_and_lose_a_minute_at_most(server, own_cluster, kills):
    rng = random.Random(kills)
    database = own_cluster.migrated_database()
    ledger = Ledger(server)
    ledger.clock.set(HOUR - 60)
    daemon = server.start_daemon("--asn", ledger.table, database=database, clock=ledger.clock)
    may_be_lost = set()
    for _ in range(kills):
        for _ in range(rng.randrange(2, 6)):
            ledger.send_minute(daemon)
            daemon.wait_for_status(spool_in_memory=0)
        kills_daemon = rng.random() < 0.5
        # The next minute's start sets writing and delivery going; the kill lands in the middle.
        ledger.clock.step(60)
        next(ledger.minutes)
        time.sleep(rng.uniform(0, 0.08))
        if kills_daemon:
            daemon.kill()
            may_be_lost.add(ledger.sent[-1])
            daemon.start()
        else:
            own_cluster.stop()
            own_cluster.start()
    daemon.stop()
    daemon.start().wait_for_status(spool_batches=0, spool_set_aside=0)
    for view, found in ledger.found(database).items():
        assert set(found.values()) == {Ledger.QUERIES}, view
        assert set(ledger.sent) - may_be_lost <= set(found) <= set(ledger.sent), view
        print(f"{view}: {len(found)} of {len(ledger.sent)} minutes; {len(may_be_lost)} at risk")
    assert database.value("SELECT sum(queries) FROM anyrtt.site_rtt_hourly") in range(
        3 * (len(ledger.sent) - len(may_be_lost)), 3 * len(ledger.sent) + 1)
