"""Types the commands of docs/tutorial.md into one shell. That runs `make demo` too, and is
the part of the BGP lab that CI runs."""

import re

from pytest import approx

from lab.bgp.topology import NETWORKS, distance_ms
from support import BUILD, ROOT, need_root, run
from support.bgp import usual_queries

MARK = "@@ next command @@"
SHELL = f"""set -e
exec 2>&1
sudo() {{ "$@"; }}
make() {{ command make -C {ROOT} "$@"; }}
trap 'make demo-stop' EXIT
"""


def steps():
    """Each command, with the output that the tutorial shows."""
    text = (ROOT / "docs/tutorial.md").read_text()
    console = "".join(re.findall(r"^```console\n(.*?)^```", text, re.M | re.S))
    return [step.split("\n", 1) for step in re.split(r"^\$ ", console, flags=re.M)[1:]]


def words(text):
    """Figures and times differ from run to run."""
    return set(re.findall(r"[A-Za-z][\w.]*\w", re.sub(r"\S+Z\b", "", text)))


def planted_change_ms():
    queries = [(network.asn, usual_queries(network)) for network in NETWORKS if network.family == 4]
    moved = sum(count for asn, count in queries if asn == 64504)
    return -distance_ms("ams", "iad") * moved / sum(count for _, count in queries)


def test_the_tutorial_ends_in_a_fixed_route(tmp_path):
    need_root()
    (tmp_path / "build").symlink_to(BUILD)
    script = SHELL + "".join(f"{command}\necho {MARK}\n" for command, _ in steps())
    done = run("bash", "-c", script, cwd=tmp_path, check=False, timeout=900)
    assert done.returncode == 0, done.stdout

    for (command, shown), printed in zip(steps(), done.stdout.split(MARK)):
        assert words(shown) <= words(printed), f"$ {command}\n{printed}"
    assert re.findall(r" critical +(\w+:\S+)", done.stdout) == ["neighbour:syd/wombat"]
    assert float(re.search(r" better +(\S+)", done.stdout)[1]) == approx(
        planted_change_ms(), rel=0.3)
    assert "Dachshund DSL" in (BUILD / "demo.html").read_text()
    assert "Dachshund DSL" in (tmp_path / "dachshund.html").read_text()
