"""The locking table, derived from the plan."""

from collections import defaultdict
from dataclasses import dataclass, replace

from stellwerk.interlocking.flank import flank_protection
from stellwerk.interlocking.overlap import choose_overlap
from stellwerk.interlocking.routes import Route, all_routes, lies_of
from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie, Passage, Port
from stellwerk.model.units import Metres


@dataclass(frozen=True, slots=True)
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


def table_row(layout: Layout, route: Route) -> TableRow:
    """The row for a route, without its conflicts."""
    return TableRow(
        start=route.start.element,
        leave=route.start.leave,
        to=route.passages[-1].element,
        enter=route.passages[-1].enter,
        elements=tuple(passage.element for passage in route.passages),
        points=lies_of(route.passages),
        length=sum(passage.length for passage in route.passages),
        flank={flank.points: flank.lie for flank in flank_protection(layout.track, route.passages)},
        overlap=tuple(passage.element for passage in _overlap(layout, route)),
    )


def locking_table(layout: Layout) -> list[TableRow]:
    routes = all_routes(layout.track)
    rows = [table_row(layout, route) for route in routes]

    def section(element: str) -> tuple[str, str]:
        return ("sensor", layout.detector[element]) if element in layout.detector else ("element", element)

    using: dict[tuple[str, str], list[int]] = defaultdict(list)
    leaving: dict[Port, list[int]] = defaultdict(list)
    lying: dict[tuple[str, Lie], list[int]] = defaultdict(list)
    overlap_lies = [lies_of(_overlap(layout, route)) for route in routes]
    for n, row in enumerate(rows):
        leaving[routes[n].start.exit].append(n)
        for key in set(map(section, row.elements)):
            using[key].append(n)
        for points, lie in (row.flank | overlap_lies[n] | row.points).items():
            lying[points, lie].append(n)

    conflicts: list[set[int]] = [set() for _ in rows]
    for n, row in enumerate(rows):
        last = routes[n].passages[-1]
        by_overlap = {m for element in row.overlap for m in using[section(element)]}
        by_overlap.update(m for points, lie in overlap_lies[n].items() for m in lying[points, lie.other])
        by_overlap.difference_update(leaving[last.exit])  # running on takes the overlap's place
        by_track = {m for element in row.elements for m in using[section(element)]}
        head_on = (m for m in leaving[last.entry] if rows[m].to == row.start)
        for m in {*by_overlap, *by_track, *head_on} - {n}:
            conflicts[n].add(m)
            conflicts[m].add(n)
    return [replace(row, conflicts=tuple(sorted(found))) for row, found in zip(rows, conflicts, strict=True)]


def _overlap(layout: Layout, route: Route) -> tuple[Passage, ...]:
    overlap = choose_overlap(layout, route.passages)
    return overlap.passages if overlap else ()
