"""What the demo shows, with the default settings: a calm hour, a route leak, and the summary."""

import statistics
import textwrap

from lab.bgp.service import HANDSHAKES_A_MINUTE
from lab.bgp.topology import NETWORKS
from lab.clients import dnsperf_figures
from support import BUILD

PAGE = BUILD / "demo.html"
CALM_MINUTES = 60


def say(text):
    print(text, flush=True)


def check(service):
    """Shows and returns the status line."""
    status = service.anyrtt("check").stdout.splitlines()[0]
    say(f"$ anyrtt check | head -1\n{textwrap.fill(status, 100)}")
    return status


def use_real_clients(clients):
    """Every prefix gets the same number of handshakes, so the planted quartiles are known."""
    load = clients.start_dnsperf(NETWORKS[0], 20, host=2)
    for network in NETWORKS:
        clients.kdig(network, "+tcp", "kdig.example")
    assert clients.resolve(clients.start_unbound(NETWORKS[0], host=3), "unbound.example")
    assert dnsperf_figures(load)["completed"] > 0


def planted(paths):
    """The median and IQR that equal numbers of handshakes over these paths should give."""
    delays = [path.rtt_ms for path in paths] * HANDSHAKES_A_MINUTE * CALM_MINUTES
    p25, median, p75 = statistics.quantiles(delays, method="inclusive")
    return median, p75 - p25


def show_beside_planted(service, title, view, keys):
    rows = service.database.rows(f"""
        SELECT {', '.join(keys)}, queries, samples, median_ms, iqr_ms FROM anyrtt.{view}
        WHERE hour < date_trunc('hour', now()) ORDER BY {', '.join(keys)}""")
    assert rows, f"{view} is empty"
    truths = [({"site": path.site, "neighbour": path.way_in, "asn": network.asn,
                "family": network.family}, path) for network, path in service.lab.paths().items()]
    say(f"\n{title} (anyrtt.{view})")
    headings = [*keys, "queries", "samples", "median_ms", "planted", "iqr_ms", "planted"]
    say("".join(f"{heading:>11}" for heading in headings))
    for row in rows:
        median, iqr = planted([path for truth, path in truths
                               if all(truth[key] == row[key] for key in keys)])
        say("".join(f"{row[key]:>11}" for key in [*keys, "queries", "samples"])
            + "".join(f"{ms:>11.1f}" for ms in (row["median_ms"], median, row["iqr_ms"], iqr)))


def calm_hour(service):
    lab = service.lab
    say(f"{len(lab.sites)} sites run Knot and anyrttd, and announce one address by BGP: to two "
        "transits, a few peers and an\n"
        f"exchange. {len(NETWORKS)} prefixes query them, over {len(lab.routers)} routers that run "
        "BIRD. 'planted' is the delay of the\n"
        "links that BIRD has chosen. The lab's clock runs fast: the first hour takes about half a "
        "minute.")
    use_real_clients(lab.clients)
    service.play(CALM_MINUTES + 1)
    show_beside_planted(service, "Sites", "site_rtt_hourly", ["site", "family"])
    show_beside_planted(service, "BGP neighbours", "neighbour_rtt_hourly",
                        ["site", "neighbour", "family"])
    show_beside_planted(service, "ASes", "as_rtt_hourly", ["asn", "site", "family"])
    say("")
    check(service)


def route_leak(service):
    say("\nNow wombat, a peer in Sydney, leaks our route to its peers in Europe. "
        "Five minutes later:")
    service.lab.leak("wombat")
    service.play(5)
    status = check(service)
    assert status.startswith("CRITICAL") and "wombat" in status, "the leak was not traced"
    service.play(3)

    say("\nThe leak is stopped, and we log that. A quarter of an hour later:")
    service.lab.leak("wombat", leaks=False)
    service.anyrtt("event", "add", "Wombat has withdrawn the leaked route.",
                   "--site", "syd", "--neighbour", "wombat").check_returncode()
    service.play(16)


def summarise(service):
    """Returns what the terminal shows."""
    text = service.anyrtt("report", "summary")
    page = service.anyrtt("report", "summary", "--incidents-from", "1d", "--format", "html")
    assert (text.returncode, page.returncode) == (0, 0), text.stdout + page.stdout
    PAGE.write_text(page.stdout)
    say(f"$ anyrtt report summary\n{text.stdout}\nThe same as a page of charts: {PAGE.as_uri()}")
    return text.stdout


def tell(service):
    calm_hour(service)
    route_leak(service)
    return summarise(service)
