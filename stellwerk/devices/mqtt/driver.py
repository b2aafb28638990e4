"""A session on one connection after another, under asyncio or qasync."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from stellwerk.devices.contract import Rim
from stellwerk.devices.mqtt.access import NO_ANSWER, Access, prepare
from stellwerk.devices.mqtt.link import Item
from stellwerk.devices.mqtt.session import MqttSession
from stellwerk.devices.pump import SETTLE_TIME, Pump, until
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Mqtt

if TYPE_CHECKING:
    from stellwerk.devices.mqtt.connection import Connection

FIRST_TRY: Seconds = 2.0  # is waited for, however short the caller's patience
_LEAVE_TIME: Seconds = 0.5


class MqttDriver(Pump[MqttSession]):
    def __init__(self, layout: Layout, rim: Rim, access: Access, dial: type[Connection]) -> None:
        assert layout.hardware.mqtt
        super().__init__(MqttSession(layout), rim)
        self._mqtt = layout.hardware.mqtt
        self._rescue = asdict(self._mqtt) if "mqtt" in layout.stations else None
        self._access = access
        self._dial = dial
        # One name for every connection: the broker then ends the old one, and its will cannot come later.
        self._identifier = f"stellwerk{secrets.token_hex(6)}"
        self._connection: Connection | None = None
        self._loop = asyncio.get_running_loop()
        self._began = self._loop.time()
        self._session.start(rim.clock())
        self._flush()

    @property
    def rescue(self) -> Mapping[str, Any] | None:
        """It goes on a command line, so it names the password's variable only."""
        return self._rescue

    def panic(self) -> str:
        return self._session.panic()

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        """With a timeout, the first failure is final: TCP has done the repeating."""

        def decided() -> bool:
            status = self.status
            return status.state == "up" or bool(status.last_error and timeout is not None)

        await until(
            decided, None if timeout is None else max(timeout, self._began + FIRST_TRY - self._loop.time())
        )
        if (status := self.status).state != "up":
            raise UserError(status.last_error or f"The MQTT broker at {self._mqtt.at} {NO_ANSWER}")

    async def close(self) -> bool:
        try:
            await until(lambda: self.settled, SETTLE_TIME)
        finally:
            self._end_session()
        if self._connection and self._connection.open:
            await asyncio.wait([asyncio.wrap_future(self._connection.ended)], timeout=_LEAVE_TIME)
        return self.settled

    def _hear(self, item: Item) -> None:
        with suppress(RuntimeError):  # the program is ending
            self._loop.call_soon_threadsafe(self._receive, item)

    def _write(self, item: Item) -> None:
        if item[0] == "connect":
            self._connection = self._dial(self._access, self._identifier, item[1], item[2], self._hear)
        elif self._connection:
            self._connection.send(item)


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
