"""The script and the query of docs/install.md for many servers, on the lab's."""

import os
import re
import signal

import pytest

from lab import NEAR, Lab
from lab.server import SERVICE
from support import ANYRTT, ANYRTTD, ROOT, need_root, run, wait_for
from support.feed import HOUR, feed, observed

VERSION = (ROOT / "VERSION").read_text().strip()
MANUAL = (ROOT / "docs/install.md").read_text().split("## Many servers")[1]
SCRIPT, QUERY = re.findall(r"```\w+\n(.*?)```", MANUAL, re.DOTALL)[:2]

# A host is a network namespace, and a folder that stands for its home and its root.
STAND_INS = {
    "ssh": 'cd "$HOSTS/$1" && shift && exec nsenter --net="$(cat namespace)" "$@"',
    "scp": 'cp "$2" "$3" "$4" "$HOSTS/${5%:*}/${5#*:}"',
    "sudo": 'exec "$@"',
    "apt-get": 'for last; do :; done; cp "$last" installed && mkdir -p etc',
    "install": 'shift $(($# - 2)); cp "$1" etc/',
    "sleep": 'for _ in $(seq 600); do /bin/sleep 0.1; anyrtt status --format csv 2>&1 | '
             'grep -qE "^database,(ok|failing)" && break; done',
    "anyrtt": f'exec {ANYRTT} "$@" --state-dir state',
    "anyrttd": f'exec {ANYRTTD} "$@" --state-dir state',
    "systemctl": '[ "$1" = restart ] || exit 0\n'
                 'anyrttd -c etc/anyrttd.conf </dev/null >log 2>&1 & echo $! >pid',
}


def test_the_package_has_the_programs_version():
    assert (ROOT / "debian/changelog").read_text().startswith(f"anyrtt ({VERSION}) ")
    assert VERSION in run(ANYRTTD, "--version").stdout


def test_a_server_shows_the_version_of_its_newest_minute(database):
    def versions():
        return {row["server"]: row["version"] for row in database.rows("TABLE anyrtt.servers")}

    for server in "one", "two":
        feed(database, [observed(HOUR, "198.18.0.1", "q", 1)], server=server)
    database.rows("UPDATE anyrtt_store.part SET version = NULL RETURNING id")
    feed(database, [observed(HOUR + 30, "198.18.0.1", "q", 1)], server="two")
    assert versions() == {"one": None, "two": VERSION}


@pytest.mark.slow
def test_it_stops_at_the_first_server_that_cannot_deliver(database, tmp_path):
    need_root()
    for folder in "bin", "hosts":
        (tmp_path / folder).mkdir()
    for name, text in STAND_INS.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    (tmp_path / "anyrtt.deb").write_text("the package")
    with Lab({"ams": 2, "syd": 2}, [NEAR], knot=False) as lab:
        names = [server.name for server in lab.servers]
        for server in lab.servers:
            name = server.name
            (tmp_path / "hosts" / name).mkdir()
            (tmp_path / "hosts" / name / "namespace").write_text(str(server.host.path))
            (tmp_path / name).mkdir()
            (tmp_path / name / "pgpass").touch()
            (tmp_path / name / "anyrttd.conf").write_text(
                f"interface = eth0\nsite = {server.site}\nserver = {name}\nservice = {SERVICE}\n"
                f"asn = none\ndb = {database.conninfo}{' dbname=typo' * (name == names[2])}\n")
        try:
            done = run("sh", "-c", SCRIPT, "roll-out", "anyrtt.deb", *names, cwd=tmp_path,
                       check=False, env={"PATH": f"{tmp_path}/bin:{os.environ['PATH']}",
                                         "HOSTS": tmp_path / "hosts"})
        finally:
            for pid in tmp_path.glob("hosts/*/pid"):
                os.kill(int(pid.read_text()), signal.SIGTERM)
        assert done.returncode == 1 and done.stdout.count("OK: ") == 2, done
        assert "cannot deliver" in done.stdout.splitlines()[-1]
        assert sorted(path.parent.name for path in tmp_path.glob("hosts/*/installed")) == names[:3]
        assert not list(tmp_path.glob("hosts/*/anyrtt-new"))
        wait_for(lambda: [(row["version"], row["servers"]) for row in database.rows(QUERY)]
                 == [(VERSION, 2)], "both servers' last minutes")
