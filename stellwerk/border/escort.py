"""Drives and follows a guest by its sensors alone, since its speed, its length or its place is not known.

The head is where the last sensor saw it, and the tail likewise. A speed that has been measured only adds to
that: it stops the train at the end of its route whatever the sensors say, and frees track that has none.
"""

from dataclasses import replace
from math import inf

from stellwerk.border.particulars import ASSUMED_SPEED
from stellwerk.border.reckoner import Reckoner
from stellwerk.dispatch.checkpoints import checkpoints, outposts
from stellwerk.dispatch.fleet import Fleet
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Presence, TrainState
from stellwerk.dispatch.tracking import SETTLE_TIME, Tracker
from stellwerk.driving.course import OFF_THE_JOINT
from stellwerk.driving.driver import Driver
from stellwerk.model import border_notes
from stellwerk.model.stock import Placed, Span, turned
from stellwerk.model.units import Metres, MetresPerSecond, Seconds, from_kmh
from stellwerk.model.value import mutable

SHORTEST_VEHICLE: Metres = 6.0
_SLOWEST = from_kmh(10)
_FAST = from_kmh(100)  # up to this, a train that is stopped by time alone stays short of the end
_SURELY = 0.9  # of a measured speed
_LOOK_EVERY: Seconds = 0.1
_DROP_OUT: Seconds = 0.45  # a detector that reads free for longer has been left
_LATENCY: Seconds = 0.3  # from the decision to a stand
_CLEAR: Metres = 3.0  # behind the tail
_FIRST_SENSOR = (25.0, 1.0)  # metres and seconds that it may be late while the direction is a guess
_RUN_OUT: Metres = 300.0  # beyond its own length, for a train that leaves


@mutable
class Knowledge:
    """What is known of a guest. It outlasts the train being placed again."""

    speed: MetresPerSecond | None = None
    length: bool = False
    direction: bool = False


