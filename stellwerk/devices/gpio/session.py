"""Turns raw edges into sensor readings, with no I/O and no clock.

A level counts once it has lasted the chatter time, judged by the edges' own stamps. Hand in every edge up to
``now`` before a ``wake``. Lines are BCM numbers, and a level is True for high.

It asks ``("claim", lines)`` for the sensors' lines, ``("borrow", lines)`` for spare ones as far as they are
free and in place of those borrowed before, and ``("read", lines)``. Each is answered with
``("levels", {line: level})``. It is also told ``("edges", [Edge, ...])``, ``("overflow", lines)`` if any of
those may have lost edges, and ``("lost", cause)`` when no line is held any more.
"""

from collections import Counter
from itertools import groupby
from math import inf
from typing import Any, Literal

from stellwerk.devices.contract import Status
from stellwerk.devices.gpio.spare import spare_pins
from stellwerk.model.commands import Command
from stellwerk.model.events import EdgesLost, Event, SensorsLost, SensorsRead
from stellwerk.model.header import line_of
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable
from stellwerk.model.wiring import Input

RETRY: Seconds = 0.5

Edge = tuple[Seconds, int, bool, int]  # stamp, line, level after it, the line's sequence number from 1
Request = tuple[Literal["claim", "borrow", "read"], tuple[int, ...]]


@mutable
class _Line:
    raw: bool | None = None  # None while its level is being read again
    since: Seconds = 0.0
    steady: bool | None = None  # what was last reported
    sequence: int = 0


class GpioSession:
    settled = True

    def __init__(self, layout: Layout) -> None:
        assert layout.hardware.gpio
        self._chatter = layout.hardware.gpio.chatter
        sensors = layout.sensors_on("gpio")
        self._counting = {sensor.name for sensor in sensors if sensor.counts}
        self._wired: dict[int, dict[str, Input]] = {}
        for sensor in sensors:
            assert sensor.input
            self._wired.setdefault(line_of(sensor.input), {})[sensor.name] = sensor.input
        self._spare = spare_pins(layout)
        self._changes: Counter[int] = Counter()
        self._lines: dict[int, _Line] = {}
        self._unsteady: dict[int, _Line] = {}  # those whose raw level is not yet reported, oldest first
        self._state: Literal["connecting", "up", "down"] = "connecting"
        self._error: str | None = None
        self._retry: Seconds = inf
        self._everywhere = False
        self._output: list[Request] = []
        self._events: list[Event] = []

    @property
    def status(self) -> Status:
        """An input is 1 while its pin is low."""
        levels = {n: int(not line.steady) for n, line in self._lines.items() if line.steady is not None}
        return Status(
            self._state,
            self._error,
            (("Chatter filter", f"{self._chatter * 1000:g} ms"),),
            inputs={wire: low for number, low in levels.items() for wire in self._inputs(number)},
            changes={wire: n for number, n in self._changes.items() if n for wire in self._inputs(number)},
        )

    def start(self, now: Seconds) -> None:
        self._output.append(("claim", tuple(sorted(self._wired))))

    def command(self, now: Seconds, command: Command) -> None:
        """It has no outputs."""

    def listen(self, now: Seconds, everywhere: bool) -> None:
        changed, self._everywhere = everywhere != self._everywhere, everywhere
        if changed and self._state == "up":
            self._borrow()

    def receive(self, now: Seconds, item: tuple[str, Any]) -> None:
        match item:
            case "edges", edges:
                for edge in sorted(edges, key=lambda edge: edge[0]):
                    self._edge(now, *edge)
            case "levels", levels:
                self._levels(now, levels)
            case "overflow", numbers:
                for number in numbers:
                    self._read_again(now, number)
            case "lost", cause:
                self._lost(now, cause)

    def wake(self, now: Seconds) -> None:
        self._report(now, until=now)
        if self._retry <= now:
            self._retry = inf
            self.start(now)

    def next_wake(self) -> Seconds | None:
        due = min([self._retry, *(line.since + self._chatter for line in self._unsteady.values())])
        return None if due == inf else due

    def take_output(self) -> list[Request]:
        output, self._output = self._output, []
        return output

    def take_events(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def close(self, now: Seconds) -> None:
        self._lines, self._unsteady, self._retry = {}, {}, inf

    def _inputs(self, number: int) -> list[Input]:
        wires = [Input(wire.bus, wire.address) for wire in self._wired.get(number, {}).values()]
        return wires or [Input("pin", self._spare[number])]

    def _borrow(self) -> None:
        for number in self._spare:
            self._lines.pop(number, None)
            self._unsteady.pop(number, None)
        self._output.append(("borrow", tuple(sorted(self._spare)) if self._everywhere else ()))

    def _levels(self, now: Seconds, levels: dict[int, bool]) -> None:
        """These pass the filter too, as one may have been read in the middle of a stray pulse."""
        for number, level in levels.items():
            if number in self._wired or self._everywhere:
                self._change(number, self._lines.setdefault(number, _Line()), level, now)
        if self._state != "up":
            self._state = "up"
            if self._everywhere:
                self._borrow()

    def _edge(self, now: Seconds, stamp: Seconds, number: int, level: bool, sequence: int) -> None:
        if (line := self._lines.get(number)) is None:
            return
        if sequence > line.sequence + 1:
            self._read_again(now, number)
        line.sequence = sequence
        self._report(now, until=stamp)
        if line.raw is not None:
            self._change(number, line, level, stamp)

    def _change(self, number: int, line: _Line, level: bool, stamp: Seconds) -> None:
        """The same level twice is a pulse that was over before the kernel could look."""
        if level != line.raw:
            line.raw, line.since = level, stamp
            self._unsteady.pop(number, None)
            if level != line.steady:
                self._unsteady[number] = line

    def _report(self, now: Seconds, until: Seconds) -> None:
        ripe = [(n, line) for n, line in self._unsteady.items() if line.since + self._chatter <= until]
        for first, lines in groupby(ripe, key=lambda pair: pair[1].steady is None):
            levels: list[tuple[str, bool]] = []
            for number, line in lines:
                del self._unsteady[number]
                line.steady = line.raw
                self._changes[number] += not first
                for sensor, wire in self._wired.get(number, {}).items():
                    reading = sensor, line.steady == wire.invert
                    if first:
                        levels.append(reading)
                    else:
                        self._events.append(SensorsRead((reading,), ago=max(0.0, now - line.since), time=now))
            if levels:
                self._events.append(SensorsRead(tuple(levels), time=now))

    def _read_again(self, now: Seconds, number: int) -> None:
        line = self._lines.get(number)
        if line and line.raw is not None:
            line.raw = line.steady = None
            self._unsteady.pop(number, None)
            self._output.append(("read", (number,)))
            self._events += [
                EdgesLost(s, time=now) for s in self._wired.get(number, ()) if s in self._counting
            ]

    def _lost(self, now: Seconds, cause: str) -> None:
        if self._state == "up" and self._wired:
            sensors = tuple(sensor for wired in self._wired.values() for sensor in wired)
            self._events.append(SensorsLost(sensors, time=now))
        self._state, self._error, self._retry = "down", cause, now + RETRY
        self._lines, self._unsteady, self._output = {}, {}, []


def open_session(layout: Layout) -> GpioSession:
    return GpioSession(layout)
