"""What the drivers share that run their session on the loop."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from stellwerk.devices.contract import Rim, Session, Status
from stellwerk.devices.timer import Timer
from stellwerk.model.commands import Command
from stellwerk.model.units import Seconds

SETTLE_TIME: Seconds = 1.0  # for stops and pulses to finish, when a driver is closed
_LOOK_EVERY: Seconds = 0.01

S = TypeVar("S", bound=Session)


class Pump(ABC, Generic[S]):
    """Feeds a session, wakes it, and passes on what it gives. A subclass brings the port."""

    def __init__(self, session: S, rim: Rim) -> None:
        self._session = session
        self._rim = rim
        self._timer = Timer(rim.clock, self._wake)

    @property
    def settled(self) -> bool:
        return self._session.settled

    @property
    def status(self) -> Status:
        return self._session.status

    def send(self, commands: Iterable[Command]) -> None:
        now = self._rim.clock()
        for command in commands:
            self._session.command(now, command)
        self._flush()

    def listen(self, everywhere: bool) -> None:
        self._session.listen(self._rim.clock(), everywhere)
        self._flush()

    @abstractmethod
    def _write(self, item: Any) -> None: ...

    def _receive(self, item: Any) -> None:
        self._session.receive(self._rim.clock(), item)
        self._hand_on()

    def _wake(self) -> None:
        self._session.wake(self._rim.clock())
        self._hand_on()

    def _hand_on(self) -> None:
        """Events are taken first, lest they ask for a wake, and passed on last, as that may raise."""
        events = self._session.take_events()
        self._flush()
        if events:
            self._rim.on_events(events)

    def _flush(self) -> None:
        for item in self._session.take_output():
            self._write(item)
        self._timer.by(self._session.next_wake())

    def _end_session(self) -> None:
        self._session.close(self._rim.clock())
        self._flush()
        self._timer.cancel()


async def until(condition: Callable[[], bool], limit: Seconds | None) -> bool:
    """Whether it came true in time."""
    loop = asyncio.get_running_loop()
    began = loop.time()
    while not condition():
        if limit is not None and loop.time() >= began + limit:
            return False
        await asyncio.sleep(_LOOK_EVERY)
    return True
