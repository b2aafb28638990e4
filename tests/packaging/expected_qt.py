"""A pytest plug-in: each process that runs tests must have loaded the PySide6 that EXPECTED_PYSIDE names."""

import os

import pytest


def pytest_configure():
    import PySide6
    from PySide6.QtCore import qVersion

    expected = os.environ["EXPECTED_PYSIDE"]
    if PySide6.__version__ != expected or not expected.startswith(qVersion()):
        raise pytest.UsageError(
            f"PySide6 {PySide6.__version__} on Qt {qVersion()} is in use, not {expected}."
        )
