"""A session on one connected UDP socket, under asyncio or qasync."""

import asyncio
import socket
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import Any

from stellwerk.devices.contract import Rim, Status
from stellwerk.devices.timer import Timer
from stellwerk.devices.z21.session import Z21Session
from stellwerk.model.commands import Command
from stellwerk.model.errors import UserError
from stellwerk.model.events import Event
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Endpoint

RESOLVE_TIME: Seconds = 2.5
SETTLE_TIME: Seconds = 1.0


class Z21Driver(asyncio.DatagramProtocol):
    """Made by ``connect``. Socket errors are left to the session, which repeats and notices silence."""

    _transport: asyncio.DatagramTransport

    def __init__(
        self,
        layout: Layout,
        endpoint: Endpoint,
        clock: Callable[[], Seconds],
        on_events: Callable[[list[Event]], None],
    ) -> None:
        self._session = Z21Session(layout)
        self._endpoint = endpoint
        self._clock = clock
        self._on_events = on_events
        self._loop = asyncio.get_running_loop()
        self._timer = Timer(clock, self._wake)
        self._vetted = asyncio.Event()
        self._released = asyncio.Event()

    def start(self, transport: asyncio.DatagramTransport) -> None:
        self._transport = transport
        self._rescue = dict(zip(("host", "port"), transport.get_extra_info("peername"), strict=False))
        self._session.start(self._clock())
        self._flush()

    def send(self, commands: Iterable[Command]) -> None:
        """Sends at once and never calls ``on_events``, so it may be called from there."""
        now = self._clock()
        for command in commands:
            self._session.command(now, command)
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

    def listen(self, everywhere: bool) -> None:
        self._session.listen(self._clock(), everywhere)
        self._flush()

    @property
    def settled(self) -> bool:
        return self._session.settled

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
        deadline = self._loop.time() + SETTLE_TIME
        try:
            while not (self._session.settled or self._transport.is_closing()):
                if self._loop.time() >= deadline:
                    break
                await asyncio.sleep(0.01)
        finally:
            settled = self._session.settled
            self._session.close(self._clock())
            self._flush()
            self._timer.cancel()
            self._transport.close()
        await self._released.wait()
        return settled

    def datagram_received(self, data: bytes, addr: Any) -> None:
        self._session.receive(self._clock(), data)
        self._hand_on()

    def connection_lost(self, exc: Exception | None) -> None:
        self._released.set()

    def _wake(self) -> None:
        self._session.wake(self._clock())
        self._hand_on()

    def _hand_on(self) -> None:
        """The flush comes first, so that the session goes on even if ``on_events`` raises."""
        self._flush()
        (self._vetted.clear if self._session.refusals is None else self._vetted.set)()
        if events := self._session.take_events():
            self._on_events(events)

    def _flush(self) -> None:
        for datagram in self._session.take_output():
            self._transport.sendto(datagram)
        self._timer.by(self._session.next_wake())


async def connect(layout: Layout, rim: Rim) -> Z21Driver:
    """Open the socket and begin to log on. The first events come after this has returned."""
    assert layout.hardware.z21
    endpoint = layout.hardware.z21.at
    driver = Z21Driver(layout, endpoint, rim.clock, rim.on_events)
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
