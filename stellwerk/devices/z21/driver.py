"""A session on one connected UDP socket, under asyncio or qasync."""

import asyncio
import socket
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from typing import Any

from stellwerk.devices.contract import Rim, Status
from stellwerk.devices.z21.outbox import NEVER
from stellwerk.devices.z21.session import Z21Session
from stellwerk.model.commands import Command
from stellwerk.model.errors import UserError
from stellwerk.model.events import Event, LinkDown, LinkUp
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Endpoint

RESOLVE_TIME: Seconds = 2.5
SETTLE_TIME: Seconds = 1.0
_TIMER_GRAIN: Seconds = 0.001  # Qt cuts a delay down to whole milliseconds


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
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due = NEVER
        self._linked = asyncio.Event()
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
        return self._session.status

    def listen(self, everywhere: bool) -> None:
        self._session.listen(self._clock(), everywhere)
        self._flush()

    @property
    def settled(self) -> bool:
        return self._session.settled

    def panic(self) -> str:
        return self._session.panic().hex()

    async def wait_for_link(self, timeout: Seconds | None) -> None:
        try:
            await asyncio.wait_for(self._linked.wait(), timeout)
        except TimeoutError:
            raise UserError(
                f"No z21 answers at {self._endpoint}. Check that it is switched on, that this computer is "
                "on its network, and the host and port under hardware > z21 in the layout."
            ) from None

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
            self._transport.close()
        await self._released.wait()
        return settled

    def datagram_received(self, data: bytes, addr: Any) -> None:
        self._session.receive(self._clock(), data)
        self._hand_on()

    def connection_lost(self, exc: Exception | None) -> None:
        self._released.set()

    def _wake(self) -> None:
        self._timer, self._timer_due = None, NEVER
        self._session.wake(self._clock())
        self._hand_on()

    def _hand_on(self) -> None:
        """The flush comes first, so that the session goes on even if ``on_events`` raises."""
        self._flush()
        if events := self._session.take_events():
            for event in events:
                if isinstance(event, LinkUp):
                    self._linked.set()
                elif isinstance(event, LinkDown):
                    self._linked.clear()
            self._on_events(events)

    def _flush(self) -> None:
        for datagram in self._session.take_output():
            self._transport.sendto(datagram)
        due = self._session.next_wake()
        if due is not None and due >= self._timer_due:
            return  # an early wake is cheaper than a new timer
        if self._timer is not None:
            self._timer.cancel()
        if due is not None:
            self._timer_due = due
            self._timer = self._loop.call_later(max(due - self._clock(), 0) + _TIMER_GRAIN, self._wake)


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