class Escort(Driver):
    def __init__(
        self, plant: Plant, tracker: Tracker, fleet: Fleet, train: TrainState, known: Knowledge
    ) -> None:
        assert train.loco
        super().__init__(train.loco)
        self.step = 1  # the one at which it runs
        self.coming = False  # it has yet to reach the box's first sensor
        self._plant = plant
        self._tracker = tracker
        self._fleet = fleet
        self._train = train
        self._known = known
        self.odometer = Reckoner(train.loco.speeds, train.odometer.position(plant.now), known.speed)
        self._forward = train.forward
        self._tail: tuple[Metres, Seconds] | None = None  # a joint that it passed, and its running time then
        self._awaited: Metres = inf  # the first joint whose sensor has not yet seen the tail
        self._fell: dict[str, tuple[Seconds, Seconds]] = {}  # by detector: the time, and the running time
        self._trial: int | None = None  # the fixes so far, if it was started in a direction that is a guess
        self._settled_for = self.odometer.stood_since
        train.odometer, train.driver, train.escort = self.odometer, self, self

    def decide(self, now: Seconds, position: Metres, speed: MetresPerSecond) -> tuple[int, Seconds]:
        journey = self._train.journey
        if journey is None or journey.stop_short is not None or journey.pause_at is not None:
            return 0, inf
        self.review()
        if self.coming or not self._loco.stepless:
            return self.step, inf
        if not (self._train.step or self._known.direction):
            self._trial = self.odometer.fixes
        left = min(self._until_in(journey), self._until_the_end(journey), self._until_doubt())
        return (self.step, now + min(left, _LOOK_EVERY)) if left > 1e-6 else (0, inf)

    def review(self) -> None:
        plant, train, odometer = self._plant, self._train, self.odometer
        self.coming &= not odometer.fixes
        if self.coming or not plant.vacancy.live or train.presence is not Presence.PRESENT:
            return
        if self._trial is not None and odometer.fixes > self._trial:
            self._trial, self._known.direction = None, True
        if train.forward != self._forward:
            self._forward, self._tail = train.forward, None
            self._fell.clear()
        self._known.speed = odometer.measured
        edge = self._next_edge()
        odometer.cap = plant.boundary(train, edge or plant.hold(train).cleared + 1) - OFF_THE_JOINT
        self._tracker.enter_as_reckoned(train)
        self._watch_tail()
        tail = self._tail_at(_SURELY * odometer.measured if odometer.measured else _SLOWEST)
        while (hold := plant.hold(train)).head and tail >= train.origin + hold.path[0].length - 1e-6:
            if not self._tracker.tails.release_rear(train):
                break

    def come_to_rest(self, journey: Journey) -> Seconds | None:
        plant, train, stood = self._plant, self._train, self.odometer.stood_since
        if plant.now < stood + SETTLE_TIME - 1e-9:
            return stood + SETTLE_TIME
        unseen = (
            journey.stop_short is None and not (journey.runs_on or self.coming) and self._take_as_in(journey)
        )
        self.review()
        hold = plant.hold(train)
        if journey.stop_short is not None:
            if not self.coming:  # it may be anywhere before the next sensor
                self._tracker.enter(train, (self._next_edge() or hold.cleared + 1) - 1)
                self.odometer.settle(plant.now)
            return None
        if self.coming:
            return inf
        if hold.cleared == 0 and not journey.plan.leaves:
            self._settle()
            return None
        *behind, block = (passage.element for passage in hold.body)
        if unseen and not any(map(plant.vacancy.detector, behind)):
            if not journey.ahead:
                plant.tell(border_notes.TAIL_UNSEEN(train.name, block, behind=", ".join(behind)))
            return None
        if plant.now < (let_go := stood + SETTLE_TIME + plant.layout.settings.hold_time) - 1e-9:
            return let_go
        if self._trial is not None:
            plant.alarm(border_notes.WRONG_WAY(train.name, hold.body[-1].element), train, Presence.DOUBTED)
        elif self._next_edge():
            self._tracker.overdue(train)
        else:
            note = border_notes.NOT_IN(train.name, hold.path[hold.cleared].element)
            plant.alarm(note, train, Presence.DOUBTED)
        return inf

    def _take_as_in(self, journey: Journey) -> bool:
        """True if it is as far in as is safe, but no sensor will see its tail. It keeps the track behind.

        Only the border block is given up, since that leads nowhere else.
        """
        plant, train = self._plant, self._train
        hold = plant.hold(train)
        if self._awaited < inf or not 0 < hold.head == len(hold.path) - 1:
            return False
        run_in = self._until_in(journey) <= 1e-6
        if self._tail is None and hold.path[0].element in plant.layout.borders:
            if hold.head == 1:
                self._tail = plant.boundary(train, 1) + _CLEAR, self.odometer.ran(plant.now)
            else:
                self._tracker.tails.release_rear(train)
        return run_in

    def _next_edge(self) -> int | None:
        hold = self._plant.hold(self._train)
        ahead = range(hold.head + 1, hold.cleared + 1)
        return next((n for n in ahead if self._tracker.gives_edge(self._train, n)), None)

    def _watch_tail(self) -> None:
        plant, train = self._plant, self._train
        hold, vacancy, ran = plant.hold(train), plant.vacancy, self.odometer.ran(plant.now)
        passed, awaited, joint = [], [inf], train.origin
        for point in checkpoints(plant, train):
            if not point.unsure:
                passed += [] if point.open else [(point.at, ran)]
                awaited += [point.at] if point.open else []
        for n, passage in enumerate(hold.path[:-1]):
            joint += passage.length
            sensor = vacancy.detector(passage.element)
            if sensor is None or sensor == vacancy.detector(hold.path[n + 1].element):
                continue
            if n >= hold.head or sensor in vacancy.unread or vacancy.reads_occupied(sensor):
                self._fell.pop(sensor, None)
                awaited.append(joint)
                continue
            since, then = self._fell.setdefault(sensor, (plant.now, ran))
            if plant.now >= since + _DROP_OUT or vacancy.is_free(sensor):
                passed.append((joint, then))
            else:
                awaited.append(joint)
        self._awaited = min(awaited)
        if passed and (self._tail is None or max(passed)[0] > self._tail[0] + 1e-6):
            self._tail = max(passed)

    def _tail_at(self, speed: MetresPerSecond) -> Metres:
        if self._tail is None:
            return -inf
        run = speed * (self.odometer.ran(self._plant.now) - self._tail[1])
        return min(self._tail[0] + run, self._awaited - OFF_THE_JOINT)

    def _until_in(self, journey: Journey) -> Seconds:
        """It stops as soon as all of it is in its last block."""
        plant, train, measured = self._plant, self._train, self.odometer.measured
        hold = plant.hold(train)
        if journey.runs_on or hold.head < hold.cleared:
            return inf
        if hold.cleared == 0 and self._tail is None:
            return 0.0
        speed = _SURELY * measured if measured else ASSUMED_SPEED
        tail = self._tail_at(speed)
        at_most = inf
        if self._awaited == inf and not (self._tail and measured):  # nothing tells where its tail is
            tail = max(tail, self.odometer.reach(plant.now, speed) - train.train.length)
            at_most = inf if measured else self._until_the_end(journey, _FAST)
        return min((plant.boundary(train, hold.cleared) + _CLEAR - tail) / speed, at_most)

    def _until_the_end(self, journey: Journey, guess: MetresPerSecond = _SLOWEST) -> Seconds:
        plant, train = self._plant, self._train
        speed, last = self.odometer.measured or guess, plant.hold(train).cleared
        if journey.runs_on:
            joints = (plant.boundary(train, last), *(point.at for point in outposts(plant, train)))
            end = max(joints) + train.train.length + _RUN_OUT
        else:
            end = plant.boundary(train, last + 1) - plant.layout.settings.stop_margin - speed * _LATENCY
        return (end - self.odometer.reach(plant.now, speed)) / speed

    def _until_doubt(self) -> Seconds:
        if self._trial is None or (edge := self._next_edge()) is None:
            return inf
        speed, (room, time) = self.odometer.measured or _SLOWEST, _FIRST_SENSOR
        way = self._plant.boundary(self._train, edge) + room - self.odometer.reach(self._plant.now, speed)
        return way / speed + time

    def _settle(self) -> None:
        """It stands in one block. Tells everybody where, and how long it has turned out to be."""
        plant, train, odometer = self._plant, self._train, self.odometer
        if self._settled_for == odometer.stood_since or self._tail is None:
            return
        passage, stock, speed = plant.hold(train).path[0], train.train, odometer.measured
        tail, length = self._tail_at(speed or ASSUMED_SPEED), stock.length
        if speed and not self._known.length:
            length = max(odometer.reach(plant.now, speed) - tail, SHORTEST_VEHICLE * len(stock.vehicles))
            length, self._known.length = min(length, passage.length - 2 * OFF_THE_JOINT), True
            stock = replace(stock, vehicles=tuple(each * length / stock.length for each in stock.vehicles))
        head = min(tail - train.origin + length, passage.length - OFF_THE_JOINT)
        spans: tuple[Span, ...] = (Span(passage, max(0.0, head - length), head),)
        odometer.settle(plant.now)
        self._settled_for, self._tail = odometer.stood_since, None
        self._fleet.reshape(train, Placed(stock, spans if train.forward else turned(spans)))
