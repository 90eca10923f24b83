"""The most extreme rows that a site's writer can get past the checks of ingest.

    accepted = submit_extremes(database, seed, hours)

Each column is drawn from its edges, with no regard for the others. Some edges lie beyond what the
checks allow, so that a check that is loosened lets them in. Each row is a batch of its own."""

import collections
import random

import psycopg2

from support.staging import KINDS, submit

SITE = "odd"
INT32_MAX = 2**31 - 1
COUNT_MAX = 10**12 - 1
LAST_BUCKET = 1727
# The first two are in the fleet and the worlds, so that sound and extreme rows meet.
ASNS = [4200000001, 64501, 0, 1, 2**32 - 1]
COUNTS = [0, 0, 1, 30, INT32_MAX, INT32_MAX + 1, COUNT_MAX]
SMALL_COUNTS = [0, 1, 30, INT32_MAX]
RTTS_MS = [0, 0.001, 20, 4_999_999]
PREFIXES = {4: ["240.0.0.0/24", "0.0.0.0/24", "255.255.255.0/24", "2000::/24", None],
            6: ["2001:db8::/56", "::/56", "ffff:ffff:ffff:ff00::/56", None]}
TEXTS = ["", "x" * 200, "%s'\"<b>\\\n\x1b[2J"]
COUNTRIES = ["NL", "US", "é", "<'", "  ", None]


def entry(bucket, count):
    return bucket * 10**12 + count


HISTOGRAMS = [[], [entry(0, 1)], [entry(600, 30)], [entry(600, 0)], [entry(0, COUNT_MAX)],
              [entry(LAST_BUCKET, COUNT_MAX)], [entry(LAST_BUCKET, INT32_MAX), entry(1, 1)],
              [entry(5, COUNT_MAX)] * 3, [entry(LAST_BUCKET, COUNT_MAX)] * (LAST_BUCKET + 1),
              [entry(bucket, COUNT_MAX) for bucket in range(0, LAST_BUCKET, 50)], [None]]
SKETCHES = [None, "", "0" * 18, "1" * 18, "1" * 18 * 128, "1" * 4096, "1" * 4096 * 30,
            "1" * 129 + "0" * (4096 * 2 - 129), "1" * 4096 * 31, "1" * 17]
AS_LISTS = [[], [0], [-2**31], [INT32_MAX, INT32_MAX], [None]]


