"""The guest: Knot, PostgreSQL and the package, with the clients in a namespace of their own.

    server  eth0 -- hub -- eth1  clients
            eth2 -- hub -- eth3
"""

import json
import subprocess
import time
from pathlib import Path

import pytest

ANYCAST = {4: "203.0.113.53", 6: "2001:db8:53::53"}
CLIENT = {4: "10.1.0.1", 6: "2001:db8:1001::1"}
DELAY_MS = 200
SETTINGS = Path("/etc/anyrtt/anyrttd.conf")

ASK = r"""
import socket, sys
query = b"\x12\x34\0\0\0\1\0\0\0\0\0\0\7example\0\0\6\0\1"
tcp, udp, *addresses = sys.argv[1:]
for server, client in zip(addresses[::2], addresses[1::2]):
    for kind in [socket.SOCK_STREAM] * int(tcp) + [socket.SOCK_DGRAM] * int(udp):
        with socket.socket(socket.AF_INET6 if ":" in server else socket.AF_INET, kind) as link:
            link.settimeout(20)
            link.bind((client, 0))
            link.connect((server, 53))
            link.send(bytes([0, len(query)]) + query if kind == socket.SOCK_STREAM else query)
            answer = link.recv(512)
            assert query[:2] in answer[:4]
            if kind == socket.SOCK_DGRAM and answer[2] & 2:
                print("truncated")
"""


def pytest_configure():
    if "systemd.unit=anyrtt-test.service" not in Path("/proc/cmdline").read_text():
        pytest.exit("these tests take the machine apart, and run only in 'make test-vm'", 2)


def pytest_runtest_logreport(report):
    """A run is long, so a failure is shown at once."""
    if report.failed:
        print(f"\n{report.longreprtext}", flush=True)


def sh(script, check=True, **options):
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, timeout=900,
                          **options)
    assert not check or done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
    return done.stdout.strip()


def in_clients(script):
    return sh("ip netns exec clients sh -e", input=script)


def wait_for(condition, what, timeout=120):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s in vain for {what}"
        time.sleep(0.5)
    return value


def unit(name, key):
    return sh(f"systemctl show --value -p {key} {name}")


def log():
    """What the running daemon has logged."""
    return sh("journalctl --sync; journalctl -o cat "
              f"_SYSTEMD_INVOCATION_ID={unit('anyrttd', 'InvocationID')}")


def status():
    return {fact["name"]: fact["value"] for fact in json.loads(sh("anyrtt status --format json"))}


def sql(statement):
    return sh("runuser -u postgres -- psql -XAt -v ON_ERROR_STOP=1 anyrtt", input=statement,
              cwd="/")


def configure(*lines):
    SETTINGS.write_text("\n".join([f"service = ns={ANYCAST[4]},{ANYCAST[6]}", *lines, ""]))


def start(*lines):
    configure(*lines)
    sh("systemctl start anyrttd")


def attached():
    """Every BPF program of ours in the kernel, and every hook and clsact qdisc."""
    programs = [program.get("name", "") for program in json.loads(sh("bpftool -j prog show"))]
    (hooks,) = json.loads(sh("bpftool -j net show"))
    return sorted([name for name in programs if name.startswith("anyrtt")]
                  + [f"xdp on {hook['devname']}" for hook in hooks["xdp"]]
                  + [f"{hook['kind']} on {hook['devname']}" for hook in hooks["tc"]]
                  + [f"clsact on {line.split()[4]}" for line in sh("tc qdisc show").splitlines()
                     if "clsact" in line])


def assert_nothing_is_attached():
    try:
        wait_for(lambda: not attached(), "the kernel to free the programs", 15)
    except AssertionError:
        assert attached() == []


def route(server_link, client_link, families=(4, 6)):
    """Sends the traffic over these two devices, with the planted delay on the way in."""
    for run, link, ends, targets in ((sh, server_link, (1, 2), CLIENT),
                                     (in_clients, client_link, (2, 1), ANYCAST)):
        run(f"""ip link set {link} up
            ip address replace 100.64.0.{ends[0]}/30 dev {link} noprefixroute
            ip address replace fe80::{ends[0]}/64 dev {link} nodad
            ip route replace {targets[4]} via 100.64.0.{ends[1]} dev {link} onlink
            ip route replace {targets[6]} via fe80::{ends[1]} dev {link}""")
    in_clients(f"tc qdisc replace dev {client_link} root netem delay {DELAY_MS}ms")
    # Neighbour discovery must not become part of a handshake.
    ask(0, 2, families)


def ask(tcp, udp, families=(4, 6)):
    """So many queries in each family. All must be answered; returns how many had TC set."""
    addresses = " ".join(f"{ANYCAST[family]} {CLIENT[family]}" for family in families)
    return len(sh(f"ip netns exec clients python3 - {tcp} {udp} {addresses}", input=ASK).split())


def assert_measures(families=(4, 6)):
    """For a daemon that has seen no traffic yet."""
    ask(5, 3, families)
    rows = json.loads(sh("anyrtt top --by service --format json"))
    assert sorted((row["family"], row["samples"], row["queries"]) for row in rows) == [
        (family, 5, 8) for family in families]
    for row in rows:
        assert_is_the_delay(row["median_ms"])


def assert_is_the_delay(median_ms):
    """An emulated machine on a busy host adds to the delay, but never takes from it."""
    assert 0.99 * DELAY_MS <= median_ms <= 1.25 * DELAY_MS


def install_packages(*names):
    Path("packages").mkdir(exist_ok=True)
    Path("packages/wanted").write_text(" ".join(names))
    sh("./install-packages wanted")


def services():
    def listed(what):
        lines = sh(f"systemctl {what} --plain --no-legend 'knot*' 'postgresql*' 'anyrtt*'",
                   check=False).splitlines()
        return [line for line in lines if not line.startswith("anyrtt-test.")]
    return {"running": listed("list-units --state=active,activating,failed"),
            "enabled": listed("list-unit-files --state=enabled")}


@pytest.fixture(scope="session", autouse=True)
def fresh():
    """Installs everything, and returns what was seen before anything was started."""
    Path("/usr/sbin/policy-rc.d").write_text("#!/bin/sh\nexit 0\n")
    Path("/usr/sbin/policy-rc.d").chmod(0o755)
    install_packages("knot", "postgresql")
    seen = {"servers": services(), "clusters": sh("pg_lsclusters --no-header"),
            "policy": Path("/usr/sbin/policy-rc.d").read_text()}
    sh("apt-get install -y ./anyrtt.deb")
    seen |= {"package": services(), "attached": attached(), "settings": SETTINGS.read_text()}

    Path("/etc/knot/knot.conf").write_text(
        f"server:\n  listen: [{ANYCAST[4]}, {ANYCAST[6]}]\n  rundir: /run/knot\n")
    sh(f"""ip netns add clients
        ip link set eth1 netns clients
        ip link set eth3 netns clients
        sysctl net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.default.rp_filter=0
        ip address add {ANYCAST[4]} dev lo
        ip address add {ANYCAST[6]} dev lo
        systemctl start knot""")
    in_clients(f"""ip link set lo up
        ip address add {CLIENT[4]} dev lo
        ip address add {CLIENT[6]} dev lo""")
    return seen


@pytest.fixture(autouse=True)
def tidy():
    """Whatever a test does, stopping the unit must leave nothing attached."""
    yield
    print(sh("journalctl -o cat -u 'anyrtt*' --cursor-file=cursor"))
    sh("systemctl stop anyrttd; systemctl reset-failed", check=False)
    assert_nothing_is_attached()


@pytest.fixture
def plain():
    route("eth0", "eth1")
