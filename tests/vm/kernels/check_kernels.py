"""The programs on other kernels and processors. `make test-vm` runs this, after `make deb`."""

import pytest

from support import BUILD, ROOT
from vm.kernels import guests

SETTINGS = {"DELAY_MS": 200, "FLOODS": 8, "QUERIES": 6000}


def boot(folder, suite, architecture, flavour):
    version = (ROOT / "VERSION").read_text().strip()
    return guests.boot(folder, suite, architecture, flavour,
                       BUILD / "deb" / f"anyrtt_{version}_amd64.deb", SETTINGS)


def assert_exact(found, hook):
    status = {fact["name"]: fact["value"] for fact in found[f"{hook}.status"]}
    rows = {row["service"]: row for row in found[f"{hook}.services"]}
    assert status["hook:eth0"] == hook
    for server in "203.0.113.53", "2001:db8:53::53":
        timed = rows.pop(server)
        assert timed["samples"] == 5
        # An emulated machine adds to the delay, but never takes from it.
        assert 0.99 <= timed["median_ms"] / SETTINGS["DELAY_MS"] <= 1.25
    assert {server: row["queries"] for server, row in rows.items()} == {
        f"{first}{last}": SETTINGS["QUERIES"] for first in ("198.51.100.", "2001:db8:100::")
        for last in range(1, SETTINGS["FLOODS"] + 1)}
    assert status["ring_full_queries"] < status["udp_queries"] / 2, "the rings carried too little"


@pytest.mark.parametrize("suite, architecture, flavour, release, machine", [
    ("bookworm", "amd64", "amd64", "6.1.", "x86_64"),
    ("bookworm", "amd64", "rt-amd64", "6.1.", "x86_64"),
    ("trixie", "amd64", "amd64", "6.12.", "x86_64"),
    ("bookworm", "arm64", "arm64", "6.1.", "aarch64")])
def test_a_planted_delay_and_exact_counts_under_load(tmp_path, suite, architecture, flavour,
                                                     release, machine):
    found = boot(tmp_path, suite, architecture, flavour)
    assert found["kernel"].startswith(release) and found["kernel"].endswith(machine)
    assert found["processors"] == "2"
    for hook in "tc", "xdp":
        assert_exact(found, hook)


def test_debian_11_is_refused_with_the_missing_feature(tmp_path):
    found = boot(tmp_path, "bullseye", "amd64", "amd64")
    assert found["kernel"].startswith("5.10.")
    for hook in "tc", "xdp":
        assert "this kernel lacks the BPF helper bpf_ktime_get_coarse_ns (Linux 5.11)" in found[
            f"{hook}.refusal"]
