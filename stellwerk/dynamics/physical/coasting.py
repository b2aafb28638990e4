"""Where to shut off power, for a given cruising speed.

By optimal control theory, cruising at V puts a price on time: V²·r'(V), where r is the drag. A train coasts
while its kinetic energy is worth less than the traction that would renew it. That worth is 1 where it shuts
off, and changes by (worth·r'(v) − price/v²) each second. It must have fallen to 0 where the train first
brakes, or be 1 again where the train, after a falling gradient, is back at V.
"""

from bisect import bisect_left
from math import inf, sqrt

from stellwerk.dynamics.physical.course import Course
from stellwerk.dynamics.physical.forces import STANDING, step
from stellwerk.dynamics.physical.running import CLOSE, Piece, drive, work_of
from stellwerk.dynamics.physical.search import crossing
from stellwerk.dynamics.profile import NEGLIGIBLE

_PLAINLY = 0.1  # of v²; a coast that is too fast by so much need not be followed further


def coasting_run(course: Course, cruise: float) -> list[Piece]:
    """Power, hold, coast, brake: the least energy for whatever time it takes. Raises ImpossibleRun."""
    done: list[Piece] = []
    state = 0, course.start, course.speed
    while True:
        powered: list[Piece] = []
        for piece in drive(course, *state, cruise):
            if piece.s1 - piece.s0 <= NEGLIGIBLE:
                continue
            if piece.kind == "accelerate" or work_of(course, piece) > 0:
                powered.append(piece)
            elif powered and (coast := _Coast(course, cruise, powered).best()):
                done += coast
                state = coast[-1].cell, coast[-1].s1, coast[-1].v1
                break
            else:
                done += (*powered, piece)
                powered = []
        else:
            return done + powered


class _Coast:
    """The choice of a place to shut off, on pieces under power after which the train needs none."""

    def __init__(self, course: Course, cruise: float, powered: list[Piece]) -> None:
        self._course, self._cruise, self._powered = course, cruise, powered
        self._ends = [piece.s1 for piece in powered]
        self._price = cruise**2 * course.forces.drag_growth(cruise)

    def best(self) -> list[Piece]:
        """The pieces up to where the coast ends. Empty if there is nothing to gain."""
        first, last = self._powered[0].s0, self._powered[-1].s1
        tolerance = CLOSE / 10 * self._powered[-1].v1 ** 2
        latest = self._excess(last)
        if latest <= tolerance:
            return []
        earliest = self._excess(first)
        off = (
            first
            if earliest >= 0
            else crossing(self._excess, (first, earliest), (last, latest), tolerance)[1]
        )
        index, speed = self._state_at(off)
        cut = self._powered[index]._replace(s1=off, v1=speed)
        pieces, until = [*self._powered[:index], cut], self._follow(off)[1]
        for piece in drive(self._course, cut.cell, off, speed, 0.0):
            if piece.s1 >= until - NEGLIGIBLE:
                return [*pieces, _cut(piece, until)]
            pieces.append(piece)
        return pieces

    def _state_at(self, position: float) -> tuple[int, float]:
        index = bisect_left(self._ends, position)
        return index, _cut(self._powered[index], position).v1

    def _excess(self, off: float) -> float:
        return self._follow(off)[0]

    def _follow(self, off: float) -> tuple[float, float]:
        """By how much, in v², a train that shuts off there is too fast at the end of its coast; and that end.

        The coast runs on through the ceiling, and the greatest excess counts. That makes it continuous.
        """
        forces, cells, cruise, last = self._course.forces, self._course.cells, self._cruise, self._ends[-1]
        coasting, price = forces.coasting, self._price
        index, speed = self._state_at(off)
        position, worth, excess, until, ended = off, 1.0, -inf, last, False
        for cell in range(self._powered[index].cell, len(cells)):
            end, ceiling, fall, slope, stride, run_up = cells[cell]
            while (room := end - position) > NEGLIGIBLE:
                if worth <= 0 or speed < run_up + STANDING:
                    short = speed**2 - self._powered[-1].v1 ** 2 - 2 * forces.braking * (last - position)
                    return (excess, until) if position > last else (min(short, 0.0), last)
                length, rate = step(coasting, speed, slope, room if room < stride else stride)
                reached = sqrt(speed * speed + 2 * rate * length)
                if settles := reached <= cruise < speed * (1 - CLOSE) and position + length > last:
                    length, reached = (cruise * cruise - speed * speed) / (2 * rate), cruise
                growth = forces.drag_growth((speed + reached) / 2)
                change = (worth * growth - price / (speed * reached)) * 2 * length / (speed + reached)
                if change < -worth:
                    length *= worth / -change
                    reached, change = sqrt(speed * speed + 2 * rate * length), -worth
                position, speed, worth = position + length, reached, worth + change
                if position > last:
                    over = speed * speed - ceiling - fall * (end - position)
                    if settles:
                        over = max(over, (worth - 1) * cruise * cruise)
                    if over > excess:
                        excess, until = over, until if ended else position
                    elif excess > _PLAINLY * speed * speed:
                        return excess, until
                    else:
                        ended = excess > 0
        return excess, until


def _cut(piece: Piece, position: float) -> Piece:
    if position >= piece.s1:
        return piece
    share = (position - piece.s0) / (piece.s1 - piece.s0)
    return piece._replace(s1=position, v1=sqrt(piece.v0**2 + share * (piece.v1**2 - piece.v0**2)))
