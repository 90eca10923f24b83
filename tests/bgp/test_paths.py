"""What anyrtt reports of each network, beside what the routers say."""

import pytest


@pytest.mark.slow
def test_each_prefix_has_the_site_and_rtt_of_its_path(lab, service):
    lab.leak("wombat")
    lab.configure("ams", "albatross", prepends=2)
    service.play(3)
    for daemon in service.daemons:
        daemon.flush()
    rows = {row["prefix"]: row for row in service.database.rows(
        "SELECT prefix::text, site, queries, median_ms FROM anyrtt.prefix_rtt_hourly")}
    assert len(rows) == len(service.sent)
    for network, path in lab.paths().items():
        row = rows[network.prefix]
        assert (row["site"], row["queries"]) == (path.site, service.sent[network])
        assert path.rtt_ms * 0.98 <= row["median_ms"] <= path.rtt_ms + 10
