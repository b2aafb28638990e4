"""The locking table, derived from the plan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from stellwerk.interlocking.flank import flank_protection
from stellwerk.interlocking.overlap import choose_overlap
from stellwerk.interlocking.routes import Route, all_routes, lies_of
from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie, Passage, Port
from stellwerk.model.units import Metres
from stellwerk.model.value import value

_Key = TypeVar("_Key")
_Index = dict[_Key, list[int]]  # positions in the table


@value
class TableRow:
    start: str
    leave: str
    to: str
    enter: str
    elements: tuple[str, ...]  # in running order, without the start block
    points: dict[str, Lie]
    length: Metres
    flank: dict[str, Lie]
    overlap: tuple[str, ...]
    conflicts: tuple[int, ...] = ()  # positions in the table


class _Claims(NamedTuple):
    """What a route takes on an empty layout."""

    route: Route
    points: dict[str, Lie]
    flank: dict[str, Lie]
    overlap: tuple[Passage, ...]


def table_row(layout: Layout, route: Route) -> TableRow:
    """The row for a route, without its conflicts."""
    return _row(_claims(layout, route), ())


def locking_table(layout: Layout) -> list[TableRow]:
    table = _Table(layout)
    return [_row(claims, table.conflicts(claims)) for claims in table.claims]


def rows_with_conflicts(layout: Layout, routes: Iterable[Route]) -> list[TableRow]:
    """The rows for a few routes, listed or not. Their conflicts are positions in the whole table."""
    table = _Table(layout)
    return [_row(claims, table.conflicts(claims)) for claims in (_claims(layout, r) for r in routes)]


class _Table:
    """Every route, looked up by what it takes."""

    def __init__(self, layout: Layout) -> None:
        self.claims = [_claims(layout, route) for route in all_routes(layout.track)]
        self._section = {element: element for element in layout.track.elements}
        for sensor in layout.sensors.values():
            self._section.update((element, sensor.covers[0]) for element in sensor.covers)
        self._leaving: _Index[Port] = defaultdict(list)
        self._running: _Index[str] = defaultdict(list)
        self._overlapping: _Index[str] = defaultdict(list)
        self._route_lies: _Index[tuple[str, Lie]] = defaultdict(list)
        self._flank_lies: _Index[tuple[str, Lie]] = defaultdict(list)
        self._overlap_lies: _Index[tuple[str, Lie]] = defaultdict(list)
        for n, (route, points, flank, overlap) in enumerate(self.claims):
            self._leaving[route.start.exit].append(n)
            _enter(self._running, self._sections(route.passages), n)
            _enter(self._overlapping, self._sections(overlap), n)
            _enter(self._route_lies, points.items(), n)
            _enter(self._flank_lies, flank.items(), n)
            _enter(self._overlap_lies, lies_of(overlap).items(), n)

    def conflicts(self, claims: _Claims) -> tuple[int, ...]:
        """The routes that cannot be held beside this one, whichever of the two comes first."""
        route, points, flank, overlap = claims
        start, last, facing = route.start, route.passages[-1], lies_of(overlap)
        track = self._sections(route.passages)
        found = _look_up(self._running, track)
        found |= _look_up(self._flank_lies, _opposite(points)) | _look_up(self._route_lies, _opposite(flank))
        head_on = self._leaving[last.entry]
        found.update(n for n in head_on if self._last(n).element == start.element)

        # A train that runs on gives up its overlap for the next route.
        in_ours = _look_up(self._running, self._sections(overlap))
        in_ours |= _look_up(self._flank_lies, _opposite(facing))
        in_theirs = _look_up(self._overlapping, track) | _look_up(self._overlap_lies, _opposite(flank))
        in_both = _look_up(self._overlap_lies, _opposite(facing))
        following = set(self._leaving[last.exit])
        leading = {n for n in in_theirs | in_both if self._last(n).exit == start.exit}
        found |= (in_ours - following) | (in_theirs - leading) | (in_both - following - leading)
        found.difference_update(n for n in self._leaving[start.exit] if self.claims[n].route == route)
        return tuple(sorted(found))

    def _sections(self, passages: Iterable[Passage]) -> set[str]:
        """Elements under one detector count as one."""
        return {self._section[passage.element] for passage in passages}

    def _last(self, position: int) -> Passage:
        return self.claims[position].route.passages[-1]


def _claims(layout: Layout, route: Route) -> _Claims:
    points = lies_of(route.passages)
    overlap = choose_overlap(layout, route.passages[-1], points)
    beyond = overlap.passages if overlap else ()
    flanks = flank_protection(layout.track, route.passages, lies_of(beyond).get)
    return _Claims(route, points, {flank.points: flank.lie for flank in flanks}, beyond)


def _row(claims: _Claims, conflicts: tuple[int, ...]) -> TableRow:
    start, passages = claims.route
    return TableRow(
        start=start.element,
        leave=start.leave,
        to=passages[-1].element,
        enter=passages[-1].enter,
        elements=tuple(passage.element for passage in passages),
        points=claims.points,
        length=sum(passage.length for passage in passages),
        flank=claims.flank,
        overlap=tuple(passage.element for passage in claims.overlap),
        conflicts=conflicts,
    )


def _enter(index: _Index[_Key], keys: Iterable[_Key], position: int) -> None:
    for key in keys:
        index[key].append(position)


def _look_up(index: _Index[_Key], keys: Iterable[_Key]) -> set[int]:
    return set().union(*(index.get(key, ()) for key in keys))


def _opposite(lies: Mapping[str, Lie]) -> list[tuple[str, Lie]]:
    return [(points, lie.other) for points, lie in lies.items()]
