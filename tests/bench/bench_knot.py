"""What Knot loses to the sensor, in processor time for each query at a fixed rate.

One Knot answers over four equal links. One is watched, one is bare, and two have empty programs on
both tc hooks: those are the floor of any sensor, and their difference is the noise.

BASELINE names a built checkout of another commit, whose daemon is then timed beside this one's."""

import contextlib
import os
import statistics
import subprocess
import time
from pathlib import Path

from bench.bench_daemon import DRIVER, cpu_seconds, neighbour_flags
from lab import ANYCAST, NEAR, Lab
from support import ANYRTTD, BUILD, run

LINKS = 4
ROUNDS = 600
# Once round a ring of 4 MB, whose pages the daemon has to fault in only at its start.
WARMING_ROUNDS = 700
QUERIES_IN_A_TURN = 192
CPU = str(max(os.sched_getaffinity(0)))


def add_links(server):
    server.router.ip("route add local 10.64.0.0/10 dev lo")
    server.host.ip("route add 10.64.0.0/12 via 100.64.0.1")
    for link in range(1, LINKS):
        server.host.ip(f"link add eth{link} type veth peer name to-server{link} "
                       f"netns {server.router.path}", f"link set eth{link} up",
                       f"address add 100.64.{link}.2/30 dev eth{link}",
                       f"route add 10.{64 + 16 * link}.0.0/12 via 100.64.{link}.1")
        server.router.ip(f"link set to-server{link} up",
                         f"address add 100.64.{link}.1/30 dev to-server{link}",
                         f"route add {ANYCAST[4]} via 100.64.{link}.2 metric {link}")


def ask(server, rounds):
    """For each round and link, the ns of Knot and of the client."""
    lines = server.router.run("taskset", "-c", CPU, BUILD / "tools" / "query_links",
                              server.knot.pid, rounds, timeout=600).stdout.splitlines()
    figures = [list(map(float, line.split())) for line in lines]
    return [list(zip(numbers[::2], numbers[1::2])) for numbers in figures]


def middle_mean(values):
    """Of the middle half, which interrupts and other programs have spared."""
    values = sorted(values)
    return statistics.mean(values[len(values) // 4:-len(values) // 4])


def difference(rounds, link, other):
    """On veth the kernel's work on an arriving packet is done on the sender's time."""
    return middle_mean(sum(turns[link]) - sum(turns[other]) for turns in rounds)


@contextlib.contextmanager
def empty_hooks(server, link):
    with server.host.start(BUILD / "tools" / "empty_hooks", DRIVER, f"eth{link}",
                           stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield


def watch_one(server, flags, link):
    bare, first, second = ((link + step) % LINKS for step in range(1, LINKS))
    daemon = server.make_daemon("-c", "/dev/null", "-i", f"eth{link}", *flags).start()
    with empty_hooks(server, first), empty_hooks(server, second):
        ask(server, WARMING_ROUNDS)
        before = cpu_seconds(daemon.process)
        started = time.monotonic()
        rounds = ask(server, ROUNDS)
        rate = ROUNDS * QUERIES_IN_A_TURN / (time.monotonic() - started)
    status = daemon.status()
    # It had traffic for a quarter of the time, so its idle cost counts four times.
    daemon_ns = (cpu_seconds(daemon.process) - before) * 1e9 / ROUNDS / QUERIES_IN_A_TURN
    daemon.stop()
    asked = (WARMING_ROUNDS + ROUNDS) * QUERIES_IN_A_TURN
    assert status["udp_answers"] == status["udp_queries"] == asked
    return {"knot": middle_mean(turns[bare][0] for turns in rounds),
            "floor": (difference(rounds, first, bare) + difference(rounds, second, bare)) / 2,
            "hooks": (difference(rounds, link, first) + difference(rounds, link, second)) / 2,
            "daemon": daemon_ns, "rate": rate, "noise": difference(rounds, first, second)}


def show(server, hook, flags):
    """Each link has each part once, so that what differs between them cancels."""
    runs = [watch_one(server, ["--hook", hook, *flags], link) for link in range(LINKS)]
    ns = {name: statistics.mean(figures[name] for figures in runs) for name in runs[0]}
    ns["ours"] = ns["hooks"] + ns["daemon"]
    floor, hooks, daemon, ours = (f"{ns[name]:.0f} ns ({ns[name] / ns['knot']:.2%})"
                                  for name in ("floor", "hooks", "daemon", "ours"))
    worst = max(abs(figures["noise"]) for figures in runs)
    print(f"--hook {hook}: Knot takes {ns['knot']:.0f} ns for a query, and two empty programs add "
          f"{floor}")
    print(f"  above that, the programs add {hooks} and the daemon {daemon}: {ours}")
    print(f"  the daemon's share is at {ns['rate']:.0f} queries a second")
    print(f"  noise, of Knot's time: {abs(ns['noise']) / ns['knot']:.2%}, and at worst "
          f"{worst / ns['knot']:.2%} in one run", flush=True)


def time_daemon(server, program, flags, state):
    """Its processor seconds for the start, and for the queries and answers of one link."""
    daemon = server.make_daemon("-c", "/dev/null", "-i", "eth0", *flags, state=state)
    daemon.command[0] = program
    start = cpu_seconds(daemon.start().process)
    ask(server, ROUNDS // 10)
    before = cpu_seconds(daemon.process)
    ask(server, ROUNDS // 2)
    work = cpu_seconds(daemon.process) - before
    daemon.stop()
    return start, work


def compare(server, flags, baseline):
    """The medians of three turns, as a minute's end falls into some."""
    turns = [(time_daemon(server, ANYRTTD, flags, "new"),
              time_daemon(server, baseline / "build" / "anyrttd", [], "old")) for _ in range(3)]
    ours, theirs = ([statistics.median(part) for part in zip(*side)] for side in zip(*turns))
    for label, new, old, goal in zip(("start", "work"), ours, theirs, (0.6, 0.5)):
        print(f"the daemon's {label}: {new:.3f} s against the baseline's {old:.3f}: "
              f"{new / old:.2f}; goal: at most {goal}", flush=True)


def main():
    print("Goals: at most 3% above two empty programs with the default hook, and noise under 1%")
    with Lab({"ams": 1}, [NEAR]) as lab:
        (server,) = lab.servers
        add_links(server)
        run("taskset", "--all-tasks", "-pc", CPU, server.knot.pid)
        links = ",".join(f"interface:eth{link}" for link in range(LINKS))
        flags = [*neighbour_flags(server), "--neighbour", f"links={links}"]
        if baseline := os.environ.get("BASELINE"):
            compare(server, flags, Path(baseline))
        for hook in os.environ.get("HOOKS", "auto xdp").split():
            show(server, hook, flags)


if __name__ == "__main__":
    main()
