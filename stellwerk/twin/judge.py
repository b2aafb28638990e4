"""The record of accidents, and whether software could have prevented each."""

from math import inf
from typing import Literal

from stellwerk.model.units import Seconds
from stellwerk.model.value import value
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.rake import Rake

FindingKind = Literal["collision", "derailment", "overrun", "coil", "partner", "retained"]

RECONNECTION: Seconds = 1.0  # how long after a lost link no stop can have arrived yet


@value
class Finding:
    time: Seconds
    kind: FindingKind
    train: str | None
    element: str
    message: str
    avoidable: bool


class Judge:
    def __init__(self, agenda: Agenda, round_trip: Seconds) -> None:
        """``round_trip`` is the longest that a report and the stop that answers it are late together."""
        self.findings: list[Finding] = []
        self._agenda = agenda
        self._round_trip = round_trip
        self._breaks = 0
        self._unreachable_until = -inf

    def link_changed(self, change: int) -> None:
        self._breaks += change
        self._unreachable_until = inf if self._breaks else self._agenda.now + RECONNECTION

    def record(
        self, kind: FindingKind, element: str, message: str, *rakes: Rake, unseen: bool = False
    ) -> None:
        """One accident, entered under the first of the rakes involved. ``unseen``: no sensor showed it."""
        now = self._agenda.now
        last_chance = now - self._round_trip
        excused = last_chance < self._unreachable_until or any(last_chance <= r.misled_until for r in rakes)
        self.findings.append(Finding(now, kind, rakes[0].name, element, message, not (excused or unseen)))

    def misuse(self, kind: FindingKind, element: str, message: str) -> None:
        """What a device was made to do that harms it, or moves what nobody ordered."""
        self.findings.append(Finding(self._agenda.now, kind, None, element, message, True))
