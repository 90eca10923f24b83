"""A standby is promoted while daemons write.
docs/reference/database-setups.md says what is lost."""

import signal

import pytest

from lab import NEAR, Lab
from lab.daemon import Clock
from support import wait_for
from support.feed import HOUR
from support.postgres import Cluster, Database, Standby


def total(database, view):
    return database.value(f"SELECT coalesce(sum(udp_queries), 0) FROM anyrtt.{view}")


def configure(cluster, setting, value):
    cluster.admin().rows(f"ALTER SYSTEM SET {setting} = %s", value)
    cluster.admin().rows("SELECT pg_reload_conf()")
    wait_for(lambda: cluster.admin().value(f"SHOW {setting}") == value, setting)


class Site:
    """The daemons of two servers, which each get the same number of queries."""

    def __init__(self, lab, conninfo):
        self.lab = lab
        self.clock = Clock(lab.folder, HOUR)
        self.minutes = 0
        self.daemons = lab.start_daemons("--db", conninfo, clock=self.clock)

    def play_minute(self, queries):
        """Returns once the minute's batch is spooled or delivered."""
        def made(daemon):
            status = daemon.status()
            return status["delivered"] + status["spool_batches"]

        for server in self.lab.servers:
            self.lab.route(NEAR, server.name, 1)
            self.lab.clients.udp_queries(NEAR, queries)
        self.minutes += 1
        self.clock.set(HOUR + 60 * self.minutes + 5)
        for daemon in self.daemons:
            wait_for(lambda: made(daemon) >= self.minutes, "the minute's batch")

    def wait_until_delivered(self):
        for daemon in self.daemons:
            daemon.wait_for_status(spool_batches=0, spool_set_aside=0)


@pytest.mark.parametrize("replication, minutes_kept", [("synchronous", 10 + 20 + 40),
                                                       ("asynchronous", 10 + 40)])
def test_a_promotion_loses_only_what_the_standby_never_got(replication, minutes_kept):
    with Cluster() as primary, Lab({"ams": 2}, [NEAR]) as lab:
        old = primary.migrated_database()
        with Standby(primary) as standby:
            new = Database(standby, old.name)
            if replication == "synchronous":
                configure(primary, "synchronous_standby_names", "*")
            site = Site(lab, f"{old.conninfo} host={standby.folder},{primary.folder}")
            site.play_minute(10)
            site.wait_until_delivered()
            standby.catch_up()

            configure(standby, "primary_conninfo", "")
            wait_for(lambda: not primary.admin().rows("TABLE pg_stat_replication"), "the cut")
            site.play_minute(20)
            if replication == "asynchronous":
                site.wait_until_delivered()
            else:
                wait_for(lambda: primary.admin().rows(
                    "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'SyncRep'"), "a commit")
            primary.stop()
            site.play_minute(40)
            standby.promote()
            for daemon in site.daemons:
                daemon.signal(signal.SIGUSR1)
            wait_for(lambda: total(new, "prefix_rtt_hourly") == 2 * 70, "the hours")
            site.wait_until_delivered()
            for view in "site_rtt_hourly", "as_rtt_hourly", "as_rtt_5min":
                assert total(new, view) == 2 * 70
            assert total(new, "site_rtt_minutely") == 2 * minutes_kept
