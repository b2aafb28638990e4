"""How one element is drawn, and how that stands in the ``panel`` section."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from stellwerk.editing.lines import Box, at, box_of, extent, heading, tidy
from stellwerk.files.text import fold
from stellwerk.files.values import number
from stellwerk.model.panel import Point, Polyline

PORTS = {
    "blocks": ("a", "b"),
    "points": ("toe", "straight", "diverging"),
    "crossings": ("a1", "a2", "b1", "b2"),
}


@dataclass(frozen=True)
class Shape:
    section: str
    lines: tuple[Polyline, ...]  # a block's one line, or a leg from the centre for each port

    @cached_property
    def ways_out(self) -> Mapping[str, Polyline]:
        """For each port, the line that ends there."""
        lines = (self.lines[0][::-1], self.lines[0]) if self.section == "blocks" else self.lines
        return dict(zip(PORTS[self.section], lines, strict=True))

    @cached_property
    def box(self) -> Box:
        return box_of(point for line in self.lines for point in line)

    @cached_property
    def centre(self) -> Point:
        line = self.lines[0]
        return at(line, extent(line) / 2) if self.section == "blocks" else line[0]

    @property
    def sound(self) -> bool:
        return all(len(line) > 1 and line[0] != line[1] for line in self.lines)

    def outwards(self, port: str) -> Point:
        return heading(*self.ways_out[port][-2:])

    def mapped(self, move: Callable[[Point], Point]) -> Shape:
        return Shape(self.section, tuple(tuple(tidy(move(point)) for point in line) for line in self.lines))

    def typed(self) -> Any:
        if self.section == "blocks":
            return [typed_point(point) for point in self.lines[0]]
        legs = {port: [typed_point(point) for point in line[1:]] for port, line in self.ways_out.items()}
        return {"centre": typed_point(self.centre)} | {p: v if v[1:] else v[0] for p, v in legs.items()}


def typed_number(value: float) -> str:
    return f"{round(value, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def typed_point(point: Point) -> list[str]:
    return [typed_number(value) for value in point]


def read_point(data: Any) -> Point:
    """Raises ValueError."""
    if not isinstance(data, list) or len(data) != 2:
        raise ValueError(data)
    return tidy((number(data[0])[0], number(data[1])[0]))


def read_shape(section: str, data: Any) -> Shape | None:
    """None for what cannot be drawn. The layout's reader says why."""
    try:
        if section == "blocks":
            shape = Shape(section, (tuple(p for p, q in _with_next(_line(data)) if p != q),))
        else:
            legs = {fold(key): _line(value) for key, value in data.items()}
            shape = Shape(section, tuple((legs["centre"][0], *legs[port]) for port in PORTS[section]))
    except (ValueError, KeyError, AttributeError):
        return None
    return shape if shape.sound else None


def _with_next(line: Polyline) -> zip[tuple[Point, Point | None]]:
    return zip(line, (*line[1:], None), strict=True)


def _line(data: Any) -> Polyline:
    if not isinstance(data, list) or not data:
        raise ValueError(data)
    return tuple(map(read_point, data if isinstance(data[0], list) else [data]))
