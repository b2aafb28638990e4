"""Cuts a DCC-EX station's byte stream into messages. Well-formed frames of other kinds are passed over."""

import re
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple


class Banner(NamedTuple):
    text: str
    version: tuple[int, ...]


class Loco(NamedTuple):
    address: int
    speed: int  # 0 to 126, and 0 for an emergency stop too
    forward: bool


class Track(NamedTuple):
    on: bool
    name: str  # MAIN, PROG, JOIN, the letter of an output, or nothing for all


class Sensor(NamedTuple):
    number: int
    active: bool


class Garbage(NamedTuple):
    data: bytes


class Word(Enum):
    HEARTBEAT = auto()
    REFUSED = auto()
    OVERLOAD = auto()
    PAUSED = auto()
    RESUMED = auto()


Message = Banner | Loco | Track | Sensor | Garbage | Word

# A diagnostic may hold angle brackets, so one that is still open keeps the rest of its line waiting.
_TOKEN = re.compile(
    rb"<\*(?P<diagnostic>[^\n]{0,250}?)\*>"
    rb"|(?P<open><\*[^\n]{0,251}\Z|<[^<>\n]{0,250}\Z)"
    rb"|<(?P<frame>[^<>\n]{0,250})>"
)
# The only word that current firmware has for an overload.
_OVERLOAD = re.compile(rb"POWER OVERLOAD|FAULT PIN detected")
_FOREIGN = re.compile(rb'(?![lpQq#])[ -~]+|[ -~]*".*|Q( +\d+){3}')


def _banner(text: bytes) -> Banner:
    version = re.search(rb"V-(\d{1,4})\.(\d{1,4})\.(\d{1,4})", text)
    return Banner(text.decode(), tuple(map(int, version.groups())) if version else ())


def _loco(address: bytes, speed_byte: bytes) -> Loco | None:
    code = int(speed_byte)
    return Loco(int(address), max(0, (code & 0x7F) - 1), code >= 0x80) if code <= 0xFF else None


_FRAMES: tuple[tuple[re.Pattern[bytes], Callable[..., Message | None]], ...] = (
    (re.compile(rb"# *\d+"), lambda: Word.HEARTBEAT),
    (re.compile(rb"([Qq]) *(-?\d{1,5})"), lambda kind, number: Sensor(int(number), kind == b"Q")),
    (re.compile(rb"l +(\d{1,5}) +-?\d+ +(\d{1,3}) +-?\d+"), _loco),
    (re.compile(rb"p *([01]) *([A-Z]*)"), lambda state, name: Track(state == b"1", name.decode())),
    (re.compile(rb"p *2 *[A-Z]*"), lambda: Word.OVERLOAD),
    (re.compile(rb"i *(DCC[ -~]*)"), _banner),
    (re.compile(rb"X"), lambda: Word.REFUSED),
    (re.compile(rb"!PAUSED"), lambda: Word.PAUSED),
    (re.compile(rb"!RESUMED"), lambda: Word.RESUMED),
)


class Parser:
    def __init__(self) -> None:
        self._pending = b""
        self.chatty = False  # it has sent a diagnostic, as it does while it starts

    def feed(self, data: bytes) -> list[Message]:
        data, self._pending = self._pending + data, b""
        messages: list[Message] = []
        taken = 0
        for token in _TOKEN.finditer(data):
            if between := data[taken : token.start()].strip():
                messages.append(Garbage(between))
            taken = token.end()
            if token.lastgroup == "open":
                self._pending = token[0]
            elif token.lastgroup == "diagnostic":
                self.chatty = True
                messages += [Word.OVERLOAD] if _OVERLOAD.search(token[0]) else []
            elif message := _decode(token["frame"].strip()):
                messages.append(message)
            elif not _FOREIGN.fullmatch(token["frame"].strip()):
                messages.append(Garbage(token[0]))
        if rest := data[taken:].strip():
            messages.append(Garbage(rest))
        return messages


def _decode(frame: bytes) -> Message | None:
    for pattern, build in _FRAMES:
        if found := pattern.fullmatch(frame):
            return build(*found.groups())
    return None
