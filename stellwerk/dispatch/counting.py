"""Explains every edge of a barrier and every total of an axle counter by a train, or raises the alarm."""

from stellwerk.dispatch.checkpoints import Checkpoint, checkpoints, outposts, passing
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.dispatch.strays import blame_points
from stellwerk.dispatch.tails import TOTAL_DELAY
from stellwerk.dispatch.tracking import SETTLE_TIME, Tracker
from stellwerk.model import alarms
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Metres, Seconds

_OVERHANG: Metres = 2.0  # from either end of a train to its outer axle
_OVERHANG_VARIES: Metres = 1.0
_TOTAL_WITHIN: Seconds = 1.5  # after a stop
_TOTAL_JITTER: Seconds = 0.1


class Counting:
    def __init__(self, plant: Plant, tracker: Tracker, pointsman: Pointsman) -> None:
        self._plant = plant
        self._vacancy = plant.vacancy
        self._tracker = tracker
        self._pointsman = pointsman

    def read(self, sensor: Sensor, active: bool, within: Seconds, ago: Seconds) -> None:
        plant, vacancy = self._plant, self._vacancy
        changed = active != (sensor.name in vacancy.active)
        (vacancy.active.add if active else vacancy.active.discard)(sensor.name)
        if sensor.name in vacancy.unread:  # a level, not an edge
            vacancy.unread.remove(sensor.name)
            plant.track_freed()
            if plant.running:
                self.check_level(sensor)
        elif changed and not self._crosses(sensor, 1):
            point = passing(plant, sensor)
            # What leaves a beam with no train about was lifted by hand, or raised the alarm when it came.
            if not self._edge(point, active, within, ago) if point else active:
                self._stray(sensor)

    def check_level(self, sensor: Sensor) -> None:
        if sensor.name in self._vacancy.active:
            point = passing(self._plant, sensor)
            if point is None or not (point.counted % 2 or self._excused(point)):
                self._stray(sensor)

    def total(self, sensor: Sensor, count: int) -> None:
        """A matching total is believed whenever it comes: a start/stop loco's speed is only roughly known."""
        plant, point = self._plant, passing(self._plant, sensor)
        if self._crosses(sensor, count) or (point and self._excused(point)):
            return
        if point is None or not point.open or not self._may_have_moved(point.train, _TOTAL_WITHIN):
            self._stray(sensor)
            return
        train, counted = point.train, point.counted + count
        if counted == point.expected:
            self._passed(point)
        elif counted < point.expected and self._stood_astride(point):
            train.tallies[sensor.name] = counted
            self._tracker.enter(train, max(point.beyond, plant.hold(train).head))
        else:
            self._tracker.tails.miscounted(point, counted)
        plant.wake(train)

    def edges_lost(self, sensor: Sensor) -> None:
        plant, point = self._plant, passing(self._plant, sensor)
        self._vacancy.unread.add(sensor.name)
        if point is None or not self.lose_count(point):
            self._vacancy.suspect_around(sensor.name)
        note = alarms.EDGES_LOST(point.train.name if point else None, sensor.element, sensor=sensor.name)
        plant.alarm(note)
        plant.stop_everything()

    def lose_count(self, point: Checkpoint) -> bool:
        """The sensor has missed a while. True if the train may have been passing it."""
        odometer = point.train.odometer
        near = (
            odometer.position(self._plant.now) >= odometer.earliest(self._plant.now, point.at) and point.open
        )
        if near and self._may_have_moved(point.train, _TOTAL_WITHIN):
            point.train.uncounted.add(point.sensor.name)
        return point.unsure

    def _crosses(self, sensor: Sensor, count: int) -> bool:
        """It is at the open end of a border block, and a train is leaving or coming there."""
        plant, way = self._plant, self._plant.layout.borders.get(sensor.element)
        if way is None or way.exit != sensor.at:
            return False
        for name, passage in plant.locks.paths.get(way.element, {}).items():
            train = plant.trains[name]
            crossing = (
                train.journey and train.journey.plan.leaves
                if passage == way
                else train.loco and train.loco.guest
            )
            if crossing and self._may_have_moved(train, _TOTAL_WITHIN):
                for point in outposts(plant, train):
                    if point.sensor is sensor:
                        train.tallies[sensor.name] = point.counted + count
                        plant.wake(train)
                return True
        return False

    def _edge(self, point: Checkpoint, active: bool, within: Seconds, ago: Seconds) -> bool:
        """False if the train cannot be the reason."""
        plant, train = self._plant, point.train
        if self._excused(point):
            return True
        if not (point.open and self._may_have_moved(train, SETTLE_TIME + within + ago)):
            return False
        if active == bool(point.counted % 2):
            return not active and not point.counted  # the end of what raised an alarm before it came
        axles = point.sensor.counts == "axles"
        inset = (_OVERHANG - _OVERHANG_VARIES / 2, _OVERHANG_VARIES) if axles else (0.0, 0.0)
        first = point.beyond > plant.hold(train).head
        if first and not self._tracker.seen_at(train, point.beyond, within, ago, inset):
            return False
        train.tallies[point.sensor.name] = point.counted + 1
        if not point.open:
            if not (within or axles):
                reading = train.odometer.reading(plant.now, ago)
                train.odometer.confirm(plant.now, reading, point.clear_at, by_detector=False)
                plant.retune(train)
            self._tracker.tails.has_passed(train, point.clear_at - 2 * _OVERHANG * axles)
            self._counted(point, 0.0)
        return True

    def _counted(self, point: Checkpoint, ago: Seconds) -> None:
        train = point.train
        if point.sensor.counts == "axles":
            left = max(0.0, _OVERHANG + _OVERHANG_VARIES / 2 - train.odometer.speed * ago)
            train.overhangs_until = train.odometer.position(self._plant.now) + left
        self._plant.wake(train)

    def _passed(self, point: Checkpoint) -> None:
        plant, train, odometer = self._plant, point.train, point.train.odometer
        earlier = (other for other in checkpoints(plant, train) if other.beyond < point.beyond)
        if silent := next((other for other in earlier if other.open and not other.unsure), None):
            self._tracker.tails.miscounted(silent, silent.counted)
            return
        train.tallies[point.sensor.name] = point.expected
        self._tracker.enter(train, max(point.beyond, plant.hold(train).head))
        if odometer.fixed_at < point.at:
            if odometer.speed:
                since, spread = odometer.speed * TOTAL_DELAY, odometer.speed * _TOTAL_JITTER
            else:
                since, spread = 0.0, train.top_speed * TOTAL_DELAY
            self._tracker.correct(train, point.clear_at - _OVERHANG + since, spread, point.beyond)
            train.blur += _OVERHANG
        self._tracker.tails.has_passed(train, point.clear_at - _OVERHANG / 2)
        self._counted(point, TOTAL_DELAY)

    def _excused(self, point: Checkpoint) -> bool:
        """The count is void already. A train that ran on during a lost link will be put to the operator."""
        return point.unsure or point.train.presence is Presence.DOUBTED or point.train.lost_touch is not None

    def _may_have_moved(self, train: TrainState, within: Seconds) -> bool:
        odometer = train.odometer
        return bool(odometer.speed) or self._plant.now - odometer.stood_since <= within + odometer.roll_out

    def _stood_astride(self, point: Checkpoint) -> bool:
        now, odometer = self._plant.now, point.train.odometer
        stopped = now - odometer.stood_since <= _TOTAL_WITHIN + odometer.roll_out
        return stopped and odometer.position(now) >= odometer.earliest(self._plant.now, point.at)

    def _stray(self, sensor: Sensor) -> None:
        plant = self._plant
        self._vacancy.suspect_around(sensor.name)
        if not blame_points(plant, self._pointsman, sensor):
            point = passing(plant, sensor)
            plant.alarm(
                alarms.STRAY_COUNT(point.train.name if point else None, sensor.element, sensor=sensor.name)
            )
        plant.stop_everything()
