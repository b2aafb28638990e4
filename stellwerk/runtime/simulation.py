"""Devices' sessions joined to the twin in memory, and the virtual clock that steps them."""

from collections.abc import Callable, Hashable, Iterable
from importlib import import_module
from math import inf

from stellwerk.devices.contract import Session
from stellwerk.model.commands import Command
from stellwerk.model.events import Event, Tick
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Device
from stellwerk.twin import Twin


class Simulation:
    def __init__(self, layout: Layout, twin: Twin, devices: Iterable[Device]) -> None:
        self.sessions: dict[Device, Session] = {
            device: import_module(f"stellwerk.devices.{device}.session").open_session(layout)
            for device in devices
        }
        self.twin = twin
        self.z21_client: Hashable = "box"  # by which the twin's z21 knows the session

    def start(self, now: Seconds) -> None:
        for session in self.sessions.values():
            session.start(now)

    def send(self, now: Seconds, commands: Iterable[Command]) -> None:
        for command in commands:
            self.twin.observe(now, command)
            for session in self.sessions.values():
                session.command(now, command)

    def next_wake(self) -> Seconds:
        earliest = inf
        for session in self.sessions.values():
            if (due := session.next_wake()) is not None and due < earliest:
                earliest = due
        return earliest

    def wake(self, now: Seconds) -> None:
        for session in self.sessions.values():
            session.wake(now)

    def exchange(self, now: Seconds, take: Callable[[Device, list[Event]], None]) -> None:
        """Until nobody has anything more to say."""
        twin, talking = self.twin, True
        while talking:
            talking = False
            for device, session in self.sessions.items():
                for item in session.take_output():
                    if device == "z21":
                        twin.receive(now, item, self.z21_client)
                    else:
                        twin.deliver(now, device, item)
                    talking = True
                for item in twin.collect(device):
                    session.receive(now, item)
                    talking = True
                if events := session.take_events():
                    take(device, events)
                    talking = True


class VirtualClock:
    """Goes from each thing that is due to the next. ``tick`` wakes the box; ``exchange`` ends each step."""

    def __init__(
        self,
        simulation: Simulation,
        tick: Callable[[Tick], object],
        exchange: Callable[[], None],
        now: Seconds = 0.0,
    ) -> None:
        self.simulation = simulation
        self.now = now
        self.wake: Seconds = inf  # the box's
        self._tick = tick
        self._exchange = exchange

    def due(self) -> Seconds:
        return self._earliest(self.simulation.twin.next_wake())

    def run_until(self, end: Seconds, give_way: Callable[[], bool] | None = None) -> None:
        """Stops short of the end after any step that ``give_way`` says so."""
        twin = self.simulation.twin
        while (due := self._earliest(twin_due := twin.next_wake())) <= end:
            now = self.now = max(self.now, due)
            # The railway first: a sensor edge and a step that fall together are seen in that order.
            if twin_due is not None and twin_due <= now:
                twin.advance(now)
            elif self.wake <= now:
                self._tick(Tick(time=now))
            else:
                self.simulation.wake(now)
            self._exchange()
            if give_way and give_way():
                return
        self.now = max(self.now, end)
        twin.advance(self.now)

    def _earliest(self, twin_due: Seconds | None) -> Seconds:
        return min(inf if twin_due is None else twin_due, self.simulation.next_wake(), self.wake)
