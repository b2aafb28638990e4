"""Answers one request per connection. There is no authentication, so it is choosy about its clients."""

import asyncio
import errno
import logging
import os
from collections.abc import Awaitable, Callable, Collection

from stellwerk.devices.labnet.codec import LONGEST_REQUEST, REFUSED, Decoder, Malformed, TooLong
from stellwerk.devices.labnet.hosts import is_loopback, look_up, numeric
from stellwerk.model.errors import UserError
from stellwerk.model.units import Seconds

PATIENCE: Seconds = 5.0  # for the whole request, however it trickles in; and again for taking the reply
ANSWER_TIME: Seconds = 10.0
MOST_CONNECTIONS = 32
LOOK_UP_EVERY: Seconds = 30.0  # a neighbour may be switched on later, or get a new address
FIRST_LOOK_UP: Seconds = 1.0

_log = logging.getLogger(__name__)


class RequestServer:
    """``answer`` gets the fields without the ``end``, and the client's numeric address without a port.

    Clients are loopback and the ``allowed`` hosts, by name or number.
    """

    def __init__(
        self, answer: Callable[[tuple[str, ...], str], Awaitable[str]], allowed: Collection[str] = ()
    ) -> None:
        self._answer = answer
        self._allowed = {host: [host] if numeric(host) else [] for host in allowed}
        self._server: asyncio.Server | None = None
        self._clients: dict[asyncio.Task[None], asyncio.StreamWriter] = {}
        self._lookers: list[asyncio.Task[None]] = []
        self.port = 0

    async def start(self, host: str, port: int) -> None:
        """Port 0 takes a free one. Raises UserError."""
        addresses = await look_up(host)
        if not addresses:
            raise UserError(f'Cannot listen on "{host}": no such host is known.')
        try:
            self._server = await asyncio.start_server(self._accept, addresses[0], port)
        except OSError as error:
            raise UserError(f"Cannot listen on {host}:{port}: {_cause(error)}.") from None
        self.port = self._server.sockets[0].getsockname()[1]
        names = [name for name in self._allowed if not numeric(name)]
        self._lookers = [asyncio.ensure_future(self._follow(name)) for name in names]
        for _ in range(20):
            if all(self._allowed.values()):
                break
            await asyncio.sleep(FIRST_LOOK_UP / 20)

    async def close(self) -> None:
        server, self._server = self._server, None
        if server:
            server.close()
        tasks = [*self._clients, *self._lookers]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def admits(self, peer: str) -> bool:
        address = numeric(peer)
        known = (each for addresses in self._allowed.values() for each in addresses)
        return is_loopback(peer) or (address is not None and any(numeric(each) == address for each in known))

    async def _follow(self, name: str) -> None:
        while True:
            self._allowed[name] = await look_up(name) or self._allowed[name]
            await asyncio.sleep(LOOK_UP_EVERY)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        peer = (writer.get_extra_info("peername") or ("",))[0]
        if self._server is None or len(self._clients) >= MOST_CONNECTIONS or not self.admits(peer):
            writer.transport.abort()
            return
        task = asyncio.ensure_future(self._serve(reader, writer, str(numeric(peer))))
        self._clients[task] = writer
        task.add_done_callback(self._drop)

    def _drop(self, task: asyncio.Task[None]) -> None:
        writer = self._clients.pop(task)
        if not writer.is_closing() or writer.transport.get_write_buffer_size():
            writer.transport.abort()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, peer: str) -> None:
        try:
            async with asyncio.timeout(PATIENCE):
                fields = await _request(reader)
            reply = REFUSED if fields is None else await self._reply(fields, peer)
            writer.write(reply.encode(errors="replace"))
            writer.close()
            async with asyncio.timeout(PATIENCE):
                await writer.wait_closed()
        except (OSError, TooLong):  # time-outs among them
            pass

    async def _reply(self, fields: tuple[str, ...], peer: str) -> str:
        try:
            async with asyncio.timeout(ANSWER_TIME):
                return await self._answer(fields, peer)
        except Exception:
            _log.exception("The request %r from %s could not be answered.", fields, peer)
            return REFUSED


async def _request(reader: asyncio.StreamReader) -> tuple[str, ...] | None:
    """None if it is malformed, or if the client finishes before it does."""
    decoder = Decoder()
    while piece := await reader.read(LONGEST_REQUEST + 1):
        try:
            if fields := decoder.feed(piece):
                return fields
        except Malformed:
            break
    return None


def _cause(error: OSError) -> str:
    if error.errno == errno.EADDRINUSE:
        return "the port is in use. End the program that holds it, or choose another"
    if error.errno in (errno.EADDRNOTAVAIL, None):
        return "that is not an address of this machine"
    return os.strerror(error.errno or 0).lower()
