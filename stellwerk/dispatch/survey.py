"""Checks the trains against the feedback, after a time in which the detectors could not be believed."""

from math import inf

from stellwerk.dispatch.counting import Counting
from stellwerk.dispatch.detection import Detection
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.railcom import RailCom
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.dispatch.tracking import Tracker
from stellwerk.driving.course import OFF_THE_JOINT
from stellwerk.model import alarms
from stellwerk.model.commands import DeclareTrain
from stellwerk.model.units import Metres, Seconds

_UNNOTICED = 1.5  # s for which a link can be dead before that is known


class Survey:
    def __init__(
        self, plant: Plant, tracker: Tracker, detection: Detection, counting: Counting, railcom: RailCom
    ) -> None:
        self._plant = plant
        self._vacancy = plant.vacancy
        self._tracker = tracker
        self._detection = detection
        self._counting = counting
        self._railcom = railcom

    def check(self, in_touch_since: Seconds) -> None:
        plant = self._plant
        self._railcom.catch_up()
        for train in plant.trains.values():
            if train.presence is not Presence.DOUBTED:
                self._find(train, in_touch_since)
            train.lost_touch = None
            plant.wake(train)
        for sensor in sorted(self._vacancy.occupied - self._vacancy.unidentified):
            if not self._detection.is_explained(sensor):
                self._detection.unexplained(sensor)
        for sensor in sorted(self._vacancy.active):
            if not self._vacancy.suspect.intersection(self._vacancy.counted.watched[sensor]):
                self._counting.check_level(plant.layout.sensors[sensor])
        told = {name for alarm in plant.alarms.values() for name in alarm.note.details.get("sensors", ())}
        for sensor in sorted(self._vacancy.unread - told):
            plant.alarm(alarms.NO_READING(None, plant.layout.sensors[sensor].element, sensor=sensor))
        plant.track_freed()

    def _find(self, train: TrainState, in_touch_since: Seconds) -> None:
        plant = self._plant
        run = self._unwatched_run(train, in_touch_since)
        hidden = run and (self._on_counted_track(train) or self._behind_another(train, run))
        placed = not hidden and self._catch_up(train, run)
        sensors = filter(None, (self._vacancy.detector(span.passage.element) for span in plant.spans(train)))
        shown = [sensor in self._vacancy.occupied for sensor in sensors]
        element = plant.hold(train).body[-1].element
        if train.presence is Presence.UNCHECKED:
            if plant.convoy:
                plant.convoy.restored(train)
            # A train that moved when its place was stored may be partly or wholly further on.
            moved_on = train.may_be_on or not shown or not all(shown) or self._occupied_ahead(train)
            placed = not (train.odometer.slack and moved_on)
        if not placed:
            plant.alarm(alarms.NOT_FOUND(train.name, element), train, Presence.DOUBTED)
        elif any(shown) or not shown:
            train.presence = Presence.PRESENT
        elif train.presence is not Presence.AWAITED:
            plant.alarm(alarms.NOT_FOUND(train.name, element), train, Presence.AWAITED)

    def _on_counted_track(self, train: TrainState) -> bool:
        """There, no reading afterwards can say where it came to a stand."""
        return any(
            passage.element in self._vacancy.counted.watchers for passage in self._plant.hold(train).path
        )

    def _behind_another(self, train: TrainState, run: Metres) -> bool:
        """Nor can one where it may have got as far as the track of the train ahead."""
        plant = self._plant
        if not (plant.convoy and (leader := plant.convoy.leader(train))):
            return False
        return train.odometer.position(plant.now) + run + plant.convoy.reach(train) > leader.rear

    def _unwatched_run(self, train: TrainState, in_touch_since: Seconds) -> Metres:
        """How far a train can have run beyond its reckoning while the link was down."""
        if not (train.lost_touch and train.loco):
            return 0.0
        time, speed = train.lost_touch
        speed += train.loco.deceleration * _UNNOTICED  # the last steps down may never have arrived
        run = speed * max(0.0, in_touch_since - time) + train.loco.deceleration * _UNNOTICED**2 / 2
        train.odometer.slack += run + speed * _UNNOTICED
        return run

    def _catch_up(self, train: TrainState, run: Metres) -> bool:
        """Puts the head as far on as it can be, so that the train stops short rather than late.

        False if it may have left its route.
        """
        plant, odometer, tracker = self._plant, train.odometer, self._tracker
        hold = plant.hold(train)
        reach = odometer.position(plant.now) + run
        head = hold.head
        for index in range(hold.head + 1, len(hold.path)):
            if train.journey is None or reach < odometer.earliest(
                self._plant.now, self._plant.boundary(train, index)
            ):
                break
            sensor = self._vacancy.detector(hold.path[index].element)
            if sensor is None or self._shared(train, sensor, hold.path[index - 1].element):
                head = index if head == index - 1 and reach > self._plant.boundary(train, index) else head
            elif sensor in self._vacancy.occupied and sensor not in self._vacancy.unidentified:
                head = index
        if head == hold.head and not run:
            return True
        tracker.enter(train, head)
        end = self._plant.boundary(train, head + 1)
        furthest = min(max(reach, self._plant.boundary(train, head) + OFF_THE_JOINT), end - OFF_THE_JOINT)
        position = max(min(furthest, self._held_back_to(train)), furthest - odometer.slack)
        odometer.move_to(plant.now, position)
        odometer.lead += furthest - position
        plant.send(DeclareTrain(plant.placed(train), adrift=True))
        return head < len(hold.path) - 1 or reach < end or self._clear_ahead(train)

    def _shared(self, train: TrainState, sensor: str, behind: str) -> bool:
        """It reads occupied whether the head has reached it or not."""
        others = self._plant.locks.trains_on(self._plant.layout.sensors[sensor].covers)
        return sensor == self._vacancy.detector(behind) or any(other != train.name for other in others)

    def _held_back_to(self, train: TrainState) -> Metres:
        """The furthest that the head can be while the detectors behind it show its tail."""
        body = self._plant.hold(train).body
        for index, passage in enumerate(body[:-1]):
            sensor = self._vacancy.detector(passage.element)
            if sensor in self._vacancy.occupied and not self._shared(train, sensor, body[index + 1].element):
                return self._plant.boundary(train, index + 1) + train.train.length - OFF_THE_JOINT
        return inf

    def _clear_ahead(self, train: TrainState) -> bool:
        onward = self._plant.layout.track.after(self._plant.hold(train).body[-1])
        sensors = (self._vacancy.detector(passage.element) for passage in onward)
        return all(sensor and self._vacancy.is_free(sensor) for sensor in sensors)

    def _occupied_ahead(self, train: TrainState) -> bool:
        onward = self._plant.layout.track.after(self._plant.hold(train).body[-1])
        sensors = (self._vacancy.detector(passage.element) for passage in onward)
        return any(s in self._vacancy.occupied and not self._detection.is_explained(s) for s in sensors if s)
