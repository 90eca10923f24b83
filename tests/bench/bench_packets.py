"""The cost of each packet in the BPF programs, beside xdp-filter."""

import glob

from support import BUILD, run

DRIVER = BUILD / "tests" / "bench" / "driver.bpf.o"
LOADS = {
    "other": ("Not DNS", 0.1),
    "zipf": ("UDP, Zipf over 262,144 prefixes", 0.25),
    "spoofed": ("UDP, 4 million spoofed prefixes", 0.25),
    "syn": ("Spoofed SYNs", 0.25),
    "ack": ("ACKs that match nothing", 1),
    "handshake": ("A whole handshake", 1.5),
}


def show_answers(cost):
    """An answer always passes tc, so it stands beside a query there."""
    print(f"{'':39}{'tc query':>10}{'tc answer':>14}{'goal':>6}")
    for family in 4, 6:
        query_ns, answer_ns = (cost[load, family, "tc"] for load in ("zipf", "answer"))
        print(f"  {'A UDP answer that leaves':32} IPv{family}{query_ns:10.1f}{answer_ns:7.1f} "
              f"{answer_ns / query_ns:6.2f}{1:6} {'met' if answer_ns <= query_ns else 'MISSED'}")


def show(slots, loads):
    # What `xdp-filter load -f tcp,udp,ipv4,ipv6` picks: the least that has all four.
    (peer,) = glob.glob("/usr/lib/*/bpf/xdpfilt_alw_all.o")
    *lines, last = run(BUILD / "tools" / "packet_cost", DRIVER, peer, slots,
                       timeout=600).stdout.splitlines()
    cost = {(load, int(family), program): float(ns)
            for load, family, program, ns in map(str.split, lines)}
    print(f"{f'max-handshakes {slots}':39}xdp-filter{'XDP':>14}{'goal':>6}{'tc':>21}"
          f"{'soliciting':>14}")
    for load in loads:
        title, goal = LOADS[load]
        for family in 4, 6:
            peer_ns = cost[load, family, "peer"]
            xdp, tc, soliciting = (f"{ns:7.1f} {ns / peer_ns:6.2f}" for ns in (
                cost[load, family, program] for program in ("xdp", "tc", "soliciting")))
            verdict = "met" if cost[load, family, "xdp"] <= goal * peer_ns else "MISSED"
            print(f"  {title:32} IPv{family}{peer_ns:10.1f}{xdp}{goal:6} {verdict:6}"
                  f"{tc}{soliciting}")
    if "zipf" in loads:
        show_answers(cost)
    print("  {} queries and {} samples of {} handshakes went through the rings; "
          "{} found one full".format(*last.split()), flush=True)


def main():
    print("ns for each packet or handshake, less an empty program, and as a share of xdp-filter")
    print("1,000 neighbours are named, and the prefixes are spread over them")
    show(262144, LOADS)
    # A table that fits a core's own cache shows what is left without the misses.
    show(16384, ["handshake"])


if __name__ == "__main__":
    main()
