"""The devices' inputs from one look to the next. No Qt."""

from collections import Counter
from collections.abc import Mapping

from stellwerk.devices.contract import Status
from stellwerk.model.layout import Sensor
from stellwerk.model.wiring import Device, Input
from stellwerk.runtime.commissioning import levels, terminal


def bound_to(wire: Input, sensors: Mapping[str, Sensor]) -> list[str]:
    return [name for name, sensor in sensors.items() if sensor.input and terminal(sensor.input) == wire]


class Readings:
    def __init__(self) -> None:
        self.statuses: Mapping[Device, Status] = {}
        self.levels: dict[Input, int] = {}
        self.changes: Counter[Input] = Counter()  # since the first look
        self._counted: dict[Input, int] | None = None

    def look_away(self) -> None:
        """What happens until the next look is no news."""
        self._counted = None

    def look(self, statuses: Mapping[Device, Status]) -> list[Input]:
        """The terminals that have changed, if only for a moment."""
        counted = {terminal(wire): n for status in statuses.values() for wire, n in status.changes.items()}
        before = counted if self._counted is None else self._counted
        new = {wire: n - before.get(wire, 0) for wire, n in counted.items() if n > before.get(wire, 0)}
        self.statuses, self.levels, self._counted = statuses, levels(statuses), counted
        self.changes.update(new)
        return list(new)
