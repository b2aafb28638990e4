"""A session on its serial port, under asyncio or qasync."""

from collections.abc import Mapping
from math import inf
from typing import Any

from stellwerk.devices.contract import Rim
from stellwerk.devices.pump import SETTLE_TIME, Pump, until
from stellwerk.devices.serialport.port import Line, Port
from stellwerk.devices.serialport.session import StreamSession
from stellwerk.model.errors import UserError
from stellwerk.model.units import Seconds

_FIRST_OPENING: Seconds = 0.5
_CLOSE_TIME: Seconds = 0.6
_DEAD_CONNECTION: Seconds = 5.0  # TCP by itself takes minutes to give one up


class SerialDriver(Pump[StreamSession]):
    def __init__(self, session: StreamSession, line: Line, rim: Rim) -> None:
        super().__init__(session, rim)
        self._port = Port(line, self)
        self._port_error: str | None = None
        self._opened: Seconds | None = None  # when it first did
        self._alive: Seconds = 0.0  # when it last opened or brought something

    @property
    def rescue(self) -> Mapping[str, Any] | None:
        return None

    def panic(self) -> str:
        return ""

    async def start(self) -> None:
        """Waits a moment for the port, so that the first watchdog gets its descriptor."""
        await until(lambda: self._port.is_open or self._port_error is not None, _FIRST_OPENING)

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        """``timeout`` is for the port. Once that is open, the device has the time that it needs."""
        session, line, clock = self._session, self._port.line, self._rim.clock
        give_up = inf if timeout is None else clock() + timeout

        def overdue() -> bool:
            return clock() >= max(give_up, -inf if self._opened is None else self._opened + session.patience)

        await until(lambda: session.state == "up" or session.objection is not None or overdue(), None)
        if session.state == "up":
            return
        if session.objection:
            raise UserError(f"The {line.title} on {line.url} cannot be used: {session.objection}")
        if self._port.is_open:
            raise UserError(
                f"No {line.title} answers on {line.url}. "
                f"Check that it is switched on, its cable, and {line.key}."
            )
        cause = self._port_error or f"{line.url} does not answer. Check the connection, and {line.key}."
        raise UserError(f"The {line.title} cannot be reached: {cause}")

    async def close(self) -> bool:
        try:
            await until(lambda: self.settled or not self._port.is_open, SETTLE_TIME)
        finally:
            self._end_session()
            await self._port.close(_CLOSE_TIME)
        return self.settled

    def port_opened(self) -> None:
        now = self._alive = self._rim.clock()
        self._port_error, self._opened = None, now if self._opened is None else self._opened
        self._session.start(now)
        self._hand_on()

    def port_read(self, data: bytes) -> None:
        self._alive = self._rim.clock()
        self._receive(data)

    def port_failed(self, cause: str) -> None:
        self._port_error = cause
        self._session.lose(self._rim.clock(), cause)
        self._hand_on()

    def _wake(self) -> None:
        now, session = self._rim.clock(), self._session
        if "://" in self._port.line.url and session.state == "down" and now > self._alive + _DEAD_CONNECTION:
            self._port.hang_up()
        super()._wake()

    def _write(self, item: bytes) -> None:
        self._port.write(item)
