"""Long work on the window's own thread, a slice at a time."""

from collections.abc import Iterator
from time import monotonic

from PySide6.QtCore import QObject, QTimer, Signal

from stellwerk.model.errors import UserError

_SLICE = 0.03  # s


class Chore(QObject):
    advanced = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: Iterator[None] = iter(())
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._work)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def begin(self, steps: Iterator[None]) -> None:
        """In the place of what it was doing."""
        self._steps = steps
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()

    def _work(self) -> None:
        end = monotonic() + _SLICE
        try:
            for _ in self._steps:
                if monotonic() > end:
                    break
            else:
                self.stop()
        except UserError as error:
            self.stop()
            self.failed.emit(str(error))
        self.advanced.emit()
