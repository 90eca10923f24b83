"""What every suite uses: the built programs and the shared test data."""

import csv
import json
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
ANYRTT = BUILD / "anyrtt"
ANYRTTD = BUILD / "anyrttd"
REPORTS = ["sites", "ases", "prefixes", "countries", "unsampled", "findings", "moves", "coverage"]
# For what must happen in the end. Only a test that fails waits so long.
PATIENCE_S = 120


def run(*command, check=True, timeout=300, **options):
    """Runs a command and returns it with its output as text."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=timeout, **options)
    if check and done.returncode != 0:
        raise AssertionError(f"{done.args} ended with {done.returncode}:\n{done.stderr}")
    return done


def anyrtt(*arguments, **options):
    return run(ANYRTT, *arguments, **options)


def anyrtt_rows(*arguments, **options):
    """The rows that a subcommand prints, as dictionaries."""
    return json.loads(anyrtt(*arguments, "--format", "json", **options).stdout)


def skip(reason):
    import pytest  # the demo uses this package too, and does without pytest
    pytest.skip(reason, allow_module_level=True)


def shared_data(folder):
    """A folder of real third-party data, which lies beside the checkout."""
    path = Path(os.environ.get("ANYRTT_TEST_DATA", ROOT.parent / "shared" / "data")) / folder
    if not path.is_dir():
        skip(f"{path} is absent; ANYRTT_TEST_DATA names another place")
    return path


def real_captures():
    """The manifest of the real captures. Its count of queries takes in the QUIC of one file."""
    with open(shared_data("captures") / "MANIFEST.tsv") as manifest:
        entries = {row["file"]: row for row in csv.DictReader(manifest, delimiter="\t")}
    entries["multi-if-443.pcapng"]["udp_queries"] = "7"  # tshark -Y 'dns.flags.response == 0'
    return entries


def need_root():
    if os.geteuid() != 0:
        skip("BPF and network namespaces need root")


def wait_for(condition, what, timeout=PATIENCE_S):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout} s in vain for {what}")
        time.sleep(0.05)
    return value
