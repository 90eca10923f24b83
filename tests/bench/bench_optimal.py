"""anyrtt optimal on 10,000 vantage points by 150 sites, and the reader of Atlas results."""

import math
import random
import sys
import tempfile
from pathlib import Path

from support import ANYRTT, atlas, run

VANTAGES, SITES, RESULTS = 10_000, 150, 200_000
SPLIT_CSV = "import csv, sys\nfor row in csv.reader(open(sys.argv[1])): pass"
PARSE_JSON = "import json, sys\nfor line in open(sys.argv[1]): json.loads(line)"


def write_matrix(path):
    """Points on a plane, with detours of up to a half. Half are routed at random."""
    chance = random.Random(1)
    sites = [(chance.uniform(0, 300), chance.uniform(0, 150)) for _ in range(SITES)]
    with open(path, "w") as file:
        file.write("vantage,site,rtt_ms,chosen\n")
        for vantage in range(VANTAGES):
            here = chance.uniform(0, 300), chance.uniform(0, 150)
            rtts = [1 + math.dist(here, site) * chance.uniform(1, 1.5) for site in sites]
            chosen = chance.randrange(SITES) if vantage % 2 else rtts.index(min(rtts))
            file.writelines(f"v{vantage},s{site},{rtt:.3f},{int(site == chosen)}\n"
                            for site, rtt in enumerate(rtts))


def cost(*command):
    """Processor seconds and peak resident MB, the best of three runs."""
    def once():
        user, system, kib = map(float, run("/usr/bin/time", "-f", "%U %S %M", *command)
                                .stderr.split()[-3:])
        return user + system, kib * 1024 / 1e6
    return min(once() for _ in range(3))


def show(label, figures, peer, goal):
    print(f"  {label}: {figures[0]:.2f} s, {figures[1]:.0f} MB "
          f"({figures[0] / peer:.1f} of that; goal: under {goal})")


def main():
    with tempfile.TemporaryDirectory() as name:
        matrix, results = Path(name) / "matrix.csv", Path(name) / "results.json"
        write_matrix(matrix)
        peer, _ = cost(sys.executable, "-c", SPLIT_CSV, matrix)
        print(f"{VANTAGES} vantage points by {SITES} sites; Python's csv splits it in {peer:.2f} s")
        for label, flags, goal in [("the default row", [], 3), ("--by site", ["--by", "site"], 3),
                                   ("--by k, every k", ["--by", "k"], 15)]:
            show(label, cost(ANYRTT, "optimal", "--matrix", matrix, *flags), peer, goal)

        atlas.write(results, (atlas.dns(1 + i % VANTAGES, f"ns{i % 50}", i % 997 / 3)
                              for i in range(RESULTS)))
        peer, _ = cost(sys.executable, "-c", PARSE_JSON, results)
        print(f"{RESULTS} DNS results; Python's json parses them in {peer:.2f} s")
        show("nodes list", cost(ANYRTT, "nodes", "list", results), peer, 4)


if __name__ == "__main__":
    main()
