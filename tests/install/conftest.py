import os

import pytest

from support import ROOT, run


@pytest.fixture(scope="session")
def make():
    """Runs make as from a shell, whatever make has started the tests."""
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("MAKE", "MFLAGS"))}
    return lambda *words, folder=ROOT: run("make", "-C", folder, *words, env=environment,
                                           timeout=1200)


@pytest.fixture(scope="session")
def prefix(make, tmp_path_factory):
    """An installation that tests only read."""
    folder = tmp_path_factory.mktemp("prefix")
    make("install", f"PREFIX={folder}")
    return folder
