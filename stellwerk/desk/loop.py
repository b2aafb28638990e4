"""The loop that serves Qt and the devices, with the devices first."""

import asyncio
from collections.abc import Callable
from functools import partial
from select import select
from time import monotonic
from typing import Any

import qasync
from PySide6.QtCore import QSocketNotifier

_MOST_READS = 32  # at a stretch, so that a flood cannot keep the mouse out
_LOOK_EVERY = 0.001  # s


def give_way() -> None:
    """Lets the box answer what the devices have sent. Long work on the desk calls this often.

    That changes no widget, so it is safe even while painting. The railway may have moved on afterwards.
    """
    if isinstance(loop := asyncio._get_running_loop(), DeskLoop):
        loop.serve_devices()


def giving_way() -> bool:
    """Whether the caller was reached from ``give_way``, and so must leave the widgets alone."""
    return isinstance(loop := asyncio._get_running_loop(), DeskLoop) and loop.interrupting


class DeskLoop(qasync.QEventLoop):  # type: ignore[misc,valid-type,unused-ignore]
    """qasync reads one datagram a turn, and that behind a timer. So each would wait for a frame or two to be
    drawn, and a sensor's report for all those ahead of it. This reads all that has come, at once.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._readers: dict[Any, tuple[QSocketNotifier, asyncio.Handle]] = {}
        self._reading = False
        self._next_look = 0.0
        self.interrupting = False
        super().__init__(*arguments, **options)

    def serve_devices(self) -> None:
        if monotonic() < self._next_look or self._reading or not self._readers:
            return
        self.interrupting = True
        try:
            for source in select(self._readers, [], [], 0)[0]:
                self._read(source)
        finally:
            self.interrupting, self._next_look = False, monotonic() + _LOOK_EVERY

    def close(self) -> None:
        super().close()
        for source in list(self._readers):
            self._remove_reader(source)

    def _add_reader(self, source: Any, callback: Callable[..., object], *arguments: Any) -> None:
        self._remove_reader(source)
        number = source if isinstance(source, int) else source.fileno()
        notifier = QSocketNotifier(number, QSocketNotifier.Type.Read)
        self._readers[source] = notifier, asyncio.Handle(callback, arguments, self)
        notifier.activated.connect(partial(self._read, source))

    def _remove_reader(self, source: Any) -> bool:
        if source not in self._readers:
            return False
        notifier, _ = self._readers.pop(source)
        notifier.setEnabled(False)
        notifier.activated.disconnect()
        return True

    def _read(self, source: Any, *_: object) -> None:
        """Qt may still report a source that was emptied while the desk gave way."""
        reader, self._reading = self._readers.get(source), True
        try:
            for _turn in range(_MOST_READS):
                if not (reader and self._readers.get(source) is reader and select([source], [], [], 0)[0]):
                    return
                reader[1]._run()
        finally:
            self._reading = False
