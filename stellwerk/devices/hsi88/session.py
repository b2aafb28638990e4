"""A conversation with one HSI-88: terminal mode off, the modules registered, then reports and polls."""

from enum import Enum, auto
from math import inf

from stellwerk.devices.contract import Status
from stellwerk.devices.hsi88 import codec
from stellwerk.devices.serialport.contacts import Address, Contacts
from stellwerk.devices.serialport.session import (
    ASK_AGAIN_AFTER,
    MOST_UNANSWERED,
    POLL_EVERY,
    SILENT,
    StreamSession,
)
from stellwerk.model.commands import Command
from stellwerk.model.events import DeviceFault, SensorsLost
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Input

_PATIENCE: Seconds = 3.5
_SET_UP_AGAIN_AFTER: Seconds = 0.7  # a toggle that overtakes the answer to the last one undoes it
_FRAME_GAP: Seconds = 0.2
_TWO_REPORTS = 10  # bytes, each report short of one: garbage this long can hide both edges of a pulse


class _Step(Enum):
    TOGGLING = auto()
    REGISTERING = auto()
    READING = auto()


class Hsi88Session(StreamSession):
    def __init__(self, layout: Layout) -> None:
        super().__init__("hsi88")
        assert layout.hardware.hsi88
        self._settings = layout.hardware.hsi88
        self._modules = set(range(1, sum(self._settings.modules) + 1))
        self._contacts = Contacts(layout.sensors_on("hsi88"))
        self._parser = codec.Parser()
        self._step = _Step.TOGGLING
        self._words: dict[int, int] = {}
        self._due = inf
        self._unanswered = 0
        self._skipped = 0  # bytes, since the last answer to a poll
        self._last_byte: Seconds = 0.0
        self._last_poll: Seconds = 0.0  # when all the levels were last certain
        self._idle_answer = b""  # the answer to a poll while nothing changes

    @property
    def patience(self) -> Seconds:
        return _PATIENCE

    @property
    def status(self) -> Status:
        chains = "{} left, {} middle, {} right".format(*self._settings.modules)
        inputs = {Input("s88", address): int(level) for address, level in _levels(self._words).items()}
        return Status(
            self.state, self.last_error, (("Port", self._settings.port), ("Modules", chains)), inputs
        )

    def start(self, now: Seconds) -> None:
        self._parser = codec.Parser()
        self._toggle(now)

    def lose(self, now: Seconds, cause: str) -> None:
        self.last_error = cause
        if self.state == "up":
            self.state = "down"
            self.events.append(SensorsLost(self._contacts.names, time=now))
        self._contacts.forget()
        self._words.clear()
        self._step, self._due, self._idle_answer = _Step.TOGGLING, now, b""

    def command(self, now: Seconds, command: Command) -> None:
        """It has no outputs."""

    def receive(self, now: Seconds, item: bytes) -> None:
        self._last_byte = now
        whole = not self._parser.pending
        if item == self._idle_answer and whole:
            self._answered(now)
            return
        self._idle_answer = b""
        frames = self._parser.feed(item)
        self._read(now, frames)
        match frames:
            case [codec.Report(polled=True)] if whole and not self._parser.pending and self.state == "up":
                self._idle_answer = item

    def wake(self, now: Seconds) -> None:
        if now < self._due:
            return
        if self._parser.pending and now >= self._last_byte + _FRAME_GAP:
            self._read(now, self._parser.give_up())
        if now < self._due:
            return
        if self.state != "up":
            self._toggle(now)
        elif self._unanswered < MOST_UNANSWERED:
            self._poll(now)
        else:
            self.lose(now, SILENT)

    def next_wake(self) -> Seconds | None:
        return None if self._closed else self._due

    def _toggle(self, now: Seconds) -> None:
        self._ask(now, _Step.TOGGLING, codec.TOGGLE_TERMINAL)

    def _ask(self, now: Seconds, step: _Step, command: bytes) -> None:
        self.output += command
        self._step, self._due = step, now + _SET_UP_AGAIN_AFTER

    def _poll(self, now: Seconds) -> None:
        self.output += codec.POLL
        self._unanswered += 1
        self._due = now + ASK_AGAIN_AFTER

    def _answered(self, now: Seconds) -> None:
        self._unanswered = self._skipped = 0
        self._last_poll, self._due = now, now + POLL_EVERY

    def _read(self, now: Seconds, frames: list[codec.Frame]) -> None:
        for frame in frames:
            match frame:
                case codec.Garbage(data):
                    self._garbage(now, data)
                case codec.Report() if self.state == "up":
                    self._report(now, frame)
                case codec.Report(_, words) if self._step is _Step.READING and words.keys() == self._modules:
                    self.state, self.objection = "up", None
                    self._take(now, words)
                    self._answered(now)
                case codec.Terminal() | codec.Registered() if self.state == "up":
                    self._garbage(now, b"t" if isinstance(frame, codec.Terminal) else b"s")
                case codec.Terminal(on=True):
                    self._toggle(now)
                case codec.Terminal():
                    self._ask(now, _Step.REGISTERING, codec.register(*self._settings.modules))
                case codec.Registered(count) if self._step is _Step.REGISTERING:
                    self._registered(now, count)

    def _registered(self, now: Seconds, count: int) -> None:
        if count == len(self._modules):
            self._step = _Step.READING
            return
        objection = (
            f"it has registered {count} modules, but the layout names {len(self._modules)}. "
            "Correct hardware > hsi88 > modules, where a module has 16 inputs."
        )
        if objection != self.objection:
            self.events.append(DeviceFault("The HSI-88", objection, time=now))
        self.objection = self.last_error = objection

    def _garbage(self, now: Seconds, data: bytes) -> None:
        self.skip(now, data)
        if self.state != "up":
            return
        if not self._skipped:
            self._due = now  # a poll shows what was in it
        self._skipped += len(data)
        if self._skipped >= _TWO_REPORTS:
            self.events += self._contacts.lose_edges(now, self._contacts.addresses)

    def _report(self, now: Seconds, report: codec.Report) -> None:
        words = report.modules
        if report.polled and words.keys() == self._modules:
            if self._skipped:
                self.events += self._contacts.lose_edges(now, self._contacts.differing(_levels(words)))
            self._take(now, words, within=now - self._last_poll)
            self._answered(now)
        elif report.polled:
            self.lose(now, f"it reports {len(words)} modules, not {len(self._modules)}: it has restarted")
        elif words.keys() <= self._modules:
            if self._skipped:  # a report of no change undoes one that was missed
                undone = {module: word for module, word in words.items() if word == self._words[module]}
                self.events += self._contacts.lose_edges(now, _levels(undone))
            self._take(now, words)
        else:
            self._garbage(now, b"i" + bytes(words))

    def _take(self, now: Seconds, words: dict[int, int], within: Seconds = 0.0) -> None:
        self._words.update(words)
        self.events += self._contacts.read(now, _levels(words), within)


def _levels(words: dict[int, int]) -> dict[Address, bool]:
    return {
        (module, bit + 1): bool(word >> bit & 1)
        for module, word in words.items()
        for bit in range(codec.CONTACTS)
    }


def open_session(layout: Layout) -> Hsi88Session:
    return Hsi88Session(layout)
