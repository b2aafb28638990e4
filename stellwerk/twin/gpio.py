"""The Raspberry Pi's header as the kernel shows it: levels, and stamped, numbered edges of claimed lines.

It takes ``("claim" | "borrow" | "read", lines)`` and answers ``("levels", {line: high})``. It sends
``("edges", [(time, line, high, sequence number), ...])``. Lines are BCM numbers.
"""

from typing import Any

from stellwerk.model.header import line_of
from stellwerk.model.wiring import Input
from stellwerk.twin.counterpart import Bench, Counterpart


class Header(Counterpart):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        wires = (sensor.input for sensor in bench.layout.sensors_on("gpio"))
        self._low = {
            line_of(wire) for wire in wires if wire and wire.invert
        }  # the pull-ups hold the rest high
        self._sequence: dict[int, int] = {}  # of the claimed lines

    def receive(self, item: Any) -> None:
        kind, lines = item
        if kind != "read":
            self._sequence |= dict.fromkeys(lines, 0)
        self.outgoing.append(("levels", {line: line not in self._low for line in lines}))

    def levels(self, changes: list[tuple[Input, bool]]) -> None:
        edges = []
        for wire, active in changes:
            line, high = line_of(wire), active == wire.invert
            if high == (line in self._low):
                self._low ^= {line}
                if line in self._sequence:
                    self._sequence[line] += 1
                    edges.append((self.bench.agenda.now, line, high, self._sequence[line]))
        if edges:
            self.outgoing.append(("edges", edges))


def open_counterpart(bench: Bench) -> Header:
    return Header(bench)
