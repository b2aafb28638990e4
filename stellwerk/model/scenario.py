"""A layout and what is to happen on it."""

from dataclasses import dataclass

from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.requests import Request
from stellwerk.model.units import Seconds


@dataclass(frozen=True, slots=True)
class Repair:
    """Clear every fault of this kind on the twin."""

    kind: FaultKind


@dataclass(frozen=True, slots=True)
class Step:
    at: Seconds
    action: Request | Fault | Repair


@dataclass(frozen=True, slots=True)
class Scenario:
    layout: Layout
    steps: tuple[Step, ...]
    seed: int = 0
    until: Seconds = 3600.0
