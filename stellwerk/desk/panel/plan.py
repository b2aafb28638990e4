"""Where everything of a layout lies on the panel. No Qt, and nothing that changes."""

from collections.abc import Iterator, Sequence
from math import dist
from typing import Literal, NamedTuple

from stellwerk.desk.panel.geometry import (
    Box,
    Grid,
    Pose,
    covering,
    distance_to,
    end_of,
    length,
    middle,
    part,
    pose_at,
)
from stellwerk.model.layout import Layout
from stellwerk.model.panel import Panel, Point, Polyline
from stellwerk.model.stock import Span
from stellwerk.model.track import JunctionKind, Lie, Passage, Port
from stellwerk.model.units import Metres

SIGNAL_LENGTH = 3.1  # from the foot of the mast to the top of the head
SIGNAL_OFFSET = 1.35  # to the right of the track
PLATFORM_OFFSET = 0.68
_SLIP_CUT = 1.7  # how far from the centre a slip's curved way leaves the straight one


class Target(NamedTuple):
    """What the pointer is on. ``element`` is where a signal or sensor stands, or under a train's head."""

    kind: Literal["element", "signal", "sensor", "train"]
    name: str
    element: str


class Plan:
    def __init__(self, layout: Layout, panel: Panel) -> None:
        self.layout = layout
        self.captions = panel.captions
        self.blocks = dict(panel.blocks)
        self.legs = dict(panel.legs)
        self._join_gaps()
        self.signals = {name: self._signal_pose(signal.at) for name, signal in layout.signals.items()}
        self.platforms = dict(self._platforms())
        self.uncouplers = {u.name: self._inside(u.at, u.inset) for u in layout.uncouplers.values()}
        self.counters = dict(self._counters())
        self.drawn: Grid[Target] = Grid()  # everything that a label must keep off
        self.symbols: Grid[Target] = Grid()
        self.bounds = Box.around(*self._index(), *(caption.at for caption in self.captions))

    def lines(self, element: str) -> list[Polyline]:
        if element in self.blocks:
            return [self.blocks[element]]
        return [self.legs[Port(element, port)] for port in self.layout.track.junctions[element].ports]

    def centre(self, element: str) -> Point:
        line = self.lines(element)[0]
        return middle(line).point() if element in self.blocks else line[0]

    def outwards(self, port: Port) -> Polyline:
        """The block's line or the junction's leg, so that it ends at this port."""
        if port.element not in self.blocks:
            return self.legs[port]
        return self.blocks[port.element][:: 1 if port.name == "b" else -1]

    def way(self, passage: Passage) -> Polyline:
        """The line that a train follows. A slip's curved ways cut the corner, so that its lie can be seen."""
        leave = self.outwards(passage.exit)
        if passage.element in self.blocks:
            return leave
        enter = self.legs[passage.entry]
        kind = self.layout.track.junctions[passage.element].kind
        if kind is JunctionKind.POINTS or passage.lie is not Lie.DIVERGING:
            return enter[::-1] + leave[1:]
        cut = min(_SLIP_CUT, 0.8 * length(enter), 0.8 * length(leave))
        return part(enter, cut, length(enter))[::-1] + part(leave, cut, length(leave))

    def along(self, passage: Passage, distance: Metres) -> float:
        """How far along its way that is, in grid units."""
        return distance * length(self.way(passage)) / passage.length

    def stretch(self, spans: Sequence[Span], start: Metres, end: Metres) -> Polyline:
        """The line under a part of a train, measured from its tail."""
        points: list[Point] = []
        for span in spans:
            low, high = max(span.start, span.start + start), min(span.end, span.start + end)
            if low <= high:
                line = self.way(span.passage)
                per_metre = length(line) / span.passage.length
                points += part(line, low * per_metre, high * per_metre)
            start, end = start - (span.end - span.start), end - (span.end - span.start)
        return tuple(p for n, p in enumerate(points) if n == 0 or dist(p, points[n - 1]) > 1e-6)

    def target_at(self, point: Point, reach: float) -> Target | None:
        if symbol := next(self.symbols.within(Box.around(point, margin=0.01)), None):
            return symbol
        near = {target.element for target in self.drawn.within(Box.around(point, margin=reach))}
        away = [(min(distance_to(line, point) for line in self.lines(name)), name) for name in near]
        distance, name = min(away, default=(reach, ""))
        return Target("element", name, name) if distance < reach else None

    def _join_gaps(self) -> None:
        """Linked ports that are drawn apart are both extended to the middle of the gap."""
        links = self.layout.track.links
        ends = {port: self.outwards(port)[-1] for port in links}
        for port, far in links.items():
            if dist(ends[port], ends[far]) > 1e-6:
                line = (*self.outwards(port), Box.around(ends[port], ends[far]).centre)
                if port.element in self.blocks:
                    self.blocks[port.element] = line if port.name == "b" else line[::-1]
                else:
                    self.legs[port] = line

    def _signal_pose(self, port: Port) -> Pose:
        """The top of the signal, which lies on its side to the right of the trains that it governs."""
        end = end_of(self.outwards(port))
        return Pose(*end.point(-0.25, SIGNAL_OFFSET), end.dx, end.dy)

    def _inside(self, port: Port, inset: Metres) -> Pose:
        line = self.outwards(port)[::-1]
        return pose_at(line, inset / self.layout.track.blocks[port.element].length * length(line))

    def _counters(self) -> Iterator[tuple[str, Pose]]:
        """Heading to the right, so that all look alike. Two at one joint stand a little apart."""
        for sensor in self.layout.reporting.values():
            if sensor.at:
                here = self.layout.counters[sensor.at]
                end = end_of(self.outwards(sensor.at))
                before = sum(other.at == sensor.at for other in here[: here.index(sensor)])
                at = end.point(-(0.65 + 1.3 * before) if len(here) > 1 else 0.0)
                sign = 1 if (end.dx, end.dy) > (0, 0) else -1
                yield sensor.name, Pose(*at, sign * end.dx, sign * end.dy)

    def _platforms(self) -> Iterator[tuple[str, Polyline]]:
        for name, block in self.layout.track.blocks.items():
            if block.platform:
                line = self.blocks[name]
                edge = part(line, *(at / block.length * length(line) for at in block.platform))
                along = middle(edge)
                x, y = Pose(0, 0, along.dx, along.dy).point(0, PLATFORM_OFFSET * (1 if along.dx >= 0 else -1))
                yield name, tuple((px + x, py + y) for px, py in edge)

    def _index(self) -> Iterator[Point]:
        """Fills the grids, and gives the corners of all that is drawn."""
        for name in self.layout.track.elements:
            target = Target("element", name, name)
            lines = [(line, 0.33) for line in self.lines(name)]
            if name in self.platforms:
                lines.append((self.platforms[name], 0.15))
            for line, margin in lines:
                yield from line
                for box in covering(line, margin):
                    self.drawn.add(box, target)
        for name, pose in self.signals.items():
            target = Target("signal", name, self.layout.signals[name].at.element)
            for box in covering((pose.point(-SIGNAL_LENGTH + 0.45), pose.point(-0.4)), 0.48):
                self.drawn.add(box, target)
                self.symbols.add(box, target)
            yield pose.point()
        for name, pose in self.counters.items():
            sensor = self.layout.sensors[name]
            assert sensor.at
            target = Target("sensor", name, sensor.at.element)
            for side in (-1,) if sensor.counts == "axles" else (-1, 1):
                box = Box.around(pose.point(-0.25, 0.72 * side), pose.point(0.25, 0.72 * side), margin=0.22)
                self.drawn.add(box, target)
                self.symbols.add(box, target)
