"""A line to the broker that nothing on the railway depends on. It reconnects until it is closed."""

import asyncio
import secrets
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count

from stellwerk.devices.mqtt.access import Access
from stellwerk.devices.mqtt.connection import Connection
from stellwerk.devices.mqtt.link import Item
from stellwerk.model.units import Seconds

RETRY_AFTER: Seconds = 1.0
_LEAVE_TIME: Seconds = 0.5
_QOS = 1


class Channel:
    """The callbacks come on the loop that made it. ``on_loss`` gets the rest of a sentence about the broker.

    The ``will`` is retained. ``on_message`` gets the topic, the payload, and whether that was retained.
    """

    def __init__(
        self,
        access: Access,
        *,
        on_open: Callable[[], None],
        on_loss: Callable[[str], None],
        on_message: Callable[[str, bytes, bool], None] = lambda topic, payload, retained: None,
        will: tuple[str, bytes] | None = None,
    ) -> None:
        self.open = False
        self._access = access
        self._on_open, self._on_loss, self._on_message = on_open, on_loss, on_message
        self._will = will
        self._loop = asyncio.get_running_loop()
        # One name for every connection: the broker then ends the old one, and its will cannot come later.
        self._identifier = f"stellwerk{secrets.token_hex(6)}"
        self._tickets = count(1)
        self._unanswered: set[int] = set()
        self._drained = asyncio.Event()
        self._retry: asyncio.TimerHandle | None = None
        self._closed = False
        self._connect()

    @property
    def ready(self) -> bool:
        """The broker has taken all that it was sent. Whoever waits for this never builds up a queue."""
        return self.open and not self._unanswered

    def publish(self, topic: str, payload: bytes, *, retain: bool) -> None:
        self._request("publish", topic, payload, retain)

    def subscribe(self, filters: Iterable[str]) -> None:
        self._request("subscribe", tuple(filters))

    async def close(self) -> None:
        """Takes leave if the broker has taken everything. Otherwise it is left to publish the will."""
        self._closed = True
        if self._retry:
            self._retry.cancel()
        try:
            if self.open and self._unanswered:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._drained.wait(), _LEAVE_TIME)
        finally:
            polite, self.open = self.ready, False
            self._connection.send(("disconnect",) if polite else ("drop",))
        if polite:
            await asyncio.wait([asyncio.wrap_future(self._connection.ended)], timeout=_LEAVE_TIME)

    def _connect(self) -> None:
        self._connection = Connection(
            self._access, self._identifier, 0, self._will, self._hear, qos=_QOS, retain_will=True
        )

    def _request(self, kind: str, *details: object) -> None:
        if self.open:
            self._unanswered.add(ticket := next(self._tickets))
            self._drained.clear()
            self._connection.send((kind, ticket, *details))

    def _hear(self, item: Item) -> None:
        with suppress(RuntimeError):  # the program is ending
            self._loop.call_soon_threadsafe(self._receive, item)

    def _receive(self, item: Item) -> None:
        match item:
            case ("done", ticket) if ticket:
                self._unanswered.discard(ticket)
                if not self._unanswered:
                    self._drained.set()
            case _ if self._closed:
                pass
            case ("done", _):
                self.open = True
                self._on_open()
            case ("message", topic, payload, retained):
                self._on_message(topic, payload, retained)
            case ("refused", _):
                self._on_loss("refuses the subscription. Check that this user may read those topics.")
            case ("closed", _, cause):
                self.open = False
                self._unanswered.clear()
                self._retry = self._loop.call_later(RETRY_AFTER, self._connect)
                self._on_loss(cause)
