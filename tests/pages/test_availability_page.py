"""The month's account, opened in Chromium and in the terminal."""

import pytest

from support import anyrtt, pages
from support.history import moment
from support.months import FAULTS, played_month


def test_a_month_without_data_is_not_up(database, show):
    page = show("report", "availability", "--db", database.conninfo)
    assert page.texts(".badge") == ["Incomplete"] and "100%" not in page.texts("main")[0]


@pytest.mark.slow
def test_the_page_and_the_table_of_a_month(database, show, tmp_path):
    truth = played_month(database, tmp_path).truth
    anyrtt("event", "add", pages.HOSTILE[1], "--at", moment(-600).isoformat(),
           "--db", database.conninfo)
    anyrtt("db", "maintain", "--db", database.conninfo)
    arguments = "report", "availability", "--month", "2026-03", "--db", database.conninfo
    page = show(*arguments)
    tiles = pages.tiles(page)
    assert page.texts("h1") == ["March 2026"] and tiles["Down"] == f"{FAULTS['dead']} min"
    assert abs(float(tiles["Queries served"][:-1]) - 100 * (1 - truth.lost / truth.queries)) < 1
    assert page.texts(".state .badge") == ["Not watched"]
    assert page.texts("#incidents bdi")[:3] == ["site iad", "site fra", "service ns"]
    assert page.texts("#incidents small")[0] == f"1 Mar 13:13, for {FAULTS['gone']} min"
    assert page.texts("#changes .badge") == ["Not judged", "Worse", "Planned work"]
    assert page.texts("#changes li p")[0] == pages.HOSTILE[1]
    assert set(page.texts("#findings .badge")) == {"Remains", "Mended"}
    assert "not ICANN's own probing" in page.texts("#speed .about")[0]
    table = anyrtt(*arguments).stdout
    assert tiles["Queries served"] in table and max(map(len, table.splitlines())) <= 100
    assert all(word in table for word in ("2026-02", "site:fra", "worse", "mended", "ICANN"))
