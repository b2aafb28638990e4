import pytest

from tests.support.neighbourhood import World


@pytest.fixture
def world():
    return World()
