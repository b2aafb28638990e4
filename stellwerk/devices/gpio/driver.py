"""The GPIO session on the kernel's edge events. It runs on ``time.monotonic``, which stamps them."""

import asyncio
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from time import monotonic

from stellwerk.devices.contract import Rim, Status
from stellwerk.devices.gpio.chip import Claim, explain, find_chip, free_lines, require_gpiod
from stellwerk.devices.gpio.session import Edge, GpioSession
from stellwerk.devices.pump import until
from stellwerk.devices.timer import Timer
from stellwerk.model.commands import Command
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds

_PROBE_EVERY: Seconds = 0.25  # not every kernel wakes a reader when its chip vanishes


class GpioDriver:
    settled = True
    rescue = None

    def __init__(self, layout: Layout, rim: Rim) -> None:
        assert layout.hardware.gpio
        require_gpiod()
        self._named = layout.hardware.gpio.chip
        self._path = ""
        self._rim = rim
        self._session = GpioSession(layout)
        self._loop = asyncio.get_running_loop()
        self._timer = Timer(monotonic, self._turn)
        self._claims: dict[str, Claim] = {}  # by the request that made each
        self._next_probe = 0.0
        self._closed = False
        self._session.start(monotonic())
        self._carry_out()
        self._timer.by(monotonic())

    @property
    def status(self) -> Status:
        status = self._session.status
        return replace(status, details=(("Chip", self._path or "not found"), *status.details))

    def panic(self) -> str:
        return ""

    def send(self, commands: Iterable[Command]) -> None:
        """It has no outputs."""

    def listen(self, everywhere: bool) -> None:
        if not self._closed:
            self._session.listen(monotonic(), everywhere)
            self._carry_out()
            self._timer.by(monotonic())

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        if not await until(lambda: self._session.status.state == "up", timeout):
            raise UserError(self._session.status.last_error)

    async def close(self) -> bool:
        self._closed = True
        self._timer.cancel()
        self._session.close(monotonic())
        self._release(*self._claims)
        return True

    def _turn(self) -> None:
        """Edges are read before any is confirmed: after a delay, the one that ends a pulse may be waiting."""
        time, now = self._rim.clock(), monotonic()
        try:
            self._read(now)
        except OSError as error:
            self._lose(explain(self._path, error))
        self._session.wake(now)
        self._carry_out()
        self._timer.by(now + _PROBE_EVERY)
        self._timer.by(self._session.next_wake())
        if events := self._session.take_events():
            self._rim.on_events([replace(event, time=time) for event in events])

    def _read(self, now: Seconds) -> None:
        edges: list[Edge] = []
        for claim in reversed(self._claims.values()):  # the sensors' last, so none of theirs is overtaken
            waiting, overflowed = claim.drain()
            edges += waiting
            if overflowed:
                self._session.receive(now, ("overflow", claim.lines))
        self._session.receive(now, ("edges", edges))
        if now >= self._next_probe:
            self._next_probe = now + _PROBE_EVERY
            for claim in self._claims.values():
                claim.levels()

    def _carry_out(self) -> None:
        try:
            while requests := self._session.take_output():
                for kind, lines in requests:
                    if kind == "claim":
                        self._path = find_chip(self._named)
                        self._claim(kind, lines)
                    elif kind == "borrow":
                        self._borrow(lines)
                    levels = {
                        n: v for c in self._claims.values() for n, v in c.levels().items() if n in lines
                    }
                    self._session.receive(monotonic(), ("levels", levels))
        except UserError as error:
            self._lose(str(error))
        except (OSError, ValueError) as error:
            self._lose(explain(self._path, error))

    def _borrow(self, lines: Sequence[int]) -> None:
        """The sensors' lines must not be given up for want of spare ones."""
        self._release("borrow")
        with suppress(OSError, ValueError):
            self._claim("borrow", lines and free_lines(self._path, lines))

    def _claim(self, kind: str, lines: Sequence[int]) -> None:
        if lines:
            claim = self._claims[kind] = Claim(self._path, lines)
            self._loop.add_reader(claim.fd, self._turn)

    def _release(self, *kinds: str) -> None:
        for kind in kinds:
            if claim := self._claims.pop(kind, None):
                self._loop.remove_reader(claim.fd)
                claim.release()

    def _lose(self, cause: str) -> None:
        self._release(*self._claims)
        self._session.receive(monotonic(), ("lost", cause))


async def connect(layout: Layout, rim: Rim) -> GpioDriver:
    """The first events come after this has returned."""
    return GpioDriver(layout, rim)
