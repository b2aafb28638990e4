"""A speed profile: a short list of phases, each at a constant rate."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

PhaseKind = Literal["accelerate", "hold", "coast", "brake"]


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
        share = min(1.0, max(0.0, (position - self.s0) / (self.s1 - self.s0)))
        return float((self.v0**2 + share * (self.v1**2 - self.v0**2)) ** 0.5)


@dataclass(frozen=True, slots=True)
class Profile:
    """Positions are those of the head, on the same axis as the limits. Times start at 0."""

    phases: tuple[Phase, ...]

    @property
    def time(self) -> float:
        return self.phases[-1].t1 if self.phases else 0.0

    @property
    def energy(self) -> float:
        """Traction work in J/kg with no resistances: 0 to 30 km/h takes 34.7."""
        return sum((p.v1**2 - p.v0**2) / 2 for p in self.phases if p.kind == "accelerate")
