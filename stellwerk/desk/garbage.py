"""Keeps Python's full garbage collections, which can take a third of a second, away from moving trains."""

import gc
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

_LOOK_EVERY_MS = 10_000
_NEVER = 2**30
_DUE = 100  # collections of the middle generation, which is some 800,000 new objects


class Sweeper(QObject):
    """Young objects are collected as ever. The box makes next to no cycles, so the old ones can wait."""

    def __init__(self, at_work: Callable[[], bool], parent: QObject) -> None:
        super().__init__(parent)
        self._at_work = at_work
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self.sweep)

    def begin(self) -> None:
        """All that is loaded by now will stay, so it is never looked at again. A later layout may go."""
        if not self._timer.isActive():
            gc.freeze()
            gc.set_threshold(*gc.get_threshold()[:2], _NEVER)
            gc.enable()
            self._timer.start()

    def sweep(self) -> None:
        if gc.get_count()[2] >= _DUE and not self._at_work():
            gc.collect()
