"""Shares each run out between the elements at its ends and sections of its own, and draws them."""

from collections.abc import Iterator
from itertools import pairwise, takewhile
from math import dist

from stellwerk.files.rocrail.detours import Detours
from stellwerk.files.rocrail.directions import Directions
from stellwerk.files.rocrail.joints import Joints, Run, Tip
from stellwerk.files.rocrail.lineside import Lineside
from stellwerk.files.rocrail.nodes import Node
from stellwerk.files.rocrail.remarks import Names
from stellwerk.files.rocrail.sheet import Part
from stellwerk.model.panel import Point
from stellwerk.model.track import Port
from stellwerk.model.value import value

_LONG = 5  # tiles: so much plain track needs a length of its own
_LEG = 1.0  # drawn on the neighbour where a toe lies at the edge of its tile
_INSET = 0.5

Line = list[Point]


@value
class Section:
    """A block in which no route ends."""

    name: str
    tiles: int
    one_way: str | None
    sensor: Node | None
    line: Line


class Network:
    def __init__(
        self, joints: Joints, lineside: Lineside, directions: Directions, detours: Detours, names: Names
    ) -> None:
        self.sections: list[Section] = []
        self.links: list[tuple[Port, Port]] = []
        self.legs: dict[Tip, Line] = {}  # from the middle of a block or junction outwards
        self._joints, self._lineside, self._directions = joints, lineside, directions
        self._detours, self._names = detours, names

    def add(self, run: Run) -> None:
        one_way = self._directions.of_run(run)
        cuts = self._cuts(run, one_way is not None)
        lines = self._lines(run, cuts)
        self.legs[run.first] = lines[0]
        near = Port(run.first.part.name, run.first.port)
        for (start, stop), line in zip(pairwise(cuts), lines[1:], strict=False):
            nodes = (step.part.node for step in run.steps[start:stop])
            sensor = next((node for node in nodes if node in self._lineside.sections), None)
            name = (sensor and self._names.own(sensor.id)) or self._names.numbered("t")
            self.sections.append(Section(name, stop - start, one_way, sensor, line))
            self.links.append((near, Port(name, "a")))
            near = Port(name, "b")
        if run.last:
            self.legs[run.last] = lines[-1][::-1]
            self.links.append((near, Port(run.last.part.name, run.last.port)))

    def _cuts(self, run: Run, one_way: bool) -> list[int]:
        """The steps before which a joint lies. The sections are between them."""
        steps, last = run.steps, run.last
        sensors = [n for n, step in enumerate(steps) if step.part.node in self._lineside.sections]
        needed = sensors or ([n for n, s in enumerate(steps) if s.part.is_a("tk", "dir")][:1] * one_way)
        if not needed and not last:
            return [len(steps)]
        start = self._share(run.first, steps[: needed[0]] if needed else steps)
        rest = steps[needed[-1] + 1 if needed else start :]
        stop = len(steps) - (self._share(last, rest[::-1]) if last else 0)
        if needed:
            return [start, *(n + 1 for n in needed[:-1]), stop]
        if stop - start >= _LONG or any(step.is_gap for step in steps[start:stop]):
            return [start, stop]
        assert last
        if run.first.part.is_block == last.part.is_block:
            return [(start + stop) // 2]
        block = run.first if run.first.part.is_block else last
        grows = block not in self._lineside.signals  # a signal stays where it was drawn
        return [stop if grows == (block is run.first) else start]

    def _share(self, tip: Tip, outwards: list[Tip]) -> int:
        """How many tiles an element takes: a block reaches to its sensor, its signal and its uncouplers."""
        outwards = list(takewhile(lambda step: not step.is_gap, outwards))
        if tip.part.invented:
            return len(outwards)
        side = self._lineside
        own = (
            n + 1
            for n, node in enumerate(step.part.node for step in outwards)
            if side.sensors.get(node) is tip.part
            or side.signals.get(tip) is node
            or side.uncouplers.get(node) == tip
        )
        return max(own, default=0)

    def _lines(self, run: Run, cuts: list[int]) -> list[Line]:
        """For the first element, each section and the last element, all in the direction of the run."""
        lines = [[self._centre(run.first.part), run.first.end.drawn]]
        joints = set(cuts)
        for n in range(len(run.steps) + 1):
            if n in joints:
                lines.append([lines[-1][-1]])
            if n < len(run.steps):
                lines[-1] += self._across(run.steps[n])
        if run.last:
            lines[-1] += [run.last.end.drawn, self._centre(run.last.part)]
        else:
            lines.pop()
        lines = [straightened(line) for line in lines]
        if len(lines[0]) == 1:
            lines[0].append(_give_way(lines[1], 0))
        if len(lines[-1]) == 1:
            lines[-1].insert(0, _give_way(lines[-2], -1))
        return lines

    def _across(self, step: Tip) -> Iterator[Point]:
        if step.is_gap:
            yield from self._detours.between(self._joints[step].end, step.end)
        yield from (step.end.drawn, step.opposite.end.drawn)

    def _centre(self, part: Part) -> Point:
        """Points branch at the edge of their tile, for legs at 45°, if the toe has track to lie on."""
        x, y = part.shape.centre
        if toe := part.shape.ends.get("toe"):
            far = self._joints.get(Tip(part, "toe"))
            if not far or far.port == "toe" or far.part.node.tag == "co" or far.part.node is part.node:
                return (x - toe.out[0] * _INSET, y - toe.out[1] * _INSET)
        return (x, y)


def _give_way(line: Line, end: int) -> Point:
    """Shortens the line at that end, and returns the new end."""
    (x0, y0), (x1, y1) = line[end], line[1 if end == 0 else -2]
    share = min(_LEG / dist((x0, y0), (x1, y1)), 0.4)
    line[end] = (x0 + (x1 - x0) * share, y0 + (y1 - y0) * share)
    return line[end]


def straightened(line: Line) -> Line:
    """With only its corners."""
    kept: Line = []
    for x, y in line:
        if kept and kept[-1] == (x, y):
            continue
        if len(kept) > 1:
            (x0, y0), (x1, y1) = kept[-2:]
            onwards = (x1 - x0) * (x - x1) + (y1 - y0) * (y - y1) > 0
            if onwards and abs((x1 - x0) * (y - y1) - (y1 - y0) * (x - x1)) < 1e-9:
                kept.pop()
        kept.append((x, y))
    return kept
