"""Turns what an event has changed on the railway into happenings. It looks only at what has changed."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import TrainState
from stellwerk.interlocking.locks import Hold
from stellwerk.model import news
from stellwerk.model.aspects import Main
from stellwerk.model.commands import Command, Drive, WithdrawTrain
from stellwerk.model.notes import Note
from stellwerk.model.rules import PROCEED, Cause, Value
from stellwerk.model.units import Metres

_CREEP: Metres = 15.0  # drawing forward by less than this belongs to the stop before it


class Sighting(NamedTuple):
    cause: Cause
    subject: str
    values: tuple[Value, ...]
    train: str | None


class _Holds(dict[str, Hold]):
    """Notes whose hold is written. Track with no sensor is entered with no note or command to show it."""

    def __init__(self, holds: dict[str, Hold]) -> None:
        super().__init__(holds)
        self.written: dict[str, None] = {}

    def __setitem__(self, train: str, hold: Hold) -> None:
        self.written[train] = None
        super().__setitem__(train, hold)


class Lookout:
    """What it finds when it is made is no news."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        plant.locks.holds = self._holds = _Holds(plant.locks.holds)
        self._under = {train: self._body(train) for train in self._holds}
        self._mains = {signal: aspect.main.value for signal, aspect in plant.signals.aspects.items()}
        self._lies = {points: lie.value for points, lie in plant.locks.lies.items()}
        self._moving: set[str] = set()
        self._last_stop: dict[str, tuple[object, ...]] = {}
        self._stopped_at: dict[str, Metres] = {}

    def look(self, notes: Iterable[Note], commands: Iterable[Command]) -> Iterator[Sighting]:
        stops = []
        for command in commands:
            if type(command) is Drive and command.train:
                if command.step:
                    self._moving.add(command.train)
                elif command.train in self._moving:
                    self._moving.remove(command.train)
                    stops.append(command.train)
            elif type(command) is WithdrawTrain:
                self._holds.written[command.train] = None
        if written := self._holds.written:
            self._holds.written = {}
            for name in written:
                yield from self._moved(name)
        for name in stops:
            if (train := self._plant.trains.get(name)) and self._is_new_stop(train):
                yield self._at_head(Cause.STOPS, name)
        for note in notes:
            if note.code is news.ASPECT:
                yield from self._signal(note)
            elif note.code is news.POINTS_LIE and note.element:
                if self._lies.get(note.element) != (lie := note.details["lie"]):
                    self._lies[note.element] = lie
                    yield Sighting(Cause.POINTS, note.element, (lie,), None)
            elif note.code is news.ARRIVED and note.train in self._holds:
                yield self._at_head(Cause.ARRIVES, note.train or "")

    def _body(self, train: str) -> dict[str, str]:
        """The elements under it, each with the port that it runs towards."""
        hold = self._holds.get(train)
        return {passage.element: passage.leave for passage in hold.body} if hold else {}

    def _at_head(self, cause: Cause, train: str) -> Sighting:
        head = self._holds[train].body[-1]
        return Sighting(cause, head.element, (head.leave,), train)

    def _moved(self, train: str) -> Iterator[Sighting]:
        before, after = self._under.pop(train, {}), self._body(train)
        if after:
            self._under[train] = after
        for cause, these, others in (Cause.ENTERS, after, before), (Cause.LEAVES, before, after):
            for element, towards in these.items():
                if element not in others:
                    yield Sighting(cause, element, (towards,), train)

    def _is_new_stop(self, train: TrainState) -> bool:
        """Not one that an alarm or the emergency stop has caused."""
        if train.step or train.held or not self._plant.running:
            return False
        name, position = train.name, train.odometer.position(self._plant.now)
        stop = (train.last_journey and train.last_journey.number, self._holds[name].body[-1])
        again = self._last_stop.get(name) == stop and position - self._stopped_at[name] < _CREEP
        self._last_stop[name], self._stopped_at[name] = stop, position
        return not again

    def _signal(self, note: Note) -> Iterator[Sighting]:
        signal, main = note.details["signal"], note.details["aspect"].partition(" + ")[0]
        before = self._mains.get(signal, Main.HP0)
        if main != before:
            self._mains[signal] = main
            yield Sighting(
                Cause.SIGNAL, signal, (main, PROCEED) if before == Main.HP0 else (main,), note.train
            )
