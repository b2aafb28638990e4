"""The desk's twin: a live railway that can also run faster than real time.

At × 1 nothing differs from ``LiveRailway``, so the z21 is reached over loopback UDP. To run fast, the same
sessions are joined to the twin in memory, on a virtual clock that a timer keeps ahead of real time. There
every event happens at its exact time, however late the timer rings. So the speed does not show in what the
box measures: a computer that cannot keep up makes the railway slower as a whole.
"""

from math import inf
from pathlib import Path
from time import monotonic

from stellwerk.box.signalbox import Outcome
from stellwerk.box.view import View
from stellwerk.devices.timer import Timer
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.requests import Request
from stellwerk.model.scenario import Disturbance
from stellwerk.model.units import Seconds
from stellwerk.runtime.clock import BEAT, Pace
from stellwerk.runtime.live import LiveRailway
from stellwerk.runtime.rigs import TwinRig
from stellwerk.runtime.simulation import VirtualClock

_SLICE: Seconds = 0.03  # of real time at a stretch, so that the mouse gets its turn
_REST: Seconds = 0.005
_KEPT_UP = 0.9
_LOOKS = 50  # for a moment with no datagram under way. After that many, one counts as lost


class PacedRailway(LiveRailway):
    """It follows ``pace.speed`` within a beat, once it has started and if it ``may_hurry``."""

    _rig: TwinRig

    def __init__(
        self,
        layout: Layout,
        *,
        disturbance: Disturbance = "none",
        state: Path | None = None,
        journal: Path | None = None,
        afresh: bool = False,
    ) -> None:
        self.pace = Pace()
        self._virtual: VirtualClock | None = None  # only while fast
        self._wake: Seconds = inf
        self._looks = 0
        self._next_attendance: Seconds = 0.0
        self._timer = Timer(monotonic, self._ring)
        super().__init__(layout, disturbance=disturbance, state=state, journal=journal, afresh=afresh)

    @property
    def may_hurry(self) -> bool:
        """Neighbouring boxes keep real time."""
        return not any(block.neighbour for block in self.layout.track.blocks.values())

    @property
    def fast(self) -> bool:
        return self._virtual is not None

    @property
    def behind(self) -> bool:
        return self.fast and self.pace.achieved < _KEPT_UP * self.pace.speed

    async def close(self) -> None:
        self.pace.set_speed(1)
        self._timer.cancel()
        try:
            self._slow_down()
        finally:
            await super().close()

    def now(self) -> Seconds:
        return self._virtual.now if self._virtual else super().now()

    def view(self) -> View:
        return self._viewer.view(self._present())

    def request(self, request: Request) -> list[Note]:
        if not self._virtual:
            return super().request(request)
        self._virtual.now = self._present()
        notes = super().request(request)
        self._twin_touched()
        return notes

    def _present(self) -> Seconds:
        """As far as the clock can go on with nothing happening."""
        if virtual := self._virtual:
            return max(virtual.now, min(self.pace.target(), virtual.due()))
        return self.now()

    def _beat(self) -> None:
        super()._beat()
        if self._wants_speed():
            self._timer.by(monotonic())

    def _wants_speed(self) -> bool:
        return self.pace.speed != 1 and self._started and not self._closed and self.may_hurry

    def _ring(self) -> None:
        """The clocks change places only here, between two events."""
        if not self._wants_speed():
            self._slow_down()
        elif self._virtual:
            self._keep_up(self._virtual)
        elif self._rig.drained or self._looks >= _LOOKS:
            self._speed_up()
        else:
            self._looks += 1
            self._timer.by(monotonic() + _REST)

    def _speed_up(self) -> None:
        now, self._looks = self.now(), 0
        self._beat_timer.cancel()
        self._wake_timer.cancel()
        self._virtual = VirtualClock(self._rig.lend(), self._feed, self._pass_on, now)
        self._virtual.wake = self._wake
        self.pace.start(now)
        self._twin_touched()

    def _slow_down(self) -> None:
        """Nothing is under way in memory, so there is nothing to wait for."""
        self._looks = 0
        if not self._virtual:
            return
        self._pass_on()
        self._clock.start(self._present())
        self._virtual = None
        self._wake_timer.by(self._wake)
        self._beat_timer.by(self._clock() + BEAT)
        self._rig.take_back()

    def _keep_up(self, virtual: VirtualClock) -> None:
        try:
            self._pass_on()
            give_way_at = monotonic() + _SLICE
            virtual.run_until(self.pace.target(), lambda: monotonic() > give_way_at)
            if monotonic() >= self._next_attendance:
                self._next_attendance = monotonic() + BEAT
                self._feed_all(self._storage.attend(virtual.now, self.box.stored))
                self._pass_on()
        finally:
            self.pace.reached(virtual.now)
            self._set_timer(virtual)

    def _pass_on(self) -> None:
        assert self._virtual and self.instructor
        self._virtual.simulation.exchange(self._virtual.now, self._take)
        self.instructor.report_findings()

    def _set_timer(self, virtual: VirtualClock) -> None:
        self._timer.by(monotonic() + min(BEAT, max(_REST, self.pace.until(virtual.due()))))

    def _twin_touched(self) -> None:
        if self._virtual:
            self._set_timer(self._virtual)
            self._pass_on()
        else:
            super()._twin_touched()

    def _carry_out(self, outcome: Outcome) -> None:
        self._wake = outcome.wake
        if self._virtual:
            self._virtual.wake = outcome.wake
            self._storage.notice(outcome)
            self._virtual.simulation.send(self._virtual.now, outcome.commands)
        else:
            super()._carry_out(outcome)
