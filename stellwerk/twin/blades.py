"""The moving parts of points and slips."""

from math import inf

from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable


@mutable
class Blades:
    throw_time: Seconds
    lie: Lie  # where they are, or are moving to
    ordered: Lie  # differs from ``lie`` once they have stuck, until a command moves them again
    home_at: Seconds = -inf
    jams: int = 0  # how many faults hold them

    def moving(self, now: Seconds) -> bool:
        return now < self.home_at - 1e-9

    def throw(self, lie: Lie, now: Seconds) -> bool:
        """Whether the command sets the blades moving."""
        self.ordered = lie
        if self.jams or lie is self.lie:
            return False
        self.lie, self.home_at = lie, now + self.throw_time
        return True

    def set_by_hand(self, lie: Lie) -> None:
        if lie is not self.lie:
            self.lie = self.ordered = lie
        self.home_at = -inf
