"""anyrtt read beside tcpdump and the decompressors, and its memory on ten times the input."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from support import ANYRTT, BUILD, run

PACKETS = 2_200_000
GENERATOR = BUILD / "tools" / "zipf_capture"
# With the level, the packets and the rounds: the slow ones get a shorter file.
PACKERS = {"gzip": (1, PACKETS, 3), "zstd": (3, PACKETS, 9), "xz": (0, PACKETS // 4, 3),
           "bzip2": (1, PACKETS // 4, 3)}


def timed(command):
    """Elapsed and processor seconds."""
    start = time.monotonic()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return time.monotonic() - start, usage.ru_utime + usage.ru_stime


def compare(label, ours, peer, goal, rounds):
    """The best of several runs in turn."""
    runs = [(timed(ours), timed(peer)) for _ in range(rounds)]
    (elapsed, processor), (peer_elapsed, peer_processor) = (
        map(min, zip(*side)) for side in zip(*runs))
    print(f"  {label}: {elapsed / peer_elapsed:.2f} of {peer[0]}; goal: at most {goal} "
          f"({elapsed:.2f} s against {peer_elapsed:.2f}; processor {processor:.2f} s against "
          f"{peer_processor:.2f})", flush=True)


def peak_mb(packets, prefixes):
    command = f'"$0" {packets} {prefixes} | /usr/bin/time -f %M "$1" read -'
    return int(run("sh", "-c", command, GENERATOR, ANYRTT).stderr.split()[-1]) * 1024 / 1e6


def main():
    with tempfile.TemporaryDirectory() as folder:
        plain, packed = Path(folder) / "zipf.pcap", Path(folder) / "packed"
        with open(plain, "wb") as out:
            subprocess.run([GENERATOR, str(PACKETS)], stdout=out, check=True)
        print(f"anyrtt read --by service on {PACKETS} packets, {plain.stat().st_size // 10**6} MB")
        tcpdump = ["tcpdump", "-nr", plain, "port 9"]
        compare("plain", [ANYRTT, "read", plain], tcpdump, 1.2, 9)
        compare("plain, no AS table", [ANYRTT, "read", plain, "--asn", "none"], tcpdump, 1.2, 5)
        for packer, (level, packets, rounds) in PACKERS.items():
            run("sh", "-c", f'"$0" {packets} | {packer} -{level} >"$1"', GENERATOR, packed,
                timeout=600)
            compare(f"{packer}, {packets} packets", [ANYRTT, "read", packed],
                    [packer, "-dc", packed], 1.2, rounds)
    print("memory on ten times the input; goal: about 1.00 for the same clients")
    for label, prefixes in (("4,096 prefixes", 4096), ("262,144 prefixes", 262144)):
        short, long = peak_mb(PACKETS, prefixes), peak_mb(10 * PACKETS, prefixes)
        print(f"  Zipf over {label}: {short:.0f} MB, then {long:.0f} MB: {long / short:.2f}")


if __name__ == "__main__":
    main()
