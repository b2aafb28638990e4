"""The box and the twin on a virtual clock that a timer keeps in step with real time, or ahead of it.

Every event happens at its exact virtual time, however late the timer rings. So neither the speed nor a busy
computer shows in what the box measures: a computer that cannot keep up makes the railway slower as a whole.
"""

import asyncio
from math import inf
from pathlib import Path
from time import monotonic

from stellwerk.box.signalbox import Outcome
from stellwerk.box.view import View
from stellwerk.devices.contract import Status
from stellwerk.devices.pump import SETTLE_TIME
from stellwerk.devices.timer import Timer
from stellwerk.model.events import Tick
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.requests import Request, Shutdown
from stellwerk.model.scenario import Disturbance
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Device
from stellwerk.runtime.clock import BEAT, Pace
from stellwerk.runtime.live import LoopRailway
from stellwerk.runtime.simulation import Simulation
from stellwerk.runtime.storage import Storage
from stellwerk.twin import wire_for_twin

_SLICE: Seconds = 0.03  # of real time at a stretch, so that the mouse gets its turn
_REST: Seconds = 0.005


class PacedRailway(LoopRailway):
    def __init__(
        self,
        layout: Layout,
        *,
        seed: int = 0,
        disturbance: Disturbance = "none",
        state: Path | None = None,
        journal: Path | None = None,
    ) -> None:
        layout = wire_for_twin(layout)
        super().__init__(layout, Storage(layout, state, journal))
        self.pace = Pace()
        self._now: Seconds = 0.0
        self._wake: Seconds = inf
        self._next_attendance: Seconds = 0.0
        self._twin = self._simulate(seed, disturbance)
        self._simulation = Simulation(layout, self._twin, layout.hardware.names)
        self._timer = Timer(monotonic, self._keep_up)
        self._feed(self._storage.start)

    @property
    def statuses(self) -> dict[Device, Status]:
        return {name: session.status for name, session in self._simulation.sessions.items()}

    def listen(self, everywhere: bool) -> None:
        for session in self._simulation.sessions.values():
            session.listen(self._now, everywhere)
        self._twin_touched()

    async def start(self) -> None:
        self._started = True
        self.pace.start()
        self._simulation.start(self._now)
        self._twin_touched()
        await asyncio.sleep(0)

    async def close(self) -> None:
        if self._closed:
            return
        try:
            if self._started:
                self.request(Shutdown())
        finally:
            self._closed = True
            self._timer.cancel()
            try:
                if self._started:
                    self._wake = inf
                    self._run(self._now + SETTLE_TIME, inf)  # the stop reaches the locos
            finally:
                self._storage.close(self.box.stored())

    def now(self) -> Seconds:
        return self._now

    def view(self) -> View:
        return self._viewer.view(self._present())

    def request(self, request: Request) -> list[Note]:
        self._now = self._present()
        notes = super().request(request)
        self._twin_touched()
        return notes

    def _present(self) -> Seconds:
        """As far as the clock can go on with nothing happening."""
        return self._now if self._closed else max(self._now, min(self.pace.target(), self._due()))

    def _due(self) -> Seconds:
        twin_due = self._twin.next_wake()
        return min(inf if twin_due is None else twin_due, self._simulation.next_wake(), self._wake)

    def _keep_up(self) -> None:
        try:
            self._run(self.pace.target(), monotonic() + _SLICE)
            if monotonic() >= self._next_attendance:
                self._next_attendance = monotonic() + BEAT
                self._feed_all(self._storage.attend(self._now, self.box.stored))
                self._exchange()
        finally:
            self.pace.reached(self._now)
            self._set_timer()

    def _run(self, end: Seconds, give_way_at: Seconds) -> None:
        while (due := self._due()) <= end:
            now = self._now = max(self._now, due)
            twin_due = self._twin.next_wake()
            # The railway first: a sensor edge and a step that fall together are seen in that order.
            if twin_due is not None and twin_due <= now:
                self._twin.advance(now)
            elif self._wake <= now:
                self._feed(Tick(time=now))
            else:
                self._simulation.wake(now)
            self._exchange()
            if monotonic() > give_way_at:
                return
        self._now = max(self._now, end)
        self._twin.advance(self._now)

    def _exchange(self) -> None:
        self._simulation.exchange(self._now, self._take)
        if self.instructor:
            self.instructor.report_findings()

    def _set_timer(self) -> None:
        if not self._closed:
            self._timer.by(monotonic() + min(BEAT, max(_REST, self.pace.until(self._due()))))

    def _twin_touched(self) -> None:
        if self._started and not self._closed:
            self._exchange()
            self._set_timer()

    def _carry_out(self, outcome: Outcome) -> None:
        self._wake = outcome.wake
        self._storage.notice(outcome)
        self._simulation.send(self._now, outcome.commands)
