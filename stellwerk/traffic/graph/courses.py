"""Finds the stretches of track that trains run along without reversing. Each can be a train graph's axis."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from stellwerk.interlocking.search import may_run
from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Metres

_REVERSAL: Metres = 1e6  # so a way reverses only where it must


class Course(NamedTuple):
    passages: tuple[Passage, ...]
    ring: bool


def courses(track: Track, places: Sequence[str]) -> Iterator[Course]:
    """Of a train that calls at these places in turn."""
    way: list[Passage] = []
    for place in places:
        goals = set(track.place(place))
        if not way:
            starts = [p for name in goals for p in track.blocks[name].passages() if may_run(track, p)]
            way = sorted(starts)[:1]
            continue
        first = len(way) == 1
        found = next((w for w in _ways(track, starts if first else way[-1:]) if w.end.element in goals), None)
        if found:
            way = found.passages() if first else way[:-1] + found.passages()
    return _split(track, way)


def longest_course(track: Track) -> Iterator[Course]:
    """For a layout on which no train has anywhere to go: from one far end to the other."""
    way = [next(iter(track.blocks.values())).towards("b")]
    for _ in range(2):
        starts = [p for p in track.blocks[way[-1].element].passages() if may_run(track, p)]
        onward = [w for w in _ways(track, starts) if w.cost < _REVERSAL and w.end.element in track.blocks]
        way = onward[-1].passages() if onward else starts[:1]
    yield from _split(track, way) if len(way) > 1 else [Course(tuple(way), False)]


class _Way(NamedTuple):
    cost: Metres
    order: int
    end: Passage
    before: "_Way | None"

    def passages(self) -> list[Passage]:
        found, way = [self.end], self
        while way.before:
            way = way.before
            found.append(way.end)
        return found[::-1]


def _ways(track: Track, starts: Iterable[Passage]) -> Iterator[_Way]:
    """The shortest way to each passage, nearest first. That to a start leads round and back to it."""
    numbers, seen = count(), set[Passage]()
    queue = [_Way(0.0, next(numbers), start, None) for start in starts]
    while queue:
        way = heappop(queue)
        turned = way.before is not None and way.before.end.element == way.end.element
        if way.before and not turned:
            if way.end in seen:
                continue
            seen.add(way.end)
            yield way
        steps = [(onward, onward.length) for onward in track.after(way.end)]
        if (block := track.blocks.get(way.end.element)) and block.reverse and not turned:
            steps.append((way.end.reversed(), _REVERSAL if way.before else 0.0))
        for onward, cost in steps:
            if may_run(track, onward):
                heappush(queue, _Way(way.cost + cost, next(numbers), onward, way))


def _split(track: Track, way: Sequence[Passage]) -> Iterator[Course]:
    """At each reversal, and wherever it comes back to a block or a station."""
    part: list[Passage] = []
    met: dict[str, int] = {}
    last = None
    for passage in way:
        block = track.blocks.get(passage.element)
        place = block and (block.station or block.name)
        if part and part[-1].element == passage.element:
            yield from [Course(tuple(part), False)] if len(part) > 1 else ()
            part, met = [], {}
        elif place in met and (place != last or part[met[place]].element == passage.element):
            loop = part[met[place] :]
            ring = not any(p.reversed() == passage or p.reversed() in loop for p in part)
            yield Course(tuple(loop if ring else part), ring)
            part, met = [], {}
        if place:
            met.setdefault(last := place, len(part))
        part.append(passage)
    if len(part) > 1:
        yield Course(tuple(part), False)
