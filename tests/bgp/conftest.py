import pytest

from lab.bgp import BgpLab
from lab.bgp.service import Service
from lab.daemon import Clock
from support import need_root
from support.feed import HOUR


@pytest.fixture
def lab(request):
    """An indirect parameter gives its gateways."""
    need_root()
    with BgpLab(getattr(request, "param", {})) as running:
        yield running


@pytest.fixture
def service(lab, database):
    with Service(lab, database, Clock(lab.folder, HOUR)) as running:
        yield running
