"""The HSI-88's commands, and cutting its byte stream into frames. 0D is valid data, so they go by count."""

from typing import NamedTuple

MOST_MODULES = 31
CONTACTS = 16
TOGGLE_TERMINAL = b"t\r"
POLL = b"m\r"

_CR = 0x0D


class Terminal(NamedTuple):
    data: bytes
    on: bool


class Registered(NamedTuple):
    data: bytes
    modules: int


class Report(NamedTuple):
    data: bytes
    polled: bool
    modules: dict[int, int]  # bit 0 is contact 1


class Garbage(NamedTuple):
    data: bytes


Frame = Terminal | Registered | Report | Garbage


def register(left: int, middle: int, right: int) -> bytes:
    return bytes((ord("s"), left, middle, right, _CR))


class Parser:
    def __init__(self) -> None:
        self.pending = b""  # the beginning of what may be a frame

    def feed(self, data: bytes) -> list[Frame]:
        return self._scan(self.pending + data, more=True)

    def give_up(self) -> list[Frame]:
        """The rest of the pending frame is not coming. Whole frames may lie behind its false start."""
        return self._scan(self.pending, more=False)

    def _scan(self, data: bytes, more: bool) -> list[Frame]:
        frames: list[Frame] = []
        taken = at = 0
        while at < len(data):
            size = _size(data, at)
            if size and at + size <= len(data):
                if taken < at:
                    frames.append(Garbage(data[taken:at]))
                frames.append(_decode(data[at : at + size]))
                taken = at = at + size
            elif size and more:
                break
            else:
                at += 1
        if taken < at:
            frames.append(Garbage(data[taken:at]))
        self.pending = data[at:]
        return frames


def _size(data: bytes, at: int) -> int | None:
    """Of the frame that begins here, unless the bytes so far show that none does."""
    kind, second = data[at : at + 1], data[at + 1 : at + 2]
    if kind in b"im":
        size = 3 + 3 * (second[0] if second else 0)
        modules = data[at + 2 : at + size - 1 : 3]
        fits = len(set(modules)) == len(modules) and all(0 < module <= MOST_MODULES for module in modules)
        fits = fits and size <= 3 + 3 * MOST_MODULES
    else:
        size = 3
        fits = second in b"01" if kind == b"t" else kind == b"s" and second <= bytes((MOST_MODULES,))
    return size if fits and data[at + size - 1 : at + size] in b"\r" else None


def _decode(frame: bytes) -> Frame:
    if frame.startswith(b"t"):
        return Terminal(frame, frame.startswith(b"t1"))
    if frame.startswith(b"s"):
        return Registered(frame, frame[1])
    modules = {frame[at]: frame[at + 1] << 8 | frame[at + 2] for at in range(2, len(frame) - 1, 3)}
    return Report(frame, frame.startswith(b"m"), modules)