class Extremes:
    def __init__(self, seed, services):
        self.pick = random.Random(seed).choice
        self.services = [*services, *services, *services, *TEXTS]

    def several(self, values, count):
        return [self.pick(values) for _ in range(count)]

    def counts(self):
        return {"samples": self.pick(COUNTS), "retransmitted": self.pick(COUNTS),
                "udp_queries": self.pick(COUNTS), "unfinished": self.pick([None, *COUNTS]),
                "histogram": self.pick(HISTOGRAMS)}

    def totals(self):
        answers = self.pick(COUNTS)
        return {"lost_samples": self.pick(COUNTS), "observed_ms": self.pick([60_000, *COUNTS]),
                "asns": self.pick(AS_LISTS), "weighted_histogram": self.pick([None, *HISTOGRAMS]),
                "answer_counts": self.pick([None, [answers, *self.several([0, answers], 4)]])}

    def networks(self, family):
        count = self.pick([0, 1, 3])
        samples = self.several(SMALL_COUNTS, count)
        rtts = [self.pick(RTTS_MS) if sampled else None for sampled in samples]
        return {"network_prefixes": self.several([family, family - 2**60, family - 2**40], count),
                "network_asns": self.several(ASNS, count),
                "network_countries": self.several(["NL", "é", None], count),
                "network_queries": self.several([1, 30, 9.9e11], count),
                "network_samples": samples,
                "network_retransmitted": self.several(SMALL_COUNTS, count),
                "network_p25_ms": [rtt and self.pick([0, rtt]) for rtt in rtts],
                "network_median_ms": rtts,
                "network_p75_ms": [rtt and self.pick([rtt, RTTS_MS[-1]]) for rtt in rtts]}

    def routes(self):
        routes = sorted({self.pick(ASNS) << 31 | self.pick([0, 350, 676]) << 21
                         for _ in range(self.pick([0, 1, 4]))})
        queries = self.several([1, 30, 9.9e11, 9.9e11], len(routes))
        samples, retransmitted = ([self.pick([0, 1, int(min(most, INT32_MAX))]) for most in queries]
                                  for _ in range(2))
        return {"route_threshold": self.pick([0, 0, 0, 1, 9e11, 2e21]), "routes": routes,
                "route_queries": queries, "route_samples": samples,
                "route_retransmitted": retransmitted,
                "route_unfinished": self.several(SMALL_COUNTS, len(routes)),
                "route_rtt_ms": [self.pick(RTTS_MS) if sampled else None for sampled in samples]}

    def exits(self):
        count = self.pick([0, 1, 3])
        return {"exits": self.several([0, 1, 2, 2047], count),
                "weighted_histogram": self.counts()["histogram"],
                **{f"exit_{name}": self.several(COUNTS, count)
                   for name in ("samples", "retransmitted", "unfinished")}}

    def row(self, kind):
        family = self.pick([4, 4, 6])
        service = {"service": self.pick(self.services), "family": family}
        minute = {"offset_s": 60 * self.pick([0, *range(50, 60)])}
        period = {"offset_s": 300 * self.pick([0, 10, 11])}
        asn = {"asn": self.pick([None, *ASNS])}
        country = {"country": self.pick(COUNTRIES)}
        counts = {**service, **self.counts(), "neighbour": self.pick([None, 1, 2]),
                  "neighbour_queries": self.pick([None, *COUNTS])}
        sketch = {"sketch": self.pick(SKETCHES)}
        name = {"name": self.pick(TEXTS)}
        return kind, {
            "report": {**minute, "observed_ms": self.pick(COUNTS),
                       "dropped_batches": self.pick(COUNTS)},
            "service_minute": {**minute, **counts, **sketch, **self.totals()},
            "as_period": {**period, **asn, **counts, **sketch},
            "service_hour": {**counts, **sketch, **self.totals()},
            "as_hour": {**asn, **counts, **sketch},
            "prefix_hour": {**asn, **country, **counts, "prefix": self.pick(PREFIXES[family])},
            "as_name": {**asn, **name},
            "soliciting": {**minute, **service, "solicit_counts": self.several(SMALL_COUNTS, 4)},
            "country_hour": {**service, **country, **sketch},
            "network_minute": {**minute, **service, **self.networks(family)},
            "network_hour": {**service, **self.networks(family)},
            "problem": {**minute, **name, "message": self.pick(TEXTS),
                        "since_s": self.pick([0, 253402300800])},
            "route_minute": {**minute, **service, **self.routes()},
            "neighbour": {**name, "neighbour": self.pick([1, 2047])},
            "neighbour_minute": {**minute, **counts, **sketch, **self.exits()},
            "neighbour_hour": {**counts, **sketch, **self.exits()},
        }[kind]


def submit_extremes(database, seed, hours, services=("ns",), rounds=30):
    """Into the last minutes of the given hours. Returns how many rows of each kind went in."""
    extremes = Extremes(seed, services)
    accepted = collections.Counter()
    named = [("neighbour", {"name": f"peer{number}", "neighbour": number}) for number in (1, 2)]
    connection = database.connect()
    for kind in [*KINDS] * rounds:
        try:
            submit(connection, [*named, extremes.row(kind)],
                   site=extremes.pick([SITE, SITE, SITE + "er"]),
                   hour=extremes.pick(hours),
                   sequence=0 if "hour" in kind else extremes.pick([0, 1]))
            accepted[kind] += 1
        except (psycopg2.DataError, psycopg2.errors.NotNullViolation):
            pass
    connection.close()
    return accepted
