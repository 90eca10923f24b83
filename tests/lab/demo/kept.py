"""A demo that is left up for the tutorial. It takes the orders of `lab` on a socket."""

import contextlib
import os
import select
import shlex
import shutil
import signal
import socket
import sys
import time

from lab.bgp.topology import SITES
from lab.demo.story import say
from support import ANYRTT, BUILD, ROOT

FOLDER = BUILD / "demo"
PID_FILE = FOLDER / "pid"
KEPT_HOURS = 8
MOST_MINUTES = 600
MOST_MS = 400
USAGE = f"""usage: lab shut SITE NEIGHBOUR     ends a BGP session
       lab open SITE NEIGHBOUR     brings it back
       lab slow SITE NEIGHBOUR MS  adds up to {MOST_MS} ms to its link; 0 mends it
       lab wait MINUTES            plays up to {MOST_MINUTES} minutes of traffic
       lab month                   prints the month in which the lab is
The sessions are:"""


def write_program(name, command):
    path = FOLDER / "bin" / name
    path.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
    path.chmod(0o755)


def write_environment(service, orders):
    """Only anyrtt gets the lab's clock, and not the user's whole shell."""
    (FOLDER / "bin").mkdir(parents=True, exist_ok=True)
    settings = [f"{name}={value}" for name, value in service.variables.items()]
    of_database = [setting for setting in settings if setting.startswith("PG")]
    write_program("anyrtt", ["env", *settings, ANYRTT])
    write_program("lab", [sys.executable, ROOT / "tests/lab/demo/order.py", orders])
    (FOLDER / "env").write_text(f"export {shlex.join(of_database)}\n"
                                f'PATH={shlex.quote(str(FOLDER / "bin"))}:"$PATH"\n')
    PID_FILE.write_text(f"{os.getpid()}\n")


def sessions_of(lab):
    return {site: [lab.routers[name].operator for name in lab.routers[site].sessions]
            for site in SITES}


def obey(service, words):
    """Returns the answer."""
    sessions = sessions_of(service.lab)
    match words:
        case ["shut" | "open" as verb, site, neighbour] if neighbour in sessions.get(site, []):
            service.lab.configure(site, neighbour, is_shut=verb == "shut")
            return f"The session of {site} with {neighbour} is {verb}, and BGP has converged."
        case ["slow", site, neighbour, ms] if (neighbour in sessions.get(site, [])
                                               and ms in map(str, range(MOST_MS + 1))):
            service.lab.impair(site, neighbour, added_ms=int(ms))
            return f"The link of {site} to {neighbour} is {ms} ms slower than it was built."
        case ["wait", minutes] if minutes in map(str, range(1, MOST_MINUTES + 1)):
            service.play(int(minutes))
            return f"In the lab it is now {time.strftime('%R', time.gmtime(service.clock.now()))}."
        case ["month"]:
            return time.strftime("%Y-%m", time.gmtime(service.clock.now()))
    return USAGE + "".join(f"\n  {site}: {', '.join(names)}" for site, names in sessions.items())


def take_order(service, listener):
    with listener.accept()[0] as client, contextlib.suppress(OSError):
        client.settimeout(5)
        words = client.recv(1024).decode(errors="replace").split()
        client.sendall(obey(service, words).encode())


def run_in_real_time(service, listener):
    """A minute's traffic comes near its end, so that it takes the routes of any order."""
    deadline = time.monotonic() + KEPT_HOURS * 3600
    while time.monotonic() < deadline:
        if select.select([listener], [], [], max(service.seconds_left() - 5, 0))[0]:
            take_order(service, listener)
        else:
            service.play(1)


def stay_up(service, release):
    orders = service.lab.folder / "orders"
    with socket.create_server(str(orders), family=socket.AF_UNIX) as listener:
        orders.chmod(0o666)
        try:
            write_environment(service, orders)
            say(f"\nThe lab stays up for {KEPT_HOURS} hours, or until 'make demo-stop'. "
                "docs/tutorial.md goes on from here:\n"
                f"  . {FOLDER / 'env'}\n"
                "  anyrtt report findings\n"
                "  psql -c 'TABLE anyrtt.site_rtt_hourly'\n"
                f"  sudo {ANYRTT} top --state-dir {service.lab.servers[0].daemon.state_dir}")
            release()
            run_in_real_time(service, listener)
        finally:
            shutil.rmtree(FOLDER, ignore_errors=True)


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


def stop():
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
