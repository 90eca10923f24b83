"""Four hours of March 2026, with a fault of each kind, planned work and a gap in the watch."""

from dataclasses import dataclass, replace

from support import anyrtt, history
from support.history import CROWD, Flow, moment

MINUTES_IN_MARCH = 31 * 1440
END = 240
STARTS = {"gone": 70, "failed": 100, "dead": 130}
FAULTS = {"gone": 15, "failed": 12, "dead": 9}  # their minutes
WORK, PLANNED = 160, 10
GAP = range(200, 205)


@dataclass
class Truth:
    queries: int = 0
    lost: int = 0
    planned: int = 0
    watched: int = 0
    timed: int = 0
    fast: int = 0


@dataclass
class Month:
    database: object
    truth: Truth


def usual(minute):
    """Orange takes a detour throughout, and DTAG until the last hour. Each has fast IPv6."""
    def flow(site, asn, rtt_ms, udp=95, **more):
        return Flow(site, asn, rtt_ms, samples=5, udp=udp, **more)

    return [flow("syd", 3215, 250),
            flow("syd", 3320, 250) if minute < 180 else flow("fra", 3320, 9),
            flow("fra", 3215, 12, 5, family=6), flow("fra", 3320, 9, 5, family=6),
            flow("fra", 1136, 9), flow("syd", 1221, 20), flow("iad", 7922, 25, 295),
            *(flow("fra", asn, 15, 45) for asn in CROWD[:4])]


def fault_at(minute):
    kinds = [kind for kind, start in STARTS.items() if 0 <= minute - start < FAULTS[kind]]
    return kinds[0] if kinds else None


def as_it_goes(flow, minute):
    """Clients that get no good answer ask twice."""
    fault = fault_at(minute)
    if fault == "gone" and flow.site == "iad":
        return replace(flow, udp=0, samples=0)
    if fault == "dead" or 0 <= minute - WORK < PLANNED and flow.site == "syd":
        return replace(flow, answered=0, udp=2 * flow.udp)
    if fault == "failed" and flow.site == "fra":
        return replace(flow, rcode=2)
    return flow


def played_month(database, folder):
    truth = Truth()

    def traffic(minute):
        if minute in GAP:
            return []
        truth.watched += 1
        flows = [as_it_goes(flow, minute) for flow in usual(minute)]
        for due, flow in zip(usual(minute), flows):
            queries = due.udp + due.samples
            truth.queries += queries
            truth.lost += queries * (flow != due and fault_at(minute) is not None)
            truth.planned += queries * (flow != due and fault_at(minute) is None)
            truth.timed += flow.udp + flow.samples
            truth.fast += (flow.udp + flow.samples) * (flow.rtt_ms <= 100)
        return flows

    history.load(database, folder, traffic, END, "daemon")
    anyrtt("event", "add", "New transit", "--site", "iad", "--at",
           moment(STARTS["gone"]).isoformat(), "--db", database.conninfo)
    anyrtt("event", "add", "New router", "--site", "syd", "--mute", "--at",
           moment(WORK).isoformat(), "--until", f"{PLANNED + 5}m", "--db", database.conninfo)
    history.judge(database, END)
    return Month(database, truth)
