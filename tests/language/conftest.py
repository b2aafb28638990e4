import pytest

from stellwerk.language import set_language


@pytest.fixture
def german():
    set_language("de")
    yield
    set_language("en")
