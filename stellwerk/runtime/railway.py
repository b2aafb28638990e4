"""A signal box with its journal and its listeners. A subclass brings the clock and the devices."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from stellwerk.box.signalbox import Outcome, SignalBox
from stellwerk.box.view import CalibrationView, Preview, View
from stellwerk.box.viewer import Viewer
from stellwerk.devices.stations import Stations
from stellwerk.journal.entries import record_of
from stellwerk.model.commands import Command
from stellwerk.model.events import Event, Started
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.records import Record
from stellwerk.model.requests import Move, Request
from stellwerk.model.scenario import Disturbance
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Device
from stellwerk.runtime.instructor import Instructor
from stellwerk.runtime.replay.camera import Camera
from stellwerk.runtime.replay.setup import Setup
from stellwerk.runtime.stops import StopGauge
from stellwerk.runtime.storage import Storage
from stellwerk.twin import Twin


class Railway(ABC):
    def __init__(self, layout: Layout, storage: Storage) -> None:
        self.layout = layout
        self.box = SignalBox(self._known_to_box())
        self.instructor: Instructor | None = None  # None on hardware
        self._storage = storage
        self._stations = Stations(self._known_to_box())
        self._viewer = Viewer(self.box)
        self._listeners: list[Callable[[list[Record]], None]] = []
        self._readers: list[Callable[[Note], None]] = []
        self._unrecorded: deque[tuple[Event, Outcome]] = deque()
        if storage.journal:
            blind = not self._known_to_box().sensors
            storage.camera = Camera(storage.journal, self._viewer.view, self.view if blind else None)

    @abstractmethod
    def now(self) -> Seconds:
        """From the start of the run."""

    @property
    def simulated(self) -> bool:
        """On a twin of its own, or on one that it shares with other boxes."""
        z21 = self.layout.hardware.z21
        return self.instructor is not None or bool(z21 and z21.twin_part)

    @property
    def fast(self) -> bool:
        """On a virtual clock, where no train waits for the computer."""
        return True

    @property
    def journal_path(self) -> Path | None:
        return self._storage.journal.path if self._storage.journal else None

    def request(self, request: Request) -> list[Note]:
        """What the box has to say to it at once."""
        return self._feed(replace(request, time=self.now())).notes

    def view(self) -> View:
        return self._viewer.view(self.now())

    def reach(self, train: str) -> Iterable[tuple[str, bool]]:
        """The blocks that a further move can end in, as they are found, and whether the way is free now."""
        return self._viewer.reach(train)

    def calibration(self, loco: str) -> CalibrationView | None:
        return self._viewer.calibration(loco)

    def preview(self, move: Move) -> Preview:
        return self._viewer.preview(move)

    def subscribe(self, listener: Callable[[list[Record]], None]) -> None:
        """The listener gets all that goes into the journal, after the commands have gone out."""
        self._listeners.append(listener)

    def on_note(self, reader: Callable[[Note], None]) -> None:
        """The reader gets the box's notes alone, which costs far less than records."""
        self._readers.append(reader)

    def _known_to_box(self) -> Layout:
        return self.layout

    def _simulate(self, seed: int, disturbance: Disturbance, *, scramble: bool = False) -> Twin:
        """Puts the twin in the place of the hardware. Its points begin straight, unless scrambled."""
        twin = Twin(self.layout, self._storage.start.trains, seed, scramble, disturbance)
        self.instructor = Instructor(twin, self.now, self._twin_touched, self._record)
        self.on_note(StopGauge(twin, self.layout.scale, self.now, self._record).read)
        return twin

    @abstractmethod
    def _twin_touched(self) -> None:
        """The instructor has changed the twin, which may now have something to send."""

    @abstractmethod
    def _carry_out(self, outcome: Outcome) -> None:
        """Sends the commands, and sees to it that the box is woken."""

    def _take(self, device: Device, events: list[Event]) -> None:
        for event in self._stations.merge(device, events):
            self._feed(event)

    def _feed(self, event: Event) -> Outcome:
        camera = self._storage.camera
        if camera and self.fast:
            camera.attend(event.time)
        outcome = self.box.handle(event)
        if camera:
            camera.notice(event, outcome)
        if self._storage.journal or self._listeners:
            self._unrecorded.append((event, outcome))
        try:
            self._carry_out(outcome)
        finally:
            self._record_turns()
        for note in outcome.notes:
            for reader in self._readers:
                reader(note)
        return outcome

    def _record_turns(self) -> None:
        """In the order in which the box took them, though sending a command may bring the next event."""
        while self._unrecorded:
            event, outcome = self._unrecorded.popleft()
            if type(event) is Started and self._storage.journal:
                setup = Setup.of(self._known_to_box(), twin=self.instructor is not None)
                self._storage.journal.describe(setup._asdict())
            items: tuple[Event | Note | Command, ...] = (event, *outcome.notes, *outcome.commands)
            self._record(record_of(event.time, item) for item in items)

    def _record(self, made: Iterable[Record]) -> None:
        records = list(made)
        if self._storage.journal:
            self._storage.journal.write(records)
        for listener in self._listeners:
            listener(records)
