"""Turns the levels of a device's inputs into events for the sensors that are wired to them."""

from collections.abc import Iterable, Mapping

from stellwerk.model.events import EdgesLost, Event, SensorsRead
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds

Address = tuple[int, int] | int | str


class Contacts:
    def __init__(self, sensors: Iterable[Sensor]) -> None:
        self._wired = {
            sensor.input.address: (sensor, sensor.input.invert) for sensor in sensors if sensor.input
        }
        self._reported: dict[Address, bool] = {}
        self.names = tuple(sensor.name for sensor, _ in self._wired.values())
        self.addresses = tuple(self._wired)

    def read(self, now: Seconds, levels: Mapping[Address, bool], within: Seconds = 0.0) -> list[Event]:
        """Detectors and first levels share one event. Each edge of a counting contact has its own."""
        together, edges = [], []
        for address, level in levels.items():
            before = self._reported.get(address)
            if level is not before and address in self._wired:
                self._reported[address] = level
                sensor, invert = self._wired[address]
                is_edge = sensor.counts and before is not None
                (edges if is_edge else together).append((sensor.name, level != invert))
        groups = [tuple(together), *((edge,) for edge in edges)]
        return [SensorsRead(group, within, time=now) for group in groups if group]

    def differing(self, levels: Mapping[Address, bool]) -> list[Address]:
        return [address for address, level in levels.items() if self._reported.get(address) is not level]

    def lose_edges(self, now: Seconds, addresses: Iterable[Address]) -> list[Event]:
        """For the counting contacts among these. Their next reading is reported even if it is no change."""
        counting = [a for a in addresses if a in self._reported and self._wired[a][0].counts]
        for address in counting:
            del self._reported[address]
        return [EdgesLost(self._wired[address][0].name, time=now) for address in counting]

    def forget(self) -> None:
        self._reported.clear()
