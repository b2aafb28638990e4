"""The timed sequences of the relay card, with no I/O and no clock.

One item is out at a time: ``("write", address, byte)``, or ``("deadline", seconds)`` for the watchdog, where
None calls it off. The answer is None, or a sentence that says why it failed.

The watchdog idles the card when a deadline passes, and the program can freeze between any two steps. So each
step that relies on the direction relays first checks that no deadline can have passed since they were set.
"""

from collections.abc import Collection, Generator
from enum import Enum, auto
from math import inf
from typing import Literal, TypeVar

from stellwerk.devices.relays.ports import IDLE, RELEASE, port_bytes
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Relays

LONGEST_PULSE: Seconds = 0.4  # leaves the watchdog time to end it before 0.5 s
_LATEST_RESCUE: Seconds = 0.48
_GRACE: Seconds = 0.1  # from the planned end of a step to the watchdog's rescue
_LEAD: Seconds = 0.05  # lets a rescue that is under way finish, and the supply recover
_SETTLE: Seconds = 0.05
_PREPARE_WITHIN: Seconds = 0.3
_SHORTEST_SHARE = 0.75  # of a pulse that began late and still counts
_RETRY: Seconds = 0.5
_URGENT_RETRY: Seconds = 0.01
_URGENT_TRIES = 3  # before a coil counts as stuck

Item = tuple[Literal["write"], int, int] | tuple[Literal["deadline"], Seconds | None]
_T = TypeVar("_T")
_Steps = Generator[Item | Seconds, str | None, _T]


class Outcome(Enum):
    THROWN = auto()
    LATE = auto()  # broken off with no harm done, so it can be tried again
    FAILED = auto()
    ASTRAY = auto()  # the pulse may have met idle direction relays


class _RefusedError(Exception):
    pass


class Card:
    def __init__(self, config: Relays) -> None:
        self.pulse = min(config.pulse, LONGEST_PULSE)
        self.state: Literal["connecting", "up", "down"] = "connecting"
        self.error: str | None = None
        self.live = False  # a coil may be on
        self.stuck = False  # and cannot be switched off
        self.outcome: Outcome | None = None  # of the latest throw, once it is over
        self.due: Seconds = inf
        self._low, self._high = config.addresses
        self._now: Seconds = 0.0
        self._steps: _Steps[None] | None = None
        self._output: list[Item] = []
        self._closing = False

    @property
    def busy(self) -> bool:
        return self._steps is not None

    def start(self, now: Seconds) -> None:
        self._begin(now, self._recover())

    def throw(self, now: Seconds, directions: Collection[int], pulse_relay: int) -> None:
        """Only while it is not busy. ``directions`` are the direction relays to switch on."""
        self.outcome = None
        self._begin(now, self._throw(directions, pulse_relay))

    def close(self, now: Seconds) -> None:
        """What is under way ends at idle anyway."""
        self._closing = True
        if not self.busy:
            self.start(now)

    def wake(self, now: Seconds) -> None:
        if self.due <= now:
            self.receive(now, None)

    def receive(self, now: Seconds, answer: str | None) -> None:
        assert self._steps
        self._now, self.due = now, inf
        try:
            step = self._steps.send(answer)
        except StopIteration:
            self._steps = None
            return
        if isinstance(step, tuple):
            self._output.append(step)
        else:
            self.due = now + step

    def take_output(self) -> list[Item]:
        output, self._output = self._output, []
        return output

    def _begin(self, now: Seconds, steps: _Steps[None]) -> None:
        self._steps = steps
        self.receive(now, None)

    def _throw(self, directions: Collection[int], pulse_relay: int) -> _Steps[None]:
        low, high = port_bytes(directions)
        outcome = Outcome.LATE
        try:
            began = self._now
            yield from self._do(("deadline", _PREPARE_WITHIN + _GRACE))
            yield _LEAD
            yield from self._do(("write", self._high, high))
            yield from self._do(("write", self._low, low))
            yield _SETTLE
            limit = min(self.pulse + _GRACE, _LATEST_RESCUE)
            rescue = self._now + limit
            yield from self._do(("deadline", limit))
            if self._now - began <= _PREPARE_WITHIN:
                self.live = True
                refusal = yield ("write", self._high, port_bytes([*directions, pulse_relay])[1])
                outcome = Outcome.ASTRAY if self._now >= rescue else outcome
                if refusal:
                    raise _RefusedError(refusal)
                if (length := min(self.pulse, rescue - self._now)) >= self.pulse * _SHORTEST_SHARE:
                    yield length
                    outcome = Outcome.THROWN
                yield from self._do(("write", self._high, high))
                self.live = False
        except _RefusedError as refused:
            self.state, self.error = "down", str(refused)
            outcome = outcome if outcome is Outcome.ASTRAY else Outcome.FAILED
        else:
            yield RELEASE
        yield from self._recover(outcome, released=self.state == "up")

    def _recover(self, outcome: Outcome | None = None, *, released: bool = False) -> _Steps[None]:
        """Idles the card, for as long as that takes. The outcome is told after the first try."""
        tries = 0
        while True:
            error = yield from self._idle(released)
            tries += 1
            self.state, self.error = "down" if error else "up", error or self.error
            self.stuck = self.live and tries >= _URGENT_TRIES
            if not self.live:
                yield ("deadline", None)
            if outcome and tries == 1:
                self.outcome = outcome
            if not error or (self._closing and not self.live):
                return
            released = False
            yield _URGENT_RETRY if self.live else _RETRY

    def _idle(self, released: bool) -> _Steps[str | None]:
        """Under a live coil the direction relays stay, since dropping them would throw the pair."""
        error = yield ("write", self._high, IDLE)
        if error and self.live:
            return error
        self.live = False
        if not released:
            yield RELEASE
        return (yield ("write", self._low, IDLE)) or error

    def _do(self, item: Item) -> _Steps[None]:
        if refusal := (yield item):
            raise _RefusedError(refusal)
