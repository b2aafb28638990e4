"""Single vehicles, and the decoders of the locos."""

from __future__ import annotations

from dataclasses import field
from typing import TYPE_CHECKING

from stellwerk.model.stock import TOP_STEP, Loco
from stellwerk.model.track import Passage, Port
from stellwerk.model.units import Metres, MetresPerSecond
from stellwerk.model.value import entity, mutable

if TYPE_CHECKING:
    from stellwerk.twin.motor import Motor
    from stellwerk.twin.rake import Rake


@mutable
class Overrun:
    passage: Passage  # the last one inside the authority
    lead: Metres = 0.0  # from its entry to the entry of the passage under the head


@entity
class Decoder:
    """What a loco has been told, on the track or off it."""

    loco: Loco
    vehicle: Vehicle | None = None  # None while it is off the track
    motor: Motor | None = None  # None if it runs exactly as declared
    speed: MetresPerSecond = 0.0  # as declared
    forward: bool = True
    stalls: int = 0  # how many faults hold it
    authority: Port | None = None
    overrun: Overrun | None = None
    exit: Port | None = None  # the end of a border block through which it may leave

    def speed_at(self, step: int, steps: int) -> MetresPerSecond:
        """A step of another mode is the same share of the top step, between two steps of the table."""
        speeds = self.loco.speeds
        if steps == self.loco.steps:
            return speeds[step]
        below, rest = divmod(step * TOP_STEP[self.loco.steps], TOP_STEP[steps])
        return speeds[below] + (rest and (speeds[below + 1] - speeds[below]) * rest / TOP_STEP[steps])

    def authorise(self, authority: Port | None) -> None:
        if authority != self.authority:
            self.authority, self.overrun = authority, None


@entity
class Vehicle:
    train: str  # the name under which the box last knew it
    length: Metres
    axles: int
    decoder: Decoder | None = None
    forward: bool = True  # whether its train's front is at the head of its rake
    lost: bool = False  # parted from its train by a fault, and not coupled since
    rake: Rake = field(init=False, repr=False)


def handset_share(present: float) -> float:
    """Of the top step: half, unless that would pass for an echo of the box's own steps."""
    return 0.5 if abs(present - 0.5) > 0.2 else 0.9
