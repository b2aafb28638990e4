"""What a live railway's commands go to: the layout's devices under a watchdog, or the twin."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from stellwerk.devices.contract import Driver, Rim, Status
from stellwerk.devices.labnet.units import Units
from stellwerk.devices.timer import Timer
from stellwerk.model.commands import Command
from stellwerk.model.errors import UserError
from stellwerk.model.events import Event
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Device
from stellwerk.runtime.heartbeat import Heartbeat
from stellwerk.runtime.instructor import Instructor
from stellwerk.runtime.loopback import Loopback
from stellwerk.runtime.simulation import Simulation

_UNITS = "labnet"
_LINK_WITHIN: Seconds = 2.0
_WATCHDOG_WITHIN: Seconds = 20.0

Take = Callable[[Device, list[Event]], None]


class Rig:
    def __init__(self, layout: Layout, clock: Callable[[], Seconds], take: Take) -> None:
        self._layout = layout
        self._clock = clock
        self._take = take
        self._drivers: dict[Device, Driver] = {}

    @property
    def statuses(self) -> dict[Device, Status]:
        return {device: driver.status for device, driver in self._drivers.items()}

    def listen(self, everywhere: bool) -> None:
        for driver in self._drivers.values():
            driver.listen(everywhere)

    def send(self, commands: list[Command]) -> None:
        for driver in self._drivers.values():
            driver.send(commands)

    async def close(self) -> bool:
        """True if every stop was confirmed and every output is off."""
        closed = await asyncio.gather(*(d.close() for d in self._drivers.values()), return_exceptions=True)
        return all(result is True for result in closed)

    async def _connect(self, device: Device, layout: Layout, rim: Rim) -> None:
        self._drivers[device] = await import_module(f"stellwerk.devices.{device}.driver").connect(layout, rim)


class HardwareRig(Rig):
    def __init__(
        self, layout: Layout, clock: Callable[[], Seconds], take: Take, busy: Callable[[], bool]
    ) -> None:
        super().__init__(layout, clock, take)
        self.heartbeat = Heartbeat()
        self.units: Units | None = None  # the neighbours' train units, which the watchdog must stop too
        self._busy = busy
        self._early: list[tuple[Device, list[Event]]] | None = []

    async def start(self, first: list[Command]) -> None:
        """The box hears of no device until all can be commanded, and the watchdog is listening."""
        for device in self._layout.hardware.names:
            heard = partial(self._heard, device)
            rim = Rim(self._clock, heard, self.heartbeat.deadline, self._inform_watchdog)
            await self._connect(device, self._layout, rim)
        self.heartbeat.start(self._rescues())
        patience = max(0.5, _LINK_WITHIN - self._clock())
        waits = (driver.wait_for_link(patience) for driver in self._drivers.values())
        if failures := [e for e in await asyncio.gather(*waits, return_exceptions=True) if e]:
            raise next(
                (e for e in failures if not isinstance(e, UserError)),
                UserError("\n".join(map(str, failures))),
            )
        give_up = self._clock() + _WATCHDOG_WITHIN
        while not self.heartbeat.listening:
            if self._clock() > give_up:
                raise UserError("The watchdog did not start, so nothing could stop the trains after a crash.")
            await asyncio.sleep(0.02)
        self.send(first)
        early, self._early = self._early, None
        for device, events in early or ():
            self._take(device, [replace(event, time=self._clock()) for event in events])

    def send(self, commands: list[Command]) -> None:
        if not self.heartbeat.armed:
            self._inform_watchdog()
        super().send(commands)
        self._inform_watchdog()

    def beat(self, now: Seconds) -> list[Event]:
        faults = self.heartbeat.attend(now, self._rescues())
        self._inform_watchdog()
        return faults

    async def close(self) -> bool:
        safe = False
        try:
            safe = await super().close() and not (self.units and self.units.panic())
        finally:
            self.heartbeat.close(safe=safe)
        return safe

    def _heard(self, device: Device, events: list[Event]) -> None:
        if self._early is None:
            self._take(device, events)
        else:
            self._early.append((device, events))

    def _rescues(self) -> dict[str, Mapping[str, Any]]:
        configs: dict[str, Mapping[str, Any]] = {_UNITS: {}} if self.units else {}
        return configs | {name: c for name, d in self._drivers.items() if (c := d.rescue) is not None}

    def _inform_watchdog(self) -> None:
        """While nothing can move, a freeze does no harm and a rescue would only raise an alarm."""
        at_stake = self._busy() or not all(driver.settled for driver in self._drivers.values())
        rescued = (item for item in self._drivers.items() if at_stake and item[1].rescue is not None)
        panics: dict[str, str] = {device: driver.panic() for device, driver in rescued}
        if self.units and (running := self.units.panic()):
            panics[_UNITS] = running
        self.heartbeat.send(panics)


class TwinRig(Rig):
    """The z21 is reached over loopback UDP. The others need ports that not every machine has, so not."""

    def __init__(
        self, layout: Layout, clock: Callable[[], Seconds], take: Take, instructor: Instructor
    ) -> None:
        super().__init__(layout, clock, take)
        self._instructor = instructor
        self._twin = instructor.twin
        self._simulation = Simulation(layout, self._twin, (n for n in layout.hardware.names if n != "z21"))
        self._server: Loopback | None = None
        self._timer = Timer(clock, self._wake)
        self._closed = False

    @property
    def statuses(self) -> dict[Device, Status]:
        return super().statuses | {
            name: session.status for name, session in self._simulation.sessions.items()
        }

    def listen(self, everywhere: bool) -> None:
        super().listen(everywhere)
        for session in self._simulation.sessions.values():
            session.listen(self._clock(), everywhere)
        self.touched()

    async def start(self, first: list[Command]) -> None:
        server = Loopback(self._twin, self._clock)
        await server.open(self._layout, Rim(self._clock, partial(self._take, "z21")))
        self._server, server.on_sync = server, self._synced
        if server.driver:
            self._drivers["z21"] = server.driver
        self._simulation.start(self._clock())
        self.send(first)
        for driver in self._drivers.values():
            await driver.wait_for_link(None)

    def send(self, commands: list[Command]) -> None:
        self._simulation.send(self._clock(), commands)
        super().send(commands)
        self.touched()

    def touched(self) -> None:
        """Call it after calling the twin."""
        if self._server:
            self._server.sync()

    @property
    def drained(self) -> bool:
        return self._server is not None and self._server.drained

    def lend(self) -> Simulation:
        """All sessions, the z21's too, in memory. Nothing here runs by itself until ``take_back``."""
        assert self._server
        self._server.rest()
        self._timer.cancel()
        if driver := self._server.driver:
            del self._drivers["z21"]
            self._simulation.sessions["z21"] = driver.lend()
            self._simulation.z21_client = driver.address
        return self._simulation

    def take_back(self) -> None:
        assert self._server
        if driver := self._server.driver:
            del self._simulation.sessions["z21"]
            self._drivers["z21"] = driver
            driver.take_back()
        self._server.resume()

    async def close(self) -> bool:
        try:
            return await super().close()
        finally:
            self._closed = True
            self._timer.cancel()
            if self._server:
                self._server.close()

    def _synced(self) -> None:
        """The exchange waits for the loop, since this may be deep inside the handling of an event."""
        self._instructor.report_findings()
        if self._simulation.sessions and not self._closed:
            self._timer.by(self._clock())

    def _wake(self) -> None:
        now = self._clock()
        self._simulation.wake(now)
        self._simulation.exchange(now, self._take)
        self.touched()
        self._timer.cancel()  # nothing is left to exchange
        self._timer.by(self._simulation.next_wake())
