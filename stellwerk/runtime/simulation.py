"""Devices' sessions joined to their counterparts in the twin, in memory."""

from collections.abc import Callable, Iterable
from importlib import import_module
from math import inf

from stellwerk.devices.contract import Session
from stellwerk.model.commands import Command
from stellwerk.model.events import Event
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
        self._twin = twin

    def start(self, now: Seconds) -> None:
        for session in self.sessions.values():
            session.start(now)

    def send(self, now: Seconds, commands: Iterable[Command]) -> None:
        for command in commands:
            self._twin.observe(now, command)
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
        twin, talking = self._twin, True
        while talking:
            talking = False
            for device, session in self.sessions.items():
                for item in session.take_output():
                    twin.deliver(now, device, item)
                    talking = True
                for item in twin.collect(device):
                    session.receive(now, item)
                    talking = True
                if events := session.take_events():
                    take(device, events)
                    talking = True
