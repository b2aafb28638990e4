"""The best way: fewest reversals, then least time, then straight before diverging.

Between ways of equal time, the one with fewer diverging points wins, and then the one that runs straight
where they part.

A way is a list of passages that begins with the one under the train's head. Where the train reverses, a
block's passage is followed by the opposite one.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import field
from heapq import heapify, heappop, heappush
from itertools import count
from typing import NamedTuple

from stellwerk.model.stock import fits
from stellwerk.model.track import Lie, Passage, Track
from stellwerk.model.units import Metres, to_kmh
from stellwerk.model.value import value

# Costs are whole numbers, so that equal times tie exactly: any usual speed divides a millimetre of this.
_TIME_UNIT = 2**8 * 3**3 * 5**6 * 7 * 11 * 13
_DIVERGING_BITS = 16
_LIE_MARKS = {None: b"", Lie.STRAIGHT: b"0", Lie.DIVERGING: b"1"}  # strung together, they break the last tie
# Ways to one passage differ in what lies under the train. The careful search follows the best so many.
_WAYS_PER_PASSAGE = 8
_START = -(1 << 30)  # in place of a node before the first; it wins a tie with reversing on the spot

Body = tuple[Passage, ...]  # the passages under a train, from tail to head


class Start(NamedTuple):
    body: Body
    reversals: int = 0  # 1 if the train sets off backwards


class Way(NamedTuple):
    start: Start
    passages: tuple[Passage, ...]

    @property
    def reversals(self) -> int:
        return self.start.reversals + len(reversing_blocks(self.passages))


@value
class Query:
    starts: tuple[Start, ...]
    goals: Set[str] = frozenset()
    length: Metres = 0.0
    via: tuple[str, ...] = ()
    blocked: Set[str] = frozenset()
    fixed: Mapping[str, Lie] = field(default_factory=dict)  # points that cannot be thrown


def turned_body(body: Body) -> Body:
    return tuple(passage.reversed() for passage in reversed(body))


def reversing_blocks(passages: Sequence[Passage]) -> list[str]:
    return [passages[n].element for n in range(1, len(passages)) if reverses_at(passages, n)]


def reverses_at(passages: Sequence[Passage], index: int) -> bool:
    this, last = passages[index], passages[index - 1]
    return this.element == last.element and this.leave == last.enter and this.enter == last.leave


def cost_of(passage: Passage) -> int:
    time = max(1, round(passage.length / to_kmh(passage.speed) * _TIME_UNIT))
    return (time << _DIVERGING_BITS) + (passage.lie is Lie.DIVERGING)


def may_run(track: Track, passage: Passage) -> bool:
    block = track.blocks.get(passage.element)
    return block is None or block.one_way in (None, passage.leave)


class Search:
    """The track as a graph of passages. ``lenient`` ignores every rule, to find the one in the way."""

    def __init__(
        self, track: Track, margin: Metres, *, lenient: bool = False, reversing: bool = True
    ) -> None:
        self.track = track
        self.margin = margin
        self._lenient = lenient
        self._passages = [
            p
            for element in track.elements.values()
            for p in element.passages()
            if lenient or may_run(track, p)
        ]
        self._index = {passage: n for n, passage in enumerate(self._passages)}
        self._elements = [passage.element for passage in self._passages]
        self._nodes: dict[str, list[int]] = {name: [] for name in track.elements}
        for n, name in enumerate(self._elements):
            self._nodes[name].append(n)
        steps = [(n, cost_of(passage), _LIE_MARKS[passage.lie]) for n, passage in enumerate(self._passages)]
        self._onward = [
            [steps[self._index[after]] for after in track.after(passage) if after in self._index]
            for passage in self._passages
        ]
        self._turns = [self._turn(passage) if reversing else None for passage in self._passages]

    def best(self, query: Query) -> Way | None:
        if query.via:
            return self._careful(query)
        found = self._quick(query)
        if found is None:
            return None
        start, legs = found
        way = Way(start, tuple([self._passages[node] for leg in legs for node in leg]))
        if self._lenient or not self._repeats(start, legs) or self.own_tail(way, query.length) is None:
            return way
        return self._careful(query)

    def ends(self, query: Query) -> Iterator[str]:
        """Every block where a way can end, the nearest first, and some more than once."""
        return (self._elements[node] for node, _ in self._explore(query) if self._holds(node, query.length))

    def own_tail(self, way: Way, length: Metres) -> str | None:
        """The first element that the way needs while the train could still be standing on it."""
        under = way.start.body
        for n in range(1, len(way.passages)):
            passage = way.passages[n]
            if reverses_at(way.passages, n):
                under = (passage,)
            elif any(passage.element == other.element for other in under):
                return passage.element
            else:
                under = self._after_entering(under, passage, length)
        return None

    def _turn(self, passage: Passage) -> tuple[int, Metres] | None:
        """The opposite passage, and the longest train that may reverse into it."""
        block = self.track.blocks.get(passage.element)
        back = self._index.get(passage.reversed())
        if block is None or back is None:
            return None
        if self._lenient:
            return back, float("inf")
        return (back, block.length - self.margin + 1e-6) if block.stop and block.reverse else None

    def _holds(self, node: int, length: Metres) -> bool:
        block = self.track.blocks.get(self._elements[node])
        return (
            block is not None and block.stop and (fits(length, block, self.margin) or bool(block.neighbour))
        )

    def _goals(self, query: Query) -> set[int]:
        return {node for name in query.goals for node in self._nodes[name] if self._holds(node, query.length)}

    def _barred(self, query: Query) -> set[int]:
        barred = {node for name in query.blocked for node in self._nodes[name]}
        for name, lie in query.fixed.items():
            barred.update(node for node in self._nodes[name] if self._passages[node].lie is not lie)
        return barred

    def _start_nodes(self, query: Query) -> dict[int, Start]:
        return {self._index[start.body[-1]]: start for start in query.starts if start.body[-1] in self._index}

    def _repeats(self, start: Start, legs: list[list[int]]) -> bool:
        """Whether an element comes twice between two reversals. Only then can a train meet its tail."""
        behind = [passage.element for passage in start.body[:-1]]
        for leg in legs:
            if len({*behind, *map(self._elements.__getitem__, leg)}) < len(behind) + len(leg):
                return True
            behind = []
        return False

    def _quick(self, query: Query) -> tuple[Start, list[list[int]]] | None:
        """Dijkstra's algorithm, blind to the train's own tail. Gives the nodes from reversal to reversal.

        Each round allows one more reversal than the last, so reversals need no place in the cost.
        """
        goals, starts = self._goals(query), self._start_nodes(query)
        onward, turns, length = self._onward, self._turns, query.length
        came_from = dict.fromkeys(self._barred(query) - starts.keys(), _START)
        heap = [(0, b"", node, _START) for node, start in starts.items() if not start.reversals]
        turning = [(0, b"", node, _START) for node, start in starts.items() if start.reversals]
        while goals and (heap or turning):
            heapify(heap)
            while heap:
                cost, lies, node, before = heappop(heap)
                if node in came_from:
                    continue
                came_from[node] = before
                if node in goals:
                    legs = _legs(node, came_from)
                    return starts[legs[0][0]], legs
                for after, step, lie in onward[node]:
                    if after not in came_from:
                        heappush(heap, (cost + step, lies + lie, after, node))
                if (turn := turns[node]) and length <= turn[1]:
                    turning.append((cost, lies, turn[0], ~node))
            heap, turning = [entry for entry in turning if entry[2] not in came_from], []
        return None

    def _careful(self, query: Query) -> Way | None:
        goals = self._goals(query)
        for node, trail in self._explore(query):
            if node in goals:
                passages = []
                while not isinstance(trail, Start):
                    node, trail = trail
                    passages.append(self._passages[node])
                return Way(trail, tuple(reversed(passages)))
        return None

    def _explore(self, query: Query) -> Iterator[tuple[int, _Trail]]:
        """Best first, each way that has passed all via blocks and keeps clear of the train's own tail."""
        barred, via = self._barred(query), query.via
        heap: list[tuple[_Rank, int, int, Body, int, _Trail]] = []
        pushed = count()

        def push(rank: _Rank, node: int, under: Body, passed: int, before: _Trail) -> None:
            passed += passed < len(via) and via[passed] == self._elements[node]
            heappush(heap, (rank, next(pushed), node, under, passed, (node, before)))

        for node, start in self._start_nodes(query).items():
            push((start.reversals, 0, b""), node, start.body, 0, start)
        seen: dict[tuple[int, int], set[Body]] = {}
        while heap:
            (reversals, cost, lies), _, node, under, passed, trail = heappop(heap)
            known = seen.setdefault((node, passed), set())
            if under in known or len(known) >= _WAYS_PER_PASSAGE:
                continue
            known.add(under)
            if passed == len(via):
                yield node, trail
            for after, step, lie in self._onward[node]:
                passage = self._passages[after]
                if after not in barred and all(passage.element != other.element for other in under):
                    body = self._after_entering(under, passage, query.length)
                    push((reversals, cost + step, lies + lie), after, body, passed, trail)
            if (turn := self._turns[node]) and query.length <= turn[1] and turn[0] not in barred:
                push((reversals + 1, cost, lies), turn[0], (self._passages[turn[0]],), passed, trail)

    def _after_entering(self, under: Body, passage: Passage, length: Metres) -> Body:
        """What stays locked: all since the last block end where the train can wait, and its body there."""
        under = (*under, passage)
        if not self.track.is_stop(passage.element):
            return under
        left, first = length + self.margin - 1e-6, len(under)
        while first > 0 and (left > 0 or first == len(under)):
            first -= 1
            left -= under[first].length
        return under[first:]


def _legs(last: int, came_from: Mapping[int, int]) -> list[list[int]]:
    """``came_from`` holds the complement of a node where the train reversed in it."""
    legs = []
    node = ~last
    while node != _START:
        node, leg = ~node, []
        while node >= 0:
            leg.append(node)
            node = came_from[node]
        legs.append(leg[::-1])
    return legs[::-1]


_Rank = tuple[int, int, bytes]  # reversals, cost, lies
_Trail = Start | tuple[int, "_Trail"]  # a node and what came before it
