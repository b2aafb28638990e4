"""What the watchdog does with the foreign train units whose locos the box was running."""

import socket
import time
from collections.abc import Mapping
from contextlib import suppress
from threading import Thread
from typing import Any

_TRIES = 3
_PATIENCE = 0.3  # s


class Rescue:
    def __init__(self, config: Mapping[str, Any]) -> None:
        """There is nothing to set up: the panic names the units."""

    def fire(self, panic: str) -> None:
        """``panic`` is each ``HOST:PORT``, with spaces between."""
        for unit in panic.split():
            Thread(target=_stop, args=(unit,)).start()


def _stop(unit: str) -> None:
    host, _, port = unit.rpartition(":")
    for _attempt in range(_TRIES):
        with suppress(OSError), socket.create_connection((host.strip("[]"), int(port)), _PATIENCE) as link:
            link.sendall(b"ma;1;end")
            if link.recv(16):
                return
        time.sleep(_PATIENCE / 10)
