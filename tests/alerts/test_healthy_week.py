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


@pytest.mark.parametrize("source, seed, every", [
    ("hours", 1, 401),
    pytest.param("capture", 2, 7, marks=pytest.mark.slow),
    pytest.param("daemon", 3, 13, marks=pytest.mark.slow)])
def test_healthy_week_gives_no_alert(database, load, fired, source, seed, every):
    load(healthy(seed), WEEK, source)
    assert database.value("SELECT sum(samples) FROM anyrtt.site_rtt_hourly") > 250_000
    assert fired(range(0, WEEK, every)) == {}
