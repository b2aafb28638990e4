"""Draws the way between two connectors, round the track where there is room."""

from heapq import heappop, heappush

from stellwerk.files.rocrail.shapes import CELL, HALF, End, Heading
from stellwerk.files.rocrail.sheet import Cell
from stellwerk.model.panel import Point

_TURN, _OVER_TRACK, _BESIDE_TRACK = 4, 12, 1  # each costs as much as so many cells
_STEPS_FOR_ONE, _STEPS_FOR_ALL = 40_000, 300_000

_State = tuple[Cell, Heading]  # a cell, and the heading on entering it


class Detours:
    def __init__(self, taken: set[Cell]) -> None:
        self._taken = set(taken)
        self._steps = _STEPS_FOR_ALL

    def between(self, one: End, other: End) -> list[Point]:
        """The corners on the way. There are none across a plain gap, nor where the search is too long."""
        (x0, y0), (x1, y1), (dx, dy) = one.at, other.at, one.out
        ahead = (x1 - x0) * dx + (y1 - y0) * dy
        if other.out == (-dx, -dy) and ahead == abs(x1 - x0) + abs(y1 - y0):
            return []
        behind = (int(x1 - other.out[0]) // CELL, int(y1 - other.out[1]) // CELL)
        start = (int(x0 + dx) // CELL, int(y0 + dy) // CELL)
        way = self._search((start, one.out), (behind, (-other.out[0], -other.out[1])))
        self._taken.update(cell for cell, _ in way)
        return [(x * CELL + HALF - dx * HALF, y * CELL + HALF - dy * HALF) for (x, y), (dx, dy) in way]

    def _search(self, start: _State, goal: _State) -> list[_State]:
        heap: list[tuple[int, int, _State, _State]] = [(0, 0, start, start)]
        before: dict[_State, _State] = {}
        (goal_x, goal_y), taken = goal[0], self._taken
        while heap and self._steps and len(before) < _STEPS_FOR_ONE:
            _, saved, state, earlier = heappop(heap)
            if state in before:
                continue
            before[state] = earlier
            self._steps -= 1
            if state == goal:
                way = [goal]
                while way[-1] != start:
                    way.append(before[way[-1]])
                return way[::-1]
            (x, y), (dx, dy) = state
            over = _OVER_TRACK * ((x, y) in taken)
            beside = _BESIDE_TRACK * ((x + dy, y + dx) in taken or (x - dy, y - dx) in taken)
            for ex, ey in (dx, dy), (dy, -dx), (-dy, dx):
                cost = 1 - saved + over + beside + (0 if (ex, ey) == (dx, dy) else _TURN + over)
                guess = cost + abs(goal_x - x - ex) + abs(goal_y - y - ey)
                heappush(heap, (guess, -cost, ((x + ex, y + ey), (ex, ey)), state))
        return []
