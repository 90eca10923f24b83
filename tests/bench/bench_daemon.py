"""The daemon's CPU and memory, and its cost beside tcpdump -w."""

import contextlib
import glob
import json
import os
import random
import signal
import statistics
import subprocess
import time

from lab import NEAR, Lab
from lab.daemon import Clock
from lab.namespace import end
from support import BUILD, run, wait_for
from support.feed import HOUR

DRIVER = BUILD / "tests" / "bench" / "driver.bpf.o"


def cpu_seconds(process):
    total = 0
    for path in glob.glob(f"/proc/{process.pid}/task/*/schedstat"):
        with open(path) as times:
            total += int(times.read().split()[0])
    return total / 1e9


def start_daemon(server, *flags, **options):
    """With the installed AS data."""
    return server.make_daemon("-c", "/dev/null", "-i", "eth0", *flags, **options).start()


def neighbour_flags(server):
    """The MAC addresses that the driver's frames have."""
    table = server.folder / "neighbours.csv"
    table.write_text("".join(f"peer{number},0200.0000.{number:04x}\n" for number in range(1000)))
    return ["--neighbours", table]


def keeping_up(server):
    daemon = start_daemon(server)
    print(f"start: {cpu_seconds(daemon.process):.2f} s of processor time")
    time.sleep(1)
    before = cpu_seconds(daemon.process)
    time.sleep(10)
    print(f"idle: {(cpu_seconds(daemon.process) - before) * 10:.2f}% of a core; goal: near 0")
    daemon.stop()
    for family in 4, 6:
        daemon = start_daemon(server, "--hook", "xdp", *neighbour_flags(server))
        program = server.link()["xdp"]["prog"]["id"]
        shares = []
        # The second run is a whole minute, so it includes one checkpoint.
        for seconds in 10, 60 if family == 4 else 10:
            before = cpu_seconds(daemon.process)
            fed, ms = map(int, run(BUILD / "tools" / "drive", DRIVER, program, family, 10**6,
                                   seconds, timeout=600).stdout.split())
            shares.append((cpu_seconds(daemon.process) - before) * 1000 / ms)
        status = daemon.status()
        print(f"{fed / ms / 1000:.2f} million Zipf queries a second, IPv{family}, "
              "by 1,000 neighbours: "
              f"{shares[1]:.3f} of a core ({shares[0]:.3f} in an hour's first 10 s); goal: 0.1 at "
              f"1 million. Of {status['udp_queries']}, {status['ring_full_queries']} found the "
              "ring full; goal: 0", flush=True)
        daemon.kill()


def kernel_mb(daemon):
    ids = set()
    for path in glob.glob(f"/proc/{daemon.process.pid}/fdinfo/*"):
        with contextlib.suppress(FileNotFoundError), open(path) as info:
            ids |= {int(line.split()[1]) for line in info if line.startswith("map_id")}
    maps = json.loads(run("bpftool", "--json", "map", "show").stdout)
    return sum(found["bytes_memlock"] for found in maps if found["id"] in ids) / 2**20


def memory(server):
    table = server.folder / "ases.txt"
    table.write_text("".join(f"2001:db8:{0x8000 + i // 16:x}:{i % 16:x}000::/52 {i + 1}\n"
                             for i in range(20000)))
    for prefixes in 30_000, 300_000:
        daemon = start_daemon(server, "--hook", "tc", "--asn", table, state=f"memory{prefixes}",
                              clock=Clock(server.folder, HOUR))
        server.flood("udp", 8 * prefixes, "--prefixes", prefixes, "--hosts", 8)
        rows = daemon.status()["prefix_rows"]
        daemon.signal(signal.SIGUSR1)
        wait_for(lambda: list((daemon.state_dir / "spool").glob("*-hour*")), "the hour's batch")
        sizes = {path.name.split("-")[1]: path.stat().st_size / 2**20
                 for path in (daemon.state_dir / "spool").glob("*-*")}
        print(f"{rows} prefixes: {daemon.memory_mb():.0f} MB at the peak, with the "
              f"{kernel_mb(daemon):.0f} MB of BPF maps on {os.cpu_count()} CPUs; the hour's batch "
              f"has {sizes['hour']:.2f} MB, that of five minutes {sizes['5min']:.2f}", flush=True)
        daemon.stop()


