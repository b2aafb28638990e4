"""Finding the station, its heartbeat, and telling a banner that was asked for from a restart.

The station works through its input in order. So once every ``<#>`` has been answered, all that was sent
before has arrived: that is the receipt for commands that have no answer of their own.
"""

from enum import Enum, auto
from math import inf

from stellwerk.devices.dccex import encode
from stellwerk.devices.serialport.session import ASK_AGAIN_AFTER, MOST_UNANSWERED, POLL_EVERY
from stellwerk.model.units import Seconds

_BOOT_LOADER: Seconds = 1.5  # opening the port resets some boards, and this is no time to talk to them
_BANNER_WITHIN: Seconds = 1.0


class Phase(Enum):
    KNOCKING = auto()  # until a banner comes
    GREETED = auto()  # until the banners of all other knocks have come too
    UP = auto()


class Link:
    def __init__(self, output: bytearray) -> None:
        self._output = output
        self.phase = Phase.KNOCKING
        self.due = inf
        self._open = 0  # heartbeats on their way
        self._unanswered = 0
        self._banners_owed = 0
        self._status_asked = -inf

    @property
    def waiting(self) -> bool:
        return self._open > 0

    def knock(self, now: Seconds, *, first: bool = False) -> None:
        self._output += encode.STATUS
        self.due = now + (_BOOT_LOADER if first else ASK_AGAIN_AFTER)

    def drop(self, now: Seconds) -> None:
        self.phase, self.due = Phase.KNOCKING, now
        self._open = self._unanswered = self._banners_owed = 0

    def ask_status(self, now: Seconds) -> None:
        self._output += encode.STATUS
        self._banners_owed += 1
        self._status_asked = now

    def take_banner(self) -> bool:
        """Whether it was asked for."""
        asked = self._banners_owed > 0
        self._banners_owed -= asked
        return asked

    def ask_receipt(self, now: Seconds) -> None:
        self._output += encode.HEARTBEAT
        self.due = min(self.due, now + ASK_AGAIN_AFTER) if self._open else now + ASK_AGAIN_AFTER
        self._open += 1

    def answered(self, now: Seconds) -> bool:
        """Whether that is the receipt."""
        self._unanswered = 0
        if not self._open:
            return False
        self._open -= 1
        self.due = now + (ASK_AGAIN_AFTER if self._open else POLL_EVERY)
        if not self._open and now >= self._status_asked + _BANNER_WITHIN:
            self._banners_owed = 0
        return not self._open

    def missed(self) -> bool:
        """The receipt is overdue. True if that has happened too often."""
        self._open = 0
        self._unanswered += 1
        return self._unanswered >= MOST_UNANSWERED
