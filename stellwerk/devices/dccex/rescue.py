"""What the watchdog does with a DCC-EX station."""

import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

_REPEATS = 4  # the first may complete half a frame that the box left behind
_SPACING = 0.04  # s


class Rescue:
    """It writes to the box's own descriptor, since opening the port resets some boards.

    Only where there is none, or it has died, is the port opened. A board that resets then has no power on
    its track, which stops the trains too.
    """

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._config = config

    def fire(self, panic: str) -> None:
        if "fd" in self._config and _repeat(partial(os.write, self._config["fd"]), panic):
            return
        import serial

        settings = self._config["port"], self._config["baud"]
        with suppress(OSError, ValueError), serial.serial_for_url(*settings, write_timeout=1) as port:
            _repeat(port.write, panic)


def _repeat(write: Callable[[bytes], object], panic: str) -> bool:
    """Whether the last got through: a socket that its peer has closed still takes the first."""
    written = False
    for _ in range(_REPEATS):
        written = False
        with suppress(OSError):
            written = bool(write(panic.encode()))
        time.sleep(_SPACING)
    return written
