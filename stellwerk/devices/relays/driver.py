"""The relay session on a real I²C bus.

The loop begins each pair and reports it. A worker thread does everything in between, so a busy loop cannot
lengthen a pulse. Both run the session on ``time.monotonic``, since the railway's clock is the loop's alone.
"""

import asyncio
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from math import inf
from threading import Condition, Thread
from time import monotonic
from typing import Any

from stellwerk.devices.contract import Rim, Status
from stellwerk.devices.pump import until
from stellwerk.devices.relays.bus import Bus
from stellwerk.devices.relays.card import Item
from stellwerk.devices.relays.session import RelaySession
from stellwerk.model.commands import Command
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds

_CLOSE_WITHIN: Seconds = 1.0
_UNWATCHED = "The relay card gives no pulse while the watchdog is not listening. Throw the points again."


class RelayDriver:
    def __init__(self, layout: Layout, rim: Rim) -> None:
        assert layout.hardware.relays
        self._config = layout.hardware.relays
        self._rim = rim
        self._bus = Bus(self._config.bus)
        self._session = RelaySession(layout)
        self._loop = asyncio.get_running_loop()
        self._turn = Condition()  # guards the session, and is never held during a call to the bus
        self._closing = False
        self._abandoned = False
        self._session.start(monotonic())
        self._worker = Thread(target=self._work, name="relay card", daemon=True)
        self._worker.start()

    @property
    def settled(self) -> bool:
        with self._turn:
            return self._session.settled

    @property
    def status(self) -> Status:
        with self._turn:
            return self._session.status

    @property
    def rescue(self) -> Mapping[str, Any]:
        return {"bus": self._config.bus, "addresses": list(self._config.addresses)}

    def panic(self) -> str:
        return "idle"

    def send(self, commands: Iterable[Command]) -> None:
        with self._turn:
            for command in commands:
                self._session.command(monotonic(), command)
            self._call_loop()

    def listen(self, everywhere: bool) -> None:
        """It has no inputs."""

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        if not await until(lambda: self.status.state == "up", timeout):
            hung = f"The relay card's I²C bus {self._config.bus} hangs. Check the wiring of SDA and SCL."
            raise UserError(self.status.last_error or hung)

    async def close(self) -> bool:
        with self._turn:
            if not self._closing:
                self._closing = True
                self._session.close(monotonic())
                self._turn.notify()
        await until(lambda: not self._worker.is_alive(), _CLOSE_WITHIN)
        self._abandoned = True
        return self.settled

    def _call_loop(self) -> None:
        if self._session.wants_attention:
            with suppress(RuntimeError):  # the loop is gone, but the sequence must still reach its end
                self._loop.call_soon_threadsafe(self._attend)

    def _attend(self) -> None:
        if self._closing:
            return
        time = self._rim.clock()
        with self._turn:
            self._session.attend(monotonic())
            events = self._session.take_events()
            self._turn.notify()
        if events:
            self._rim.on_events([replace(event, time=time) for event in events])

    def _work(self) -> None:
        with closing(self._bus):
            while item := self._next_item():
                answer = self._carry_out(item)
                with self._turn:
                    self._session.receive(monotonic(), answer)
                    self._call_loop()

    def _next_item(self) -> Item | None:
        card = self._session.card
        with self._turn:
            while not (items := card.take_output()):
                if (self._closing and not card.busy) or (self._abandoned and card.stuck):
                    return None
                self._turn.wait(None if card.due == inf else card.due - monotonic())
                card.wake(monotonic())
            return items[0]

    def _carry_out(self, item: Item) -> str | None:
        if item[0] == "write":
            return self._bus.write(item[1], item[2])
        return None if self._rim.deadline("relays", item[1]) else _UNWATCHED


async def connect(layout: Layout, rim: Rim) -> RelayDriver:
    """Begins by idling the card."""
    return RelayDriver(layout, rim)
