"""A speed profile: a list of phases, each at a constant rate."""

from itertools import groupby
from typing import Literal, NamedTuple

from stellwerk.model.value import value

PhaseKind = Literal["accelerate", "hold", "coast", "brake"]

NEGLIGIBLE = 1e-7  # m


class Phase(NamedTuple):
    kind: PhaseKind
    s0: float
    s1: float
    v0: float
    v1: float
    t0: float
    t1: float

    def speed_at(self, position: float) -> float:
        """At a constant rate the square of the speed is linear in the distance."""
        if position >= self.s1:
            return self.v1
        share = (position - self.s0) / (self.s1 - self.s0) if position > self.s0 else 0.0
        return float((self.v0**2 + share * (self.v1**2 - self.v0**2)) ** 0.5)


@value
class Profile:
    """Positions are those of the head, on the same axis as the limits. Times start at 0.

    With physics, many short phases of one kind make up a curve. ``accelerate`` then means full power, under
    which a train can lose speed uphill, and ``coast`` can gain it downhill.
    """

    phases: tuple[Phase, ...]
    work: float | None = None  # J/kg, where resistances are known

    @property
    def time(self) -> float:
        return self.phases[-1].t1 if self.phases else 0.0

    @property
    def distance(self) -> float:
        return self.phases[-1].s1 - self.phases[0].s0 if self.phases else 0.0

    @property
    def energy(self) -> float:
        """Traction work in J/kg. With no resistances, 0 to 30 km/h takes 34.7."""
        if self.work is not None:
            return self.work
        return sum((p.v1**2 - p.v0**2) / 2 for p in self.phases if p.kind == "accelerate")

    def time_at(self, position: float) -> float:
        for phase in self.phases:
            if position <= phase.s0:
                return phase.t0
            if position < phase.s1:
                return phase.t0 + 2 * (position - phase.s0) / (phase.v0 + phase.speed_at(position))
        return self.time

    def outline(self) -> "Profile":
        """With neighbours of one kind joined, for listing. Their rates are then no longer constant."""
        joined = []
        for _, group in groupby(self.phases, key=lambda phase: phase.kind):
            first, *others = group
            last = others[-1] if others else first
            joined.append(first._replace(s1=last.s1, v1=last.v1, t1=last.t1))
        return Profile(tuple(joined), self.work)


def add_phase(phases: list[Phase], kind: PhaseKind, s0: float, s1: float, v0: float, v1: float) -> None:
    """Works out the times, skips a phase of no length, and joins it to a last one of the same kind."""
    if s1 - s0 <= NEGLIGIBLE:
        return
    t0 = phases[-1].t1 if phases else 0.0
    t1 = t0 + 2 * (s1 - s0) / (v0 + v1)
    if phases and phases[-1].kind == kind:
        phases[-1] = phases[-1]._replace(s1=s1, v1=v1, t1=t1)
    else:
        phases.append(Phase(kind, s0, s1, v0, v1, t0, t1))
