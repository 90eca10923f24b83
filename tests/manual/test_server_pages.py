"""The pages of the guide that set up a database and a site, on one server of the lab."""

import contextlib
import os
import re
import shutil
import threading
from pathlib import Path

import pytest

from lab import NEAR, Lab, Network
from support import ANYRTT, ANYRTTD, ROOT, guide, need_root, run
from support.postgres import Cluster, program

FAR = Network("10.2.0.0/24", 15169, "ams", 30)
SECOND_ROUTER_MAC = "02:00:00:00:00:07"

# Where the guide says to wait a minute, these have the daemon deliver at once.
SHELL = f"""
sudo() {{ if [ "$1" = -u ]; then PGUSER=$2 "${{@:3}}"; else "$@"; fi; }}
anyrttd() {{ {ANYRTTD} "$@" --state-dir state --server ams1; }}
anyrtt() {{
    case $1 in
    top | status) {ANYRTT} "$@" --state-dir state ;;
    *) {ANYRTT} "$@" ;;
    esac
}}
await() {{
    for _ in $(seq 1200); do "$@" >/dev/null 2>&1 && return; command sleep 0.1; done
    false
}}
has_samples() {{ [ "$(anyrtt top --by as --format json | grep -c '"samples": [1-9][0-9]')" = 2 ]; }}
has_delivered() {{ anyrtt status --format csv | grep '^spool_batches,0,'; }}
has_round() {{ anyrtt catchment show baseline 2>/dev/null | grep ams; }}
sleep() {{ await has_round; }}
systemctl() {{
    case $1 in
    enable) for unit in "${{@:3}}"; do ls {ROOT}/systemd/$unit* >/dev/null || return; done ;;
    reload) kill -HUP $daemon; await grep reloaded log ;;
    restart) kill $daemon; wait $daemon ;;
    esac
    if [ "$1" = restart ] || [ "$3" = anyrttd ]; then
        {ANYRTTD} -c anyrttd.conf --state-dir state --server ams1 >log 2>&1 &
        daemon=$!
    fi
    [ -z "$daemon" ] || {{
        await has_samples && kill -USR1 $daemon && await has_samples && await has_delivered
    }}
}}
trap 'kill $daemon; wait' EXIT
"""


@contextlib.contextmanager
def steady_traffic(lab):
    ended = threading.Event()

    def ask():
        while not ended.is_set():
            for network in NEAR, FAR:
                lab.clients.tcp_query(network)
                lab.clients.udp_queries(network, 20)

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def add_second_router(server):
    server.router.run("nft", "add table netdev peer; add chain netdev peer out { type filter hook "
                      'egress device "to-server" priority 0; }; add rule netdev peer out ip saddr '
                      f"{FAR.prefix} ether saddr set {SECOND_ROUTER_MAC}")
    server.host.ip(f"neigh add 192.0.2.7 lladdr {SECOND_ROUTER_MAC} dev eth0")


def follow(folder):
    steps = guide.steps(guide.ON_A_SERVER)
    with Cluster() as cluster, Lab({"ams": 1}, [NEAR, FAR]) as lab, steady_traffic(lab):
        (server,) = lab.servers
        add_second_router(server)
        for settings in (ROOT / "etc").iterdir():
            shutil.copy(settings, folder)
        with open(folder / "anyrttd.conf", "a") as settings:
            settings.write(f"asn = {lab.as_table}\n")
        (folder / "hitlist.txt").write_text(f"{NEAR.host(1)}\n{FAR.host(1)}\n")
        replacements = [
            ("/etc/anyrtt", folder), ("db.example.net", cluster.folder), ("-o anyrtt ", ""),
            ("-g anyrtt ", ""), ("tcpdump", "tcpdump -Z root"),
            ("read dns.pcap", f"read dns.pcap --asn {lab.as_table}"),
            ("--hitlist", f"--allow-special --key-file {folder}/catchment.key --hitlist")]
        return steps, guide.type_in(
            steps, SHELL, replacements, server.host.run, cwd=folder,
            env={"PATH": f"{Path(program('psql')).parent}:{os.environ['PATH']}",
                 "PGHOST": cluster.folder, "LC_ALL": "C.UTF-8"})


def test_a_site_is_set_up_and_its_neighbours_are_named(tmp_path):
    need_root()
    guide.assert_as_shown(*follow(tmp_path))
    assert "PGPASSWORD=word" in (tmp_path / "database.env").read_text()
    assert (tmp_path / "anyrtt.dump").read_bytes().startswith(b"PGDMP")


@pytest.mark.slow
def test_the_package_is_built_and_installed(tmp_path):
    need_root()
    run("git", "-c", "safe.directory=*", "clone", ROOT, tmp_path)
    steps = guide.steps(guide.IN_A_CLONE)
    guide.assert_as_shown(steps, guide.type_in(steps, """
        sudo() { "$@"; }
        apt() { dpkg-deb --extract "$2" root; }
        PATH=$PWD/root/usr/sbin:$PATH""", cwd=tmp_path))


def test_the_guide_shows_no_command_that_no_test_runs():
    """tests/install/test_roll_out.py and tests/reports/test_recipes.py run the other blocks."""
    others = {"install": ["sh", "sql"]}
    for page in (ROOT / "docs").glob("*.md"):
        text = page.read_text()
        kinds = re.findall(r"^```(\w*)\n.*?^```", text, re.M | re.S)
        is_typed = page.stem in guide.IN_THE_DEMO + guide.ON_A_SERVER + guide.IN_A_CLONE
        assert ("console" in kinds) == is_typed
        if page.stem == "recipes":
            assert set(kinds) == {"sql"}
        else:
            assert [kind for kind in kinds if kind != "console"] == others.get(page.stem, [])
        assert "\n\n    " not in re.sub(r"^```.*?^```", "", text, flags=re.M | re.S)
