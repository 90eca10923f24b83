"""Load time and memory of a full AS table, and the cost of a lookup."""

import gzip
import random
import socket
import tempfile
from pathlib import Path

from support import ANYRTT, BUILD, run

V4_ROUTES, V6_ROUTES, ASES = 1_060_000, 240_000, 80_000
GOAL_SECONDS, GOAL_MB = 1, 64
LIBLOC = "/usr/share/libloc-location/location.db"


def full_table():
    """(family, first address, length, AS), in order. Most are /24 or /48, as on the Internet."""
    chance = random.Random(1)
    for block in sorted(chance.sample(range(1 << 16, 224 << 16), V4_ROUTES)):
        length = max(24 - ((block & -block).bit_length() - 1), 16)
        yield socket.AF_INET, block << 8, length, chance.randint(1, ASES)
    for block in sorted(chance.sample(range(0x2a00 << 32, 0x2a10 << 32), V6_ROUTES)):
        yield socket.AF_INET6, block << 80, 48, chance.randint(1, ASES)


def address(family, number):
    return socket.inet_ntop(family, number.to_bytes(4 if family == socket.AF_INET else 16, "big"))


def write_tables(folder):
    pfx2as, ranges = [], []
    for family, first, length, asn in full_table():
        last = first + (1 << (32 if family == socket.AF_INET else 128) - length) - 1
        start = address(family, first)
        pfx2as.append(f"{start}\t{length}\t{asn}\n")
        ranges.append(f"{start}\t{address(family, last)}\t{asn}\tNL\tEXAMPLE-{asn} Networks Ltd\n")
    (folder / "pfx2as").write_text("".join(pfx2as))
    random.Random(1).shuffle(pfx2as)
    (folder / "pfx2as, shuffled").write_text("".join(pfx2as))
    (folder / "iptoasn with names, gzip").write_bytes(gzip.compress("".join(ranges).encode(), 1))


def load(*flags):
    """Processor seconds and peak resident MB of the whole program, the best of three runs."""
    def once():
        done = run("/usr/bin/time", "-f", "%U %S %M", ANYRTT, "asn", "lookup", "10.0.0.1", *flags)
        user, system, kib = map(float, done.stderr.split()[-3:])
        return user + system, kib * 1024 / 1e6
    return min(once() for _ in range(3))


def lookup_ns(*arguments):
    return float(run(BUILD / "tools" / "asn_speed", *arguments).stdout)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_tables(folder)
        print(f"{V4_ROUTES + V6_ROUTES} routes; goals: about {GOAL_SECONDS} s, under {GOAL_MB} MB")
        for path in sorted(folder.iterdir()):
            seconds, megabytes = load("--asn", path)
            print(f"  {path.name}: {seconds:.2f} s ({seconds / GOAL_SECONDS:.2f} of the goal), "
                  f"{megabytes:.0f} MB ({megabytes / GOAL_MB:.2f} of the goal)")
        for label, flags in (("no table", ["--asn", "none"]), ("the default table", [])):
            print("  {}: {:.2f} s, {:.0f} MB".format(label, *load(*flags)))
        peer = lookup_ns(LIBLOC, "libloc")
        print(f"a lookup; libloc's own takes {peer:.0f} ns; goal: under 1.00 of that")
        for label, path in (("pfx2as", folder / "pfx2as"), ("libloc", LIBLOC)):
            ns = lookup_ns(path)
            print(f"  {label}: {ns:.0f} ns ({ns / peer:.2f})")


if __name__ == "__main__":
    main()
