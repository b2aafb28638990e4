"""The distance axis of a train graph: one course, and the tracks that lie beside it."""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import accumulate, pairwise

from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Metres
from stellwerk.traffic.directions import Compass
from stellwerk.traffic.graph.courses import Course, courses, longest_course

Extent = tuple[Metres, Metres]  # where a passage is entered and left
_DETOUR: Metres = 200.0  # a track still lies beside the course if it is twice as long, and this much more
_MOST_RUNS, _MOST_CALLS = 24, 40


class Axis:
    """On a ring, distances that differ by ``length`` are the same spot."""

    def __init__(self, track: Track, course: Course, places: Iterable[str]) -> None:
        self._track, self.ring = track, course.ring
        ends = list(accumulate((passage.length for passage in course.passages), initial=0.0))
        self.length = ends[-1]
        along = dict(zip(course.passages, pairwise(ends), strict=True))
        self.bands = self._bands(along, set(places))  # the places that are named above the graph
        self._add_station_tracks(along)
        self._add_parallels(along)
        senses = {b.one_way == p.leave for p in along if (b := track.blocks.get(p.element)) and b.one_way}
        self.one_way = senses == {True}
        self._extents = along | {passage.reversed(): (end, start) for passage, (start, end) in along.items()}

    @property
    def name(self) -> str:
        names = list(self.bands)
        names += names[:1] if self.ring else []
        return " – ".join(names if len(names) <= 6 else [*names[:2], "…", *names[-2:]])

    def extent(self, passage: Passage) -> Extent | None:
        return self._extents.get(passage)

    def at(self, passage: Passage, offset: Metres) -> Metres | None:
        if (extent := self._extents.get(passage)) is None:
            return None
        return extent[0] + (extent[1] - extent[0]) * offset / (passage.length or 1.0)

    def place(self, name: str) -> Metres | None:
        """Its middle."""
        extents = (self.extent(self._track.blocks[block].towards("b")) for block in self._track.place(name))
        extent = self.bands.get(name) or next(filter(None, extents), None)
        return sum(extent) / 2 if extent else None

    def nearest(self, spot: Metres, to: Metres) -> Metres:
        return spot + round((to - spot) / self.length) * self.length if self.ring else spot

    def _bands(self, along: Mapping[Passage, Extent], places: set[str]) -> dict[str, Extent]:
        blocks = [
            (self._track.blocks[p.element], at) for p, at in along.items() if p.element in self._track.blocks
        ]
        bands: dict[str, Extent] = {}
        for block, (start, end) in blocks:
            if name := block.station or (block.name if block.name in places else None):
                bands[name] = bands.get(name, (start,))[0], end
        if len(bands) < 2:
            return {block.station or block.name: bands.get(block.station or "", at) for block, at in blocks}
        return bands

    def _add_station_tracks(self, along: dict[Passage, Extent]) -> None:
        ahead, behind = self._reach(along), self._reach(_mirrored(along))
        reached = [(far, p) for p, (far, _) in ahead.items()]
        reached += ((far, p.reversed()) for p, (far, _) in behind.items())
        for _, passage in sorted(reached):
            block = self._track.blocks.get(passage.element)
            if block and block.station and block.station in self.bands and passage.reversed() not in along:
                along[passage] = self.bands[block.station]

    def _add_parallels(self, along: dict[Passage, Extent]) -> None:
        ahead, behind = self._reach(along), self._reach(_mirrored(along))
        for passage, (before, start) in ahead.items():
            if passage.reversed() in behind and passage.reversed() not in along:
                after, end = behind[passage.reversed()]
                gap, whole = -end - start, before + passage.length + after
                gap = gap % self.length if self.ring else gap
                if gap >= 0 and 0 < whole <= 2 * gap + _DETOUR and gap <= 2 * whole + _DETOUR:
                    along[passage] = start + gap * before / whole, start + gap * (1 - after / whole)

    def _reach(self, known: Mapping[Passage, Extent]) -> dict[Passage, tuple[Metres, Metres]]:
        """For the track that branches off forwards: how far it is from the branch, and where that is."""
        queue = [(0.0, end, p) for passage, (_, end) in known.items() for p in self._track.after(passage)]
        heapify(queue)
        found: dict[Passage, tuple[Metres, Metres]] = {}
        while queue:
            far, branch, passage = heappop(queue)
            if not (passage in found or passage in known or passage.reversed() in known):
                found[passage] = far, branch
                for onward in self._track.after(passage):
                    heappush(queue, (far + passage.length, branch, onward))
        return found


def _mirrored(along: Mapping[Passage, Extent]) -> dict[Passage, Extent]:
    return {passage.reversed(): (-end, -start) for passage, (start, end) in along.items()}


def axes(track: Track, runs: Iterable[Sequence[str]]) -> list[Axis]:
    """Enough to show every run, which is the places that a train calls at. The fullest comes first."""
    distinct = list(dict.fromkeys(tuple(run[:_MOST_CALLS]) for run in runs))[:_MOST_RUNS]
    places = {place for run in distinct for place in run}
    found = [course for run in distinct for course in courses(track, run)] or list(longest_course(track))
    compass, chosen = Compass(track), list[Axis]()

    def rank(course: Course) -> tuple[bool, int, bool, int]:
        blocks = [track.blocks[p.element] for p in course.passages if p.element in track.blocks]
        stations = len({block.station for block in blocks} - {None})
        return course.ring, stations, compass.of(course.passages[0]) == "up", len(blocks)

    for course in sorted(dict.fromkeys(found), key=rank, reverse=True):
        blocks = [passage for passage in course.passages if passage.element in track.blocks]
        if not any(all(map(axis.extent, blocks)) for axis in chosen):
            chosen.append(Axis(track, _from_first_station(track, course), places))
    return chosen


def _from_first_station(track: Track, course: Course) -> Course:
    passages = course.passages
    for blocks in track.stations.values() if course.ring else ():
        for n, passage in enumerate(passages):
            if passage.element in blocks:
                return Course(passages[n:] + passages[:n], True)
    return course
