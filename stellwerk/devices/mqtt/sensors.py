"""Axle totals and occupancy."""

from collections import Counter
from collections.abc import Callable

from stellwerk.devices.mqtt.payloads import garbled, number
from stellwerk.model.events import Event, SensorsLost, SensorsRead, TotalRead
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Input

_MOST_UNWIRED = 256


class Sensors:
    def __init__(self, layout: Layout, tell: Callable[[Event], None]) -> None:
        self._tell = tell
        self._wired = {
            str(s.input.address): (s, s.input.invert) for s in layout.sensors_on("mqtt") if s.input
        }
        self.topics = self._wired.keys()
        self._occupied: dict[str, bool] = {}  # as reported on this connection
        self._last: dict[str, int] = {}
        self._changes: Counter[str] = Counter()

    @property
    def inputs(self) -> dict[Input, int]:
        return {Input("mqtt", topic): value for topic, value in self._last.items()}

    @property
    def changes(self) -> dict[Input, int]:
        return {Input("mqtt", topic): self._changes[topic] for topic in self._last}

    def link_up(self, now: Seconds) -> None:
        if heard := tuple((sensor.name, False) for sensor, _ in self._wired.values() if sensor.totals):
            self._tell(SensorsRead(heard, time=now))

    def link_lost(self, now: Seconds) -> None:
        self._occupied.clear()
        if self._wired:
            self._tell(SensorsLost(tuple(sensor.name for sensor, _ in self._wired.values()), time=now))

    def read(self, now: Seconds, topic: str, payload: bytes, retained: bool) -> None:
        sensor, invert = self._wired[topic]
        value = number(payload)
        if retained:
            # It can be of any age, so it may keep track occupied but never free it or overrule what is known.
            if not sensor.totals and value == int(not invert) and sensor.name not in self._occupied:
                self._occupancy(now, sensor.name, True)
        elif sensor.totals:
            if value is None:
                self._tell(garbled(now, topic, payload, "an axle total"))
            elif value:
                self._note(topic, value, True)
                self._tell(TotalRead(sensor.name, value, time=now))
        elif value in (0, 1):
            self._note(topic, value, False)
            self._occupancy(now, sensor.name, bool(value) != invert)
        else:
            self._tell(garbled(now, topic, payload, "1 or 0"))

    def overhear(self, topic: str, payload: bytes) -> None:
        room = topic in self._last or len(self._last) < len(self._wired) + _MOST_UNWIRED
        if room and (value := number(payload)) is not None:
            self._note(topic, value, value > 1)

    def forget_unwired(self) -> None:
        for topic in self._last.keys() - self.topics:
            del self._last[topic], self._changes[topic]

    def _note(self, topic: str, value: int, total: bool) -> None:
        """A level may merely be repeated, while the same total again is another train."""
        self._changes[topic] += total or value != self._last.get(topic, value)
        self._last[topic] = value

    def _occupancy(self, now: Seconds, sensor: str, occupied: bool) -> None:
        if self._occupied.get(sensor) is not occupied:
            self._occupied[sensor] = occupied
            self._tell(SensorsRead(((sensor, occupied),), time=now))
