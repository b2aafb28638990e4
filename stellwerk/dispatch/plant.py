"""What the parts of the core share: the time, the interlocking, the trains, and what is to go out."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from stellwerk.dispatch.agenda import Agenda
from stellwerk.dispatch.clock import LabClock
from stellwerk.dispatch.convoy import Convoy
from stellwerk.dispatch.frontier import Frontier
from stellwerk.dispatch.signals import SharedSignals, Signals
from stellwerk.dispatch.state import Frame, Presence, TrainState
from stellwerk.driving.calibration import Calibration
from stellwerk.driving.course import spans_between
from stellwerk.interlocking.interlocking import Interlocking
from stellwerk.interlocking.locks import Hold
from stellwerk.model import news
from stellwerk.model.commands import Command, DeclareEmpty, DeclareSpeeds, Drive, StopAll
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.stock import Loco, Placed, Span, turned
from stellwerk.model.track import Passage, Port
from stellwerk.model.units import Metres, Seconds


class Alarm(NamedTuple):
    number: int
    time: Seconds
    note: Note


class Plant:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.now: Seconds = 0.0
        self.agenda = Agenda()
        self.clock = LabClock()
        self.convoy = Convoy(self) if layout.settings.moving_block else None
        self.interlocking = Interlocking(layout, self.convoy)
        self.locks = self.interlocking.locks
        self.vacancy = self.interlocking.vacancy
        self.checks = self.interlocking.checks
        self.signals = Signals(layout, self.send, self.tell)
        if self.convoy:
            self.signals = SharedSignals(layout, self.send, self.tell, self.convoy.next_to_pass)
        self.trains: dict[str, TrainState] = {}
        self.calibrations: dict[str, Calibration] = {}  # by loco; none while learning is off
        self.alarms: dict[int, Alarm] = {}  # the open ones
        self.lent: set[str] = set()  # sensors vouched for by a substitute signal, for one train only
        self.lent_track: set[str] = set()  # the same for suspect counted elements
        self.held_signals: set[Port] = set()  # no further route is locked past them
        self.running = False  # trains may move
        self.stopped = False  # by an emergency stop, until the operator resumes
        self.commands: list[Command] = []
        self.notes: list[Note] = []
        # The dispatcher listens to these.
        self.wake: Callable[[TrainState], None] = lambda _: None  # something has changed for this train
        self.track_freed: Callable[[], None] = lambda: None  # a waiting order may now be possible
        self.frontier: Frontier | None = None
        self._alarms_raised = 0

    def send(self, command: Command) -> None:
        self.commands.append(command)

    def tell(self, note: Note) -> None:
        self.notes.append(note)

    def train_with(self, loco: Loco) -> TrainState | None:
        return next((train for train in self.trains.values() if train.loco is loco), None)

    def hold(self, train: TrainState) -> Hold:
        return self.locks.holds[train.name]

    def boundary(self, train: TrainState, index: int) -> Metres:
        """Where this passage of the train's path begins."""
        path = self.hold(train).path
        return train.origin + sum(path[n].length for n in range(index))

    def frame(self, train: TrainState) -> Frame:
        return Frame(self.hold(train).body, train.origin, train.odometer.position(self.now))

    def spans(self, train: TrainState) -> tuple[Span, ...]:
        """From tail to head."""
        body, origin, head = self.frame(train)
        return spans_between(body, origin, head - train.train.length, head)

    def placed(self, train: TrainState) -> Placed:
        spans = self.spans(train)
        return Placed(train.train, spans if train.forward else turned(spans))

    def mark_leftovers(self, passages: Iterable[Passage]) -> None:
        """Track that a train has given up, but that still reads occupied, shows an unidentified vehicle."""
        for passage in passages:
            if passage.element in self.lent_track:
                self.lent_track.remove(passage.element)
                self.vacancy.suspect.add(passage.element)
            sensor = self.layout.detector.get(passage.element)
            if sensor and not any(self.locks.trains_on(self.checks.section(passage.element))):
                if sensor in self.lent:
                    self.lent.remove(sensor)
                    self.vacancy.doubt(sensor)
                if sensor in self.vacancy.occupied:
                    self.vacancy.unidentified.add(sensor)

    def reset(self, elements: Iterable[str]) -> None:
        """The operator vouches that no stranger stands on this counted track."""
        cleared = tuple(sorted(elements))
        self.vacancy.suspect.difference_update(cleared)
        self.send(DeclareEmpty(cleared))

    def drive(self, train: TrainState, step: int, *, emergency: bool = False) -> None:
        if loco := train.loco:
            authority = train.authority if step else None
            self.send(
                Drive(loco.address, loco.steps, step, train.forward, train.train.name, authority, emergency)
            )
            train.asked = step
            if emergency:
                train.odometer.jolt(self.now)
            self.runs_at(train, step)

    def runs_at(self, train: TrainState, step: int) -> None:
        if train.loco and step != train.step:
            train.step = step
            train.odometer.set_step(self.now, step)
            self.retune(train)
            if journey := train.journey:
                distance = train.odometer.position(self.now) - journey.start.head
                journey.trace.append((distance, train.odometer.speed))
                journey.times.append(self.now)

    def retune(self, train: TrainState) -> None:
        """Gives the driver and the guard the speeds that have been learned, if they have changed."""
        speeds = train.odometer.speeds
        if train.loco and train.driver and speeds is not train.driver.table:
            train.driver.retune(speeds)
            self.send(DeclareSpeeds(train.loco.address, speeds, round(train.odometer.lag, 4)))

    def halt(self, train: TrainState) -> None:
        """Stops a train at once. It keeps its locks, and its signals drop."""
        if train.step or train.asked:
            self.drive(train, 0, emergency=True)
        train.driving = False
        if train.throttle:
            train.throttle = 0.0
        if journey := train.journey:
            journey.setting, journey.ceiling = True, None
            if journey.ticket is None or journey.stop_short is not None:
                journey.stop_short = train.odometer.position(self.now)
        self.interlocking.revoke(train.name)
        self.signals.show(train.name, {})
        self.wake(train)

    def stop_everything(self, *, broadcast: bool = True) -> None:
        """The emergency stop. Every speed is set to 0 too, since a station resumes them with its power."""
        if broadcast:
            self.commands.insert(0, StopAll())
        for train in self.trains.values():
            self.halt(train)
        for port in sorted(self.signals.substitutes):
            self.signals.drop(port)
        if not self.stopped:
            self.tell(news.STOPPED())
        self.running, self.stopped = False, True

    def alarm(self, note: Note, holds: TrainState | None = None, presence: Presence | None = None) -> None:
        """Raises an alarm, unless the same one is open. A train that it ``holds`` stands until it ends."""
        alarm = next((alarm for alarm in self.alarms.values() if alarm.note == note), None)
        if alarm is None:
            self._alarms_raised += 1
            alarm = self.alarms[self._alarms_raised] = Alarm(self._alarms_raised, self.now, note)
            self.tell(note)
        if holds:
            holds.alarms.add(alarm.number)
            if presence and holds.presence is not Presence.DOUBTED:
                holds.presence = presence
            self.halt(holds)
            if presence is Presence.DOUBTED:
                holds.odometer.disown_trip(self.now)
