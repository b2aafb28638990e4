"""Loco functions, switched on or off and never toggled, so that a repeat does no harm."""

from typing import NamedTuple

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.messages import LocoInfo
from stellwerk.devices.z21.outbox import NEVER, Outbox, repeat_after
from stellwerk.model.commands import SetFunction
from stellwerk.model.units import Seconds

TRIES = 4  # bounded, since older firmware neither switches nor reports the highest functions


class _Unconfirmed(NamedTuple):
    command: SetFunction
    tries: int
    due: Seconds


class Functions:
    def __init__(self, out: Outbox) -> None:
        self._out = out
        self._unconfirmed: dict[tuple[int, int], _Unconfirmed] = {}
        self.due = NEVER

    def switch(self, now: Seconds, command: SetFunction) -> None:
        """A number that the protocol has no room for is left out: it would spill into the toggle bit."""
        if 0 <= command.function <= encode.TOP_FUNCTION:
            self._send(now, command, 1)

    def info(self, info: LocoInfo) -> None:
        if self._unconfirmed:
            for (address, function), waiting in list(self._unconfirmed.items()):
                if address == info.address and info.functions >> function & 1 == waiting.command.on:
                    del self._unconfirmed[address, function]
            self._find_due()

    def wake(self, now: Seconds) -> None:
        for command, tries, due in list(self._unconfirmed.values()):
            if due <= now:
                self._send(now, command, tries + 1)
        self._find_due()

    def _send(self, now: Seconds, command: SetFunction, tries: int) -> None:
        key = command.address, command.function
        self._out.parts.append(encode.set_function(*key, command.on) + encode.get_loco(command.address))
        if tries < TRIES:
            waiting = self._unconfirmed[key] = _Unconfirmed(command, tries, now + repeat_after(tries))
            self.due = min(self.due, waiting.due)
        else:
            del self._unconfirmed[key]

    def _find_due(self) -> None:
        self.due = min((waiting.due for waiting in self._unconfirmed.values()), default=NEVER)
