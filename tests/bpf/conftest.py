import os

import pytest

from bpf.harness import Programs
from support import need_root


@pytest.fixture(autouse=True)
def as_root():
    need_root()


@pytest.fixture(scope="module")
def loaded():
    need_root()
    with Programs() as running:
        yield running


@pytest.fixture
def programs(loaded):
    """With no handshake open or remembered."""
    loaded.run("xdp", bytes(14), after_ns=100 * 10**9)
    return loaded


@pytest.fixture
def one_cpu():
    """Each CPU has a ring of its own."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    yield
    os.sched_setaffinity(0, allowed)
