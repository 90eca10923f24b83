"""The demo's last act: a route leak sends Europe to Sydney, and `anyrtt check` says so.

The alerts keep their default settings. To spare the wait, the daemons' clock is moved on."""

import time
from datetime import datetime, timezone

from lab import NETWORKS
from support import anyrtt, anyrtt_rows

LEAK_MINUTE, LAST_MINUTE = 60, 65
LEAKED = [network for network in NETWORKS if (network.site, network.family) == ("ams", 4)]
DETOUR_MS = 270


def first_moment():
    """The start of five minutes, early enough for the story to end in the past."""
    return (time.time() // 300 - LAST_MINUTE // 5 - 1) * 300


def play_minutes(lab, clock, start, minutes):
    for minute in minutes:
        clock.set(start + minute * 60 + 1)
        time.sleep(0.3)  # for the daemons to notice
        lab.clients.tcp_queries(NETWORKS, 10, hosts=8, at_once=32)


def check(lab, database, moment):
    for server in lab.servers:
        server.daemon.flush()
    at = datetime.fromtimestamp(moment, timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")
    words = "check", "--at", at, "--db", database.conninfo
    done = anyrtt(*words, check=False)
    print(f"$ anyrtt check --at {at}\n{done.stdout}{done.stderr}", end="", flush=True)
    return anyrtt_rows(*words, check=False)


def leak_and_alert(lab, database, clock, start):
    print("\nThe daemons' clock now skips an hour, and then runs a minute in about a second.")
    play_minutes(lab, clock, start, range(LEAK_MINUTE - 3, LEAK_MINUTE))
    assert check(lab, database, start + LEAK_MINUTE * 60) == []

    ases = sorted({network.asn for network in LEAKED})
    print(f"\nA route leak sends {' and '.join(f'AS{asn}' for asn in ases)} from ams to syd over "
          f"IPv4, {DETOUR_MS} ms further. Five minutes later:", flush=True)
    for network in LEAKED:
        lab.route(network, "syd", network.rtt_ms + DETOUR_MS)
    play_minutes(lab, clock, start, range(LEAK_MINUTE, LAST_MINUTE))
    (jump,) = [row for row in check(lab, database, start + LAST_MINUTE * 60)
               if row["kind"] == "latency_jump"]
    assert (jump["site"], jump["family"]) == ("syd", 4)
    assert sorted(one["asn"] for one in jump["top_ases"]) == ases

    for network in LEAKED:
        lab.route(network, network.site, network.rtt_ms)
    clock.set(time.time())
