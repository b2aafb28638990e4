"""Follows each train's tail: releases track behind it, and notices what it leaves there."""

from math import inf

from stellwerk.dispatch.checkpoints import Checkpoint, checkpoints, forget_passed, outposts
from stellwerk.dispatch.handover import Handover
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.model import alarms, news
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres

TOTAL_DELAY = 0.5  # s from the last axle to a counter's total
_EXACT = 1e-6
_TAIL_CLEAR = 0.02  # m beyond a joint
_RUNNING_CLEAR = 1.5  # m more behind an axle counter, as the train may lag behind its steps
_NEARLY_CLEAR = 1.0  # m; further back, it may be that the last wagons draw no current
_SUSPECT_JUMP = 8.0  # m


class Tails:
    def __init__(self, plant: Plant, handover: Handover | None) -> None:
        self._handover = handover
        self._plant = plant
        self._vacancy = plant.vacancy

    def left(self, train: TrainState, sensor: str) -> None:
        """A detector has read free for the hold time. If the tail left it, that is a second opinion."""
        hold, reading = self._plant.hold(train), train.freed_at.pop(sensor, None)
        under = [n for n, p in enumerate(hold.body) if self._vacancy.detector(p.element) == sensor]
        if self._handover and self._handover.fell_for_another(train, sensor):
            reading = None
        if reading and sensor in train.flickered:
            reading = reading._replace(moment=None)
        train.flickered.discard(sensor)
        if under and under[-1] < hold.head and train.presence is Presence.PRESENT:
            clear = self._plant.boundary(train, under[-1] + 1) + train.train.length
            if reading and under[-1] + 1 == hold.head and train.odometer.belies_last_edge(reading, clear):
                self._ghost_ahead(train)
                return
            if reading:
                train.odometer.confirm(self._plant.now, reading, clear, by_detector=True)
                self._plant.retune(train)
            self.has_passed(train, clear)

    def has_passed(self, train: TrainState, clear: Metres) -> None:
        """A sensor puts the head beyond ``clear``. That is believed as far as the speeds are in doubt."""
        now, odometer = self._plant.now, train.odometer
        if 0 < clear + 2 * _TAIL_CLEAR - odometer.position(now) <= odometer.margin(now) + _NEARLY_CLEAR:
            odometer.move_to(now, clear + 2 * _TAIL_CLEAR)

    def count_behind(self, train: TrainState) -> Checkpoint | None:
        """The first sensor that has not counted the whole train, although the tail is reckoned past it."""
        position = train.odometer.position(self._plant.now)
        return next((p for p in checkpoints(self._plant, train) if p.open and position > p.clear_at), None)

    def give_up_on(self, point: Checkpoint) -> None:
        """The rest of the count is overdue."""
        if point.unsure:
            point.train.tallies[point.sensor.name] = point.expected
        else:
            self.miscounted(point, point.counted)

    def miscounted(self, point: Checkpoint, counted: int) -> None:
        """The train is no longer what the box takes it for, so every later count would be wrong too."""
        plant, train, sensor = self._plant, point.train, point.sensor
        path = plant.hold(train).path
        if not counted:
            note = alarms.OVERDUE(train.name, path[point.beyond].element, sensor=sensor.name)
            plant.alarm(note, train, Presence.DOUBTED)
            return
        behind = [passage.element for passage in path[: max(point.beyond, plant.hold(train).head)]]
        self._vacancy.suspect_on(behind)
        note = alarms.COUNT_MISMATCH(
            train.name,
            path[point.beyond - 1].element,
            sensor=sensor.name,
            counted=counted if sensor.totals else counted / 2,
            expected=train.train.count(sensor.counts),
            what=sensor.counts,
            behind=behind,
        )
        plant.alarm(note, train, Presence.DOUBTED)
        plant.stop_everything()

    def sensor_behind(self, train: TrainState) -> str | None:
        """The detector that keeps track locked although the tail is reckoned to have left it."""
        hold = self._plant.hold(train)
        tail = train.odometer.position(self._plant.now) - train.train.length
        left = hold.head > 0 and tail >= train.origin + hold.path[0].length + _TAIL_CLEAR
        watched = (
            left and self._plant.interlocking.rear_is_watched(train.name) and not self._awaits_count(train)
        )
        return self._vacancy.detector(hold.path[0].element) if watched else None

    def left_behind(self, train: TrainState, sensor: str) -> None:
        """Track stays occupied behind the tail."""
        plant, hold = self._plant, self._plant.hold(train)
        if self._handover and self._handover.take_over(train, sensor):
            return
        if train.correction > _SUSPECT_JUMP:
            self._ghost_ahead(train)
        else:
            self._vacancy.unidentified.add(sensor)
            plant.alarm(alarms.LOST_WAGON(train.name, hold.path[0].element, sensor=sensor))

    def _ghost_ahead(self, train: TrainState) -> None:
        """The last sensor came early and the tail's is late: what fired the last was not this train."""
        plant = self._plant
        element = plant.hold(train).body[-1].element
        note = alarms.GHOST(train.name, element, sensor=self._vacancy.detector(element))
        plant.alarm(note, train, Presence.DOUBTED)
        plant.stop_everything()

    def watch_counts(self, train: TrainState) -> Metres:
        """Gives up on counts that are overdue. Gives the reading at which the next one will be."""
        plant, odometer, marks = self._plant, train.odometer, [inf]
        for point in (*checkpoints(plant, train), *outposts(plant, train)):
            if (
                not point.open
                or point.beyond > plant.hold(train).head
                or train.presence is not Presence.PRESENT
            ):
                continue
            if point.sensor.totals:
                mark = (
                    odometer.latest(self._plant.now, point.clear_at)
                    + odometer.speed * TOTAL_DELAY
                    + odometer.slack
                )
            else:
                mark = self._overdue_at(train, point.clear_at)
            if odometer.position(plant.now) + _EXACT < mark:
                marks.append(mark)
            else:
                self.give_up_on(point)
        return min(marks)

    def _overdue_at(self, train: TrainState, clear: Metres) -> Metres:
        """Allows for a slow loco, and for a detector that takes a second to let go."""
        odometer = train.odometer
        slow = max(0.3 * train.train.length + 15.0, odometer.allowance(self._plant.now) + 5.0)
        return clear + slow + odometer.speed * 1.0 + odometer.slack

    def _voucher(self, train: TrainState) -> list[Checkpoint]:
        """The sensors whose full count shows that nothing is left on the rearmost element."""
        path = self._plant.hold(train).path
        found: list[Checkpoint] = []
        leaves = train.journey and train.journey.runs_on
        last = (point._replace(beyond=len(path)) for point in outposts(self._plant, train) if leaves)
        for point in (*checkpoints(self._plant, train), *last):
            detected = (self._vacancy.detector(passage.element) for passage in path[: point.beyond])
            if point.beyond > 1 and any(detected):
                break
            if any(not other.unsure and other.beyond < point.beyond for other in found):
                break
            found.append(point)
        return found

    def _awaits_count(self, train: TrainState) -> bool:
        return any(point.open for point in self._voucher(train))

    def make_way(self, leader: TrainState, follower: TrainState) -> None:
        """What the follower's head has run through, the leader's tail has left."""
        plant = self._plant
        passed = plant.hold(follower).body[:-1]
        while (hold := plant.hold(leader)).head > 0 and hold.path[0] in passed:
            plant.locks.drop_rear(leader.name)
            self.released(leader, hold.path[0])
            plant.wake(leader)

    def release_rear(self, train: TrainState) -> bool:
        """Frees the rearmost element, if its detector allows."""
        rear = self._plant.hold(train).path[0]
        if allowed := self._plant.interlocking.release_rear(train.name):
            self.released(train, rear)
        return allowed

    def released(self, train: TrainState, rear: Passage) -> None:
        plant = self._plant
        train.origin += rear.length
        forget_passed(plant, train)
        plant.tell(news.RELEASED(train.name, rear.element))
        plant.mark_leftovers([rear])
        plant.track_freed()
        if self._handover:
            self._handover.forget(train, rear)

    def release(self, train: TrainState) -> Metres:
        """Frees what the tail has left. Gives the reading at which to look again."""
        plant, odometer, length = self._plant, train.odometer, train.train.length
        position = odometer.position(plant.now) + _EXACT
        while (hold := plant.hold(train)).head > 0:
            rear = hold.path[0]
            clear = train.origin + rear.length + length
            vouchers = self._voucher(train) if plant.layout.counters else ()
            if any(point.open for point in vouchers):
                break
            if vouchers:
                mark = max(clear + _TAIL_CLEAR, train.overhangs_until + _RUNNING_CLEAR * bool(odometer.speed))
            elif plant.interlocking.rear_is_watched(train.name):
                mark = clear + _TAIL_CLEAR
            elif plant.convoy and plant.convoy.shares(train, rear.element):
                mark = clear + plant.convoy.doubt(train) + odometer.trail + _NEARLY_CLEAR
            elif odometer.speed:
                usual = 0.1 * abs(clear - odometer.fixed_at) + 5.0
                mark = clear + max(usual, odometer.allowance(plant.now)) + odometer.slack
            else:
                mark = clear + max(_TAIL_CLEAR, odometer.margin(plant.now) / 2 - 2.0)
            if position < mark:
                return mark
            if self.release_rear(train):
                continue
            sensor = self._vacancy.detector(rear.element)
            if sensor is None or not self._vacancy.reads_occupied(sensor):
                break  # its hold time is running
            mark = self._overdue_at(train, clear)
            if position < mark:
                return mark
            self.left_behind(train, sensor)
            if train.presence is not Presence.PRESENT:
                break
        return inf
