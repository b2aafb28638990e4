"""What a session on a byte stream has, whatever its protocol."""

from abc import ABC, abstractmethod
from typing import Literal

from stellwerk.devices.contract import Status
from stellwerk.model.commands import Command
from stellwerk.model.events import Event, Garbled
from stellwerk.model.units import Seconds

POLL_EVERY: Seconds = 0.5
ASK_AGAIN_AFTER: Seconds = 0.25
AFTER_GARBAGE: Seconds = 0.02  # a poll then shows what was in it
# Silence is counted in questions, not in seconds, so that a freeze of this program is not taken for it.
MOST_UNANSWERED = 3
SILENT = f"no answer for {ASK_AGAIN_AFTER * MOST_UNANSWERED} s"

_SHOWN = 24  # bytes of garbage


class StreamSession(ABC):
    """A ``Session`` whose items are bytes, cut anywhere. ``start`` is called each time the port opens."""

    def __init__(self, device: str) -> None:
        self.device = device
        self.state: Literal["connecting", "up", "down"] = "connecting"
        self.last_error: str | None = None
        self.objection: str | None = None  # why a device that answers cannot be used
        self.output = bytearray()
        self.events: list[Event] = []
        self._closed = False

    @property
    def settled(self) -> bool:
        return True

    @property
    @abstractmethod
    def status(self) -> Status: ...

    @property
    @abstractmethod
    def patience(self) -> Seconds:
        """How long after the port has opened the device may take to come up."""

    @abstractmethod
    def start(self, now: Seconds) -> None: ...

    @abstractmethod
    def lose(self, now: Seconds, cause: str) -> None:
        """The device is out of reach. The session goes on trying."""

    @abstractmethod
    def command(self, now: Seconds, command: Command) -> None: ...

    @abstractmethod
    def receive(self, now: Seconds, item: bytes) -> None: ...

    @abstractmethod
    def wake(self, now: Seconds) -> None: ...

    @abstractmethod
    def next_wake(self) -> Seconds | None: ...

    def listen(self, now: Seconds, everywhere: bool) -> None:  # noqa: B027
        """These devices report all their inputs anyway."""

    def take_output(self) -> list[bytes]:
        if not self.output or self._closed:
            return []
        output = bytes(self.output)
        self.output.clear()
        return [output]

    def take_events(self) -> list[Event]:
        events, self.events = self.events, []
        return [] if self._closed else events

    def close(self, now: Seconds) -> None:
        self._closed = True

    def skip(self, now: Seconds, garbage: bytes) -> None:
        more = f" and {len(garbage) - _SHOWN} more bytes" if len(garbage) > _SHOWN else ""
        self.last_error = f"skipped {garbage[:_SHOWN].hex(' ')}{more}"
        self.events.append(Garbled(self.device, self.last_error, time=now))
