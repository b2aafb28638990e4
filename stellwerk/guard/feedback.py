"""Reports from the railway: checked, then worked into the picture."""

from collections.abc import Callable, Iterable
from math import inf

from stellwerk.guard.bounds import LATE_NEWS, TOUCH
from stellwerk.guard.counters import Counter
from stellwerk.guard.counting import Counting
from stellwerk.guard.detectors import FLICKER, Section
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.following import place_by_tail
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Rake, Stretch
from stellwerk.guard.survey import survey
from stellwerk.model import events
from stellwerk.model.requests import PlaceTrain
from stellwerk.model.track import Port
from stellwerk.model.units import Metres, Seconds

_LONG_AGO: Seconds = 3600.0
_PLACING: Seconds = 60.0  # how long an announced train may take to be put on the track


class Feedback:
    def __init__(
        self, picture: Picture, counting: Counting, report: Callable[[Objection, Seconds], None]
    ) -> None:
        self.unexplained: list[Section | Counter] = []  # reports that no train has caused, until ``look_up``
        self._picture = picture
        self._detectors = picture.detectors
        self._counters = picture.counters.named
        self._counting = counting
        self._report = report
        self._unknown: dict[str, bool] = {}  # the last reading of each sensor that the layout lacks
        self._announced: dict[Section | Counter, Seconds] = {}

    def take(self, event: events.Event) -> None:
        """Any event but a report of levels."""
        picture, now = self._picture, event.time
        match event:
            case events.PointsRead(points, lie) if points in picture.track.junctions:
                picture.lies.read(points, lie, now)
                picture.disturb(points)
            case events.PointsFailed(points) if points in picture.track.junctions:
                picture.lies.forget(points)
                picture.disturb(points)
            case events.TotalRead(sensor, count):
                self._total(sensor, count, now)
            case events.PowerRead(power):
                picture.halt(power != events.Power.ON, now)
                powered = power in (events.Power.ON, events.Power.STOPPED)
                (self._detectors.go_live if powered else self._detectors.go_dead)(now)
            case events.LinkDown():
                picture.lose_sight(now)
                self._detectors.go_dead(now)
                self._lose(event.sensors, now)
            case events.SensorsLost(sensors):
                self._lose(sensors, now)
            case events.EdgesLost(sensor) if counter := self._counters.get(sensor):
                self._lose((sensor,), now)
                self._counting.excuse(counter, now)
            case events.Thawed(gap):
                picture.lose_sight(now - gap)
            case events.HandsetRead(address, step, forward) if address in picture.by_address:
                self._follow_handset(picture.by_address[address], step, forward, now)
            case events.DeviceFault(device, cause):
                self._report(Objection(Code.DEVICE_ERROR, f"{device} reports an error: {cause}"), now)
            case events.Started():
                for points, lie in event.clamped:
                    picture.lies.know(points, lie)
                for element in picture.on.keys() & event.suspect:
                    self._counting.doubt(element, (element,))
            case PlaceTrain() if event.block in self._detectors.over:
                self._announced[self._detectors.over[event.block]] = now + _PLACING

    def read(self, report: events.SensorsRead) -> None:
        """Rises go first, because where the heads are decides what a fall means."""
        now, within = report.time, max(report.within, report.ago)
        try:
            values = dict(report.readings)
        except (TypeError, ValueError):
            message = "A sensor report makes no sense. Check the feedback modules."
            self._report(Objection(Code.FAULTY_SENSOR_DATA, message), now)
            return
        fallen = []
        for name, occupied in report.readings:
            if type(occupied) is not bool or values[name] is not occupied:
                self._senseless(name, now)
                values[name] = occupied = True
            if counter := self._counters.get(name):
                self._level(counter, occupied, now, report.ago, within)
            elif (section := self._detectors.named.get(name)) is None:
                self._read_unknown(name, occupied, now)
            else:
                regained = section in self._detectors.lost
                self._detectors.lost.discard(section)
                if occupied is not section.reads and section.elements:
                    if occupied:
                        self._rise(section, now, report.ago, _LONG_AGO if regained else within)
                    else:
                        fallen.append(section)
        for section in fallen:
            if values[section.name] is False:
                self._fall(section, now)

    def look_up(self, now: Seconds) -> None:
        """Code 9. It waits for the core's answer to the report, which may declare a train there."""
        while self.unexplained:
            sensor = self.unexplained.pop(0)
            if self._announced.pop(sensor, -inf) < now and not self._train_near(sensor, now):
                element = sensor.elements[0]
                message = (
                    f'Sensor "{sensor.name}" fired with no train next to it. See what is on "{element}".'
                )
                self._report(Objection(Code.NO_TRAIN_NEAR, message, element=element), now)

    def _level(self, counter: Counter, active: bool, now: Seconds, ago: Seconds, within: Seconds) -> None:
        """The first reading is no edge."""
        before, counter.level = counter.level, active
        if before is active or counter.totals:
            return
        counter.found_active = active and before is None
        if before is not None and not self._counting.edge(counter, active, now, ago, within):
            self.unexplained.append(counter)

    def _total(self, name: str, count: int, now: Seconds) -> None:
        counter = self._counters.get(name)
        if name not in self._picture.layout.sensors:
            self._unknown.pop(name, None)
            self._read_unknown(name, True, now)
        elif not (counter and counter.totals and type(count) is int and count > 0):
            self._senseless(name, now)
        elif not self._counting.total(counter, count, now):
            self.unexplained.append(counter)

    def _lose(self, names: Iterable[str], now: Seconds) -> None:
        for name in names:
            if counter := self._counters.get(name):
                counter.level = None
                self._counting.lose(counter, now)
            elif name in self._detectors.named:
                self._detectors.lost.add(self._detectors.named[name])
            if sensor := counter or self._detectors.named.get(name):
                for element in sensor.elements:
                    self._picture.disturb(element)

    def _senseless(self, name: str, now: Seconds) -> None:
        message = f'The readings of sensor "{name}" make no sense. Check its feedback module.'
        self._report(Objection(Code.FAULTY_SENSOR_DATA, message), now)

    def _read_unknown(self, name: str, occupied: bool, now: Seconds) -> None:
        if name not in self._unknown or (occupied and not self._unknown[name]):
            message = f'Sensor "{name}" belongs to no track. Check the layout file against the wiring.'
            self._report(Objection(Code.UNKNOWN_SENSOR, message), now)
        self._unknown[name] = occupied

    def _rise(self, section: Section, now: Seconds, ago: Seconds, within: Seconds) -> None:
        picture = self._picture
        was_free = section.free(now)
        self._detectors.rise(section)
        entry, least = None, inf
        for stretch in picture.within(section):
            rake = stretch.rake
            if rake.leaving and (end := rake.leaving.pop(section, None)) is not None and was_free:
                rake.floor = max(rake.floor, end)
            if was_free and stretch.gives_edge and (error := self._misfit(stretch, section, now)) < least:
                entry, least = stretch, error
        if entry:
            section.stray = False
            self._fix(entry, now, ago, within)
        elif was_free:
            section.stray = not picture.holds_vehicles(section, now)
            if section.stray:
                for element in section.elements:
                    picture.disturb(element)
                if self._detectors.settled(section, now):
                    self.unexplained.append(section)

    def _misfit(self, stretch: Stretch, section: Section, now: Seconds) -> Metres:
        """How badly the head entering this stretch explains the edge; infinite if it cannot."""
        rake = stretch.rake
        if stretch.start < rake.fixed_at - TOUCH:
            return inf
        if stretch.entered and (stretch.run_through or now - section.fell_at <= FLICKER):
            return inf  # a second entry counts only where the first can have been a blip ahead of the train
        if stretch.run_through and self._picture.moving_block and not rake.adrift:
            return inf  # it came unseen behind another train
        if not rake.may_reach(stretch.start, now):
            return inf
        early = stretch.start - rake.head(now)
        if rake.speed:
            return abs(early)
        just_stopped = now - rake.since < LATE_NEWS
        unobserved = rake.adrift or now - self._detectors.live_since < LATE_NEWS
        if just_stopped or (unobserved and early >= 0):
            return abs(early) + rake.trail  # a running train is the likelier cause
        return inf

    def _fix(self, entry: Stretch, now: Seconds, ago: Seconds, within: Seconds) -> None:
        """The head passed this boundary at least ``ago`` and at most ``within`` before now."""
        rake = entry.rake
        entry.entered = True
        self._picture.fix_head(rake, entry.start + rake.speed * ago, entry.start + rake.speed * within, now)
        rake.found_at(entry.start)
        rake.floor = min(rake.floor, entry.start - TOUCH)

    def _fall(self, section: Section, now: Seconds) -> None:
        """A train that is faster than declared leaves a detector before its reckoned tail does.

        Points are noted in any case, since a refused throw waits for proof.
        """
        self._detectors.fall(section, now)
        if self._picture.moving_block and self._detectors.live_since < now:
            place_by_tail(self._picture, section, now)
        for stretch in self._picture.within(section):
            rake = stretch.rake
            head = rake.head(now)
            stretch.run_through = stretch.end <= head
            tells = head - rake.length < stretch.end or stretch.passage.lie
            if tells and stretch.run_through and rake.moved_lately(now):
                rake.leave(section, stretch.end, now)

    def _train_near(self, sensor: Section | Counter, now: Seconds) -> bool:
        """Whether vehicles stand on this sensor's track, or beyond it as far as the next sensors."""
        picture = self._picture
        pending, seen = list(sensor.elements), set(sensor.elements)
        own = sensor.elements if isinstance(sensor, Section) else ()
        while pending:
            element = pending.pop()
            if any(stretch.occupied(now) for stretch in picture.on[element]):
                return True
            for port in picture.track.elements[element].ports:
                far = picture.track.links.get(Port(element, port))
                if far is None or far.element in seen or (far in picture.counters.at and element not in own):
                    continue
                seen.add(far.element)
                if (neighbour := self._detectors.over.get(far.element)) is None:
                    pending.append(far.element)
                elif picture.holds_vehicles(neighbour, now):
                    return True
        return False

    def _follow_handset(self, rake: Rake, step: int, forward: bool, now: Seconds) -> None:
        """A handset gives no authority: the train keeps the one it is running under, or has none."""
        step = max(0, min(step, len(rake.table.speeds) - 1))
        if step and not (rake.speed and forward == rake.course.forward):
            self._picture.adopt(rake, survey(self._picture, rake, forward, None, now), now)
        self._picture.drive(rake, step, now)
