"""Drives a train along a course, and makes a profile of the pieces."""

from collections.abc import Iterable, Iterator
from math import inf, sqrt
from typing import NamedTuple

from stellwerk.dynamics.physical.course import Course
from stellwerk.dynamics.physical.forces import STANDING, step
from stellwerk.dynamics.profile import NEGLIGIBLE, Phase, PhaseKind, Profile
from stellwerk.model.errors import UserError

CLOSE = 1e-8  # relative, between two speeds or their squares
_INSTANT = 1e-6  # s; what the searches leave over is no phase


class ImpossibleRun(UserError):
    """The train cannot reach its stop. ``position`` is where its head comes to a stand."""

    def __init__(self, course: Course, position: float) -> None:
        section = next((s for s in course.sections if s.end > position), course.sections[-1])
        way = position - course.start
        what = f"stalls after {way:.0f} m" if way > NEGLIGIBLE or course.speed else "cannot start"
        where = f' in "{section.name}"' if section.name else ""
        why = f"the gradient of {section.gradient:g} ‰" if section.gradient > 0 else "its own resistance"
        super().__init__(f"The train {what}{where}: its tractive effort does not overcome {why}.")
        self.position = position


class Piece(NamedTuple):
    kind: PhaseKind
    s0: float
    s1: float
    v0: float
    v1: float
    cell: int


def run(course: Course, cruise: float = inf) -> list[Piece]:
    """From the start to the stop; with no cruising speed it is the fastest run."""
    return list(drive(course, 0, course.start, course.speed, cruise))


def drive(course: Course, first: int, position: float, speed: float, cruise: float) -> Iterator[Piece]:
    """On from a position in the cell ``first``. Raises ImpossibleRun.

    The train powers up to ``cruise`` and holds it. Above that it coasts, and it brakes only for the ceiling.
    """
    forces = course.forces
    kind: PhaseKind
    for cell in range(first, len(course.cells)):
        end, ceiling, fall, slope, stride, run_up = course.cells[cell]
        aim = max(cruise, run_up)
        while (length := end - position) > NEGLIGIBLE:
            square = speed * speed
            gap = ceiling + fall * length - square
            close = CLOSE * square + fall * NEGLIGIBLE
            cruising = abs(speed - aim) <= CLOSE * speed
            powered = forces.coasting(speed, slope) <= 0 if cruising else speed < aim
            reach, rate = step(
                forces.powering if powered else forces.coasting, speed, slope, min(length, stride)
            )
            if gap < -close:  # it set out faster than a limit that was added to lose time
                kind, reached = "brake", max(ceiling, square - 2 * forces.braking * length)
                length = min(length, (square - reached) / (2 * forces.braking))
            elif gap <= close and 2 * rate >= -fall:
                kind, reached = "brake" if fall else "hold", ceiling
            elif cruising and powered and rate >= 0:
                kind, reached = "hold", square
                length = min(length, gap / fall) if fall else length
            elif rate <= 0 and speed < STANDING:
                raise ImpossibleRun(course, position)
            else:
                kind, length = "accelerate" if powered else "coast", reach
                if (2 * rate + fall) * length > gap > close:
                    length = gap / (2 * rate + fall)
                reached = max(0.0, square + 2 * rate * length)
                if not cruising and (square < aim * aim) != (reached < aim * aim):
                    reached = aim * aim
                    length = (reached - square) / (2 * rate)
            piece = Piece(kind, position, position + length, speed, sqrt(reached), cell)
            yield piece
            position, speed = piece.s1, piece.v1


def time_of(pieces: Iterable[Piece]) -> float:
    return sum(2 * (s1 - s0) / (v0 + v1) for _, s0, s1, v0, v1, _ in pieces if s1 - s0 > NEGLIGIBLE)


def running_time(course: Course, cruise: float = inf) -> float:
    """Infinite for a train that stalls."""
    try:
        return time_of(run(course, cruise))
    except ImpossibleRun:
        return inf


def work_of(course: Course, piece: Piece) -> float:
    """Traction work in J/kg: the gain in kinetic energy, and the resistances. Braking gives nothing back."""
    kind, s0, s1, v0, v1, cell = piece
    if kind == "coast":
        return 0.0
    forces = course.forces
    resistance = (forces.drag(v0) + forces.drag(v1)) / 2 + course.cells[cell].slope
    return forces.rotating_mass * max(0.0, (v1 * v1 - v0 * v0) / 2 + resistance * (s1 - s0))


def profile_from(course: Course, pieces: list[Piece]) -> Profile:
    """Neighbours of one kind and rate become one phase."""
    phases: list[Phase] = []
    time, last_rate = 0.0, inf
    kept = [piece for piece in pieces if piece.s1 - piece.s0 > max(NEGLIGIBLE, _INSTANT * piece.v0)]
    for count, (kind, s0, s1, v0, v1, _) in enumerate(kept, 1):
        began, time = time, time + 2 * (s1 - s0) / (v0 + v1)
        if count == len(kept):  # the last braking may have been too short to be a phase
            v1 = 0.0
        rate = (v1 * v1 - v0 * v0) / (2 * (s1 - s0))
        if abs(rate - last_rate) < 1e-9 and phases[-1].kind == kind:
            _, s0, _, v0, _, began, _ = phases.pop()
        phases.append(Phase(kind, s0, s1, v0, v1, began, time))
        last_rate = rate
    return Profile(tuple(phases), sum(work_of(course, piece) for piece in pieces))


def fastest_profile(course: Course) -> Profile:
    return profile_from(course, run(course))
