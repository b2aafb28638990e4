"""The box in real time on the running asyncio loop: on a z21, or on the twin over loopback UDP."""

import asyncio
from math import inf
from pathlib import Path

from stellwerk.box.signalbox import Outcome
from stellwerk.devices.z21.driver import Z21Driver, connect
from stellwerk.devices.z21.wiring import check_wiring
from stellwerk.model.events import Event, Thawed, Tick
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.requests import Request, Shutdown
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Endpoint
from stellwerk.runtime.clock import BEAT, Clock
from stellwerk.runtime.heartbeat import Heartbeat
from stellwerk.runtime.railway import Railway
from stellwerk.runtime.storage import Storage
from stellwerk.runtime.watchdog import SILENCE
from stellwerk.twin import wire_for_twin
from stellwerk.twin.server import HOST, TwinServer, serve

_LINK_WITHIN: Seconds = 3.0
_TIMER_GRAIN: Seconds = 0.001  # Qt cuts a delay down to whole milliseconds


class LiveRailway(Railway):
    """Making one raises UserError for bad wiring, a state folder in use, or a journal it cannot open."""

    def __init__(
        self,
        layout: Layout,
        *,
        hardware: bool = False,
        seed: int = 0,
        state: Path | None = None,
        journal: Path | None = None,
    ) -> None:
        if hardware:
            check_wiring(layout)
        else:
            layout = wire_for_twin(layout)
        super().__init__(layout, Storage(layout, state, journal))
        self._clock = Clock(skips=not hardware)
        self._twin = None if hardware else self._simulate(seed)
        self._server: TwinServer | None = None
        self._driver: Z21Driver | None = None
        self._heartbeat: Heartbeat | None = None
        self._beat_timer: asyncio.TimerHandle | None = None
        self._wake_timer: asyncio.TimerHandle | None = None
        self._wake_due: Seconds = inf
        self._sending = False
        self._linked = False
        self._closed = False
        self._feed(self._storage.start)

    async def start(self) -> None:
        """Returns once the command station answers. Raises UserError within 5 s if it does not."""
        self._clock.start()
        self._beat()
        endpoint = self.layout.z21
        if self._twin and self.instructor:
            self._server = await serve(self._twin, self._clock)
            self._server.on_sync = self.instructor.report_findings
            endpoint = Endpoint(HOST, self._server.port)
        assert endpoint is not None
        self._driver = await connect(self.layout, endpoint, self.now, self._take)
        if not self._twin:
            self._heartbeat = Heartbeat(self._driver.peer)
        await self._driver.wait_for_link(None if self._twin else max(0.5, _LINK_WITHIN - self._clock()))
        self._linked = True

    async def close(self) -> None:
        """Stops the trains first, and stores where they stand."""
        if self._closed:
            return
        safe = True
        try:
            if self._linked:
                self.request(Shutdown())
            self._closed = True
            if self._driver:
                safe = await self._driver.close()
        finally:
            self._closed = True
            for timer in (self._beat_timer, self._wake_timer):
                if timer:
                    timer.cancel()
            if self._heartbeat:
                self._heartbeat.close(safe=safe)
            if self._server:
                self._server.close()
            self._storage.close(self.box.stored())

    async def export(self, target: Path) -> int:
        """The journal, in the format that the ending names. Gives the number of records."""
        return await asyncio.to_thread(self._export, target)

    def now(self) -> Seconds:
        """Whoever acts asks the time first, so this is where a freeze is noticed before anything is sent."""
        if self._heartbeat and not self._sending and (gap := self._clock.since_beat()) >= SILENCE:
            self._clock.beat()
            if self._heartbeat.armed:
                self._feed(Thawed(gap, time=self._clock()))
        return self._clock()

    def request(self, request: Request) -> list[Note]:
        return [] if self._closed else super().request(request)

    def _take(self, events: list[Event]) -> None:
        for event in events:
            if not self._closed:
                self._feed(event)

    def _twin_touched(self) -> None:
        if self._server:
            self._server.sync()

    def _carry_out(self, outcome: Outcome) -> None:
        self._storage.notice(outcome)
        if outcome.commands and self._driver:
            self._send(self._driver, outcome)
        if outcome.wake < self._wake_due and self._beat_timer:
            self._wake_at(outcome.wake)

    def _send(self, driver: Z21Driver, outcome: Outcome) -> None:
        if self._twin:
            for command in outcome.commands:
                self._twin.observe(self._clock(), command)
            self._twin_touched()
        self._sending = True
        try:
            if self._heartbeat and not self._heartbeat.armed:
                self._inform_watchdog()
            driver.send(outcome.commands)
            self._inform_watchdog()
        finally:
            self._sending = False

    def _wake_at(self, due: Seconds) -> None:
        if self._wake_timer:
            self._wake_timer.cancel()
        self._wake_due = due
        delay = max(0.0, due - self._clock()) + _TIMER_GRAIN
        self._wake_timer = asyncio.get_running_loop().call_later(delay, self._wake)

    def _wake(self) -> None:
        self._wake_due = inf
        self._take([Tick(time=self.now())])

    def _beat(self) -> None:
        self._beat_timer = asyncio.get_running_loop().call_later(BEAT, self._beat)
        now = self.now()
        self._clock.beat()
        self._inform_watchdog()
        if self._heartbeat:
            self._take(self._heartbeat.attend(now))
        self._take(self._storage.attend(now, self.box.stored))

    def _inform_watchdog(self) -> None:
        if self._heartbeat and self._driver:
            at_stake = self.box.at_work or not self._driver.settled
            self._heartbeat.send(self._driver.panic() if at_stake else b"")
