"""The time that commands take to the track, and reports from it."""

from collections.abc import Callable
from math import inf
from random import Random

from stellwerk.model.units import Seconds
from stellwerk.twin.agenda import Agenda

_DRIFT = 0.25  # the most by which the time between two items is stretched or squeezed


class Line:
    """Passes everything on at once, until it is slowed.

    Each delay is drawn anew, but stays near that of an item just before. So nothing overtakes, no coupling
    gap is swallowed, and no stray pulse grows into a vehicle.
    """

    def __init__(self, agenda: Agenda, random: Random) -> None:
        self._agenda = agenda
        self._random = random
        self._bounds: tuple[Seconds, Seconds] | None = None
        self._sent: Seconds = -inf
        self._delay: Seconds = 0.0

    def slow(self, bounds: tuple[Seconds, Seconds] | None) -> None:
        self._bounds = bounds

    def send(self, arrive: Callable[[], None]) -> Seconds:
        """Gives the time of arrival."""
        now = self._agenda.now
        if self._bounds is None:
            arrive()
            return now
        leeway = _DRIFT * (now - self._sent)
        drawn = self._random.uniform(*self._bounds)
        self._sent, self._delay = now, min(max(drawn, self._delay - leeway), self._delay + leeway)
        self._agenda.after(self._delay, arrive)
        return now + self._delay
