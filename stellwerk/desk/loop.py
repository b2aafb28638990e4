"""The loop that serves Qt and the devices, with the devices first."""

import asyncio
from collections.abc import Callable
from functools import partial
from select import select
from typing import Any

import qasync
from PySide6.QtCore import QSocketNotifier

_MOST_READS = 32  # at a stretch, so that a flood cannot keep the mouse out


class DeskLoop(qasync.QEventLoop):  # type: ignore[misc,valid-type,unused-ignore]
    """qasync reads one datagram a turn, and that behind a timer. So each would wait for a frame or two to be
    drawn, and a sensor's report for all those ahead of it. This reads all that has come, at once.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._readers: dict[Any, QSocketNotifier] = {}
        super().__init__(*arguments, **options)

    def close(self) -> None:
        super().close()
        for source in list(self._readers):
            self._remove_reader(source)

    def _add_reader(self, source: Any, callback: Callable[..., object], *arguments: Any) -> None:
        self._remove_reader(source)
        number = source if isinstance(source, int) else source.fileno()
        notifier = self._readers[source] = QSocketNotifier(number, QSocketNotifier.Type.Read)
        notifier.activated.connect(partial(self._read, source, asyncio.Handle(callback, arguments, self)))

    def _remove_reader(self, source: Any) -> bool:
        if (notifier := self._readers.pop(source, None)) is None:
            return False
        notifier.setEnabled(False)
        notifier.activated.disconnect()
        return True

    def _read(self, source: Any, handle: asyncio.Handle, *_: object) -> None:
        notifier = self._readers[source]
        for _turn in range(_MOST_READS):
            handle._run()
            if self._readers.get(source) is not notifier or not select([source], [], [], 0)[0]:
                return
