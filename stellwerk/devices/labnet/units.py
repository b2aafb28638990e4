"""The box's end of foreign train units. Each gets one request at a time, so a stop is never overtaken."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import field

from stellwerk.devices.labnet.client import Unanswered, ask
from stellwerk.devices.labnet.codec import REFUSED
from stellwerk.devices.labnet.unit import Motion
from stellwerk.model.border import DriveUnit, MindUnit
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable

WATCH: Seconds = 1.5
_RENEW_EVERY: Seconds = 0.25
_ANSWER_WITHIN: Seconds = 0.5
_AGAIN_AFTER: Seconds = 0.05
_TRIES = 2  # before the box is told
_STOP_TRIES = 40
_STOP = ("ma", Motion.STOP.value)


@mutable
class _Line:
    order: tuple[str, ...] | None = None  # the latest, until it is confirmed
    minded: bool = False
    watching: bool = False  # the unit would stop its loco if the box fell silent
    old: bool = False  # it cannot
    changed: asyncio.Event = field(default_factory=asyncio.Event)


class Units:
    def __init__(self, failed: Callable[[str, str], None]) -> None:
        """``failed`` gets the unit's address and the cause."""
        self._failed = failed
        self._lines: dict[str, _Line] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def panic(self) -> str:
        """The units whose locos may be running for this box, for ``Rescue.fire``."""
        return " ".join(unit for unit, line in self._lines.items() if line.minded or line.order)

    def send(self, command: DriveUnit | MindUnit) -> None:
        if (line := self._lines.get(command.unit)) is None:
            line = self._lines[command.unit] = _Line()
            task = asyncio.ensure_future(self._serve(command.unit, line))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        if isinstance(command, MindUnit):
            line.minded = command.on
        elif command.step:
            motion = (Motion.FORWARDS if command.forward else Motion.BACKWARDS).value
            line.order = ("ma", motion) if command.stepless else ("step", motion, str(command.step))
        else:
            line.order = _STOP
        line.changed.set()

    async def close(self) -> None:
        """Gives the stops a second to be confirmed."""
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=1.0)
        for task in (tasks := list(self._tasks)):
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def _serve(self, unit: str, line: _Line) -> None:
        while line.order or line.minded or line.watching:
            line.changed.clear()
            if line.order:
                await self._order(unit, line, line.order)
                continue
            if not line.old:
                await self._watch(unit, line)
            if line.minded:
                with suppress(TimeoutError):
                    async with asyncio.timeout(_RENEW_EVERY):
                        await line.changed.wait()
        del self._lines[unit]

    async def _order(self, unit: str, line: _Line, order: tuple[str, ...]) -> None:
        for attempt in range(1, (_STOP_TRIES if order is _STOP else _TRIES) + 1):
            try:
                if await ask(unit, *order, timeout=_ANSWER_WITHIN) != REFUSED:
                    break
                cause = "it refuses"
            except Unanswered as error:
                cause = error.cause
            if attempt == _TRIES:
                self._failed(unit, cause)
            if line.order is not order:
                break
            await asyncio.sleep(_AGAIN_AFTER if attempt < _TRIES else _RENEW_EVERY)
        if line.order is order:
            line.order = None

    async def _watch(self, unit: str, line: _Line) -> None:
        """An old unit is asked once. An order does not wait for the answer, since a watch moves nothing."""
        minded = line.minded
        asking = asyncio.ensure_future(ask(unit, "watch", f"{WATCH * minded:g}", timeout=_ANSWER_WITHIN))
        changing = asyncio.ensure_future(line.changed.wait())
        try:
            await asyncio.wait((asking, changing), return_when=asyncio.FIRST_COMPLETED)
            if not asking.done():
                line.watching |= minded
            elif asking.exception():
                line.watching &= minded
            else:
                line.old = asking.result() != "0"
                line.watching = minded and not line.old
        finally:
            asking.cancel()
            changing.cancel()
