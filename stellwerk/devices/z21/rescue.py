"""What the watchdog does with a z21."""

import socket
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

_REPEATS = 5  # a datagram can be lost
_SPACING = 0.04  # s


class Rescue:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self._station = config["host"], config["port"]

    def fire(self, panic: str) -> None:
        """``panic`` is a datagram in hex."""
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
            for _ in range(_REPEATS):
                with suppress(OSError):
                    link.sendto(bytes.fromhex(panic), self._station)
                time.sleep(_SPACING)
