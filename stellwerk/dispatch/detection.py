"""Explains every detector reading by a train, or raises the alarm."""

from collections.abc import Iterable

from stellwerk.dispatch.checkpoints import checkpoints
from stellwerk.dispatch.counting import Counting
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.dispatch.strays import blame_points
from stellwerk.dispatch.tracking import Tracker
from stellwerk.model import alarms, news
from stellwerk.model.units import Seconds

_NAMED = 6


class Detection:
    def __init__(self, plant: Plant, tracker: Tracker, pointsman: Pointsman, counting: Counting) -> None:
        self._plant = plant
        self._vacancy = plant.vacancy
        self._sensors = plant.layout.sensors
        self._tracker = tracker
        self._pointsman = pointsman
        self._counting = counting

    def read(self, readings: Iterable[tuple[str, bool]], within: Seconds, ago: Seconds) -> None:
        plant = self._plant
        arrivals = []
        for sensor, occupied in readings:
            if sensor not in self._sensors:
                continue  # the guard stops everything
            if self._sensors[sensor].at:
                self._counting.read(self._sensors[sensor], occupied, within, ago)
                continue
            if sensor in self._vacancy.unread:
                plant.track_freed()
            if self._vacancy.read(plant.now, sensor, occupied):
                arrivals.append(sensor)
            elif not occupied:
                plant.agenda.set(plant.now + plant.layout.settings.hold_time, self._settle, sensor)
            for train in self.holders(sensor):
                if occupied and train.freed_at.pop(sensor, None) is not None:
                    train.flickered.add(sensor)
                elif not occupied and not within:
                    train.freed_at[sensor] = train.odometer.reading(plant.now, ago)
                plant.wake(train)
        # Edges in one report are taken in the order that the train runs.
        for sensor in sorted(arrivals, key=self._distance_ahead) if len(arrivals) > 1 else arrivals:
            self._occupied(sensor, within, ago)

    def lost(self, names: Iterable[str]) -> None:
        """Their track is unknown, and the trains that are under way on it stop."""
        plant, vacancy = self._plant, self._vacancy
        fresh = sorted(name for name in names if name in self._sensors and name not in vacancy.unread)
        if not fresh:
            return
        vacancy.unread.update(fresh)
        shown = ", ".join(fresh[:_NAMED]) + (f" and {len(fresh) - _NAMED} more" if fresh[_NAMED:] else "")
        note = alarms.SENSORS_LOST(None, self._sensors[fresh[0]].element, names=shown, sensors=fresh)
        plant.alarm(note)
        for train in plant.trains.values():
            hold = plant.hold(train)
            if train.journey and any(vacancy.is_blind(p.element) for p in (*hold.path, *hold.overlap)):
                for point in checkpoints(plant, train):
                    if point.sensor.name in fresh:
                        self._counting.lose_count(point)
                self._tracker.enter_as_reckoned(train)
                plant.alarm(note, train)

    def holders(self, sensor: str) -> list[TrainState]:
        paths = self._plant.locks.paths
        names = dict.fromkeys(
            name for element in self._sensors[sensor].covers for name in paths.get(element, ())
        )
        return [self._plant.trains[name] for name in names]

    def is_explained(self, sensor: str) -> bool:
        """A train stands there, or one whose place is in doubt may."""
        return any(self._plant.locks.trains_on(self._sensors[sensor].covers)) or any(
            train.presence is Presence.DOUBTED for train in self.holders(sensor)
        )

    def unexplained(self, sensor: str) -> None:
        plant = self._plant
        self._vacancy.unidentified.add(sensor)
        if not blame_points(plant, self._pointsman, self._sensors[sensor]):
            suspect = next((train.name for train in self.holders(sensor)), None)
            plant.alarm(alarms.GHOST(suspect, self._sensors[sensor].element, sensor=sensor))
        plant.stop_everything()

    def _index_ahead(self, train: TrainState, sensor: str) -> int | None:
        return self._plant.hold(train).first_ahead(self._sensors[sensor].covers)

    def _distance_ahead(self, sensor: str) -> int:
        return max((self._index_ahead(train, sensor) or 0 for train in self.holders(sensor)), default=0)

    def _occupied(self, sensor: str, within: Seconds, ago: Seconds) -> None:
        holders = self.holders(sensor)
        if self._tracker.handover:
            holders = self._tracker.handover.first_in_line(holders, sensor)
        for train in holders:
            index = self._index_ahead(train, sensor)
            present = train.presence is Presence.PRESENT
            if index and present and self._tracker.seen_at(train, index, within, ago):
                return
            if train.presence is Presence.AWAITED and self._stands_on(train, sensor):
                train.presence = Presence.PRESENT
                self._plant.track_freed()
        if not self.is_explained(sensor):
            self.unexplained(sensor)

    def _stands_on(self, train: TrainState, sensor: str) -> bool:
        return train.name in self._plant.locks.trains_on(self._sensors[sensor].covers)

    def _settle(self, sensor: str) -> None:
        plant = self._plant
        unidentified = sensor in self._vacancy.unidentified
        if not self._vacancy.settle(plant.now, sensor):
            return
        if unidentified:
            plant.tell(news.VACATED(None, self._sensors[sensor].covers[0]))
        if self._tracker.handover:
            self._tracker.handover.take_back(self.holders(sensor), sensor)
        for train in self.holders(sensor):
            if self._tracker.handover:
                self._tracker.handover.draw_on(train, sensor)
            hold = plant.hold(train)
            self._tracker.tails.left(train, sensor)
            if train.presence is Presence.PRESENT and self._vacancy.detector(hold.body[-1].element) == sensor:
                self._vanished(train, sensor)
            plant.wake(train)
        plant.track_freed()

    def _has_left(self, train: TrainState) -> bool:
        """It can have run right through its border block. If so, frees the track behind."""
        plant, odometer = self._plant, train.odometer
        gone = plant.boundary(train, len(plant.hold(train).path)) + train.train.length
        if not plant.hold(train).ahead and odometer.position(plant.now) >= odometer.earliest(plant.now, gone):
            while self._tracker.tails.release_rear(train):
                pass
            return plant.hold(train).head == 0
        return False

    def _vanished(self, train: TrainState, sensor: str) -> None:
        """The detector under the head reads free."""
        plant, hold = self._plant, self._plant.hold(train)
        if hold.head < hold.cleared:
            boundary = self._plant.boundary(train, hold.head + 1)
            position = train.odometer.position(plant.now)
            ahead = self._vacancy.detector(hold.ahead[0].element)
            if ahead is None and not self._tracker.gives_edge(train, hold.head + 1):
                if position >= train.odometer.earliest(self._plant.now, boundary):
                    self._tracker.enter(train, hold.head + 1)
                    return
            elif position > boundary and train.odometer.speed:
                self._tracker.overdue(train)
                return
        elif train.journey and train.journey.runs_on and self._has_left(train):
            return
        note = alarms.VANISHED(train.name, hold.body[-1].element, sensor=sensor)
        moved = plant.now - train.odometer.stood_since < 2 * plant.layout.settings.hold_time
        plant.alarm(note, train, Presence.DOUBTED if train.odometer.speed or moved else Presence.AWAITED)
