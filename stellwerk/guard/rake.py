"""One train or set of wagons. Places are readings of its odometer, which counts up in both directions."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import field
from itertools import accumulate
from math import inf
from operator import attrgetter
from typing import NamedTuple

from stellwerk.guard.bounds import (
    CREEPING,
    ERROR_SHARE,
    LATE_NEWS,
    REACTION,
    SHORT_OF_VEHICLES,
    SHUNTING,
    SPREAD,
    TOUCH,
    slowing_room,
    stopping_room,
)
from stellwerk.guard.counters import Counter
from stellwerk.guard.detectors import Section
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.reckoning import Reckoning, Table
from stellwerk.model.stock import Loco, Train
from stellwerk.model.track import Passage, Port
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import entity, mutable

_ASK_AGAIN: Seconds = 0.25
_ERROR: Metres = 14.0  # how far the reckoning may be out, on top of what the run since the last fix adds


@entity
class Tally:
    """The count of one rake at a counter, as it leaves a stretch."""

    stretch: Stretch
    counter: Counter
    due: int
    count: int = 0
    void: bool = False  # it cannot be known how much of the rake is past, so the reckoning must do
    proven: bool = False  # wrong, and not for a stall or a dead sensor

    @property
    def open(self) -> bool:
        return self.count < self.due and not self.void

    def give_up(self) -> None:
        self.void = True
        self.stretch.rake.hold_tail()


@entity
class Stretch:
    """One element of a rake's way."""

    rake: Rake
    passage: Passage
    start: Metres
    end: Metres
    gives_edge: bool = False  # a detector's track begins here
    entered: bool = False  # that detector has seen the head
    run_through: bool = False  # the head was beyond its end when that detector last fell
    tallies: tuple[Tally, ...] = ()
    uncounted: frozenset[str] = frozenset()  # the way since the last sensor: where a lost wagon may stand

    def reached(self, head: Metres) -> bool:
        return self.entered or head > self.start + TOUCH

    def occupied(self, now: Seconds) -> bool:
        return self.reached(self.rake.head(now)) and self.rake.tail(now) < self.end - TOUCH

    def maybe_occupied(self, now: Seconds) -> bool:
        """Even by the slowest loco, unless a sensor has seen the tail go."""
        rake = self.rake
        if rake.floor > self.end - SPREAD:
            return False
        behind = rake.range(now)[0] + rake.table.lag * rake.speed
        return self.reached(rake.head(now)) and rake.tail(now, behind) < self.end - TOUCH

    def claimed(self, now: Seconds) -> bool:
        """Whether the rake is running and has some of this still before it."""
        return self.rake.speed > 0 and self.rake.head(now) < self.end

    def just_left(self, now: Seconds) -> bool:
        return -TOUCH <= self.rake.tail(now) - self.end < self.rake.trail


class Hazard(NamedTuple):
    """Something inside the authority. Above shunting speed it counts at any distance."""

    refusal: Objection
    critical: Code  # its code for a train that is already running
    creep_to: Metres = -inf  # where the train must be able to stop, at coupling speed
    shunt_to: Metres = -inf  # and at shunting speed
    follow_to: Metres | None = None  # under moving block: where it must be able to stop, at any speed

    def limit(self, rake: Rake, step: int) -> Metres:
        limit = self._by_speed(rake, step)
        return limit if self.follow_to is None else max(limit, rake.last_place(step, self.follow_to))

    def _by_speed(self, rake: Rake, step: int) -> Metres:
        speeds = rake.table.speeds
        speed = speeds[step]
        if speed <= CREEPING:
            return self.creep_to - speed * REACTION
        if speed > SHUNTING or rake.loco is None:
            return -inf
        unseen = self.shunt_to + SHORT_OF_VEHICLES - rake.fixed_at
        return self.shunt_to - speed * REACTION - slowing_room(rake.loco, speeds, step, unseen)


@mutable
class Course:
    """A rake's way, from a little behind its tail to the end of its authority, and what lies on it."""

    forward: bool
    authority: Port | None
    way: list[Stretch]
    end: Metres = -inf  # minus infinity until it is surveyed, and when the survey is out of date
    hazards: list[Hazard] = field(default_factory=list)
    recount_at: Metres = inf  # where a block may get one vehicle too many
    backs_into: frozenset[Section] = frozenset()  # what the tail had just left when the rake reversed
    turned_at: Metres = -inf
    backs_out_of: Section | None = None  # an unidentified occupancy that it leaves the way it came

    def index_at(self, head: Metres) -> int:
        """Which stretch lies under the head."""
        index = bisect_left(self.way, head - TOUCH, key=attrgetter("start"))
        return index if index < len(self.way) and self.way[index].entered else max(0, index - 1)


