"""The track plan: elements, their ports, and the ways through them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import NamedTuple

from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import value
from stellwerk.model.wiring import Output


class Lie(StrEnum):
    """Where points lie."""

    STRAIGHT = "straight"
    DIVERGING = "diverging"

    @property
    def other(self) -> Lie:
        return Lie.DIVERGING if self is Lie.STRAIGHT else Lie.STRAIGHT


class JunctionKind(StrEnum):
    POINTS = "points"
    DIAMOND = "diamond"
    SINGLE_SLIP = "single_slip"
    DOUBLE_SLIP = "double_slip"


_CROSSING = (("a1", "b1", Lie.STRAIGHT), ("a2", "b2", Lie.STRAIGHT))
_JOINS: dict[JunctionKind, tuple[tuple[str, str, Lie | None], ...]] = {
    JunctionKind.POINTS: (("toe", "straight", Lie.STRAIGHT), ("toe", "diverging", Lie.DIVERGING)),
    JunctionKind.DIAMOND: (("a1", "b1", None), ("a2", "b2", None)),
    JunctionKind.SINGLE_SLIP: (*_CROSSING, ("a1", "b2", Lie.DIVERGING)),
    JunctionKind.DOUBLE_SLIP: (*_CROSSING, ("a1", "b2", Lie.DIVERGING), ("a2", "b1", Lie.DIVERGING)),
}


class Port(NamedTuple):
    element: str
    name: str

    def __str__(self) -> str:
        return f"{self.element}.{self.name}"


class Passage(NamedTuple):
    """One way through one element, in one direction."""

    element: str
    enter: str
    leave: str
    lie: Lie | None  # what it needs; None for blocks and diamonds
    length: Metres
    speed: MetresPerSecond

    @property
    def entry(self) -> Port:
        return Port(self.element, self.enter)

    @property
    def exit(self) -> Port:
        return Port(self.element, self.leave)

    def reversed(self) -> Passage:
        return Passage(self.element, self.leave, self.enter, self.lie, self.length, self.speed)


def other_end(end: str) -> str:
    return "b" if end == "a" else "a"


@value
class Block:
    name: str
    length: Metres
    speed: MetresPerSecond
    station: str | None = None
    platform: tuple[Metres, Metres] | None = None  # from end a
    gradient: float = 0.0  # ‰, rising towards b
    one_way: str | None = None  # the only end that trains run towards
    stop: bool = True
    reverse: bool = True
    max_vehicles: int | None = None
    neighbour: str | None = None

    @property
    def ports(self) -> tuple[str, ...]:
        return ("a", "b")

    def towards(self, end: str) -> Passage:
        return Passage(self.name, other_end(end), end, None, self.length, self.speed)

    def passages(self) -> tuple[Passage, ...]:
        return (self.towards("b"), self.towards("a"))


@value
class Junction:
    """Points, a diamond or a slip."""

    name: str
    kind: JunctionKind
    length: Metres
    speed: MetresPerSecond
    diverging_speed: MetresPerSecond
    throw_time: Seconds = 0.5
    drive: Output | None = None

    @property
    def ports(self) -> tuple[str, ...]:
        points = self.kind is JunctionKind.POINTS
        return ("toe", "straight", "diverging") if points else ("a1", "a2", "b1", "b2")

    @property
    def movable(self) -> bool:
        return self.kind is not JunctionKind.DIAMOND

    def passages(self) -> tuple[Passage, ...]:
        found: list[Passage] = []
        for one, other, lie in _JOINS[self.kind]:
            speed = self.diverging_speed if lie is Lie.DIVERGING else self.speed
            passage = Passage(self.name, one, other, lie, self.length, speed)
            found += (passage, passage.reversed())
        return tuple(found)


Element = Block | Junction


class Track:
    """Elements and links. An unlinked port is a buffer stop. Never changed once built."""

    def __init__(self, elements: Iterable[Element], links: Iterable[tuple[Port, Port]]) -> None:
        self.elements: Mapping[str, Element] = {element.name: element for element in elements}
        self.blocks: Mapping[str, Block] = {n: e for n, e in self.elements.items() if isinstance(e, Block)}
        self.junctions: Mapping[str, Junction] = {
            n: e for n, e in self.elements.items() if isinstance(e, Junction)
        }
        self.links: Mapping[Port, Port] = {
            near: far for one, other in links for near, far in ((one, other), (other, one))
        }
        self._entering: dict[tuple[str, str], tuple[Passage, ...]] = {}
        stations: dict[str, list[str]] = {}
        for element in self.elements.values():
            for passage in element.passages():
                self._entering[passage.entry] = (*self._entering.get(passage.entry, ()), passage)
            if isinstance(element, Block) and element.station is not None:
                stations.setdefault(element.station, []).append(element.name)
        self.stations: Mapping[str, list[str]] = stations

    def entering(self, port: Port) -> tuple[Passage, ...]:
        """The ways through an element from this port of it, straight first."""
        return self._entering[port]

    def after(self, passage: Passage) -> tuple[Passage, ...]:
        """The ways on from the end of a passage; none at a buffer stop."""
        far = self.links.get(passage.exit)
        return self._entering[far] if far else ()

    def passage(self, element: str, enter: str, leave: str) -> Passage | None:
        return next((p for p in self._entering.get((element, enter), ()) if p.leave == leave), None)

    def is_stop(self, element: str) -> bool:
        """Whether a train may be held at the ends of this element."""
        block = self.blocks.get(element)
        return block is not None and block.stop

    def place(self, name: str) -> list[str]:
        """The blocks that a block's or a station's name stands for; none if it is neither."""
        return [name] if name in self.blocks else self.stations.get(name, [])
