"""A neighbour's train, which cannot be reckoned with before its first sensor or at an unknown speed."""

from stellwerk.guard.bounds import TOUCH
from stellwerk.guard.rake import Rake
from stellwerk.model.units import Metres, MetresPerSecond, Seconds, from_kmh
from stellwerk.model.value import entity

_SHORTEST_BASE: Metres = 15.0
_FASTEST = from_kmh(200)


@entity
class Visitor(Rake):
    """While it is ``blind``, its head stays at the last sensor, and the next may come at any time.

    The guard measures the speed of a stepless loco for itself, and reckons with it in the last element of
    the authority, where that decides whether the train stops in time.
    """

    first: tuple[Metres, Seconds] | None = None  # the first sensor since it set off

    def head(self, now: Seconds) -> Metres:
        return self.odometer if self.blind else Rake.head(self, now)

    def catch_up(self, now: Seconds) -> None:
        if not self.blind:
            Rake.catch_up(self, now)
        elif self.speed:
            self.since = now

    def may_reach(self, place: Metres, now: Seconds) -> bool:
        return self.blind or Rake.may_reach(self, place, now)

    def run_at(self, step: int, speed: MetresPerSecond, now: Seconds) -> None:
        Rake.run_at(self, step, speed, now)
        if self.loco and self.loco.stepless:
            self.blind, self.first = True, self.first if speed else None

    def found_at(self, joint: Metres) -> None:
        fresh = joint > self.fixed_at + TOUCH
        Rake.found_at(self, joint)
        if not (self.loco and self.loco.stepless):
            self.blind = False
        elif fresh and self.speed:
            place, time = self.first = self.first or (joint, self.since)
            last = joint >= self.course.way[-1].start - TOUCH
            if last and _SHORTEST_BASE <= joint - place <= _FASTEST * (self.since - time):
                self.blind, self.speed = False, (joint - place) / (self.since - time)
