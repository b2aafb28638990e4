"""Routes: from a block's end to the next block where a train may stop."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from stellwerk.interlocking.search import cost_of, may_run, reverses_at
from stellwerk.model.track import Lie, Passage, Track

_VARIANTS = 16  # a long run of crossovers has countless ways to one block; the best so many are listed
_Trail = tuple[Passage, "_Trail | None"]  # a passage and what came before it


class Route(NamedTuple):
    start: Passage
    passages: tuple[Passage, ...]  # in running order, without the start


def lies_of(passages: Sequence[Passage]) -> dict[str, Lie]:
    return {passage.element: passage.lie for passage in passages if passage.lie}


def routes_from(track: Track, start: Passage) -> Iterator[Route]:
    """Best first."""
    heap: list[tuple[int, int, _Trail]] = [(0, 0, (start, None))]
    pushed = count(1)
    visits: dict[Passage, int] = {}
    met: set[str] = set()  # on any way so far, which spares most looks along the trail
    while heap:
        cost, _, trail = heappop(heap)
        last, before = trail
        if before:
            visits[last] = visits.get(last, 0) + 1
            if visits[last] > _VARIANTS:
                continue
            if track.is_stop(last.element):
                yield Route(start, tuple(_backwards(trail))[::-1])
                continue
            met.add(last.element)
        for after in track.after(last):
            again = after.element in met and any(p.element == after.element for p in _backwards(trail))
            if not again and may_run(track, after):
                heappush(heap, (cost + cost_of(after), next(pushed), (after, trail)))


def _backwards(trail: _Trail) -> Iterator[Passage]:
    """Without the start."""
    while trail[1]:
        yield trail[0]
        trail = trail[1]


def all_routes(track: Track) -> list[Route]:
    starts = (p for block in track.blocks.values() if block.stop for p in map(block.towards, "ab"))
    return [route for start in starts if may_run(track, start) for route in routes_from(track, start)]


def split_into_routes(track: Track, way: Sequence[Passage]) -> Iterator[Route]:
    first = 0
    for n in range(1, len(way)):
        if reverses_at(way, n):
            first = n
        elif track.is_stop(way[n].element):
            yield Route(way[first], tuple(way[first + 1 : n + 1]))
            first = n


def next_stage(track: Track, held: Sequence[Passage], ahead: Sequence[Passage]) -> tuple[Passage, ...]:
    """As much of ``ahead`` as is locked in one go: whole routes, up to an element that is needed again.

    A reversal is such a place, and so are the points of a reversing loop.
    """
    used = {passage.element for passage in held}
    end = 0
    for n, passage in enumerate(ahead):
        if passage.element in used:
            break
        used.add(passage.element)
        if track.is_stop(passage.element):
            end = n + 1
    return tuple(ahead[:end])
