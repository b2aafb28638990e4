"""What the parts of a session share: where their output goes, and when they repeat themselves."""

from dataclasses import field
from math import inf

from stellwerk.model.events import Event
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable

DEVICE = "z21"
NEVER: Seconds = inf
LONG_AGO: Seconds = -inf
ECHO_TIME: Seconds = 1.0  # for so long, the echo of a command may still be on its way

_BACK_OFF = (0.1, 0.15, 0.2, 0.25)


def repeat_after(tries: int) -> Seconds:
    """The wait after so many tries. It stays short, so that a stop lands soon after the link is back."""
    return _BACK_OFF[min(tries, len(_BACK_OFF)) - 1]


@mutable
class Outbox:
    parts: list[bytes] = field(default_factory=list)  # the datasets of one part travel in one datagram
    events: list[Event] = field(default_factory=list)
    last_error: str | None = None
