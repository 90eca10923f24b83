"""What tshark finds in a capture: the independent source for the lab's expected values."""

import ipaddress
from collections import Counter, defaultdict

from support import run

FIELDS = ["frame.time_relative", "ip.src", "ipv6.src", "tcp.stream", "tcp.flags.syn",
          "udp.dstport"]


def prefix_of(address):
    return str(ipaddress.ip_network((address, 56 if ":" in address else 24), strict=False))


def read(capture):
    """Returns the RTTs in ms, and the number of UDP queries, by prefix."""
    wanted = ("(tcp.flags.syn == 1 && tcp.flags.ack == 1) || (tcp.dstport == 53 && tcp.ack == 1"
              " && tcp.flags.reset == 0) || (udp.dstport == 53 && dns.flags.response == 0 && !icmp"
              " && !icmpv6)")
    lines = run("tshark", "-n", "-r", capture, "-Y", wanted, "-T", "fields",
                *(f"-e{field}" for field in FIELDS)).stdout.splitlines()
    rtts, queries, synacks = defaultdict(list), Counter(), defaultdict(list)
    finished = set()
    for time, v4, v6, stream, syn, udp_port in (line.split("\t") for line in lines):
        if udp_port:
            queries[prefix_of(v4 or v6)] += 1
        elif syn in ("1", "True"):
            synacks[stream].append(float(time))
        elif stream not in finished:
            # A server whose queue is full drops the ACK, and sends its SYN-ACK again.
            finished.add(stream)
            if len(sent := synacks[stream]) == 1:
                rtts[prefix_of(v4 or v6)].append((float(time) - sent[0]) * 1000)
    return dict(rtts), dict(queries)
