"""A prediction of optimal --passive --without, against really shutting the sessions."""

import pytest
from pytest import approx

from lab.bgp.service import NAME
from lab.bgp.topology import SITES
from support.bgp import minute_now, rows, usual_queries

pytestmark = pytest.mark.slow
OPTIMAL = ["optimal", "--passive", "--weighted", "--service", NAME]


def drain(lab, what, is_shut):
    site, _, neighbour = what.partition("/")
    for far in [neighbour] if neighbour else lab.routers[site].sessions:
        lab.session(site, far).is_shut = is_shut
    lab.routers[site].reconfigure()
    lab.converge()


class Prediction:
    def __init__(self, service, what):
        def ask(view):
            return rows(service, *OPTIMAL, "--without", what, "--by", view)
        self.prefixes = {row["vantage"]: row for row in ask("vantage")}
        self.median_ms = ask("total")[0]["median_ms"]
        self.evidence = {row["evidence"]: row["share"] for row in ask("evidence") if row["share"]}

    def share_at_the_right_site(self, paths):
        right = [network for network, path in paths.items()
                 if self.prefixes.get(network.prefix, {}).get("reaches") == path.site]
        return sum(map(usual_queries, right)) / sum(map(usual_queries, paths))


@pytest.mark.parametrize("what", [*SITES, "ams/albatross", "iad/dachshund"])
def test_a_second_drain_goes_as_the_first(lab, service, what):
    # The load is not what is predicted. With so few prefixes, its noise alone would move the
    # median from one of them to the next, up to 2 ms away.
    service.load_noise = 0
    service.play(5)
    service.end_hour()
    blind = Prediction(service, what)

    # In the hour's rows a leak looks just like a drain, and this one lasts longer.
    lab.leak("wombat")
    service.play(4)
    lab.leak("wombat", leaks=False)
    service.play(10)
    drain(lab, what, is_shut=True)
    service.play(3)
    drain(lab, what, is_shut=False)
    service.play(5)
    service.end_hour()
    learnt = Prediction(service, what)

    drain(lab, what, is_shut=True)
    since = minute_now(service)
    service.play(5)
    service.end_hour()
    real_ms, paths = rows(service, *OPTIMAL, since=since)[0]["median_ms"], lab.paths()
    for name, told in ("no drain", blind), ("one drain", learnt):
        print(f"{what}, after {name}: {told.share_at_the_right_site(paths):.1%} at the right site, "
              f"median {told.median_ms:.1f} ms for {real_ms:.1f}, by {told.evidence}")
    assert learnt.evidence == {"drain": 1} and "drain" not in blind.evidence
    assert learnt.share_at_the_right_site(paths) >= 0.95
    assert learnt.median_ms == approx(real_ms, abs=1)
    for network, path in paths.items():
        assert learnt.prefixes[network.prefix]["rtt_ms"] == approx(path.rtt_ms, abs=3, rel=0.02)
