"""What the occupancy detectors have said, and from when "free" counts."""

from math import inf

from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity

INSTANT: Seconds = 1e-6  # times closer than this are the same time
FLICKER: Seconds = 0.4  # the longest drop-out under a vehicle


@entity
class Section:
    """The track of one detector. Until it has been read, anything may stand there."""

    name: str
    elements: tuple[str, ...]
    reads: bool | None = None
    fell_at: Seconds = -inf
    free_at: Seconds = inf
    stray: bool = True  # unless it is free, it holds something that is no declared train

    def free(self, now: Seconds) -> bool:
        return now + INSTANT >= self.free_at


class Detectors:
    """The hold time runs only while the track has power and the station answers."""

    def __init__(self, layout: Layout) -> None:
        self.named = {name: Section(name, sensor.covers) for name, sensor in layout.sensors.items()}
        self.over = {element: self.named[name] for element, name in layout.detector.items()}
        self.lost: set[Section] = set()  # silent until their next reading, whatever they said last
        self.live_since: Seconds = inf
        self._hold = layout.settings.hold_time
        self._holding: set[Section] = set()

    def fall(self, section: Section, now: Seconds) -> None:
        if section.reads:
            section.fell_at = now
        section.reads = False
        if not section.free(now):
            section.free_at = max(now, self.live_since) + self._hold
            self._holding.add(section)

    def rise(self, section: Section) -> None:
        section.reads = True
        section.free_at = inf
        self._holding.discard(section)

    def vouch(self, section: Section, now: Seconds) -> None:
        section.free_at = now
        self._holding.discard(section)

    def settled(self, section: Section, now: Seconds) -> bool:
        """Whether it has read free for so long that a rise is neither flicker nor the power returning."""
        quiet = now - max(section.fell_at, self.live_since)
        return quiet + INSTANT >= self._hold and now - section.fell_at > FLICKER + INSTANT

    def go_live(self, now: Seconds) -> None:
        if self.live_since == inf:
            self._restart_holds(now, live_since=now)

    def go_dead(self, now: Seconds) -> None:
        self._restart_holds(now, live_since=inf)

    def _restart_holds(self, now: Seconds, live_since: Seconds) -> None:
        self.live_since = live_since
        self._holding = {section for section in self._holding if not section.free(now)}
        for section in self._holding:
            section.free_at = live_since + self._hold