@entity
class Rake:
    train: Train
    loco: Loco | None
    length: Metres
    trail: Metres  # how far behind the tail a detector may still show it
    stop_margin: Metres
    table: Table
    reckoning: Reckoning
    course: Course
    step: int = 0  # what the station has stored, even during a stop-all
    speed: MetresPerSecond = 0.0
    odometer: Metres = 0.0  # at the time ``since``; where the head will be once the lag has caught up
    since: Seconds = -inf
    set_off: Seconds = -inf
    fixed_at: Metres = 0.0  # the last place known for certain
    floor: Metres = -inf  # the tail is known to be beyond this
    counted_out: Metres = -inf  # and its last axle beyond this
    ceiling: Metres = inf  # a counter here has not yet seen the tail
    leaving: dict[Section, Metres] = field(default_factory=dict)  # floors that hold once the section is free
    adrift: bool = False  # it ran unobserved, and may be anywhere in its authority
    lead: Metres = 0.0  # while adrift: how far behind its declared place it may be
    block: str | None = None  # the last block of the way that has been forgotten
    blind: bool = False  # only ever a Visitor
    exit: Port | None = None  # the end of a border block through which it may leave

    def head(self, now: Seconds) -> Metres:
        return self.odometer + self.speed * (now - self.since) if self.speed else self.odometer

    def tail(self, now: Seconds, behind: Metres = 0.0) -> Metres:
        tail = max(self.floor, min(self.ceiling, self.head(now) - self.length - behind))
        if self.counted_out > tail and self.loco and self.table.speeds != self.loco.speeds:
            tail = self.counted_out  # learned speeds are too rough to say how much of the body overhangs
        for section, end in self.leaving.items():
            if end > tail and section.free(now):
                tail = end
        return tail

    def leave(self, section: Section, end: Metres, now: Seconds) -> None:
        """The tail is beyond this, once the section counts as free."""
        for earlier in [earlier for earlier in self.leaving if earlier.free(now)]:
            self.floor = max(self.floor, self.leaving.pop(earlier))
        self.leaving[section] = end

    def hold_tail(self) -> None:
        """Keep the tail short of the first counter that waits for it, on track with no detector."""
        self.ceiling = inf
        for stretch in self.course.way:
            if stretch.uncounted and stretch.end > self.floor and any(t.open for t in stretch.tallies):
                self.ceiling = stretch.end - 2 * TOUCH
                return

    def found_at(self, joint: Metres) -> None:
        """A sensor shows the head to have passed here."""
        self.fixed_at = max(self.fixed_at, joint)
        if self.speed:
            self.adrift, self.lead = False, 0.0

    def may_reach(self, place: Metres, now: Seconds) -> bool:
        """Whether the head can be here already."""
        early = place - self.head(now) - _ERROR
        return self.adrift or early <= ERROR_SHARE * (place - self.fixed_at) or early <= self.range(now)[1]

    def reached_lately(self, stretch: Stretch, now: Seconds) -> bool:
        """Whether a detector there can still show it, if the loco is as slow as any can be."""
        behind = self.range(now)[0]
        return stretch.reached(self.head(now)) and self.tail(now, behind) - stretch.end < self.trail

    def well_past(self, place: Metres, now: Seconds) -> bool:
        """Whether the tail must be beyond this, if the head passed it when it was thought to."""
        return self.head(now) - self.length - place > ERROR_SHARE * self.length + _ERROR

    def range(self, now: Seconds) -> tuple[Metres, Metres]:
        """How far behind and ahead of its reckoned place the head can be."""
        self.catch_up(now)
        return self.reckoning.range(self.table)

    def moved_lately(self, now: Seconds) -> bool:
        return self.speed > 0 or self.adrift or now - self.since < LATE_NEWS

    def worth_asking_again(self, now: Seconds) -> Seconds:
        """When an objection to this rake's presence may have lapsed."""
        return now + _ASK_AGAIN if self.speed else inf

    def catch_up(self, now: Seconds) -> None:
        if self.speed:
            self.reckoning.dwell[self.step] += now - self.since
            self.odometer, self.since = self.head(now), now

    def run_at(self, step: int, speed: MetresPerSecond, now: Seconds) -> None:
        self.catch_up(now)
        if speed and not self.speed:
            self.since = self.set_off = now
        self.step, self.speed = step, speed

    def retune(self, table: Table, now: Seconds) -> None:
        """A table that comes as the train sets off is for the new trip, and says nothing of the last."""
        self.catch_up(now)
        if now != self.set_off:
            self.odometer += self.reckoning.change(self.table, table)
        self.table = table
        if self.speed:
            self.speed = table.speeds[self.step]

    def last_place(self, step: int, end: Metres) -> Metres:
        """Up to where it may run at this step, if its authority ends there."""
        if self.loco is None:
            return end
        return end - stopping_room(self.loco, self.table.speeds, step, self.stop_margin, end - self.fixed_at)

    def limit(self, step: int) -> Metres:
        """Up to where the last survey shows nothing to look at."""
        course = self.course
        limit = course.end
        if self.loco:  # last_place, without the call: this runs at every step
            limit -= stopping_room(
                self.loco, self.table.speeds, step, self.stop_margin, limit - self.fixed_at
            )
        for hazard in course.hazards:
            limit = min(limit, hazard.limit(self, step))
        return limit if limit < course.recount_at else course.recount_at

    def vehicle_fronts(self, forward: bool) -> list[Metres]:
        """How far behind the head each vehicle begins, and then where the last one ends."""
        return list(accumulate(self.train.vehicles[:: 1 if forward else -1], initial=0.0))
