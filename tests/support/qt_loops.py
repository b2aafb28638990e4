import gc

import pytest


@pytest.fixture(autouse=True)
def bury_qt_loops(request):
    """A closed qasync loop keeps its Qt timers. If another thread happens to collect it, Qt crashes."""
    yield
    if "qapp" in request.fixturenames:
        gc.collect()
