"""A session on one connection after another, under asyncio or qasync."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from math import inf
from typing import TYPE_CHECKING, Any

from stellwerk.devices.contract import Rim, Status
from stellwerk.devices.mqtt.access import NO_ANSWER, Access, prepare
from stellwerk.devices.mqtt.link import Item
from stellwerk.devices.mqtt.session import MqttSession
from stellwerk.devices.timer import Timer
from stellwerk.model.commands import Command
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Mqtt

if TYPE_CHECKING:
    from stellwerk.devices.mqtt.connection import Connection

FIRST_TRY: Seconds = 2.0  # is waited for, however short the caller's patience
SETTLE_TIME: Seconds = 1.0
_LEAVE_TIME: Seconds = 0.5
_GLANCE: Seconds = 0.01


class MqttDriver:
    def __init__(self, layout: Layout, rim: Rim, access: Access, dial: type[Connection]) -> None:
        assert layout.hardware.mqtt
        self._mqtt = layout.hardware.mqtt
        self._rescue = asdict(self._mqtt) if "mqtt" in layout.stations else None
        self._session = MqttSession(layout)
        self._rim = rim
        self._access = access
        self._dial = dial
        # One name for every connection: the broker then ends the old one, and its will cannot come later.
        self._identifier = f"stellwerk{secrets.token_hex(6)}"
        self._connection: Connection | None = None
        self._loop = asyncio.get_running_loop()
        self._timer = Timer(rim.clock, self._wake)
        self._began = self._loop.time()
        self._session.start(rim.clock())
        self._flush()

    @property
    def settled(self) -> bool:
        return self._session.settled

    @property
    def status(self) -> Status:
        return self._session.status

    @property
    def rescue(self) -> Mapping[str, Any] | None:
        """It goes on a command line, so it names the password's variable only."""
        return self._rescue

    def panic(self) -> str:
        return self._session.panic()

    def send(self, commands: Iterable[Command]) -> None:
        now = self._rim.clock()
        for command in commands:
            self._session.command(now, command)
        self._flush()

    def listen(self, everywhere: bool) -> None:
        self._session.listen(self._rim.clock(), everywhere)
        self._flush()

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        """With a timeout, the first failure is final: TCP has done the repeating."""
        deadline = inf if timeout is None else max(self._loop.time() + timeout, self._began + FIRST_TRY)
        while (status := self.status).state != "up":
            if (status.last_error and timeout is not None) or self._loop.time() >= deadline:
                raise UserError(status.last_error or f"The MQTT broker at {self._mqtt.at} {NO_ANSWER}")
            await asyncio.sleep(_GLANCE)

    async def close(self) -> bool:
        deadline = self._loop.time() + SETTLE_TIME
        try:
            while not self.settled and self._loop.time() < deadline:
                await asyncio.sleep(_GLANCE)
        finally:
            self._session.close(self._rim.clock())
            self._flush()
            self._timer.cancel()
        if self._connection and self._connection.open:
            await asyncio.wait([asyncio.wrap_future(self._connection.ended)], timeout=_LEAVE_TIME)
        return self.settled

    def _hear(self, item: Item) -> None:
        with suppress(RuntimeError):  # the program is ending
            self._loop.call_soon_threadsafe(self._receive, item)

    def _receive(self, item: Item) -> None:
        self._session.receive(self._rim.clock(), item)
        self._hand_on()

    def _wake(self) -> None:
        self._session.wake(self._rim.clock())
        self._hand_on()

    def _hand_on(self) -> None:
        """The flush comes first, so that the session goes on even if ``on_events`` raises."""
        events = self._session.take_events()
        self._flush()
        if events:
            self._rim.on_events(events)

    def _flush(self) -> None:
        for item in self._session.take_output():
            if item[0] == "connect":
                self._connection = self._dial(self._access, self._identifier, item[1], item[2], self._hear)
            elif self._connection:
                self._connection.send(item)
        self._timer.by(self._session.next_wake())


async def connect(layout: Layout, rim: Rim) -> MqttDriver:
    """Begins to connect. The first events come after this has returned."""
    assert layout.hardware.mqtt
    return MqttDriver(layout, rim, *await asyncio.to_thread(_load, layout.hardware.mqtt))


def _load(mqtt: Mqtt) -> tuple[Access, type[Connection]]:
    try:
        from stellwerk.devices.mqtt.connection import Connection
    except ImportError as error:
        raise UserError(
            f"The MQTT stations need the Python package aiomqtt, which cannot be loaded ({error}). "
            'Install it: pip install "aiomqtt>=2.3,<3"'
        ) from None
    return prepare(mqtt), Connection
