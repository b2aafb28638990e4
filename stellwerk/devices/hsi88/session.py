"""A conversation with one HSI-88: terminal mode off, the modules registered, then reports and polls."""

from enum import Enum, auto
from math import inf

from stellwerk.devices.contract import Status
from stellwerk.devices.hsi88 import codec
from stellwerk.devices.serialport.contacts import Address, Contacts
from stellwerk.devices.serialport.session import (
    AFTER_GARBAGE,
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

_PATIENCE: Seconds = 3.5
_SET_UP_AGAIN_AFTER: Seconds = 0.7
_LAST_TOGGLE: Seconds = 0.03  # several may have piled up, and only the last answer counts
_FRAME_GAP: Seconds = 0.2


class _Step(Enum):
    TOGGLING = auto()
    RAW = auto()  # terminal mode is off
    REGISTERING = auto()
    READING = auto()


class Hsi88Session(StreamSession):
    def __init__(self, layout: Layout) -> None:
        super().__init__("hsi88")
        assert layout.hardware.hsi88
        self._settings = layout.hardware.hsi88
        self._modules = set(range(1, sum(self._settings.modules) + 1))
        self._contacts = Contacts("s88", layout.sensors_on("hsi88"))
        self._parser = codec.Parser()
        self._step = _Step.TOGGLING
        self._due = inf
        self._unanswered = 0
        self._last_byte: Seconds = 0.0
        self._idle_answer: bytes | None = None  # the answer to a poll while nothing changes

    @property
    def patience(self) -> Seconds:
        return _PATIENCE

    @property
    def status(self) -> Status:
        chains = "{} left, {} middle, {} right".format(*self._settings.modules)
        details = ("Port", self._settings.port), ("Modules", chains)
        return Status(self.state, self.last_error, details, self._contacts.inputs, self._contacts.changes)

    def start(self, now: Seconds) -> None:
        self._parser = codec.Parser()
        self._toggle(now)

    def lose(self, now: Seconds, cause: str) -> None:
        self.last_error = cause
        if self.state == "up":
            self.state = "down"
            self.events.append(SensorsLost(self._contacts.names, time=now))
        self._contacts.forget()
        self._step, self._due, self._idle_answer = _Step.TOGGLING, now, None

    def command(self, now: Seconds, command: Command) -> None:
        """It has no outputs."""

    def receive(self, now: Seconds, item: bytes) -> None:
        self._last_byte = now
        whole = not self._parser.pending
        if item == self._idle_answer and whole:
            self._answered(now)
            return
        self._idle_answer = None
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
        if self._step is _Step.RAW:
            self._ask(now, _Step.REGISTERING, codec.register(*self._settings.modules))
        elif self.state != "up":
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
        self._contacts.trust(now)
        self._unanswered, self._due = 0, now + POLL_EVERY

    def _read(self, now: Seconds, frames: list[codec.Frame]) -> None:
        for frame in frames:
            match frame:
                case codec.Garbage(data):
                    self._garbage(now, data)
                case codec.Report() if self.state == "up":
                    self._report(now, frame)
                case codec.Report(modules=words) if (
                    self._step is _Step.READING and words.keys() == self._modules
                ):
                    self.state, self.objection = "up", None
                    self.events += self._contacts.read(now, _levels(words), polled=False)
                    self._answered(now)
                case codec.Terminal() | codec.Registered() if self.state == "up":
                    self._garbage(now, frame.data)
                case codec.Terminal(on=on):
                    self._step, self._due = _Step.TOGGLING if on else _Step.RAW, now + _LAST_TOGGLE
                case codec.Registered(modules=count) if self._step is _Step.REGISTERING:
                    self._registered(now, count)

    def _registered(self, now: Seconds, count: int) -> None:
        if count == len(self._modules):
            self._ask(now, _Step.READING, codec.POLL)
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
        if self.state == "up":
            self._due = min(self._due, now + AFTER_GARBAGE)
            self.events += self._contacts.doubt(now, len(data))

    def _report(self, now: Seconds, report: codec.Report) -> None:
        words = report.modules
        if report.polled and words.keys() != self._modules:
            self.lose(now, f"it reports {len(words)} modules, not {len(self._modules)}: it has restarted")
        elif words.keys() <= self._modules:
            self.events += self._contacts.read(now, _levels(words), polled=report.polled)
            if report.polled:
                self._answered(now)
        else:
            self._garbage(now, report.data)


def _levels(words: dict[int, int]) -> dict[Address, bool]:
    return {
        (module, bit + 1): bool(word >> bit & 1)
        for module, word in words.items()
        for bit in range(codec.CONTACTS)
    }


def open_session(layout: Layout) -> Hsi88Session:
    return Hsi88Session(layout)
