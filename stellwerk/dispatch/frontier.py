"""What the dispatcher leaves to ``stellwerk.border``, on a layout that has neighbours."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from stellwerk.model.requests import Move
from stellwerk.model.units import Seconds

if TYPE_CHECKING:
    from stellwerk.dispatch.state import Journey, Never, Plan, Ticket, TrainState, Wait


class Frontier(Protocol):
    def plan(self, train: TrainState, ticket: Ticket, move: Move) -> Plan | Wait | Never:
        """In the place of the planner."""


class Escorting(Protocol):
    """Follows a train by its sensors alone, since its speed or its place is not known."""

    coming: bool  # it has yet to reach the box's first sensor

    def review(self) -> None:
        """In the place of the tracker's."""

    def come_to_rest(self, journey: Journey) -> Seconds | None:
        """In the place of ``Resting.come_to_rest``."""
