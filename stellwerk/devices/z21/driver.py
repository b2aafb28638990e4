"""A session on one connected UDP socket, under asyncio or qasync."""

import asyncio
import socket
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import Any

from stellwerk.devices.contract import Rim, Status
from stellwerk.devices.pump import SETTLE_TIME, Pump, until
from stellwerk.devices.z21.session import Z21Session
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Endpoint

RESOLVE_TIME: Seconds = 2.5


class Z21Driver(Pump[Z21Session], asyncio.DatagramProtocol):
    """Made by ``connect``. Socket errors are left to the session, which repeats and notices silence."""

    _transport: asyncio.DatagramTransport

    def __init__(self, layout: Layout, endpoint: Endpoint, rim: Rim) -> None:
        super().__init__(Z21Session(layout), rim)
        self.sent = self.received = 0  # datagrams
        self._lent = False
        self._endpoint = endpoint
        self._vetted = asyncio.Event()
        self._released = asyncio.Event()
        self._panic = self._session.panic()

    def start(self, transport: asyncio.DatagramTransport) -> None:
        self._transport = transport
        self.address: tuple[str, int] = transport.get_extra_info("sockname")
        self._rescue = dict(zip(("host", "port"), transport.get_extra_info("peername"), strict=False))
        self._session.start(self._rim.clock())
        self._flush()

    @property
    def rescue(self) -> Mapping[str, Any]:
        return self._rescue

    @property
    def status(self) -> Status:
        status = self._session.status
        if status.state == "connecting" and not status.last_error:
            return replace(status, last_error=f"No z21 has answered at {self._endpoint} yet.")
        return status

    def panic(self) -> str:
        return self._session.panic().hex()

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        """A station that has answered in time is given a moment more to say what it is."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._vetted.wait(), timeout)
        while (refusals := self._session.refusals) is None and self.status.state == "up":
            with suppress(TimeoutError):
                await asyncio.wait_for(self._vetted.wait(), SETTLE_TIME)
        if refusals:
            raise UserError(" ".join([f"The z21 at {self._endpoint} cannot work this layout.", *refusals]))
        if refusals is None:
            raise UserError(
                f"No z21 answers at {self._endpoint}. Check that it is switched on, that this computer is "
                "on its network, and the host and port under hardware > z21 in the layout."
            )

    async def close(self) -> bool:
        """Give stops and accessory pulses up to a second to finish, then log off. True if they did."""
        try:
            await until(lambda: self.settled or self._transport.is_closing(), SETTLE_TIME)
        finally:
            settled = self.settled
            self._end_session()
            self._transport.close()
        await self._released.wait()
        return settled

    def lend(self) -> Z21Session:
        """Until ``take_back`` the borrower runs the session. The open socket drops what comes."""
        self._lent = True
        self._timer.cancel()
        return self._session

    def take_back(self) -> None:
        self._lent = False
        self._flush()

    def datagram_received(self, data: bytes, addr: Any) -> None:
        self.received += 1
        if not self._lent:
            self._receive(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._released.set()

    def _hand_on(self) -> None:
        (self._vetted.clear if self._session.refusals is None else self._vetted.set)()
        super()._hand_on()

    def _write(self, item: bytes) -> None:
        if (panic := self._session.panic()) != self._panic:
            self._panic = panic
            self._rim.panic_changed()
        self.sent += 1
        self._transport.sendto(item)


async def connect(layout: Layout, rim: Rim) -> Z21Driver:
    """Open the socket and begin to log on. The first events come after this has returned."""
    assert layout.hardware.z21
    endpoint = layout.hardware.z21.at
    driver = Z21Driver(layout, endpoint, rim)
    address = await _resolve(endpoint.host)
    try:
        transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(
            lambda: driver, remote_addr=(address, endpoint.port), family=socket.AF_INET
        )
    except OSError as error:
        raise UserError(
            f"The z21 at {endpoint} cannot be reached: {error.strerror or error}. "
            "Check that this computer is on its network."
        ) from None
    driver.start(transport)
    return driver


async def _resolve(host: str) -> str:
    """The IPv4 address, as a z21 has no other. A daemon thread, so a hanging look-up cannot delay exit."""
    found: Future[str] = Future()
    found.set_running_or_notify_cancel()

    def look_up() -> None:
        try:
            found.set_result(socket.gethostbyname(host))
        except (OSError, ValueError, TypeError) as error:
            found.set_exception(OSError(error))

    threading.Thread(target=look_up, name="z21 look-up", daemon=True).start()
    try:
        return await asyncio.wait_for(asyncio.wrap_future(found), RESOLVE_TIME)
    except OSError:
        raise UserError(
            f'The z21\'s host name "{host}" cannot be resolved. Check hardware > z21 > host in the layout.'
        ) from None
