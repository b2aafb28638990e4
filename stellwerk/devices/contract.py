"""What every device offers the runtime.

A device's package has ``session.py`` (its protocol, with no I/O and no clock), ``driver.py`` (that session on
the real port, with ``async def connect(layout, rim) -> Driver``) and, if it can move anything, ``rescue.py``
(what the watchdog does with it). Every session is given every command, and takes those that are wired to it.

A command station reports ``LinkUp``, ``LinkDown``, ``PowerRead`` and ``StopConfirmed``. Any device with
sensors reports all their levels once it can read them, and each change after that; for a counting
sensor, each edge in an event of its own. A sensor that gives totals is reported as inactive once it can be
heard. A device that is no command station reports ``SensorsLost`` when it fails, and ``PointsFailed`` for
points that it cannot throw.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import field
from typing import Any, Literal, Protocol

from stellwerk.model.commands import Command
from stellwerk.model.events import Event
from stellwerk.model.units import Seconds
from stellwerk.model.value import value
from stellwerk.model.wiring import Device, Input


@value
class Status:
    """For commissioning."""

    state: Literal["connecting", "up", "down"]
    last_error: str | None = None
    details: tuple[tuple[str, str], ...] = ()  # such as ("Main track", "480 mA")
    # What each input last gave, wired or not and before any ``invert``: 1 or 0, or a total.
    inputs: Mapping[Input, int] = field(default_factory=dict)
    # How many edges or totals each input has given, so that a pulse between two looks is not missed.
    changes: Mapping[Input, int] = field(default_factory=dict)


class Session(Protocol):
    """After each call, send ``take_output()``, hand on ``take_events()``, and ``wake`` at ``next_wake()``."""

    @property
    def settled(self) -> bool:
        """No stop is unconfirmed, and no output may be on."""

    @property
    def status(self) -> Status: ...

    def start(self, now: Seconds) -> None: ...

    def command(self, now: Seconds, command: Command) -> None:
        """An event that it causes waits for the next ``wake``."""

    def receive(self, now: Seconds, item: Any) -> None: ...

    def wake(self, now: Seconds) -> None: ...

    def next_wake(self) -> Seconds | None: ...

    def listen(self, now: Seconds, everywhere: bool) -> None:
        """Whether inputs that no sensor is wired to are watched too, for ``status``."""

    def take_output(self) -> list[Any]: ...

    def take_events(self) -> list[Event]: ...

    def close(self, now: Seconds) -> None: ...


@value
class Rim:
    """What the runtime lends a driver."""

    clock: Callable[[], Seconds]  # at the pace of time.monotonic
    on_events: Callable[[list[Event]], None]
    # Has the watchdog rescue this device after so many seconds, whatever becomes of the box; None calls
    # that off. False if no watchdog is listening.
    deadline: Callable[[Device, Seconds | None], bool] = lambda device, seconds: True
    # Has the watchdog take the driver's ``panic`` anew. A driver whose panic changes calls it before it
    # sends the cause, since the box may die in between.
    panic_changed: Callable[[], None] = lambda: None


class Driver(Protocol):
    """It never blocks the loop, and reconnects by itself."""

    @property
    def settled(self) -> bool: ...

    @property
    def status(self) -> Status: ...

    @property
    def rescue(self) -> Mapping[str, Any] | None:
        """JSON values for the package's ``Rescue(config)``. A key ``fd`` is a descriptor to pass on."""

    def panic(self) -> str:
        """What ``Rescue.fire(panic)`` needs to make the railway safe as it is now."""

    def send(self, commands: Iterable[Command]) -> None:
        """Sends at once and never calls ``on_events``, so it may be called from there."""

    def listen(self, everywhere: bool) -> None: ...

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        """Raises UserError, which names the device and the cure."""

    async def close(self) -> bool:
        """Gives stops and pulses up to a second to finish. True if they did."""
