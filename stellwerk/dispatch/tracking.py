"""Follows each train along its route: where the head must be seen next, and what the tail has left."""

from math import inf

from stellwerk.dispatch.checkpoints import Checkpoint, checkpoints, forget_passed
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.model import alarms, news
from stellwerk.model.units import Metres, Seconds

SETTLE_TIME = 0.5  # s after a stop in which a sensor may still report
TOTAL_DELAY = 0.5  # s from the last axle to a counter's total
_EXACT = 1e-6
_TAIL_CLEAR = 0.02  # m beyond a joint
_SLACK_BITE = 3.0  # m
_SUSPECT_JUMP = 8.0  # m


class Tracker:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._vacancy = plant.vacancy

    def review(self, train: TrainState) -> None:
        """Acts on the reckoned position, and sets the mark at which to look again."""
        train.mark = inf
        if self._vacancy.live and train.presence is Presence.PRESENT:
            mark = inf
            for look in (self._head, self._counts, self._tail):
                if train.presence is Presence.PRESENT:
                    mark = min(mark, look(train))
            train.mark = mark

    def boundary(self, train: TrainState, index: int) -> Metres:
        """Where this passage of the train's path begins."""
        path = self._plant.hold(train).path
        return train.origin + sum(path[n].length for n in range(index))

    def seen_at(
        self,
        train: TrainState,
        index: int,
        within: Seconds,
        ago: Seconds,
        inset: tuple[Metres, Metres] = (0.0, 0.0),
    ) -> bool:
        """A sensor ahead has fired. False if the train cannot be the reason.

        ``inset`` is how far behind the head it does so at the least, and how much more that may be.
        """
        plant, odometer = self._plant, train.odometer
        hold = plant.hold(train)
        boundary = self.boundary(train, index)
        still = not odometer.speed and plant.now - odometer.stood_since > SETTLE_TIME + within + ago
        if still or odometer.position(plant.now) < odometer.earliest(self._plant.now, boundary):
            return False
        skipped = next((n for n in range(hold.head + 1, index) if self.gives_edge(train, n)), None)
        if skipped is not None:
            if odometer.position(plant.now) < self.boundary(train, skipped):
                return False
            self.overdue(train)
            return True
        self.enter(train, index)
        head = boundary + inset[0] + odometer.speed * ago
        self.correct(train, head, inset[1] + odometer.speed * within, index)
        return True

    def correct(self, train: TrainState, head: Metres, spread: Metres, index: int) -> None:
        """By the sensor at the beginning of this passage."""
        plant = self._plant
        train.correction = train.odometer.fix(plant.now, head, spread)
        train.blur = spread
        plant.retune(train)
        train.freed_at.clear()
        element = plant.hold(train).path[index].element
        plant.tell(news.ENTERED(train.name, element, correction=round(train.correction, 2)))
        plant.wake(train)

    def left(self, train: TrainState, sensor: str) -> None:
        """A detector has read free for the hold time. If the tail left it, that is a second opinion."""
        hold, reading = self._plant.hold(train), train.freed_at.pop(sensor, None)
        under = [n for n, p in enumerate(hold.body) if self._vacancy.detector(p.element) == sensor]
        if reading and sensor in train.flickered:
            reading = reading._replace(moment=None)
        train.flickered.discard(sensor)
        if under and under[-1] < hold.head and train.presence is Presence.PRESENT:
            clear = self.boundary(train, under[-1] + 1) + train.train.length
            if reading:
                train.odometer.confirm(self._plant.now, reading, clear, by_detector=True)
                self._plant.retune(train)
            self.tail_has_passed(train, clear)

    def tail_has_passed(self, train: TrainState, clear: Metres) -> None:
        """A sensor puts the head beyond ``clear``. That is believed as far as the speeds are in doubt."""
        now, odometer = self._plant.now, train.odometer
        if 0 < clear + 2 * _TAIL_CLEAR - odometer.position(now) <= odometer.margin(now):
            odometer.move_to(now, clear + 2 * _TAIL_CLEAR)

    def gives_edge(self, train: TrainState, index: int) -> bool:
        """Whether entering this passage will show on a sensor at once."""
        return self._edge_sensor(train, index) is not None

    def _edge_sensor(self, train: TrainState, index: int) -> str | None:
        passage = self._plant.hold(train).path[index]
        sensor = self._vacancy.detector(passage.element)
        if sensor is not None and sensor not in self._vacancy.occupied:
            return sensor
        counters = self._plant.layout.counters.get(passage.entry, ())
        return next((s.name for s in counters if not s.totals and s.name not in train.uncounted), None)

    def enter(self, train: TrainState, index: int) -> None:
        hold = self._plant.hold(train)
        ticket = train.journey.ticket if train.journey else None
        for n in range(hold.head, index):
            self._plant.signals.passed(train.name, hold.path[n].exit)
            if ticket and ticket.via[:1] == (hold.path[n + 1].element,):
                ticket.via = ticket.via[1:]
        self._plant.interlocking.enter(train.name, index)

    def enter_as_reckoned(self, train: TrainState) -> None:
        """Counts as under the train whatever its head may have reached unseen."""
        position = train.odometer.position(self._plant.now)
        for index in range(self._plant.hold(train).head + 1, len(self._plant.hold(train).path)):
            if position > self.boundary(train, index) + _EXACT:
                self.enter(train, index)

    def misses_a_sensor(self, train: TrainState) -> bool:
        """It is reckoned to stand on track whose detector has not seen it."""
        hold, position = self._plant.hold(train), train.odometer.position(self._plant.now)
        ahead = range(hold.head + 1, len(hold.path))
        return any(self.gives_edge(train, n) and position > self.boundary(train, n) + 1.0 for n in ahead)

    def overdue(self, train: TrainState) -> None:
        hold = self._plant.hold(train)
        index = next(n for n in range(hold.head + 1, len(hold.path)) if self.gives_edge(train, n))
        element = hold.path[index].element
        note = alarms.OVERDUE(train.name, element, sensor=self._edge_sensor(train, index))
        self._plant.alarm(note, train, Presence.DOUBTED)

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
        return (
            self._vacancy.detector(hold.path[0].element) if left and not self._awaits_count(train) else None
        )

    def left_behind(self, train: TrainState, sensor: str) -> None:
        """Track stays occupied behind the tail."""
        plant, hold = self._plant, self._plant.hold(train)
        if train.correction > _SUSPECT_JUMP:
            # The last sensor came early and this one is late: what fired the last was not this train.
            element = hold.path[hold.head].element
            note = alarms.GHOST(train.name, element, sensor=self._vacancy.detector(element))
            plant.alarm(note, train, Presence.DOUBTED)
            plant.stop_everything()
        else:
            self._vacancy.unidentified.add(sensor)
            plant.alarm(alarms.LOST_WAGON(train.name, hold.path[0].element, sensor=sensor))

    def _head(self, train: TrainState) -> Metres:
        now, odometer = self._plant.now, train.odometer
        while (hold := self._plant.hold(train)).head < hold.cleared:
            position, boundary = odometer.position(now) + _EXACT, self.boundary(train, hold.head + 1)
            if not self.gives_edge(train, hold.head + 1):
                if position < boundary or not odometer.speed:
                    return boundary
                self.enter(train, hold.head + 1)
                continue
            mark = boundary + _SLACK_BITE if odometer.slack else odometer.latest(self._plant.now, boundary)
            if position < mark:
                return mark
            if not odometer.slack:
                self.overdue(train)
                break
            # The train is known to be reckoned too far on, and the silent sensor says that it still is.
            odometer.slack = max(0.0, odometer.slack - (position - boundary))
            odometer.move_to(now, boundary)
        return inf

    def _counts(self, train: TrainState) -> Metres:
        plant, odometer, marks = self._plant, train.odometer, [inf]
        for point in checkpoints(plant, train):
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
                mark = self._tail_overdue(train, point.clear_at)
            if odometer.position(plant.now) + _EXACT < mark:
                marks.append(mark)
            else:
                self.give_up_on(point)
        return min(marks)

    def _tail_overdue(self, train: TrainState, clear: Metres) -> Metres:
        """Allows for a slow loco, and for a detector that takes a second to let go."""
        odometer = train.odometer
        slow = max(0.3 * train.train.length + 15.0, odometer.allowance(self._plant.now) + 5.0)
        return clear + slow + odometer.speed * 1.0 + odometer.slack

    def _voucher(self, train: TrainState) -> list[Checkpoint]:
        """The sensors whose full count shows that nothing is left on the rearmost element."""
        path = self._plant.hold(train).path
        found: list[Checkpoint] = []
        for point in checkpoints(self._plant, train):
            detected = (self._vacancy.detector(passage.element) for passage in path[: point.beyond])
            if point.beyond > 1 and any(detected):
                break
            if any(not other.unsure and other.beyond < point.beyond for other in found):
                break
            found.append(point)
        return found

    def _awaits_count(self, train: TrainState) -> bool:
        return any(point.open for point in self._voucher(train))

    def _tail(self, train: TrainState) -> Metres:
        plant, odometer, length = self._plant, train.odometer, train.train.length
        position = odometer.position(plant.now) + _EXACT
        while (hold := plant.hold(train)).head > 0:
            rear = hold.path[0]
            clear = train.origin + rear.length + length
            vouchers = self._voucher(train) if plant.layout.counters else ()
            if any(point.open for point in vouchers):
                break
            if vouchers and odometer.speed:
                mark = max(clear + _TAIL_CLEAR, train.overhangs_until)
            elif vouchers or plant.interlocking.rear_is_watched(train.name):
                mark = clear + _TAIL_CLEAR
            elif odometer.speed:
                usual = 0.1 * abs(clear - odometer.fixed_at) + 5.0
                mark = clear + max(usual, odometer.allowance(plant.now)) + odometer.slack
            else:
                mark = clear + max(_TAIL_CLEAR, odometer.margin(plant.now) / 2 - 2.0)
            if position < mark:
                return mark
            if plant.interlocking.release_rear(train.name):
                train.origin += rear.length
                forget_passed(plant, train)
                plant.tell(news.RELEASED(train.name, rear.element))
                plant.mark_leftovers([rear])
                plant.track_freed()
                continue
            sensor = self._vacancy.detector(rear.element)
            if sensor is None or not self._vacancy.reads_occupied(sensor):
                break  # its hold time is running
            mark = self._tail_overdue(train, clear)
            if position < mark:
                return mark
            self.left_behind(train, sensor)
            if train.presence is not Presence.PRESENT:
                break
        return inf
