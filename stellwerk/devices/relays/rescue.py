"""What the watchdog does with the relay card."""

import time
from collections.abc import Mapping
from threading import Lock
from typing import Any

from stellwerk.devices.relays.bus import Bus
from stellwerk.devices.relays.ports import IDLE, RELEASE

_TRIES = 200
_SPACING = 0.01  # s


class Rescue:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self._bus = Bus(config["bus"])
        self._low, self._high = config["addresses"]
        self._lock = Lock()

    def fire(self, panic: str) -> None:
        """The pulse relays first. If they stay on, dropping the direction relays would throw the pair."""
        with self._lock:
            if self._idle(self._high):
                time.sleep(RELEASE)
                self._idle(self._low)
            self._bus.close()

    def _idle(self, address: int) -> bool:
        for _ in range(_TRIES):
            if self._bus.write(address, IDLE) is None:
                return True
            time.sleep(_SPACING)
        return False
