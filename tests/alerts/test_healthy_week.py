"""Tides in traffic and in RTT, sparse sites, stray samples and restarts give no alert."""

import math
import random

import pytest

from support.history import Flow, poisson

DAY = 24 * 60
WEEK = 7 * DAY


def healthy(seed):
    generator = random.Random(seed)
    outages = {(site, start + minute) for site in ("ams", "syd", "nbo")
               for start in generator.sample(range(WEEK), 15)
               for minute in range(generator.randint(1, 5))}

    def traffic(minute):
        tide = math.sin(minute * 2 * math.pi / DAY)
        flows = [Flow(site, asn, rtt_ms, poisson(generator, samples), poisson(generator, udp),
                      family, sigma)
                 for site, asn, family, rtt_ms, sigma, samples, udp in [
                     ("ams", 1136, 4, 18 - 5 * tide, 0.7, 15 + 9 * tide, 10 + 7 * tide),
                     ("ams", 2914, 4, 600, 0.5, 0.3, 0),
                     ("ams", 1136, 6, 25, 0.8, 1, 1),
                     ("syd", 1221, 4, 60 + 20 * tide, 0.3, 12 - 8 * tide, 10 - 7 * tide),
                     ("nbo", 3215, 4, 70, 0.6, 0.6 + 0.5 * tide, 0.6 + 0.5 * tide),
                     ("nbo", 3215, 6, 200, 0.5, 0.02, 0.05)]]
        return [flow for flow in flows if (flow.site, minute) not in outages]
    return traffic


@pytest.mark.parametrize("source, seed, days", [
    ("hours", 1, 1),
    pytest.param("capture", 2, 7, marks=pytest.mark.slow),
    pytest.param("daemon", 3, 7, marks=pytest.mark.slow)])
def test_healthy_days_give_no_alert(database, load, source, seed, days):
    load(healthy(seed), days * DAY, source)
    assert database.value("SELECT sum(samples) FROM anyrtt.site_rtt_hourly") > 35_000 * days
    assert database.value("SELECT count(*) FROM anyrtt_store.judgement") == days * DAY
    assert database.rows("SELECT started, kinds, message FROM anyrtt.incident_log") == []
