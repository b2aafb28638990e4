"""Puts every strand into a lane, near those it is tied to and with few crossings.

Lanes count downwards. Tracks take the even ones, and slim strands the odd ones between them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import count, islice, pairwise, product

from stellwerk.drawing.columns import MARGIN
from stellwerk.drawing.grid import sign
from stellwerk.drawing.numbering import disorder, lanes_by_number, misplaced
from stellwerk.drawing.sketch import Node, Sketch
from stellwerk.drawing.strands import Bond, Strand, Tie, find_strands

# Costs, in lanes of detour.
_CROSSING = 20
_TURN_CROSSING = 3  # a turn can often be pushed clear afterwards
_DISORDER = 8  # for each two tracks of a station that are not in the order of the file
_SAME_SIDE = 50  # the two slanting legs of a crossing on one side of it
_RING_HEIGHTS = (6, 10, 14)  # lanes between the halves of a ring, if nothing else decides
_TRIES = 3  # free lanes tried on each side of a neighbour


def assign_lanes(sketch: Sketch) -> tuple[dict[int, int], int]:
    """Returns the columns taken in each lane, as a bit mask, and how often tracks cross."""
    strands, home = find_strands(sketch)
    order = [*_in_order([s for s in strands if not s.slim]), *(s for s in strands if s.slim)]
    tries = [_placed(order, _RING_HEIGHTS[0], False)]
    if tries[0].crossings or disorder(order):  # perhaps for want of room inside a ring or a station
        ways = product(_RING_HEIGHTS if sketch.turns else _RING_HEIGHTS[:1], (False, True))
        tries += (_placed(order, *way) for way in islice(ways, 1, None))
    lanes = min(tries, key=lambda lanes: (lanes.crossings, lanes.cost))
    for strand, lane in lanes.chosen.items():
        for wire in strand.wires:
            wire.lane = lane
    for node, strand in home.items():
        node.lane = lanes.chosen[strand]
    crossings = lanes.crossings
    for turn in sorted(sketch.turns, key=lambda turn: turn.span):
        lanes.push_clear(turn)
    for turn in sketch.turns:
        enclosed = between(turn.wires[0].lane, turn.wires[1].lane)
        crossings += sum(lanes.taken[lane] >> turn.column & 1 for lane in enclosed)
    return _mirror(sketch, lanes.taken) if _is_upside_down(sketch) else lanes.taken, crossings


def _placed(strands: list[Strand], ring_height: int, by_number: bool) -> "_Lanes":
    lanes = _Lanes(ring_height, by_number)
    for strand in strands:
        strand.lane = None
    for strand in strands:
        lanes.place(strand)
    lanes.cost += _DISORDER / 2 * disorder(strands)
    return lanes


def _is_upside_down(sketch: Sketch) -> bool:
    """The tracks of a station should read from the top, in the order of the file."""
    pairs = (pair for tracks in sketch.stations() for pair in pairwise(tracks))
    return sum(sign(later.lane - earlier.lane) for earlier, later in pairs) < 0


def _mirror(sketch: Sketch, taken: dict[int, int]) -> dict[int, int]:
    for node in sketch.nodes:
        node.lane *= -1
    for wire in sketch.wires:
        wire.lane *= -1
    return defaultdict(int, {-lane: columns for lane, columns in taken.items()})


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
    def __init__(self, ring_height: int, by_number: bool) -> None:
        self._ring_height = ring_height
        self._by_number = by_number
        self.chosen: dict[Strand, int] = {}
        self.cost = 0.0
        self.taken: dict[int, int] = defaultdict(int)
        self._crossed: dict[int, int] = defaultdict(int)
        self._turns: dict[int, list[range]] = defaultdict(list)  # the lanes they enclose, by stretch
        # The lane of the main line that a strand branches from, and the side of it that is outside its ring.
        self._bases: dict[Strand, tuple[int, int]] = {}

    @property
    def crossings(self) -> int:
        """Of legs over tracks."""
        return sum((self.taken.get(lane, 0) & legs).bit_count() for lane, legs in self._crossed.items())

    def place(self, strand: Strand) -> None:
        ties = [(tie, tie.other.lane) for tie in strand.ties if tie.other.lane is not None]
        candidates = {lane for near in {lane for _, lane in ties} for lane in self._free_near(strand, near)}
        base, outwards = self._bases[ties[0][0].other] if ties else (0, 1)
        is_far_half = all(tie.bond is Bond.TURN for tie, _ in ties)
        side = -outwards if is_far_half else outwards
        if is_far_half and ties:
            across = (ties[0][1] + way * self._ring_height for way in (-1, 1))
            candidates |= self._free(strand, across, ties)
        if self._by_number:
            candidates = self._free(strand, lanes_by_number(strand), ties) or candidates
        costs = {lane: self._cost(strand, lane, ties) for lane in candidates or {0}}
        wrong = {lane: min(_DISORDER * misplaced(strand, lane), _CROSSING - 1) for lane in costs}
        lane = min(costs, key=lambda lane: (costs[lane] + wrong[lane], abs(lane - base), -side * lane))
        strand.lane = self.chosen[strand] = lane
        self.cost += costs[lane]
        self._bases[strand] = (lane, sign(lane - ties[0][1])) if ties and is_far_half else (base, outwards)
        self.taken[lane] |= strand.columns
        for tie, other in ties:
            if tie.bond is Bond.TURN:
                self._turns[tie.column // MARGIN].append(between(lane, other))
            else:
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

    def _free(self, strand: Strand, lanes: Iterable[int], ties: list[tuple[Tie, int]]) -> set[int]:
        return {lane for lane in lanes if not self.taken[lane] & strand.columns} - {lane for _, lane in ties}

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
                cost += _TURN_CROSSING * crossings + abs(abs(lane - other) - self._ring_height) / 4
                cost += _CROSSING * self._entangled(tie.column, lane, other)
            else:
                cost += _CROSSING * crossings + abs(lane - other)
        for crossing in strand.crossings:
            middle, one, two = (lane if part is strand else part.lane for part in crossing)
            if middle is not None and one is not None and two is not None:
                cost += _SAME_SIDE * (sign(one - middle) == sign(two - middle))
        return cost

    def _entangled(self, column: int, one: int, other: int) -> int:
        """How many turns nearby enclose just one of the two lanes. No pushing clears those."""
        nearby = (inside for offset in (-1, 0, 1) for inside in self._turns[column // MARGIN + offset])
        return sum((one in inside) != (other in inside) for inside in nearby)


def between(one: int, other: int) -> range:
    return range(min(one, other) + 1, max(one, other))
