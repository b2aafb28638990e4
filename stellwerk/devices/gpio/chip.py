"""The header's GPIO chip through gpiod 2, and what to do when it cannot be had."""

import errno
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from stellwerk.devices.gpio.session import Edge
from stellwerk.model.errors import UserError

if TYPE_CHECKING:
    from gpiod import EdgeEvent

LABELS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
BUFFER = 1024  # edges: the most that the kernel grants
_NUMBERS = range(32)  # a Pi 5 has chips up to 14


def require_gpiod() -> None:
    cure = "Install it with \"pip install 'gpiod>=2'\"."
    try:
        import gpiod
    except ImportError:
        raise UserError(f"The GPIO inputs need Linux and the library gpiod. {cure}") from None
    if not hasattr(gpiod, "request_lines"):
        raise UserError(f"The GPIO inputs need version 2 of the library gpiod, and this is older. {cure}")


def find_chip(named: str | None) -> str:
    """Unless it is named, by its label, since its number differs between models and kernels."""
    import gpiod

    problem = None
    for path in [named] if named else [f"/dev/gpiochip{number}" for number in _NUMBERS]:
        try:
            with gpiod.Chip(path) as chip:
                if named or chip.get_info().label in LABELS:
                    return path
        except OSError as error:
            if named or isinstance(error, PermissionError):
                problem = problem or explain(path, error)
    raise UserError(
        problem
        or f"No GPIO chip of a Raspberry Pi was found: no /dev/gpiochip* is labelled {', '.join(LABELS)}. "
        'Run this on the Pi, or give a chip that "gpiodetect" shows as hardware > gpio > chip in the layout.'
    )


def free_lines(path: str, lines: Sequence[int]) -> list[int]:
    """Those that nobody holds, and that were not left as outputs."""
    import gpiod
    from gpiod.line import Direction

    with gpiod.Chip(path) as chip:
        infos = ((line, chip.get_line_info(line)) for line in lines)
        return [line for line, info in infos if not info.used and info.direction != Direction.OUTPUT]


def explain(path: str, error: OSError | ValueError) -> str:
    chip = f"The GPIO chip {path}"
    if isinstance(error, PermissionError):
        cure = 'Run "sudo usermod -aG gpio $USER", and log in again.'
        return f"{chip} cannot be opened: permission denied. {cure}"
    if isinstance(error, OSError) and error.errno == errno.EBUSY:
        return (
            f"{chip} refuses a sensor's pin, because another program or a kernel driver holds it. "
            '"gpioinfo" shows which: end that program, or use another pin.'
        )
    cause = error.strerror if isinstance(error, OSError) and error.strerror else error
    return f'{chip} cannot be used: {cause}. Compare "gpiodetect" with hardware > gpio > chip in the layout.'


class Claim:
    """Input lines with their pull-ups on. No call blocks, and any may raise OSError."""

    def __init__(self, path: str, lines: Sequence[int]) -> None:
        import gpiod
        from gpiod.line import Bias, Direction, Value
        from gpiod.line import Edge as Edges

        settings = gpiod.LineSettings(direction=Direction.INPUT, edge_detection=Edges.BOTH, bias=Bias.PULL_UP)
        self.lines = tuple(lines)
        self._request = gpiod.request_lines(
            path, config={self.lines: settings}, consumer="stellwerk", event_buffer_size=BUFFER
        )
        self.fd = self._request.fd
        self._high = Value.ACTIVE
        self._rising = gpiod.EdgeEvent.Type.RISING_EDGE
        self._latest = 0  # the highest sequence number of the whole request

    def levels(self) -> dict[int, bool]:
        values = self._request.get_values()
        return {line: value == self._high for line, value in zip(self.lines, values, strict=True)}

    def drain(self) -> tuple[list[Edge], bool]:
        """The waiting edges, and whether the buffer has overflowed.

        One line's flood can push out all the edges of another, whose own numbers then show no gap yet.
        """
        events: list[EdgeEvent] = []
        while len(events) < 2 * BUFFER and self._request.wait_edge_events(0):
            if not (more := self._request.read_edge_events()):
                break
            events += more
        before, self._latest = self._latest, max((e.global_seqno for e in events), default=self._latest)
        edges = [
            (e.timestamp_ns / 1e9, e.line_offset, e.event_type == self._rising, e.line_seqno) for e in events
        ]
        return edges, BUFFER <= len(events) < self._latest - before

    def release(self) -> None:
        with suppress(OSError):
            self._request.release()
