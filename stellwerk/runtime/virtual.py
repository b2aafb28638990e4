"""The box and the twin on a virtual clock. They exchange the same bytes as real devices do, in memory."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stellwerk.box.signalbox import Outcome
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.requests import Request
from stellwerk.model.scenario import Disturbance
from stellwerk.model.units import Seconds
from stellwerk.runtime.railway import Railway
from stellwerk.runtime.simulation import Simulation, VirtualClock
from stellwerk.runtime.storage import Storage
from stellwerk.twin import wire_for_twin

_NEW_OBJECTS = 20_000  # between two collections


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A run leaves little garbage, and each search for it takes the longer the larger the railway is."""
    usual = gc.get_threshold()
    if raised := 0 < usual[0] < _NEW_OBJECTS:
        gc.set_threshold(_NEW_OBJECTS)
    try:
        yield
    finally:
        if raised:
            gc.set_threshold(*usual)


class VirtualRailway(Railway):
    """Time passes only in ``run_until``. The same layout, seed and requests give the same run."""

    def __init__(
        self,
        layout: Layout,
        *,
        seed: int = 0,
        disturbance: Disturbance = "none",
        scramble: bool = False,
        state: Path | None = None,
        journal: Path | None = None,
    ) -> None:
        layout = wire_for_twin(layout)
        super().__init__(layout, Storage(layout, state, journal, patient=True))
        self.twin = self._simulate(seed, disturbance, scramble=scramble)
        self.simulation = Simulation(layout, self.twin, layout.hardware.names)
        self._clock = VirtualClock(self.simulation, self._feed, self._twin_touched)

    def start(self) -> None:
        self._feed(self._storage.start)
        self.simulation.start(self._clock.now)
        self._twin_touched()

    def flush(self) -> None:
        """Waits for the disk, so that a failure to write is not missed."""
        self._storage.flush(self.box.stored())
        self.run_until(self._clock.now)

    def close(self) -> None:
        self._storage.close(self.box.stored())

    def now(self) -> Seconds:
        return self._clock.now

    def request(self, request: Request) -> list[Note]:
        notes = super().request(request)
        self._twin_touched()
        return notes

    def run_until(self, end: Seconds) -> None:
        with _collecting_seldom():
            self._clock.run_until(end)
        for failure in self._storage.attend(self._clock.now, self.box.stored):
            self._feed(failure)

    def _twin_touched(self) -> None:
        self.simulation.exchange(self._clock.now, self._take)
        if self.instructor:
            self.instructor.report_findings()

    def _carry_out(self, outcome: Outcome) -> None:
        self._clock.wake = outcome.wake
        self._storage.notice(outcome)
        self.simulation.send(self._clock.now, outcome.commands)
