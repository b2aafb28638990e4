"""Throws points and waits for them, for routes and for the operator."""

from collections.abc import Mapping
from math import inf

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.model import alarms, news, refusals
from stellwerk.model.commands import DeclareLie, SetPoints
from stellwerk.model.notes import Note
from stellwerk.model.track import Lie


class Pointsman:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._locks = plant.locks
        self._unconfirmed: dict[str, SetPoints] = {}

    def throw(self, lies: Mapping[str, Lie], *, forced: bool = False) -> None:
        for points, lie in lies.items():
            self.throw_once_running(points, lie, forced=forced)
        self._send(list(lies))

    def throw_once_running(self, points: str, lie: Lie, *, forced: bool = False) -> None:
        self._locks.lies[points] = lie
        self._locks.moving.add(points)
        self._plant.agenda.set(inf, self._arrived, points)
        self._unconfirmed[points] = SetPoints(points, lie, forced)

    def repeat_unconfirmed(self) -> None:
        """Commands are dropped with the link, and by the guard at an emergency stop."""
        self._send(list(self._unconfirmed))

    def report_lie(self, points: str, lie: Lie) -> Note | None:
        if known := self._locks.lies.get(points):
            return refusals.LIE_KNOWN(None, points, lie=known.value)
        self._locks.lies[points] = lie
        self._plant.send(DeclareLie(points, lie))
        self._arrived(points)
        return None

    def _send(self, names: list[str]) -> None:
        """A pulse moves a relay's partner too, so one whose lie is unknown is given a lie with it."""
        plant = self._plant
        for points in names:  # grows
            partner = plant.layout.partners.get(points)
            if partner and partner not in self._locks.lies and not plant.checks.partner(None, points):
                self.throw_once_running(partner, Lie.STRAIGHT)
                names.append(partner)
            plant.send(self._unconfirmed[points])

    def throw_for_operator(self, points: str, lie: Lie) -> Note | None:
        if self._locks.lies.get(points) is lie:
            return None
        if obstacle := self._plant.interlocking.operator_obstacle(points, lie):
            return obstacle
        self.throw({points: lie})
        return None

    def clamp(self, points: str, on: bool) -> Note | None:
        lie = self._locks.lies.get(points)
        if not on:
            self._locks.clamped.discard(points)
            self._plant.tell(news.POINTS_UNCLAMPED(None, points))
            self._plant.track_freed()
        elif lie is None:
            return refusals.LIE_UNKNOWN(None, points)
        else:
            self._locks.clamped.add(points)
            self._plant.tell(news.POINTS_CLAMPED(None, points, lie=lie.value))
        return None

    def read(self, points: str, lie: Lie) -> None:
        """The command is on the track, so the blades now take their throw time."""
        plant, locks = self._plant, self._locks
        if locks.lies.get(points) is not lie:
            if self._needing(points) or points in locks.clamped:
                plant.alarm(alarms.POINTS_THROWN(None, points))
                for name in list(locks.trains_on([points])):
                    plant.alarm(alarms.NOT_FOUND(name, points), plant.trains[name], Presence.DOUBTED)
                plant.stop_everything()
            locks.lies[points] = lie
            locks.moving.add(points)
        elif points not in self._unconfirmed:
            return
        self._unconfirmed.pop(points, None)
        plant.agenda.set(plant.now + plant.layout.track.junctions[points].throw_time, self._arrived, points)

    def failed(self, points: str) -> None:
        self.forget(points)
        note = alarms.POINTS_FAILED(None, points)
        self._plant.alarm(note)
        for train in self._needing(points):
            self._plant.alarm(note, train)

    def forget(self, points: str) -> None:
        """Their lie is unknown again, so the next route throws them."""
        self._unconfirmed.pop(points, None)
        self._locks.lies.pop(points, None)
        self._locks.moving.discard(points)
        self._locks.clamped.discard(points)
        self._plant.agenda.set(inf, self._arrived, points)

    def _arrived(self, points: str) -> None:
        self._locks.moving.discard(points)
        self._plant.tell(news.POINTS_LIE(None, points, lie=self._locks.lies[points].value))
        for train in self._needing(points):
            self._plant.wake(train)
        self._plant.track_freed()

    def _needing(self, points: str) -> list[TrainState]:
        locks = self._locks
        names = [*locks.paths.get(points, ()), *locks.flanks.get(points, ()), *locks.overlaps.get(points, ())]
        return [self._plant.trains[name] for name in names]
