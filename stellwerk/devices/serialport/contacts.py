"""Turns the levels of a device's inputs into events for the sensors that are wired to them."""

from collections import Counter
from collections.abc import Iterable, Mapping

from stellwerk.model.events import EdgesLost, Event, SensorsRead
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Input, InputBus

Address = tuple[int, int] | int | str

_TWO_REPORTS = 10  # bytes, with one missing from each: garbage this long can hide both edges of a pulse


class Contacts:
    """Garbage that hid one edge shows afterwards: a poll finds a change, or a report brings none."""

    def __init__(self, bus: InputBus, sensors: Iterable[Sensor]) -> None:
        self._bus = bus
        self._wired = {s.input.address: (s, s.input.invert) for s in sensors if s.input}
        self._levels: dict[Address, bool] = {}
        self._changes: Counter[Address] = Counter()
        self._reported: dict[Address, bool] = {}
        self._skipped = 0  # bytes since the last poll
        self._polled: Seconds = 0.0
        self.names = tuple(sensor.name for sensor, _ in self._wired.values())

    @property
    def inputs(self) -> dict[Input, int]:
        return {Input(self._bus, address): int(level) for address, level in self._levels.items()}

    @property
    def changes(self) -> dict[Input, int]:
        return {Input(self._bus, address): count for address, count in self._changes.items()}

    @property
    def unheard(self) -> list[Address]:
        return [address for address in self._wired if address not in self._levels]

    def read(self, now: Seconds, levels: Mapping[Address, bool], *, polled: bool) -> list[Event]:
        """Detectors and first levels share one event. Each edge of a counting contact has its own."""
        changed = [address for address, level in levels.items() if self._levels.get(address, level) != level]
        self._changes.update(changed)
        self._levels.update(levels)
        lost = (
            self._lose_edges(now, changed if polled else () if changed else levels) if self._skipped else []
        )
        together: list[tuple[str, bool]] = []
        edges: list[tuple[str, bool]] = []
        for address, level in levels.items():
            before = self._reported.get(address)
            if level is not before and address in self._wired:
                self._reported[address] = level
                sensor, invert = self._wired[address]
                is_edge = sensor.counts and before is not None
                (edges if is_edge else together).append((sensor.name, level != invert))
        within = now - self._polled if polled else 0.0
        groups = (tuple(together), *((edge,) for edge in edges))
        return [*lost, *(SensorsRead(group, within, time=now) for group in groups if group)]

    def doubt(self, now: Seconds, skipped: int) -> list[Event]:
        """So many bytes were garbage. Poll soon."""
        self._skipped += skipped
        return self._lose_edges(now, self._wired) if self._skipped >= _TWO_REPORTS else []

    def trust(self, now: Seconds) -> None:
        """A poll has been answered in full."""
        self._skipped, self._polled = 0, now

    def forget(self) -> None:
        self._levels.clear()
        self._reported.clear()

    def _lose_edges(self, now: Seconds, addresses: Iterable[Address]) -> list[Event]:
        """For the counting contacts among these. Their next reading is reported even if it is no change."""
        counting = [a for a in addresses if a in self._reported and self._wired[a][0].counts]
        for address in counting:
            del self._reported[address]
        return [EdgesLost(self._wired[address][0].name, time=now) for address in counting]
