"""The box in real time on the running asyncio loop, on the layout's hardware or on the twin."""

from __future__ import annotations

import asyncio
from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from threading import get_ident
from typing import TYPE_CHECKING

from stellwerk.box.signalbox import Outcome
from stellwerk.box.view import Mode
from stellwerk.devices.contract import Status
from stellwerk.devices.timer import Timer
from stellwerk.devices.wiring import check_wiring
from stellwerk.model.commands import Command
from stellwerk.model.events import Event, Thawed, Tick
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.requests import Request, Shutdown
from stellwerk.model.scenario import Disturbance
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Device
from stellwerk.runtime.clock import BEAT, Clock
from stellwerk.runtime.displays.service import DisplayService
from stellwerk.runtime.railway import Railway
from stellwerk.runtime.rigs import HardwareRig, TwinRig
from stellwerk.runtime.storage import Storage
from stellwerk.runtime.watchdog import SILENCE
from stellwerk.twin import wire_for_twin

if TYPE_CHECKING:
    from stellwerk.runtime.exchange import Exchange


class LoopRailway(Railway):
    """A railway that runs by itself on the loop, from ``start`` to ``close``."""

    _started = False
    _closed = False

    @property
    def fast(self) -> bool:
        return False

    @property
    def behind(self) -> bool:
        """It is to run faster than the computer can."""
        return False

    @cached_property
    def displays(self) -> DisplayService:
        return DisplayService(self)

    @property
    @abstractmethod
    def statuses(self) -> dict[Device, Status]: ...

    @abstractmethod
    def listen(self, everywhere: bool) -> None:
        """Whether ``statuses`` also show inputs that no sensor is wired to."""

    @abstractmethod
    async def start(self) -> None: ...

    @abstractmethod
    async def close(self) -> None:
        """Stops the trains first, and stores where they stand."""

    async def flush(self) -> None:
        """Waits for the disk, so that a failure to write is not missed."""
        await asyncio.to_thread(self._storage.flush, self.box.stored())
        self._feed_all(self._storage.attend(self.now(), self.box.stored))

    def request(self, request: Request) -> list[Note]:
        return [] if self._closed else super().request(request)

    def _take(self, device: Device, events: list[Event]) -> None:
        if not self._closed:
            super()._take(device, events)

    def _feed_all(self, events: list[Event]) -> None:
        for event in events if not self._closed else ():
            self._feed(event)


class LiveRailway(LoopRailway):
    """Making one raises UserError for bad wiring, a state folder in use, or a journal it cannot open."""

    def __init__(
        self,
        layout: Layout,
        *,
        hardware: bool = False,
        seed: int = 0,
        disturbance: Disturbance = "none",
        state: Path | None = None,
        journal: Path | None = None,
        neighbours: bool = True,
        afresh: bool = False,
    ) -> None:
        if hardware:
            self._check_wiring(layout)
        else:
            layout = wire_for_twin(layout)
        super().__init__(layout, Storage(layout, state, journal, afresh=afresh))
        self._clock = Clock(skips=not hardware)
        self._rig: HardwareRig | TwinRig
        if hardware:
            self._rig = HardwareRig(layout, self.now, self._take, lambda: self.box.at_work)
        else:
            self._simulate(seed, disturbance)
            assert self.instructor
            self._rig = TwinRig(layout, self.now, self._take, self.instructor)
        self._exchange = self._open_exchange() if neighbours else None
        self._beat_timer = Timer(self._clock, self._beat)
        self._wake_timer = Timer(self._clock, lambda: self._feed_all([Tick(time=self.now())]))
        self._first: list[Command] | None = []  # what the box says before there is a device to hear it
        self._sending = False
        self._thread: int | None = None  # the loop's; a driver may ask the time on another
        self._feed(self._storage.start)

    @property
    def statuses(self) -> dict[Device, Status]:
        return self._rig.statuses

    def listen(self, everywhere: bool) -> None:
        self._rig.listen(everywhere)

    async def start(self) -> None:
        """Returns once every device answers. Raises UserError if one does not; for a z21 within 5 s."""
        self.displays.start()
        self._thread = get_ident()
        self._clock.start()
        self._beat()
        first, self._first = self._first, None
        self._wake_timer.by(0.0)
        await self._rig.start(first or [])
        self._started = True
        if self._exchange:
            await self._exchange.start()

    async def close(self) -> None:
        if self._closed:
            return
        try:
            if self._started:
                self.request(Shutdown())
        finally:
            self._closed = True
            self._wake_timer.cancel()
            try:
                try:
                    if self._exchange:
                        await self._exchange.close()
                finally:
                    await self._rig.close()
            finally:
                self._beat_timer.cancel()
                self._storage.close(self.box.stored())
                await self.displays.close()

    def now(self) -> Seconds:
        """Whoever acts asks the time first, so this is where a freeze is noticed before anything is sent."""
        gap = self._clock.since_beat()
        if gap >= SILENCE and not self._sending and get_ident() == self._thread:
            self._clock.beat()
            if isinstance(self._rig, HardwareRig) and self._rig.heartbeat.armed:
                self._feed_all([Thawed(gap, time=self._clock())])
        return self._clock()

    def _open_exchange(self) -> Exchange | None:
        if self.layout.box is None:
            return None
        from stellwerk.runtime.exchange import Exchange  # most layouts start sooner without it

        exchange = Exchange(self.layout, self._hear, lambda: self.box.mode in (Mode.RUNNING, Mode.STOPPED))
        if isinstance(self._rig, HardwareRig):
            self._rig.units = exchange.units
        return exchange

    def _hear(self, event: Event) -> list[Note] | None:
        now = self.now()
        return None if self._closed else self._feed(replace(event, time=now)).notes

    def _check_wiring(self, layout: Layout) -> None:
        check_wiring(layout)

    def _twin_touched(self) -> None:
        if isinstance(self._rig, TwinRig):
            self._rig.touched()

    def _carry_out(self, outcome: Outcome) -> None:
        self._storage.notice(outcome)
        if self._first is not None:
            self._first += outcome.commands
            return
        self._sending = True
        try:
            if outcome.commands:
                if self._exchange:
                    self._exchange.send(outcome.commands)
                self._rig.send(outcome.commands)
        finally:
            self._sending = False
        self._wake_timer.by(outcome.wake)

    def _beat(self) -> None:
        self._beat_timer.by(self._clock() + BEAT)
        now = self.now()
        self._clock.beat()
        if isinstance(self._rig, HardwareRig):
            self._feed_all(self._rig.beat(now))
        self._feed_all(self._storage.attend(now, self.box.stored))
