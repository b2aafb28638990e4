from tests.support.qt_loops import bury_qt_loops

__all__ = ["bury_qt_loops"]
