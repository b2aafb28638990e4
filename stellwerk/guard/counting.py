"""Counts each train past each counting sensor. What does not add up puts track in doubt."""

from collections.abc import Hashable, Iterable
from math import inf
from typing import NamedTuple

from stellwerk.guard.border import is_crossed
from stellwerk.guard.bounds import SPREAD, TOUCH
from stellwerk.guard.counters import Counter
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Tally
from stellwerk.model.units import Metres, Seconds

_TOTAL_DELAY: Seconds = 0.5


class _Leap(NamedTuple):
    """A first edge has put a head well forward."""

    tally: Tally
    time: Seconds
    length: Metres
    fixed_before: Metres


class Counting:
    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self._doubts = picture.counters.doubts
        self.passing: dict[Counter, Tally] = {}  # begun, and not yet overdue
        self._leap: _Leap | None = None

    def edge(self, counter: Counter, rising: bool, now: Seconds, ago: Seconds, within: Seconds) -> bool:
        """False if no train explains it. A fall needs no explanation of its own: its rise has had one."""
        tally = self.passing.get(counter)
        if tally is None or tally.void:
            tally = self._awaited(counter, None, now)
            if tally is None:
                return not rising or self.excuse(counter, now)
            if not tally.count:
                if not rising:
                    return True
                if any(not rake.loco for rake in self._picture.over(counter, now)):
                    tally.give_up()  # it may be pushing those wagons
                    return True
                self._fix_head(tally, now, ago, within)
            self.passing[counter] = tally
        tally.count += 1
        if tally.count == tally.due:
            rake = tally.stretch.rake
            clear = tally.stretch.end + rake.length
            self._complete(tally, clear - SPREAD, clear + rake.speed * within, now)
        return True

    def total(self, counter: Counter, count: int, now: Seconds) -> bool:
        """False if no train explains it. A standing train may be astride, and give the rest later."""
        tally = self._awaited(counter, count, now)
        if tally is None:
            return self.excuse(counter, now)
        stretch, rake = tally.stretch, tally.stretch.rake
        tally.count += count
        if tally.count == tally.due:
            head = stretch.end + rake.length - counter.overhang + rake.speed * _TOTAL_DELAY
            self._complete(tally, head, head if rake.speed else inf, now)
            return True
        self._picture.keep_head(rake, stretch.end + counter.overhang, inf, now)
        self.passing[counter] = tally
        if rake.speed or tally.count > tally.due:
            self.doubt(tally, stretch.uncounted)
        return True

    def lose(self, counter: Counter, now: Seconds) -> None:
        """It misses a while, so a train that may be passing cannot be counted."""
        if tally := self._awaited(counter, None, now):
            tally.give_up()

    def excuse(self, counter: Counter, now: Seconds) -> bool:
        """Vehicles that are over the sensor uncounted explain anything. Else one may be on either side."""
        if any(self._picture.over(counter, now)) or is_crossed(self._picture, counter):
            return True
        beside = self._picture.counters.beside
        self.doubt(counter, (element for element in counter.elements if element in beside))
        return False

    def audit(self, now: Seconds) -> None:
        """A count that is still short when the train should be well past has left something behind."""
        for counter, tally in list(self.passing.items()):
            if tally.void:
                del self.passing[counter]
            elif tally.stretch.rake.well_past(tally.stretch.end, now):
                del self.passing[counter]
                self.doubt(tally, tally.stretch.uncounted)

    def stop_all(self, now: Seconds) -> None:
        """A stop in answer to an early edge marks that as a ghost's. Any other bears out a wrong count."""
        leap, self._leap = self._leap, None
        if leap and leap.time == now and leap.tally.count == 1:
            rake = leap.tally.stretch.rake
            self._picture.set_back(rake, leap.length, now)
            rake.fixed_at, leap.tally.count = leap.fixed_before, 0
            del self.passing[leap.tally.counter]
        wrong = [cause for cause in self._doubts if isinstance(cause, Tally) and not cause.void]
        for rake in {tally.stretch.rake for tally in wrong}:
            own = (tally for tally in wrong if tally.stretch.rake is rake)
            min(own, key=lambda tally: tally.stretch.end).proven = True  # the later ones only repeat it

    def lift(self, train: str) -> None:
        """The operator has had it in hand, and has seen what kept its counts short."""
        rake = self._picture.rakes.get(train)
        for cause in list(self._doubts):
            if isinstance(cause, Tally) and cause.stretch.rake is rake and not cause.proven:
                del self._doubts[cause]

    def doubt(self, cause: Hashable, elements: Iterable[str]) -> None:
        doubted = self._doubts[cause] = frozenset(elements)
        for element in doubted:
            self._picture.disturb(element)

    def declare_empty(self, elements: Iterable[str], now: Seconds) -> None:
        """Ends each doubt about this track, and gives up the counts that trains owe at its ends."""
        given_up = []
        for element in elements:
            for cause in [cause for cause, doubted in self._doubts.items() if element in doubted]:
                del self._doubts[cause]
                if isinstance(cause, Tally):
                    given_up.append(cause)
            for stretch in self._picture.on[element]:
                past = stretch.rake.head(now) > stretch.end + TOUCH
                given_up += (tally for tally in stretch.tallies if past or tally.count)
        for tally in given_up:
            tally.give_up()

    def _awaited(self, counter: Counter, total: int | None, now: Seconds) -> Tally | None:
        """The open count that this best fits: the nearest train's, and of its passes the first."""
        best, least = None, (inf, inf)
        for port in counter.ports:
            for stretch in self._picture.on[port.element]:
                for tally in stretch.tallies:
                    if tally.counter is counter and tally.open:
                        misfit = (_misfit(tally, total, now), stretch.end)
                        if misfit < least and misfit[0] < inf:
                            best, least = tally, misfit
        return best

    def _fix_head(self, tally: Tally, now: Seconds, ago: Seconds, within: Seconds) -> None:
        stretch, rake = tally.stretch, tally.stretch.rake
        if stretch.end >= rake.fixed_at - TOUCH:
            place = stretch.end + 2 * TOUCH
            if (leap := place - rake.head(now)) > SPREAD:
                self._leap = _Leap(tally, now, leap, rake.fixed_at)
            furthest = place + tally.counter.overhang + rake.speed * within
            self._picture.fix_head(rake, place + rake.speed * ago, furthest, now)
            rake.found_at(stretch.end)

    def _complete(self, tally: Tally, least: Metres, most: Metres, now: Seconds) -> None:
        """The tail has passed, so the head is between these places, unless later news says otherwise."""
        stretch, rake = tally.stretch, tally.stretch.rake
        self.passing.pop(tally.counter, None)
        self._doubts.pop(tally, None)
        if (floor := stretch.end - tally.counter.overhang) > rake.floor:
            known = max(rake.fixed_at, stretch.end) + 2 * TOUCH
            place = self._picture.fix_head if least == most else self._picture.keep_head
            place(rake, max(least, known), max(most, known), now)
            rake.floor, rake.counted_out = floor, stretch.end
            rake.found_at(stretch.end)
        rake.hold_tail()


def _misfit(tally: Tally, total: int | None, now: Seconds) -> Metres:
    """How badly this train explains an edge or a total; infinite if it cannot."""
    stretch, rake = tally.stretch, tally.stretch.rake
    early = stretch.end - rake.head(now)
    moved = rake.moved_lately(now)
    if tally.count:
        return max(0.0, -early - rake.length)
    if stretch is rake.course.way[-1]:
        return inf  # it has no authority to pass
    if total is None:
        possible = moved and rake.may_reach(stretch.end, now)
    else:
        in_time = total == tally.due or rake.may_reach(stretch.end, now)
        possible = early < 0 or (moved and in_time)
    if not possible:
        return inf
    return max(0.0, early) + (0.0 if rake.speed or early < 0 else rake.trail)
