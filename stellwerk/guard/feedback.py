"""Reports from the railway: checked, then worked into the picture."""

from collections.abc import Callable
from math import inf

from stellwerk.guard.bounds import TOUCH
from stellwerk.guard.detectors import FLICKER, Section
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Rake, Stretch
from stellwerk.guard.survey import survey
from stellwerk.model import events
from stellwerk.model.requests import PlaceTrain
from stellwerk.model.track import Port
from stellwerk.model.units import Metres, Seconds

_EARLY_SHARE = 0.25  # of the run since the last fix: how early an edge may be and still be the train's
_EARLY: Metres = 14.0  # on top of that
_LATE_NEWS: Seconds = 2.0  # how long after a stop an edge may still be due to the run before it
_PLACING: Seconds = 60.0  # how long an announced train may take to be put on the track


class Feedback:
    def __init__(self, picture: Picture, report: Callable[[Objection, Seconds], None]) -> None:
        self.unexplained: list[Section] = []  # rises that no train has caused, until ``look_up``
        self._picture = picture
        self._detectors = picture.detectors
        self._report = report
        self._unknown: dict[str, bool] = {}  # the last reading of each sensor that the layout lacks
        self._announced: dict[Section, Seconds] = {}

    def take(self, event: events.Event) -> None:
        """Any event but a sensor report."""
        picture, now = self._picture, event.time
        match event:
            case events.PointsRead(points, lie) if points in picture.track.junctions:
                picture.lies.read(points, lie, now)
                picture.disturb(points)
            case events.PointsFailed(points) if points in picture.track.junctions:
                picture.lies.forget(points)
                picture.disturb(points)
            case events.PowerRead(power):
                picture.halt(power != events.Power.ON, now)
                powered = power in (events.Power.ON, events.Power.STOPPED)
                (self._detectors.go_live if powered else self._detectors.go_dead)(now)
            case events.LinkDown():
                picture.lose_sight(now)
                self._detectors.go_dead(now)
            case events.Thawed(gap):
                picture.lose_sight(now - gap)
            case events.HandsetRead(address, step, forward) if address in picture.by_address:
                self._follow_handset(picture.by_address[address], step, forward, now)
            case events.DeviceFault(device, cause):
                self._report(Objection(Code.DEVICE_ERROR, f"{device} reports an error: {cause}"), now)
            case events.Started():
                for points, lie in event.clamped:
                    picture.lies.know(points, lie)
            case PlaceTrain() if event.block in self._detectors.over:
                self._announced[self._detectors.over[event.block]] = now + _PLACING

    def read(self, report: events.SensorsRead) -> None:
        """Rises go first, because where the heads are decides what a fall means."""
        now = report.time
        try:
            values = dict(report.readings)
        except (TypeError, ValueError):
            message = "A sensor report makes no sense. Check the feedback modules."
            self._report(Objection(Code.FAULTY_SENSOR_DATA, message), now)
            return
        fallen = []
        for name, occupied in report.readings:
            if type(occupied) is not bool or values[name] is not occupied:
                message = f'The readings of sensor "{name}" make no sense. Check its feedback module.'
                self._report(Objection(Code.FAULTY_SENSOR_DATA, message), now)
                values[name] = occupied = True
            section = self._detectors.named.get(name)
            if section is None:
                self._read_unknown(name, occupied, now)
            elif occupied is not section.reads and section.elements:
                if occupied:
                    self._rise(section, now, report.within)
                else:
                    fallen.append(section)
        for section in fallen:
            if values[section.name] is False:
                self._fall(section, now)

    def look_up(self, now: Seconds) -> None:
        """Code 9. It waits for the core's answer to the report, which may declare a train there."""
        while self.unexplained:
            section = self.unexplained.pop(0)
            if self._announced.pop(section, -inf) < now and not self._train_near(section, now):
                element = section.elements[0]
                message = (
                    f'Sensor "{section.name}" fired with no train next to it. See what is on "{element}".'
                )
                self._report(Objection(Code.NO_TRAIN_NEAR, message, element=element), now)

    def _read_unknown(self, name: str, occupied: bool, now: Seconds) -> None:
        if name not in self._unknown or (occupied and not self._unknown[name]):
            message = f'Sensor "{name}" belongs to no track. Check the layout file against the wiring.'
            self._report(Objection(Code.UNKNOWN_SENSOR, message), now)
        self._unknown[name] = occupied

    def _rise(self, section: Section, now: Seconds, within: Seconds) -> None:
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
            self._fix(entry, now, within)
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
        early = stretch.start - rake.head(now)
        if early > _EARLY_SHARE * (stretch.start - rake.fixed_at) + _EARLY and not rake.adrift:
            return inf
        if rake.speed:
            return abs(early)
        just_stopped = now - rake.since < _LATE_NEWS
        unobserved = rake.adrift or now - self._detectors.live_since < _LATE_NEWS
        if just_stopped or (unobserved and early >= 0):
            return abs(early) + rake.trail  # a running train is the likelier cause
        return inf

    def _fix(self, entry: Stretch, now: Seconds, within: Seconds) -> None:
        """The head passed this boundary at most ``within`` ago."""
        rake = entry.rake
        entry.entered = True
        rake.odometer = min(max(rake.head(now), entry.start), entry.start + rake.speed * within)
        rake.fixed_at = entry.start
        rake.floor = min(rake.floor, entry.start - TOUCH)
        if rake.speed:
            rake.since, rake.adrift = now, False
        self._picture.changed[rake] = None

    def _fall(self, section: Section, now: Seconds) -> None:
        """A train that is faster than declared leaves a detector before its reckoned tail does."""
        self._detectors.fall(section, now)
        for stretch in self._picture.within(section):
            rake = stretch.rake
            head = rake.head(now)
            stretch.run_through = stretch.end <= head
            moved = rake.speed or rake.adrift or now - rake.since < _LATE_NEWS
            if moved and head - rake.length < stretch.end <= head:
                rake.leaving[section] = stretch.end

    def _train_near(self, section: Section, now: Seconds) -> bool:
        """Whether vehicles stand on this detector's track, the next one's, or undetected track between."""
        picture = self._picture
        pending, seen = list(section.elements), set(section.elements)
        while pending:
            element = pending.pop()
            if any(stretch.occupied(now) for stretch in picture.on[element]):
                return True
            for port in picture.track.elements[element].ports:
                far = picture.track.links.get(Port(element, port))
                if far is None or far.element in seen:
                    continue
                seen.add(far.element)
                if (neighbour := self._detectors.over.get(far.element)) is None:
                    pending.append(far.element)
                elif picture.holds_vehicles(neighbour, now):
                    return True
        return False

    def _follow_handset(self, rake: Rake, step: int, forward: bool, now: Seconds) -> None:
        """A handset gives no authority: the train keeps the one it is running under, or has none."""
        step = max(0, min(step, len(rake.room) - 1))
        if step and not (rake.speed and forward == rake.course.forward):
            self._picture.adopt(rake, survey(self._picture, rake, forward, None, now), now)
        self._picture.drive(rake, step, now)
