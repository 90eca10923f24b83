import pytest

from support.catchment import KEY


@pytest.fixture
def key_file(tmp_path):
    path = tmp_path / "catchment.key"
    path.write_text(KEY + "\n")
    return path
