"""The sender's pace, top rate and memory, and a round of 4 million blocks in the database.
Probes go to addresses of the lab, inside a namespace whose only link ends in itself."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lab import ANYCAST
from lab.namespace import Namespace
from support import BUILD, run, wait_for
from support.catchment import KEY, add_sink, catchment, probe_command
from support.feed import HOUR, feed, observed
from support.postgres import Cluster

BLOCKS, HITLIST_ENTRIES, PASSIVE_PREFIXES = 4_000_000, 7_000_000, 250_000
GOAL_RATE_ERROR, GOAL_MB, GOAL_SECONDS = 0.02, 200, 60


def write_lines(path, lines):
    with open(path, "w") as file:
        file.writelines(line + "\n" for line in lines)
    return path


def lab_hosts(folder, count):
    return write_lines(folder / "hosts", (f"10.{i >> 8 & 127}.{i & 255}.{1 + (i >> 15)}"
                                          for i in range(count)))


def packets_out(host):
    return json.loads(host.run("ip", "-json", "-stats", "link", "show", "out").stdout
                      )[0]["stats64"]["tx"]["packets"]


def sent_a_second(host, command, count):
    """By the link's own counter, between two readings while the sender runs."""
    start = packets_out(host)
    sender = host.start(*command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    readings = []
    with host.entered(), open("/proc/thread-self/net/dev") as devices:
        while sender.poll() is None:
            devices.seek(0)
            before, table, after = time.monotonic(), devices.read(), time.monotonic()
            sent = int(table.split("out:")[1].split()[9]) - start
            if after - before < 0.002 and count / 50 < sent < count:
                readings.append((before, sent))
            time.sleep(0.02)
    assert packets_out(host) - start >= count
    (first, few), (last, many) = readings[0], readings[-1]
    return (many - few) / (last - first)


def sender(host, folder):
    (folder / "key").write_text(KEY)

    def ours(rate, count):
        return sent_a_second(host, probe_command(
            "--source", ANYCAST[4], "--hitlist", lab_hosts(folder, count), "--allow-special",
            "--key-file", folder / "key", "--rate", rate), count)

    print(f"the set rate; goal: within {GOAL_RATE_ERROR:.0%}")
    for rate in 500, 6000, 50000:
        reached = ours(rate, rate * 5)
        print(f"  {rate} a second: {reached:.0f} ({reached / rate:.4f})")
    top = ours(1000000, 1000000)
    print(f"the top rate: {top:.0f} a second; goal: over 1.00 of fping's")
    for count in 5000, 50000:
        peer = sent_a_second(host, ["fping", "-q", "-i", "0", "-r", "0", "-t", "1", "-b", "84",
                                    "-S", ANYCAST[4], "-f", lab_hosts(folder, count)], count)
        print(f"  fping with {count} targets: {peer:.0f} ({top / peer:.2f})")


def memory(host, folder):
    print(f"a dry run of {HITLIST_ENTRIES} entries; goal: under {GOAL_MB} MB")
    hitlist = write_lines(folder / "hitlist", (
        f"2001:db8:{i >> 8:x}:{i & 255:x}00::1" if i % 2 else
        f"10.{i >> 16}.{i >> 8 & 255}.{i & 255}" for i in range(HITLIST_ENTRIES)))
    done = host.run("/usr/bin/time", "-f", "%U %S %M", *probe_command(
        "--source", ANYCAST[4], "--source", ANYCAST[6], "--hitlist", hitlist, "--allow-special",
        "--dry-run"))
    assert json.loads(done.stdout)[0]["targets"] == HITLIST_ENTRIES
    user, system, kib = map(float, done.stderr.split()[-3:])
    megabytes = kib * 1024 / 1e6
    print(f"  {megabytes:.0f} MB ({megabytes / GOAL_MB:.2f} of the goal), {user + system:.1f} s")


def address(block):
    return f"{1 + (block >> 16)}.{block >> 8 & 255}.{block & 255}.1"


def processor_seconds(cluster):
    """Of our children that have ended, and of the database's sessions that have."""
    wait_for(lambda: cluster.admin().value(
        "SELECT count(*) = 1 FROM pg_stat_activity WHERE backend_type = 'client backend'"), "quiet")
    time.sleep(0.5)
    ticks = Path(f"/proc/{cluster.server.pid}/stat").read_text().split()[15:17]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(os.times()[2:4])


def rounds(database, folder):
    """Nothing is sent here. In tests/tools/replies.c, one ten of blocks in four keeps its site."""
    def timed(label, action, *arguments):
        used, start = processor_seconds(database.cluster), time.monotonic()
        result = action(*arguments, timeout=900)
        seconds = time.monotonic() - start, processor_seconds(database.cluster) - used
        print("  {}: {:.1f} s, {:.1f} s of processor time".format(label, *seconds))
        return seconds, result

    table = write_lines(folder / "ases", (f"{address(block)[:-1]}0/18 {1 + block // 64}"
                                          for block in range(0, BLOCKS, 64)))
    sites = ["ams", "iad", "nrt", "syd"]
    file = write_lines(folder / "round.csv", (
        f"{sites[block % 4]},{address(block)},50" if i >= 0 else "rx,addr,ttl"
        for i in range(-1, BLOCKS) for block in [i * 2654435761 % BLOCKS]))
    feed(database, (observed(HOUR, address(i * 16 + i % 4), "q", 1 + i % 99)
                    for i in range(PASSIVE_PREFIXES)), timeout=900)
    print(f"rounds of {BLOCKS} blocks; goal: one stored and compared in under {GOAL_SECONDS} s")
    imported, _ = timed("import", catchment, database, "import", file, "--round", "a", "--asn",
                        table)
    collected, _ = timed("collect, in batches", run, BUILD / "tools" / "replies", database.conninfo,
                         table, "b", BLOCKS, 1)
    diffed, (diff,) = timed("diff", catchment, database, "diff", "a", "b")
    assert diff == dict(stable=BLOCKS // 4, flipped=BLOCKS * 3 // 4, lost=0, gained=0)
    compared, _ = timed(f"compare, with {PASSIVE_PREFIXES} prefixes of load", catchment, database,
                        "compare", "a", "b", "--from", "2026-03-01")
    for place, clock in enumerate(["by the clock", "in processor time"]):
        stored = max(imported[place], collected[place])
        print(f"  {clock}: stored and diffed {(stored + diffed[place]) / GOAL_SECONDS:.2f} of the "
              f"goal, stored and compared {(stored + compared[place]) / GOAL_SECONDS:.2f}")
    size = database.value("SELECT pg_total_relation_size('anyrtt_store.round_reply')")
    print(f"  disk: {size / 2 / BLOCKS:.0f} bytes a block")


def main(parts):
    print(f"load average before the run: {os.getloadavg()[0]:.1f} on {os.cpu_count()} processors")
    with tempfile.TemporaryDirectory() as name:
        host = Namespace()
        add_sink(host)
        for part in sender, memory:
            if part.__name__ in parts:
                part(host, Path(name))
        host.close()
        if "rounds" in parts:
            with Cluster(fsync="on") as cluster:
                rounds(cluster.migrated_database(), Path(name))


if __name__ == "__main__":
    main(sys.argv[1:] or ["sender", "memory", "rounds"])
