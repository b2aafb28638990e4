"""One connection to the broker, on a daemon thread with a loop of its own.

aiomqtt needs a selector loop, which neither asyncio nor qasync gives on Windows. And its look-up and
handshake block, in a pool that Python would wait for at exit.
"""

import asyncio
import logging
import socket
import struct
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from math import inf
from threading import Thread
from typing import Any, TypeVar, TypeVarTuple

import aiomqtt

from stellwerk.devices.mqtt.access import CLOSED, NO_ANSWER, REFUSED_LOGIN, Access, explain
from stellwerk.devices.mqtt.link import Item
from stellwerk.devices.mqtt.payloads import QOS

_Args = TypeVarTuple("_Args")
_Result = TypeVar("_Result")

_KEEP_ALIVE = 3  # s; after half as long again without a word from us, the broker publishes the will
_GREETING_WITHIN = 2.0  # s
_BAD_LOGIN = (134, 135)
_DISCARD_UNSENT = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)

_LOG = logging.getLogger(__name__)  # what goes wrong is reported as items
_LOG.addHandler(logging.NullHandler())


class _Loop(asyncio.SelectorEventLoop):
    abandoned = False

    def run_in_executor(
        self, executor: object, func: Callable[[*_Args], _Result], *args: *_Args
    ) -> asyncio.Future[_Result]:
        """At once, on this thread. A connection that nobody wants any more must not go on to log in."""
        done = self.create_future()
        done.set_result(func(*args))
        if self.abandoned:
            raise ConnectionAbortedError
        return done


class Connection:
    """``hear`` is called on the connection's thread. Nothing that it was given outlives it."""

    def __init__(
        self,
        access: Access,
        identifier: str,
        ticket: int,
        will: tuple[str, bytes] | None,
        hear: Callable[[Item], None],
        *,
        qos: int = QOS,
        retain_will: bool = False,
    ) -> None:
        self.ended: Future[None] = Future()
        self.ended.set_running_or_notify_cancel()
        self.open = False
        self._access = access
        self._identifier = identifier
        self._ticket = ticket
        self._qos = qos
        self._will = aiomqtt.Will(*will, qos=qos, retain=retain_will) if will else None
        self._hear = hear
        self._items: asyncio.Queue[Item] = asyncio.Queue()
        self._loop = _Loop()
        # aiomqtt may ask the loop to watch a socket that has just been closed, and leaves futures unread.
        self._loop.set_exception_handler(lambda _, context: _LOG.debug(context["message"]))
        Thread(target=self._run, name="mqtt", daemon=True).start()

    def send(self, item: Item) -> None:
        if item[0] in ("drop", "disconnect"):
            self._loop.abandoned = True
        with suppress(RuntimeError):  # it has ended, and "closed" is on its way
            self._loop.call_soon_threadsafe(self._items.put_nowait, item)

    def _run(self) -> None:
        cause = CLOSED
        try:
            with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
                runner.run(self._live())
        except Exception as error:
            _LOG.debug("The connection has ended", exc_info=True)
            if not self.open:
                cause = self._refusal(error)
        self._hear(("closed", self._ticket, cause))
        self.ended.set_result(None)

    async def _live(self) -> None:
        access = self._access
        client = aiomqtt.Client(
            access.host,
            access.port,
            username=access.username,
            password=access.password,
            tls_context=access.tls,
            identifier=self._identifier,
            will=self._will,
            clean_session=True,
            keepalive=_KEEP_ALIVE,
            timeout=_GREETING_WITHIN,
            logger=_LOG,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        try:
            await client.__aenter__()
            self.open = True
            self._hear(("done", self._ticket))
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._read(client))
                while (item := await self._items.get())[0] not in ("drop", "disconnect"):
                    tasks.create_task(self._ask(client, *item))
                if item[0] == "disconnect":
                    await client.__aexit__(None, None, None)
                raise ConnectionAbortedError
        finally:
            self._cut(client)

    async def _read(self, client: aiomqtt.Client) -> None:
        async for message in client.messages:
            self._hear(("message", message.topic.value, message.payload, bool(message.retain)))

    async def _ask(self, client: aiomqtt.Client, kind: str, ticket: int, *details: Any) -> None:
        granted = True
        if kind == "publish":
            topic, payload, retain = details
            await client.publish(topic, payload, self._qos, retain, timeout=inf)
        elif kind == "unsubscribe":
            await client.unsubscribe(list(details[0]), timeout=inf)
        else:
            codes = await client.subscribe([(pattern, self._qos) for pattern in details[0]], timeout=inf)
            granted = all(code in range(QOS + 1) for code in codes)
        self._hear(("done" if granted else "refused", ticket))

    def _cut(self, client: aiomqtt.Client) -> None:
        """aiomqtt can only take leave. And after a plain close, the kernel would go on sending a start."""
        link = client._client.socket()
        if isinstance(link, socket.socket):
            self._loop.remove_reader(link.fileno())
            self._loop.remove_writer(link.fileno())
            with link, suppress(OSError):
                link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _DISCARD_UNSENT)

    def _refusal(self, error: Exception) -> str:
        if isinstance(error, aiomqtt.MqttCodeError):
            return (
                REFUSED_LOGIN
                if error.rc in _BAD_LOGIN
                else f"refuses the connection: {error.rc}. See its log."
            )
        if isinstance(error, aiomqtt.MqttError):
            return explain(error.__context__, self._access) if error.__context__ else NO_ANSWER
        return explain(error, self._access)
