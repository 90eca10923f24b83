"""`make demo`: runs the lab, shows what PostgreSQL knows beside what was planted, and alerts."""

import argparse
import os
import signal
import statistics
import sys
import time

from lab import NETWORKS, Lab
from lab.clients import dnsperf_figures
from lab.daemon import Clock
from lab.demo_leak import first_moment, leak_and_alert
from support import ANYRTT, BUILD
from support.postgres import Cluster

PID_FILE = BUILD / "demo.pid"
KEPT_HOURS = 8
HANDSHAKES = 40  # from each network


def say(text):
    print(text, flush=True)


def send_traffic(lab):
    """Every network makes the same number of handshakes, so the planted quartiles are known."""
    clients = lab.clients
    loads = [clients.start_dnsperf(network, 200, 5, host=2) for network in NETWORKS]
    clients.tcp_queries(NETWORKS, HANDSHAKES, hosts=8)
    for network in NETWORKS:
        clients.kdig(network, "+tcp", *(f"kdig{i}.example" for i in range(5)))
        assert clients.resolve(clients.start_unbound(network, host=3), "unbound.example")
    assert all(dnsperf_figures(load)["completed"] > 0 for load in loads)


def planted(networks):
    """The median and IQR that equal traffic from these networks should give."""
    delays = [network.rtt_ms for network in networks for _ in range(HANDSHAKES)]
    p25, median, p75 = statistics.quantiles(delays, method="inclusive")
    return median, p75 - p25


def show(database, title, view, keys):
    """The traffic may span two hours, which is what rtt_merge is for."""
    rows = database.rows(f"""
        SELECT {', '.join(keys)}, sum(queries) AS queries, sum(samples) AS samples,
               anyrtt.rtt_quantiles(anyrtt.rtt_merge(histogram), '{{0.25,0.5,0.75}}') AS quartiles
        FROM anyrtt.{view} GROUP BY {', '.join(keys)} ORDER BY {', '.join(keys)}""")
    assert rows, f"{view} is empty"
    say(f"\n{title} (anyrtt.{view})")
    headings = [*keys, "queries", "samples", "median_ms", "planted", "iqr_ms", "planted"]
    say("".join(f"{heading:>11}" for heading in headings))
    for row in rows:
        median, iqr = planted([network for network in NETWORKS
                               if all(getattr(network, key) == row[key] for key in keys)])
        p25, p50, p75 = row["quartiles"]
        say("".join(f"{row[key]:>11}" for key in [*keys, "queries", "samples"])
            + "".join(f"{ms:>11.1f}" for ms in (p50, median, p75 - p25, iqr)))


def measure(lab, database, clock):
    daemons = lab.start_daemons(database=database, clock=clock)
    say(f"{len(daemons)} servers at {len(lab.sites)} sites run Knot and anyrttd; "
        f"{len(NETWORKS)} client networks are querying them.")
    send_traffic(lab)
    for daemon in daemons:
        daemon.flush()
    show(database, "Sites", "site_rtt_hourly", ["site", "family"])
    show(database, "ASes", "as_rtt_hourly", ["asn", "site", "family"])


def stay_up(lab, database, release):
    say(f"\nThe lab stays up for {KEPT_HOURS} hours, or until 'make demo-stop'. Try:\n"
        f"  psql '{database.conninfo}' -c 'TABLE anyrtt.site_rtt_minutely'\n"
        f"  sudo {ANYRTT} top --state-dir {lab.servers[0].daemon.state_dir}")
    PID_FILE.write_text(f"{os.getpid()}\n")
    release()
    try:
        deadline = time.monotonic() + KEPT_HOURS * 3600
        while time.monotonic() < deadline:
            lab.clients.tcp_queries(NETWORKS, 1)
            time.sleep(1)
    finally:
        PID_FILE.unlink(missing_ok=True)


def continue_in_child():
    """The parent ends when the child fails or calls the function that is returned here."""
    signal.signal(signal.SIGUSR1, lambda *_: os._exit(0))
    if child := os.fork():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

    # The lab's programs must not inherit our output, or a pipe from it would never end.
    sys.stdout, sys.stderr = (open(os.dup(fd), "w", buffering=1) for fd in (1, 2))
    nowhere = os.open(os.devnull, os.O_RDWR)
    for fd in range(3):
        os.dup2(nowhere, fd)

    def release():
        os.setsid()
        for stream in sys.stdout, sys.stderr:
            os.dup2(nowhere, stream.fileno())
        os.kill(os.getppid(), signal.SIGUSR1)
    return release


def stop_kept():
    """Returns whether a kept lab was running."""
    try:
        pid = int(PID_FILE.read_text())
        with open(f"/proc/{pid}/cmdline") as command:
            if "lab.demo" not in command.read():
                return False
    except FileNotFoundError:
        return False
    os.kill(pid, signal.SIGTERM)
    while os.path.exists(f"/proc/{pid}/fd/0"):
        time.sleep(0.1)
    return True


def leave(*_):
    """Unwinds, so that everything is removed; a second signal must not interrupt that."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(130)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", action="store_true", help="leave the lab up")
    parser.add_argument("--stop", action="store_true", help="remove a lab that was left up")
    arguments = parser.parse_args()
    if os.geteuid() != 0:
        sys.exit("The lab needs root for its network namespaces: run 'sudo make demo'.")
    if arguments.stop:
        return say("The lab is removed." if stop_kept() else "No lab was left up.")
    release = None
    if arguments.keep:
        stop_kept()
        release = continue_in_child()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, leave)
    with Cluster() as cluster, Lab() as lab:
        database = cluster.migrated_database("anyrtt")
        start = first_moment()
        clock = Clock(lab.folder, start)
        measure(lab, database, clock)
        leak_and_alert(lab, database, clock, start)
        if release:
            stay_up(lab, database, release)


if __name__ == "__main__":
    main()
