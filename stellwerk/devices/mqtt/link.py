"""The connection to the broker: keeping it, noticing its silence, and telling our echoes from others' words.

Items are tuples. A request carries a ticket, which its answer repeats.

- To the broker: ``("connect", ticket, will)``, ``("subscribe", ticket, filters)``,
  ``("unsubscribe", ticket, filters)``, ``("publish", ticket, topic, payload, retain)``, ``("disconnect",)``,
  and ``("drop",)``, which ends the connection without a word, so that the broker publishes the will.
- From it: ``("done", ticket)``, ``("refused", ticket)`` for a subscription,
  ``("message", topic, payload, retained)``, and ``("closed", ticket of the connection, cause)``.
"""

from collections.abc import Callable
from itertools import count
from math import inf
from typing import Any, NamedTuple

from stellwerk.model.units import Seconds

Item = tuple[Any, ...]
Then = Callable[[Seconds], None]

PROBE_EVERY: Seconds = 0.5
RETRY_AFTER: Seconds = 0.5
# Silence is counted in looks, so a pause of this program is not blamed on the broker.
LOOK_EVERY: Seconds = 0.25
SILENT_LOOKS = 4
_ECHO_WITHIN = 4  # probes
_PROBE = ("stellwerk/probe",)  # giving up what was never subscribed is answered, and nobody else sees it


class _Request(NamedTuple):
    done: Then | None
    refused: Then | None


class _Echo(NamedTuple):
    topic: str
    payload: bytes
    last_probe: int


class Link:
    def __init__(
        self, will: tuple[str, bytes] | None, on_open: Then, on_loss: Callable[[Seconds, str], None]
    ) -> None:
        self.output: list[Item] = []
        self.due: Seconds = inf
        self.open = False
        self.last_error: str | None = None
        self._will = will
        self._on_open = on_open
        self._on_loss = on_loss
        self._tickets = count(1)
        self._connection: int | None = None
        self._waiting: dict[int, _Request] = {}
        self._echoes: list[_Echo] = []
        self._probes = 0
        self._silent_looks = 0

    def connect(self) -> None:
        """Whoever carries the items answers this in the end, so it needs no timer."""
        self._connection, self.due = next(self._tickets), inf
        self.output.append(("connect", self._connection, self._will))

    def request(
        self, now: Seconds, kind: str, *details: object, done: Then | None = None, refused: Then | None = None
    ) -> None:
        if not self._waiting:
            self.due = now + LOOK_EVERY
        ticket = next(self._tickets)
        self._waiting[ticket] = _Request(done, refused)
        self.output.append((kind, ticket, *details))

    def publish(self, now: Seconds, topic: str, payload: bytes, done: Then | None = None) -> None:
        self._echoes.append(_Echo(topic, payload, self._probes + _ECHO_WITHIN))
        self.request(now, "publish", topic, payload, False, done=done)

    def answered(self, now: Seconds, ticket: int, granted: bool) -> None:
        if ticket == self._connection and not self.open:
            self.open, self.due = True, now + PROBE_EVERY
            self._on_open(now)
        elif request := self._waiting.pop(ticket, None):
            self._silent_looks = 0
            if not self._waiting:
                self.due = now + PROBE_EVERY
            if then := request.done if granted else request.refused:
                then(now)

    def take_echo(self, topic: str, payload: bytes) -> bool:
        """Whether this is one of our own messages coming back."""
        for echo in self._echoes:
            if (echo.topic, echo.payload) == (topic, payload):
                self._echoes.remove(echo)
                return True
        return False

    def awaits_echo(self, topic: str, payload: bytes) -> bool:
        return any((echo.topic, echo.payload) == (topic, payload) for echo in self._echoes)

    def wake(self, now: Seconds) -> None:
        if not self.open:
            self.connect()
        elif not self._waiting:
            self.request(now, "unsubscribe", _PROBE, done=self._probed)
        else:
            self._silent_looks += 1
            self.due = now + LOOK_EVERY
            if self._silent_looks >= SILENT_LOOKS:
                self.give_up(now, "has stopped answering. Check that it runs, and the network.")

    def closed(self, now: Seconds, connection: int, cause: str) -> None:
        if connection == self._connection:
            self._lose(now, cause)

    def give_up(self, now: Seconds, cause: str, *, politely: bool = False) -> None:
        self.output.append(("disconnect",) if politely else ("drop",))
        self._lose(now, cause)

    def _lose(self, now: Seconds, cause: str) -> None:
        self.open, self._connection, self._silent_looks = False, None, 0
        self._waiting.clear()
        self._echoes.clear()
        self.due, self.last_error = now + RETRY_AFTER, cause
        self._on_loss(now, cause)

    def _probed(self, now: Seconds) -> None:
        """An echo that never comes must not hide someone else's message later."""
        self._probes += 1
        while self._echoes and self._echoes[0].last_probe <= self._probes:
            self.last_error = (
                f'took a command on "{self._echoes.pop(0).topic}" but did not pass it back. '
                "Check that this user may write and read that topic."
            )
