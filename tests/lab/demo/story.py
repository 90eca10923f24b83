"""What the demo shows, with the default settings: a calm hour, a route leak, and the summary."""

import statistics
import textwrap

from lab.demo.internet import NETWORKS, PROVIDERS
from lab.demo.service import HANDSHAKES_A_MINUTE
from support import BUILD

PAGE = BUILD / "demo.html"
LEAKED = [64502, 64503, 64505]
CALM_MINUTES = 60


def say(text):
    print(text, flush=True)


def check(service):
    """Shows and returns the status line."""
    status = service.anyrtt("check").stdout.splitlines()[0]
    say(f"$ anyrtt check | head -1\n{textwrap.fill(status, 100)}")
    return status


def planted(networks):
    """The median and IQR that equal numbers of handshakes from these networks should give."""
    delays = [network.rtt_ms for network in networks] * HANDSHAKES_A_MINUTE * CALM_MINUTES
    p25, median, p75 = statistics.quantiles(delays, method="inclusive")
    return median, p75 - p25


def show_beside_planted(database, title, view, keys):
    rows = database.rows(f"""
        SELECT {', '.join(keys)}, queries, samples, median_ms, iqr_ms FROM anyrtt.{view}
        WHERE hour < date_trunc('hour', now()) ORDER BY {', '.join(keys)}""")
    assert rows, f"{view} is empty"
    say(f"\n{title} (anyrtt.{view})")
    headings = [*keys, "queries", "samples", "median_ms", "planted", "iqr_ms", "planted"]
    say("".join(f"{heading:>11}" for heading in headings))
    for row in rows:
        median, iqr = planted([network for network in NETWORKS
                               if all(getattr(network, key) == row[key] for key in keys)])
        say("".join(f"{row[key]:>11}" for key in [*keys, "queries", "samples"])
            + "".join(f"{ms:>11.1f}" for ms in (row["median_ms"], median, row["iqr_ms"], iqr)))


def calm_hour(service):
    lab = service.lab
    say(f"{len(lab.servers)} servers at {len(lab.sites)} sites run Knot and anyrttd, on XDP. "
        f"{len(NETWORKS)} prefixes in {len(PROVIDERS)} ASes query them.\n"
        "The lab's clock runs fast: the first hour takes about half a minute.")
    service.use_real_clients()
    service.play(CALM_MINUTES + 1)
    show_beside_planted(service.database, "Sites", "site_rtt_hourly", ["site", "family"])
    show_beside_planted(service.database, "ASes", "as_rtt_hourly", ["asn", "site", "family"])
    say("")
    check(service)


def route_leak(service):
    say("\nNow a route leak sends three European ASes to Sydney, over IPv4. Five minutes later:")
    for asn in LEAKED:
        service.route(asn, "syd", families=[4])
    service.play(5)
    assert check(service).startswith("CRITICAL"), "the leak was not noticed"
    service.play(3)

    say("\nThe leak is stopped, and we log that. A quarter of an hour later:")
    for asn in LEAKED:
        service.route(asn, "ams")
    service.anyrtt("event", "add", "The upstream has withdrawn the leaked route.",
                   "--site", "syd").check_returncode()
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
