"""What a draft shows. It is read leniently, since a draft may have any number of problems."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from math import dist
from typing import Any, NamedTuple, TypeVar

from stellwerk.editing.lines import Box, grown, nearest, overlap
from stellwerk.editing.shapes import PORTS, Shape, read_point, read_shape
from stellwerk.files.layout_schema import read_scale
from stellwerk.files.text import fold
from stellwerk.files.tree import Exact, Node, Step, Tree, child, items, pairs
from stellwerk.files.values import typed_length
from stellwerk.model.panel import Caption, Point
from stellwerk.model.track import Port

T = TypeVar("T")


class Thing(NamedTuple):
    """An entry of the file. A caption's name is its number."""

    section: str
    name: str

    @property
    def path(self) -> tuple[Step, ...]:
        if self.section == "captions":
            return ("panel", "captions", int(self.name))
        return (self.section, Exact(self.name))


@dataclass(frozen=True, eq=False)
class State:
    tree: Tree
    unwritten: Mapping[str, Shape]  # the automatic drawing of what the file's panel leaves out


def read_port(text: Any) -> Port | None:
    name, dot, port = text.rpartition(".") if isinstance(text, str) else ("", "", "")
    return Port(name.strip(), fold(port)) if dot else None


def read_link(data: Any) -> tuple[Port, Port] | None:
    one, other = map(read_port, data) if isinstance(data, list) and len(data) == 2 else (None, None)
    return (one, other) if one and other else None


def _keys(data: Any) -> dict[str, Any]:
    return {fold(key): value for key, value in data.items()} if isinstance(data, dict) else {}


class Plan:
    """What an ``earlier`` plan has read from the same nodes is not read again."""

    def __init__(self, state: State, earlier: Plan | None = None) -> None:
        self.state, self.tree = state, state.tree
        self._read: dict[tuple[Node, str], Any] = earlier._read if earlier else {}
        if len(self._read) > 8 * (len(self.sections) + 1000):
            self._read = {}

    def names(self, section: str) -> list[str]:
        return list(pairs(child(self.tree.root, section)))

    def has(self, thing: Thing) -> bool:
        return child(self.tree.root, *thing.path) is not None

    def keys(self, thing: Thing) -> Mapping[str, Any]:
        """Its values, by their keys as the format spells them."""
        node = child(self.tree.root, *thing.path)
        return self._once(node, "keys", _keys) if node else {}

    def entries(self, section: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
        for name, node in pairs(child(self.tree.root, section)).items():
            yield name, self._once(node, "keys", _keys)

    def metres(self, typed: Any) -> float | None:
        """A length as typed, in metres of the prototype."""
        try:
            return max(0.0, typed_length(typed, read_scale(self.tree.get("scale") or "H0")))
        except ValueError:
            return None

    def element(self, name: str) -> Thing:
        return Thing(self.sections[name], name)

    @cached_property
    def sections(self) -> Mapping[str, str]:
        """Of each element."""
        found: dict[str, str] = {}
        for section in PORTS:
            found |= {name: section for name in self.names(section) if name not in found}
        return found

    @cached_property
    def shapes(self) -> Mapping[str, Shape]:
        found = {name: shape for name, shape in self.state.unwritten.items() if name in self.sections}
        for section in PORTS:
            read = partial(read_shape, section)
            for name, node in pairs(child(self.tree.root, "panel", section)).items():
                if self.sections.get(name) == section and (shape := self._once(node, section, read)):
                    found[name] = shape
        return found

    @cached_property
    def pairs(self) -> list[tuple[Port, Port] | None]:
        """The links, in the order of the file."""
        return [self._once(node, "link", read_link) for node in items(child(self.tree.root, "links"))]

    @cached_property
    def links(self) -> Mapping[Port, Port]:
        return {near: far for pair in self.pairs if pair for near, far in (pair, pair[::-1])}

    @cached_property
    def ends(self) -> Mapping[Port, Point]:
        return {
            Port(name, port): line[-1]
            for name, shape in self.shapes.items()
            for port, line in shape.ways_out.items()
        }

    @cached_property
    def open_ends(self) -> Mapping[Port, Point]:
        return {port: point for port, point in self.ends.items() if port not in self.links}

    @cached_property
    def far_links(self) -> list[tuple[Port, Port]]:
        """Those whose ports do not touch in the drawing."""
        drawn = (pair for pair in self.pairs if pair and pair[0] in self.ends and pair[1] in self.ends)
        return [(one, other) for one, other in drawn if self.ends[one] != self.ends[other]]

    @cached_property
    def signals(self) -> Mapping[str, Port]:
        ports = ((name, read_port(keys.get("at"))) for name, keys in self.entries("signals"))
        return {name: port for name, port in ports if port and port in self.ends}

    @cached_property
    def trains(self) -> Mapping[str, Port]:
        """The block end that each one faces."""
        ports = ((n, Port(str(k.get("at")), fold(str(k.get("facing"))))) for n, k in self.entries("trains"))
        return {name: port for name, port in ports if port in self.ends}

    @cached_property
    def captions(self) -> Mapping[str, Caption]:
        found = {}
        for index, node in enumerate(items(child(self.tree.root, "panel", "captions"))):
            with suppress(ValueError):
                keys = _keys(node.data)
                found[str(index)] = Caption(str(keys.get("text") or ""), read_point(keys.get("at")))
        return found

    @cached_property
    def detectors(self) -> Mapping[str, str]:
        """The sensor that covers each element."""
        return {e: name for name, keys in self.entries("sensors") for e in some(keys.get("covers"))}

    def within(self, box: Box) -> Iterator[tuple[str, Shape]]:
        return ((name, shape) for name, shape in self.shapes.items() if overlap(shape.box, box))

    def element_at(self, point: Point, reach: float, section: str | None = None) -> str | None:
        near = self.within(grown((*point, *point), reach))
        gaps = [
            (min(nearest(line, point)[0] for line in shape.lines), name)
            for name, shape in near
            if section in (None, shape.section)
        ]
        return min(gaps)[1] if gaps and min(gaps)[0] <= reach else None

    def end_at(self, point: Point, reach: float, among: Iterable[Port] | None = None) -> Port | None:
        """The nearest open end, unless others are named."""
        gaps = [(dist(self.ends[port], point), port) for port in (self.open_ends if among is None else among)]
        return min(gaps)[1] if gaps and min(gaps)[0] <= reach else None

    def near_misses(self, reach: float) -> Iterator[tuple[Port, Port]]:
        cells: dict[tuple[float, float], list[Port]] = defaultdict(list)
        for port, point in self.open_ends.items():
            x, y = point[0] // reach, point[1] // reach
            for cell in [(x + dx, y + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)]:
                for other in cells.get(cell, ())[:8]:
                    if other.element != port.element and dist(point, self.ends[other]) <= reach:
                        yield other, port
            cells[x, y].append(port)

    def _once(self, node: Node, kind: str, read: Callable[[Any], T]) -> T:
        if (node, kind) not in self._read:
            self._read[node, kind] = read(node.data)
        found: T = self._read[node, kind]
        return found


def some(data: Any) -> list[str]:
    """A list of one name needs no brackets."""
    return [each for each in (data if isinstance(data, list) else [data]) if isinstance(each, str)]
