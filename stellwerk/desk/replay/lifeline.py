"""A replay may cover the desk that opened it. So it has an emergency stop, and a pipe to that desk."""

import asyncio
import os
from contextlib import suppress
from subprocess import Popen

from PySide6.QtWidgets import QApplication

from stellwerk.desk.link import Link
from stellwerk.model.requests import EmergencyStop

_STOP = b"stop\n"


def pull() -> bool:
    """In the replay. False if the desk has been closed."""
    try:
        os.write(1, _STOP)
    except OSError:
        return False
    return True


def listen(replay: Popen[bytes], loop: asyncio.AbstractEventLoop) -> None:
    """On a thread of the desk, until the replay ends."""
    with replay:
        for line in replay.stdout or ():
            if line == _STOP:
                with suppress(RuntimeError):  # the loop has ended, and the trains were stopped before
                    loop.call_soon_threadsafe(_stop)


def _stop() -> None:
    """The desk may have gone on to another window or layout since."""
    for window in QApplication.topLevelWidgets():
        if isinstance(link := getattr(window, "link", None), Link) and link.open:
            link.ask(EmergencyStop())
