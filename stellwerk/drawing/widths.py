"""Gives each column the width that its slanting legs and turns need."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from stellwerk.drawing.grid import SPACING, STEP, sign
from stellwerk.drawing.lanes import between
from stellwerk.drawing.sketch import End, Node, Shape, Sketch, Wire


class _Slant(NamedTuple):
    """A leg at 45°, from the centre of its junction to the lane of its wire."""

    junction: Node
    lane: int
    way: int  # +1 to the right

    @property
    def height(self) -> float:
        return abs(self.lane - self.junction.lane) * STEP

    def diagonal(self, x: float) -> tuple[int, float]:
        """The slope and offset of the endless line that it lies on, with its junction at x."""
        slope = self.way * sign(self.lane - self.junction.lane)
        return slope, x - slope * self.junction.lane * STEP


def rise(wire: Wire, end: End) -> float:
    """How far a wire slants at this end."""
    return abs(wire.lane - end.node.lane) * STEP if end.bent else 0.0


def turns_by_column(sketch: Sketch) -> dict[int, list[Node]]:
    """Turns that share a column stand side by side, from left to right, the wider round the narrower."""
    found = defaultdict(list)
    for turn in sorted(sketch.turns, key=lambda turn: turn.bulge * turn.span):
        found[turn.column].append(turn)
    return found


def column_edges(sketch: Sketch, taken: Mapping[int, int]) -> list[float]:
    """The x of each column's left edge."""
    slants = [
        _Slant(end.node, wire.lane, way)
        for wire in sketch.wires
        for end, way in ((wire.left, 1), (wire.right, -1))
        if end.bent
    ]
    needs = defaultdict(list)
    for left, right, width in (*_room(sketch), *_clearances(slants, taken)):
        needs[right].append((left, width))
    starting = defaultdict(list)
    for slant in slants:
        starting[slant.junction.column, slant.way].append(slant)

    edges = [0.0]
    reached: dict[tuple[int, float], float] = {}
    for column in range(1, max(node.column + node.width for node in sketch.nodes) + 1):
        x = max([edges[-1] + STEP, *(edges[left] + width for left, width in needs[column])])
        # Two legs that slant towards each other must not lie along the same piece of a diagonal.
        while any(reached.get(slant.diagonal(x), 0) > x - slant.height for slant in starting[column, -1]):
            x += STEP
        reached |= {slant.diagonal(x): x + slant.height for slant in starting[column, 1]}
        edges.append(x)
    return edges


def _room(sketch: Sketch) -> Iterator[tuple[int, int, float]]:
    """The least widths between two column edges that wires and turns need for themselves."""
    for wire in sketch.wires:
        if slanting := rise(wire, wire.left) + rise(wire, wire.right):
            open_leg = Shape.BUFFER in (wire.left.node.shape, wire.right.node.shape)
            one_slant = wire.is_crossover and wire.lane in between(wire.left.node.lane, wire.right.node.lane)
            yield wire.start, wire.stop, slanting + (0 if one_slant or open_leg else STEP)
    for column, turns in turns_by_column(sketch).items():
        yield column, column + 1, SPACING * len(turns)


def _clearances(slants: list[_Slant], taken: Mapping[int, int]) -> Iterator[tuple[int, int, float]]:
    """A leg must be through each lane that it passes before whatever comes next in that lane."""
    parallel = {(slant.junction.column, slant.junction.lane, slant.lane, slant.way) for slant in slants}
    for junction, target, way in slants:
        column = junction.column
        for lane in between(junction.lane, target):
            ahead = taken[lane] >> column if way > 0 else taken[lane] & ((1 << column) - 1)
            if not ahead:
                continue
            free = (ahead & -ahead).bit_length() - 1 if way > 0 else column - ahead.bit_length()
            if (column + way * free, junction.lane, lane, way) not in parallel:
                left, right = sorted((column, column + way * max(free, 1)))
                yield left, right, (abs(lane - junction.lane) + 1) * STEP
