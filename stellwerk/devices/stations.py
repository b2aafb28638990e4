"""Makes all the command stations of a layout look like one to the box."""

from collections.abc import Iterator
from dataclasses import replace

from stellwerk.model.events import Event, LinkDown, LinkUp, Power, PowerRead
from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Device

_WORST_FIRST = (Power.SHORT, Power.OFF, Power.CUT, Power.STOPPED, Power.ON)


class Stations:
    """The link is up while every station's is, and the power is the worst that any reports."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._all = set(layout.stations)
        self._up: set[Device] = set()
        self._power: dict[Device, Power] = {}

    def merge(self, device: Device, events: list[Event]) -> list[Event]:
        return [merged for event in events for merged in self._merged(device, event)]

    def _merged(self, device: Device, event: Event) -> Iterator[Event]:
        if not isinstance(event, LinkUp | LinkDown | PowerRead):
            yield event
        elif device not in self._all:
            return
        elif isinstance(event, LinkDown):
            self._up.discard(device)
            self._power.pop(device, None)
            yield replace(event, sensors=tuple(sensor.name for sensor in self._layout.sensors_on(device)))
        elif isinstance(event, LinkUp):
            self._up.add(device)
            if self._up == self._all:
                yield event
        else:
            self._power[device] = event.power
            if self._power.keys() == self._all:
                yield replace(event, power=min(self._power.values(), key=_WORST_FIRST.index))
