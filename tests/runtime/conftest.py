import pytest

from tests.runtime.loopback import Loopback


@pytest.fixture
def bench(tmp_path):
    with Loopback(tmp_path) as bench:
        yield bench
