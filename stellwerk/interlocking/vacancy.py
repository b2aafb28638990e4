"""What the sensors say, with their drop-outs bridged. Missing or stale data is never free."""

from collections.abc import Iterable

from stellwerk.interlocking.counted import CountedTrack
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds


class Vacancy:
    def __init__(self, layout: Layout) -> None:
        self._detector = layout.detector
        self._hold_time = layout.settings.hold_time
        self.live = False  # the link is up, and the track has had power for the hold time
        self.occupied: set[str] = set()  # sensors; one stays here until it has read free for the hold time
        self.unidentified: set[str] = set()  # occupied by something that is no known train
        self.unread = set(layout.reporting)
        self.counted = CountedTrack(layout)
        self.active: set[str] = set()  # counting sensors with something in the beam or on the contact
        self.suspect: set[str] = set()  # elements with no detector on which an unidentified vehicle may stand
        self.vouched: set[str] = set()  # read occupied, but the operator has declared their track free
        self._free_since: dict[str, Seconds] = {}  # in occupied, but reading free

    def detector(self, element: str) -> str | None:
        """The sensor that tells about this element, if one does."""
        sensor = self._detector.get(element)
        return None if sensor in self.vouched else sensor

    def is_free(self, sensor: str) -> bool:
        return self.live and sensor not in self.occupied and sensor not in self.unread

    def is_blind(self, element: str) -> bool:
        """A sensor that tells about this element gives no reading."""
        return bool(self.unread) and (
            self.detector(element) in self.unread
            or not self.unread.isdisjoint(self.counted.watchers.get(element, ()))
        )

    def shows_a_stranger(self, element: str) -> bool:
        return element in self.suspect or self.detector(element) in self.unidentified

    def suspect_on(self, elements: Iterable[str]) -> None:
        self.suspect.update(element for element in elements if element in self.counted.sections)

    def suspect_around(self, counter: str) -> None:
        self.suspect_on(self.counted.watched[counter])

    def reads_occupied(self, sensor: str) -> bool:
        """At this instant, drop-outs included."""
        return sensor in self.occupied and sensor not in self._free_since

    def read(self, now: Seconds, sensor: str, occupied: bool) -> bool:
        """Takes a reading. True if something has just come onto free track."""
        self.unread.discard(sensor)
        if sensor in self.vouched:
            if occupied or not self.live:
                return False
            self.vouched.remove(sensor)
        if not occupied:
            if sensor in self.occupied:
                self._free_since.setdefault(sensor, now)
            return False
        self._free_since.pop(sensor, None)
        new = sensor not in self.occupied
        self.occupied.add(sensor)
        return new and self.live

    def settle(self, now: Seconds, sensor: str) -> bool:
        """True if the sensor has now read free for the hold time."""
        since = self._free_since.get(sensor)
        if not self.live or since is None or now < since + self._hold_time - 1e-9:
            return False
        del self._free_since[sensor]
        self.occupied.discard(sensor)
        self.unidentified.discard(sensor)
        return True

    def go_live(self, now: Seconds) -> None:
        self.live = True
        for sensor in list(self._free_since):
            self.settle(now, sensor)

    def go_stale(self, sensors: Iterable[str]) -> None:
        """The link is lost, and the sensors that are read through it must be read again."""
        self.live = False
        self.unread.update(sensors)

    def vouch(self, sensor: str) -> None:
        self.occupied.discard(sensor)
        self.unidentified.discard(sensor)
        if self._free_since.pop(sensor, None) is None:
            self.vouched.add(sensor)

    def doubt(self, sensor: str) -> None:
        """Takes back ``vouch``."""
        if sensor in self.vouched:
            self.vouched.remove(sensor)
            self.occupied.add(sensor)
            self.unidentified.add(sensor)
