"""Runs the SQL of the docs as a reader, on planted traffic."""

import re
import time

import pytest

from support import ROOT, anyrtt
from support.scenario import Scenario


def recipes(page):
    """{heading: SQL}"""
    sections = re.split(r"^#+ ", (ROOT / "docs" / page).read_text(), flags=re.M)
    return {section.split("\n")[0]: match[1] for section in sections
            if (match := re.search(r"```sql\n(.*?)```", section, re.S))}


def test_recipes(database, tmp_path):
    scenario = Scenario(start=int(time.time()) // 3600 * 3600 - 3600, hours=1)
    scenario.add("ns1", 64500, "NL", "ams", [10, 10, 40], samples=20, queries=30, jitter=0)
    scenario.add("ns1", 64500, "NL", "gru", [200], family=6, samples=20, queries=25, lost=5,
                 jitter=0)
    scenario.load(database, tmp_path)
    anyrtt("db", "grant", "cook", "--reader", "--db", database.conninfo)
    rows = {heading: database.as_role("cook").rows(sql)
            for page in ("recipes.md", "reference/reports.md")
            for heading, sql in recipes(page).items()}
    assert len(rows) >= 15 and all(rows.values())

    def column(heading, name):
        return pytest.approx(sorted(float(row[name]) for row in rows[heading]), rel=0.01)

    assert column("One AS's median over a week", "median_ms") == [10, 200]
    assert column("The share of handshakes within 50 ms", "share") == [0.75]
    assert column("A site's distribution, to plot", "fraction") == [2 / 3, 1]
    assert column("Distinct resolvers over all services", "resolvers") == [16]
    assert column("Busy ASes whose IPv6 is slower than their IPv4", "ipv6_ms") == [200]
    assert column("Where SYN-ACKs get lost", "retransmit_rate") == [0, 0.2]
    for table in "authserver", "anycastsites", "hypergiants":
        assert column(table, "avg_rtt") == [20, 200] and column(table, "nqueries") == [50, 150]
