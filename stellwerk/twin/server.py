"""Serves a twin over UDP, to this machine only."""

import asyncio
from collections.abc import Callable
from typing import Any, cast

from stellwerk.model.errors import UserError
from stellwerk.model.units import Seconds
from stellwerk.twin.twin import Twin

HOST = "127.0.0.1"
_LONGEST_SLEEP: Seconds = 3600.0  # Qt's timers overflow after 24 days


class TwinServer(asyncio.DatagramProtocol):
    """``on_sync`` is called whenever the twin may have changed."""

    port: int
    _transport: asyncio.DatagramTransport

    def __init__(self, twin: Twin, clock: Callable[[], Seconds]) -> None:
        self.on_sync: Callable[[], None] = lambda: None
        self._twin = twin
        self._clock = clock
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._due: Seconds = 0.0

    async def listen(self, port: int = 0) -> None:
        try:
            await self._loop.create_datagram_endpoint(lambda: self, local_addr=(HOST, port))
        except OSError as error:
            where, advice = (f"{HOST}:{port}", " Choose another port.") if port else (HOST, "")
            cause = error.strerror or error
            raise UserError(f"The twin cannot listen on {where}: {cause}.{advice}") from error

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)
        self.port = transport.get_extra_info("sockname")[1]

    def datagram_received(self, data: bytes, addr: Any) -> None:
        self._twin.receive(self._clock(), data, addr)
        self.sync()

    def sync(self) -> None:
        """Send what is outgoing and set the timer. Call it after calling the twin directly."""
        if self._transport.is_closing():
            return
        for client, datagram in self._twin.take_outgoing():
            self._transport.sendto(datagram, cast(tuple[str, int], client))
        wake = self._twin.next_wake()
        if wake is not None and (self._timer is None or wake < self._due):
            self._stop_timer()
            self._due = wake
            delay = min(max(0.0, wake - self._clock()), _LONGEST_SLEEP)
            self._timer = self._loop.call_later(delay, self._wake)
        self.on_sync()

    def close(self) -> None:
        self._stop_timer()
        self._transport.close()

    def _wake(self) -> None:
        self._timer = None
        self._twin.advance(self._clock())
        self.sync()

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None


async def serve(twin: Twin, clock: Callable[[], Seconds], port: int = 0) -> TwinServer:
    """Port 0 picks a free one. ``clock`` gives the twin's time and must run at the pace of real time."""
    server = TwinServer(twin, clock)
    await server.listen(port)
    server.sync()
    return server
