"""Where the points lie, as far as the guard can be sure."""

from math import inf

from stellwerk.guard.detectors import INSTANT
from stellwerk.model.track import Lie, Track
from stellwerk.model.units import Seconds


class Lies:
    def __init__(self, track: Track) -> None:
        self._junctions = track.junctions
        self.aim: dict[str, Lie] = {}  # where they lie or are going; missing if unknown
        self._arrival: dict[str, Seconds] = {}  # infinite until the station has confirmed the command

    def settled(self, points: str, now: Seconds) -> Lie | None:
        return self.aim.get(points) if now + INSTANT >= self.arrival(points) else None

    def arrival(self, points: str) -> Seconds:
        return self._arrival.get(points, inf)

    def know(self, points: str, lie: Lie) -> None:
        self.aim[points] = lie
        self._arrival[points] = -inf

    def command(self, points: str, lie: Lie) -> None:
        if self.aim.get(points) != lie:
            self.aim[points] = lie
            self._arrival[points] = inf

    def read(self, points: str, lie: Lie, now: Seconds) -> None:
        """A repeated report moves nothing, and one that our own later command overrides is ignored."""
        awaited = points in self.aim and self._arrival[points] == inf
        if awaited == (self.aim.get(points) == lie):
            self.aim[points] = lie
            self._arrival[points] = now + self._junctions[points].throw_time

    def forget(self, points: str) -> None:
        self.aim.pop(points, None)
        self._arrival.pop(points, None)