def memory_by_cpus(server):
    """The daemon sizes its rings by a file that is replaced for it. The kernel's own per-CPU map
    does not follow that file."""
    possible = server.folder / "possible"
    show_it = f'mount --bind {possible} /sys/devices/system/cpu/possible && exec "$@"'
    for cpus in 2, 8, 64, 512:
        possible.write_text(f"0-{max(cpus, os.cpu_count()) - 1}\n")
        daemon = start_daemon(server, "--asn", "none", state=f"cpus{cpus}",
                              prefix=["unshare", "--mount", "sh", "-c", show_it, "-"])
        print(f"sized for CPUs {possible.read_text().strip()}: {kernel_mb(daemon):.0f} MB of BPF "
              f"maps, {daemon.memory_mb():.0f} MB resident", flush=True)
        daemon.stop()


@contextlib.contextmanager
def watching(server, watcher):
    """Yields the process that does it, if there is one."""
    if watcher == "tc":
        daemon = start_daemon(server, "--hook", watcher)
        yield daemon.process
        daemon.stop()
    elif watcher == "tcpdump":
        tcpdump = server.host.start("tcpdump", "-i", "eth0", "-Z", "root", "-B", 65536, "-w",
                                    server.folder / "all.pcap", "port 53", stderr=subprocess.PIPE)
        tcpdump.stderr.readline()
        yield tcpdump
        end(tcpdump)
    else:
        yield None


def in_turns(server, watchers, rounds, measure):
    figures = {watcher: [] for watcher in watchers}
    rng = random.Random(1)
    for _ in range(rounds):
        for watcher in rng.sample(watchers, len(watchers)):
            with watching(server, watcher) as process:
                time.sleep(0.3)  # the kernel is still freeing the last one's programs
                figures[watcher].append(measure(process))
    return figures


def beside_tcpdump(server):
    """The kernel's work on a packet is done on the sender's time, so that is counted too."""
    packets = 1_500_000

    def ns_for_each_query(process):
        before = cpu_seconds(process) if process else 0
        flood = server.start_flood("udp", packets, "--zipf", "--prefixes", 32768, "--hosts", 8,
                                   family=4)
        usage = os.wait4(flood.pid, 0)[2]
        time.sleep(0.2)
        own = cpu_seconds(process) - before if process else 0
        return (usage.ru_utime + usage.ru_stime + own) * 1e9 / packets
    figures = in_turns(server, ["nothing", "tc", "tcpdump"], 9, ns_for_each_query)
    ours, peer = (statistics.median(cost - bare for cost, bare in zip(figures[watcher],
                                                                      figures["nothing"]))
                  for watcher in ("tc", "tcpdump"))
    print(f"CPU added for each query and its answer: {ours:.0f} ns by kernel and daemon, "
          f"{peer:.0f} by tcpdump -w: {ours / peer:.2f}; goal: at most 0.2", flush=True)


@contextlib.contextmanager
def answering_in_the_kernel(server):
    """Sends each query back as its own answer, so that no name server's time blurs the figures."""
    server.host.run("nft", "add table netdev echo; add chain netdev echo back { type filter hook "
                    'ingress device "eth0" priority 0; }; add rule netdev echo back udp dport 53 '
                    'udp dport set 1053 udp sport set 53 fwd to "eth0"')
    yield
    server.host.run("nft", "delete table netdev echo")


def main():
    with Lab({"ams": 1}, [NEAR], knot=False) as lab:
        (server,) = lab.servers
        keeping_up(server)
        memory(server)
        memory_by_cpus(server)
        with answering_in_the_kernel(server):
            beside_tcpdump(server)


if __name__ == "__main__":
    main()
