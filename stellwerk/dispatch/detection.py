"""Explains every sensor reading by a train, or raises the alarm."""

from collections.abc import Iterable, Iterator

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.dispatch.tracking import Tracker
from stellwerk.model import alarms, news
from stellwerk.model.track import Passage
from stellwerk.model.units import Seconds


class Detection:
    def __init__(self, plant: Plant, tracker: Tracker, pointsman: Pointsman) -> None:
        self._plant = plant
        self._vacancy = plant.vacancy
        self._sensors = plant.layout.sensors
        self._tracker = tracker
        self._pointsman = pointsman

    def read(self, readings: Iterable[tuple[str, bool]], within: Seconds) -> None:
        plant = self._plant
        arrivals = []
        for sensor, occupied in readings:
            if sensor not in self._sensors:
                continue  # the guard stops everything
            if sensor in self._vacancy.unread:
                plant.track_freed()
            if self._vacancy.read(plant.now, sensor, occupied):
                arrivals.append(sensor)
            elif not occupied:
                plant.agenda.set(plant.now + plant.layout.settings.hold_time, self._settle, sensor)
            for train in self.holders(sensor):
                if not occupied and train.odometer.lead and not within:
                    train.freed_at[sensor] = train.odometer.position(plant.now)
                plant.wake(train)
        # Edges in one report are taken in the order that the train runs.
        for sensor in sorted(arrivals, key=self._distance_ahead) if len(arrivals) > 1 else arrivals:
            self._occupied(sensor, within)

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
        element = self._sensors[sensor].covers[0]
        if strayed := next(self._strayed(sensor), None):
            train, points = strayed
            note = alarms.OFF_ROUTE(train.name, points, reached=element, sensor=sensor)
            plant.alarm(note, train, Presence.DOUBTED)
            self._pointsman.forget(points)
        else:
            suspect = next((train.name for train in self.holders(sensor)), None)
            plant.alarm(alarms.GHOST(suspect, element, sensor=sensor))
        plant.stop_everything()

    def _index_ahead(self, train: TrainState, sensor: str) -> int | None:
        hold, covers = self._plant.hold(train), self._sensors[sensor].covers
        return next((n for n in range(hold.head + 1, len(hold.path)) if hold.path[n].element in covers), None)

    def _distance_ahead(self, sensor: str) -> int:
        return max((self._index_ahead(train, sensor) or 0 for train in self.holders(sensor)), default=0)

    def _occupied(self, sensor: str, within: Seconds) -> None:
        for train in self.holders(sensor):
            index = self._index_ahead(train, sensor)
            if index and train.presence is Presence.PRESENT and self._tracker.seen_at(train, index, within):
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
        for train in self.holders(sensor):
            hold = plant.hold(train)
            self._tracker.left(train, sensor)
            if train.presence is Presence.PRESENT and self._vacancy.detector(hold.body[-1].element) == sensor:
                self._vanished(train, sensor)
            plant.wake(train)
        plant.track_freed()

    def _vanished(self, train: TrainState, sensor: str) -> None:
        """The detector under the head reads free."""
        plant, hold = self._plant, self._plant.hold(train)
        if hold.head < hold.cleared:
            boundary = self._tracker.boundary(train, hold.head + 1)
            position = train.odometer.position(plant.now)
            if self._vacancy.detector(hold.ahead[0].element) is None:
                if position >= train.odometer.earliest(boundary):
                    self._tracker.enter(train, hold.head + 1)
                    return
            elif position > boundary and train.odometer.speed:
                self._tracker.overdue(train)
                return
        note = alarms.VANISHED(train.name, hold.body[-1].element, sensor=sensor)
        moved = plant.now - train.odometer.stood_since < 2 * plant.layout.settings.hold_time
        plant.alarm(note, train, Presence.DOUBTED if train.odometer.speed or moved else Presence.AWAITED)

    def _strayed(self, sensor: str) -> Iterator[tuple[TrainState, str]]:
        """Trains that would have come to this detector had points under them lain the other way."""
        plant, track = self._plant, self._plant.layout.track
        outwards = [p for element in self._sensors[sensor].covers for p in track.elements[element].passages()]
        seen = set(outwards)
        for passage in outwards:  # grows through track where a train would show no edge
            for back in track.after(passage):
                for name, held in plant.locks.paths.get(back.element, {}).items():
                    if _other_leg(held, back.reversed()) and self._may_be_on(
                        plant.trains[name], back.element
                    ):
                        yield plant.trains[name], back.element
                if back not in seen and back.element not in plant.layout.detector:
                    seen.add(back)
                    outwards.append(back)

    def _may_be_on(self, train: TrainState, element: str) -> bool:
        hold = self._plant.hold(train)
        near = hold.path[: hold.head + 2] if train.presence is Presence.PRESENT else hold.path
        return train.journey is not None and any(passage.element == element for passage in near)


def _other_leg(held: Passage, taken: Passage) -> bool:
    return held.enter == taken.enter and held.leave != taken.leave
