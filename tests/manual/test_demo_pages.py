"""The tutorial, and the pages of the guide that go on in its lab. That runs `make demo` too. The
tutorial is the part of the BGP lab that CI runs."""

import re

import pytest
from pytest import approx

from lab.bgp.topology import NETWORKS, distance_ms
from support import BUILD, ROOT, guide, need_root
from support.bgp import usual_queries

SHELL = f"""
sudo() {{ "$@"; }}
make() {{ command make -C {ROOT} "$@"; }}
systemctl() {{ test -f {ROOT}/systemd/$3; }}
trap 'make demo-stop' EXIT
"""


def planted_change_ms():
    queries = [(network.asn, usual_queries(network)) for network in NETWORKS if network.family == 4]
    moved = sum(count for asn, count in queries if asn == 64504)
    return -distance_ms("ams", "iad") * moved / sum(count for _, count in queries)


def follow(folder, pages):
    """Returns what each page has printed. The lab is removed last."""
    need_root()
    steps = sorted(guide.steps(pages), key=lambda step: "demo-stop" in step.command)
    (folder / "build").symlink_to(BUILD)
    results = guide.type_in(steps, SHELL, [("/etc/anyrtt", folder)], cwd=folder)
    guide.assert_as_shown(steps, results)
    return {page: "".join(text for step, (text, _) in zip(steps, results) if step.page == page)
            for page in pages}


def test_the_tutorial_ends_in_a_fixed_route(tmp_path):
    printed = follow(tmp_path, ["tutorial"])["tutorial"]
    assert re.findall(r" critical +(\w+:\S+)", printed) == ["neighbour:syd/wombat"]
    assert float(re.search(r" better +(\S+)", printed)[1]) == approx(planted_change_ms(), rel=0.3)
    assert "Dachshund DSL" in (BUILD / "demo.html").read_text()
    assert "Dachshund DSL" in (tmp_path / "dachshund.html").read_text()


@pytest.mark.slow
def test_a_page_is_answered_a_change_undone_and_the_month_accounted_for(tmp_path):
    printed = follow(tmp_path, guide.IN_THE_DEMO)
    assert "CRITICAL: 1 incident" in printed["on-call"]
    assert "Baguette Fibre" in (tmp_path / "ticket.html").read_text()
    assert "ams/beluga" in (tmp_path / "month.html").read_text()
