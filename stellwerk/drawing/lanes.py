"""Puts every strand into a lane, near those it is tied to and with few crossings.

Lanes count downwards. Tracks take the even ones, and slim strands the odd ones between them.
"""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, islice

from stellwerk.drawing.columns import MARGIN
from stellwerk.drawing.grid import sign
from stellwerk.drawing.sketch import Node, Shape, Sketch
from stellwerk.drawing.strands import Bond, Strand, Tie, find_strands

# Costs, in lanes of detour.
_CROSSING = 20
_TURN_CROSSING = 3  # a turn can often be pushed clear afterwards
_SAME_SIDE = 50  # the two slanting legs of a crossing on one side of it
_RING_HEIGHT = 6  # lanes between the halves of a ring, if nothing else decides
_TRIES = 3  # free lanes tried on each side of a neighbour


def assign_lanes(sketch: Sketch) -> dict[int, int]:
    """Returns the columns taken in each lane, as a bit mask."""
    strands, home = find_strands(sketch)
    lanes = _Lanes()
    for strand in _in_order([strand for strand in strands if not strand.slim]):
        lanes.place(strand)
    for strand in strands:
        if strand.slim:
            lanes.place(strand)
    for node, strand in home.items():
        node.lane = strand.wires[0].lane
    turns = [node for node in sketch.nodes if node.shape is Shape.TURN]
    for turn in sorted(turns, key=lambda turn: turn.span):
        lanes.push_clear(turn)
    return lanes.taken


def _in_order(strands: list[Strand]) -> Iterator[Strand]:
    """From the longest outwards: depth first and short before long, so that branches nest."""
    first = max(strands, key=lambda strand: strand.stop - strand.start)
    serial = count()
    queue = [(Bond.LEG, 0, 0, next(serial), first)]
    done: set[Strand] = set()
    while queue:
        if (strand := heappop(queue)[-1]) in done:
            continue
        done.add(strand)
        yield strand
        for tie in strand.ties:
            if not tie.other.slim:
                length = tie.other.stop - tie.other.start
                heappush(queue, (tie.bond, -len(done), length, next(serial), tie.other))


class _Lanes:
    def __init__(self) -> None:
        self.taken: dict[int, int] = defaultdict(int)
        self._crossed: dict[int, int] = defaultdict(int)

    def place(self, strand: Strand) -> None:
        ties = [(tie, tie.other.lane) for tie in strand.ties if tie.other.lane is not None]
        candidates = {lane for near in {lane for _, lane in ties} for lane in self._free_near(strand, near)}
        downwards = any(tie.bond is not Bond.LEG for tie, _ in ties)
        strand.lane = lane = min(
            candidates or {0},
            key=lambda lane: (self._cost(strand, lane, ties), abs(lane), -lane if downwards else lane),
        )
        self.taken[lane] |= strand.columns
        for wire in strand.wires:
            wire.lane = lane
        for tie, other in ties:
            if tie.bond is not Bond.TURN:
                for passed in between(lane, other):
                    self._crossed[passed] |= 1 << tie.column

    def push_clear(self, turn: Node) -> None:
        """Move a turn outwards, round the ends of the tracks that it encloses."""
        one, other = (wire.lane for wire in turn.wires)
        enclosed = 0
        for lane in between(one, other):
            enclosed |= self.taken[lane]
        swept = 0
        for column in range(turn.column, turn.column + turn.bulge * (MARGIN - 1), turn.bulge):
            if column != turn.column:
                swept |= 1 << column
            if swept & (self.taken[one] | self.taken[other]):
                return
            if not enclosed >> column & 1:
                turn.column = column
                self.taken[one] |= swept
                self.taken[other] |= swept
                return

    def _free_near(self, strand: Strand, near: int) -> Iterator[int]:
        columns = strand.columns
        for way in (-1, 1):
            lanes = count(near + way * (1 if strand.slim else 2), 2 * way)
            yield from islice((lane for lane in lanes if not self.taken[lane] & columns), _TRIES)

    def _cost(self, strand: Strand, lane: int, ties: list[tuple[Tie, int]]) -> float:
        cost: float = _CROSSING * (self._crossed[lane] & strand.columns).bit_count()
        for tie, other in ties:
            column = 1 << tie.column
            crossings = sum(1 for passed in between(lane, other) if self.taken[passed] & column)
            if tie.bond is Bond.TURN:
                cost += _TURN_CROSSING * crossings + abs(abs(lane - other) - _RING_HEIGHT) / 4
            else:
                cost += _CROSSING * crossings + abs(lane - other)
        for crossing in strand.crossings:
            middle, one, two = (lane if part is strand else part.lane for part in crossing)
            if middle is not None and one is not None and two is not None:
                cost += _SAME_SIDE * (sign(one - middle) == sign(two - middle))
        return cost


def between(one: int, other: int) -> range:
    return range(min(one, other) + 1, max(one, other))
