"""The track as the deadlock check sees it: blocks that hold a whole train, and the hops between them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from stellwerk.interlocking.flank import flank_protection
from stellwerk.interlocking.overlap import choose_overlap
from stellwerk.interlocking.routes import lies_of, routes_from
from stellwerk.interlocking.search import Search, Start, Way, may_run
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Loco, Train, fits
from stellwerk.model.track import Lie, Passage
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

Sections = frozenset[int]  # what one detector covers is one section, since only one train can hold it

_VARIANTS = 4  # of the ways to one block, and of the overlaps beyond it


class Hop(NamedTuple):
    turn: bool  # the train reverses first
    passages: tuple[Passage, ...]
    track: Sections  # run over, or wanted as the least overlap
    flanks: tuple[tuple[int, str, Lie], ...]  # the section, the points, and how they must lie
    needs: Sections  # no other train may stand on these
    time: Seconds  # at the permitted speeds

    @property
    def end(self) -> Passage:
        return self.passages[-1]


class Obstacles(NamedTuple):
    """What stays as it is until somebody acts."""

    sections: Sections
    lies: Mapping[str, Lie | None]  # points that cannot be thrown

    def bar(self, hop: Hop) -> bool:
        if not self.sections.isdisjoint(hop.track):
            return True
        flanks = ((points, lie) for section, points, lie in hop.flanks if section in self.sections)
        wanted = (*lies_of(hop.passages).items(), *flanks) if self.lies else ()
        return any(self.lies.get(points, lie) is not lie for points, lie in wanted)


class _Gauge(NamedTuple):
    """Trains that agree in this have the same hops."""

    holding: frozenset[str]
    barred: frozenset[str]
    reverses: bool
    approach: MetresPerSecond  # the lowest at which it can enter a block, if that needs an overlap


class Chart:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.search = Search(layout.track, layout.settings.stop_margin)
        numbers = {name: n for n, name in enumerate(layout.track.elements)}
        covers = {name: layout.sensors[sensor].covers for name, sensor in layout.detector.items()}
        self.section = {name: numbers[covers.get(name, (name,))[0]] for name in numbers}
        self._networks: dict[_Gauge, Network] = {}
        self._single: dict[Sections, Sections] = {}  # shared, since every spot stands on one
        self._gauge = lru_cache(maxsize=256)(self._measure)

    def sections(self, passages: Iterable[Passage]) -> Sections:
        found = frozenset(self.section[passage.element] for passage in passages)
        return self._single.setdefault(found, found) if len(found) == 1 else found

    def network(self, train: Train) -> "Network":
        gauge = self._gauge(train, self.layout.locos[train.loco or ""])
        if gauge not in self._networks or self._networks[gauge].length < train.length:
            self._networks[gauge] = Network(self, gauge, train.length)
        return self._networks[gauge]

    def _measure(self, train: Train, loco: Loco) -> _Gauge:
        layout = self.layout
        blocks, margin = layout.track.blocks.values(), layout.settings.stop_margin
        speeds = [speed for speed, _ in layout.settings.overlaps if speed]
        length = train.length
        return _Gauge(
            frozenset(b.name for b in blocks if b.stop and fits(length, b, margin)),
            frozenset(b.name for b in blocks if b.neighbour or len(train.vehicles) > (b.max_vehicles or inf)),
            not loco.start_stop,
            (loco.max_speed if loco.start_stop else speeds[0]) if speeds else 0.0,
        )


class Network:
    """A hop ends only in a block that holds the train, so a train that waits is in the way nowhere else."""

    def __init__(self, chart: Chart, gauge: _Gauge, length: Metres) -> None:
        self.chart = chart
        self.length = length
        self.holding = gauge.holding - gauge.barred
        self._gauge = gauge
        self._track = chart.layout.track
        self._from: dict[Passage, tuple[Hop, ...]] = {}

    @cached_property
    def stands(self) -> list[Passage]:
        """Where and which way round a train can wait."""
        blocks = (block for block in self._track.blocks.values() if block.name in self.holding)
        return [passage for block in blocks for passage in block.passages()]

    def may_turn(self, stand: Passage) -> bool:
        block = self._track.blocks.get(stand.element)
        allowed = block is not None and block.reverse and block.name in self.holding
        return allowed and self._gauge.reverses and may_run(self._track, stand.reversed())

    def hops(self, stand: Passage) -> tuple[Hop, ...]:
        if stand not in self._from:
            turning = self._onward(stand.reversed(), turn=True) if self.may_turn(stand) else ()
            self._from[stand] = (*self._onward(stand, turn=False), *turning)
        return self._from[stand]

    def _onward(self, start: Passage, *, turn: bool) -> Iterator[Hop]:
        """Chains routes through the blocks that are too short."""
        heap: list[tuple[Seconds, int, tuple[Passage, ...]]] = [(0.0, 0, ())] * may_run(self._track, start)
        pushed, visits = count(1), Counter[Passage]()
        while heap:
            time, _, way = heappop(heap)
            last = way[-1] if way else start
            visits[last] += bool(way)
            if visits[last] > _VARIANTS:
                continue
            if way and last.element in self.holding:
                yield from self._with_overlaps(turn, way, time)
                continue
            for route in routes_from(self._track, last):
                longer = way + route.passages
                meets_tail = self.chart.search.own_tail(Way(Start((start,)), (start, *longer)), self.length)
                if not meets_tail and self._gauge.barred.isdisjoint(p.element for p in route.passages):
                    more = sum(passage.length / passage.speed for passage in route.passages)
                    heappush(heap, (time + more, next(pushed), longer))

    def _with_overlaps(self, turn: bool, way: tuple[Passage, ...], time: Seconds) -> Iterator[Hop]:
        section = self.chart.section
        flanks = tuple((section[f.points], f.points, f.lie) for f in flank_protection(self._track, way))
        for overlap in self._overlaps(way):
            track = self.chart.sections(way + overlap)
            yield Hop(turn, way, track, flanks, track.union(flank[0] for flank in flanks), time)

    def _overlaps(self, way: tuple[Passage, ...]) -> Iterator[tuple[Passage, ...]]:
        """The shortest that the interlocking accepts, and others for when its blocks are taken."""
        speed, taken = min(self._gauge.approach, way[-1].speed), set[str]()
        if not speed:
            yield ()
        for _ in range(_VARIANTS if speed else 0):
            found = choose_overlap(
                self.chart.layout, way[-1], lies_of(way), speed, lambda passage: passage.element not in taken
            )
            if found is None or (taken and found.speed < speed - 1e-9):
                return
            yield found.passages
            blocks = [p.element for p in found.passages if p.element in self._track.blocks]
            if not blocks:
                return
            taken.add(blocks[-1])
