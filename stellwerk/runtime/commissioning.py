"""A live railway whose wiring is not to be trusted yet: no train runs, and no sensor raises an alarm."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from stellwerk.box.view import PLAIN, CountView, Occupancy, View
from stellwerk.devices.contract import Status
from stellwerk.devices.wiring import check_wiring
from stellwerk.journal.entries import record_of
from stellwerk.model import events, refusals
from stellwerk.model.header import BCM_OF_PIN
from stellwerk.model.layout import Layout, Sensor
from stellwerk.model.notes import Note
from stellwerk.model.requests import PlaceTrain, Request, Throw
from stellwerk.model.wiring import INPUT_DEVICE, Device, Input
from stellwerk.runtime.live import LiveRailway

_FROM_SENSORS = (events.SensorsRead, events.TotalRead, events.SensorsLost, events.EdgesLost, events.LocoSeen)
_PIN_OF_BCM: dict[object, int] = {bcm: pin for pin, bcm in BCM_OF_PIN.items()}


def terminal(wire: Input) -> Input:
    """One name for an input, however a file writes it."""
    if wire.bus == "bcm" and wire.address in _PIN_OF_BCM:
        return Input("pin", _PIN_OF_BCM[wire.address])
    return Input(wire.bus, wire.address)


def levels(statuses: Mapping[Device, Status]) -> dict[Input, int]:
    """What each terminal last gave. A device that is not up gives nothing."""
    up = (status for status in statuses.values() if status.state == "up")
    return {terminal(wire): level for status in up for wire, level in status.inputs.items()}


def is_active(sensor: Sensor, read: Mapping[Input, int], statuses: Mapping[Device, Status]) -> bool | None:
    """None without a reading. A sensor that gives totals is idle whenever it can be heard."""
    if (wire := sensor.input) is None:
        return None
    if sensor.totals:
        status = statuses.get(INPUT_DEVICE[wire.bus])
        return False if status and status.state == "up" else None
    level = read.get(terminal(wire))
    return None if level is None else bool(level) != wire.invert


class Commissioning(LiveRailway):
    """The box knows the track and the locos, so it stops those before the power comes on, and throws points.

    It is told nothing of the sensors. The view shows them straight from the devices' inputs.
    """

    def __init__(self, layout: Layout, *, hardware: bool = False, journal: Path | None = None) -> None:
        self.sensors = layout.sensors  # as the file has them: the twin wires what that leaves out
        super().__init__(replace(layout, trains={}), hardware=hardware, journal=journal, neighbours=False)

    async def start(self) -> None:
        await super().start()
        super().listen(True)

    def listen(self, everywhere: bool) -> None:
        """It always does, so that the view follows a sensor that has only just been bound."""

    def rebind(self, wires: Mapping[str, Input | None]) -> None:
        self.sensors = {n: replace(s, input=wires.get(n, s.input)) for n, s in self.sensors.items()}

    def request(self, request: Request) -> list[Note]:
        if isinstance(request, PlaceTrain):
            return self._refuse(refusals.COMMISSIONING())
        if isinstance(request, Throw) and self.view().elements.get(request.points, PLAIN).unidentified:
            return self._refuse(refusals.UNIDENTIFIED(None, request.points))
        return super().request(request)

    def view(self) -> View:
        """Track that no bound detector covers is unknown."""
        view, statuses = super().view(), self.statuses
        read = levels(statuses)
        states = [(sensor, is_active(sensor, read, statuses)) for sensor in self.sensors.values()]
        covered = {element: active for sensor, active in states for element in sensor.covers}
        elements = {}
        for name in self.layout.track.elements:
            active = covered.get(name)
            shown = Occupancy.UNKNOWN if active is None else Occupancy.OCCUPIED if active else Occupancy.FREE
            state = replace(view.elements.get(name, PLAIN), occupancy=shown, unidentified=bool(active))
            if state != PLAIN:
                elements[name] = state
        counts = {s.name: CountView(active, 0, 0) for s, active in states if s.at and active is not False}
        return replace(view, elements=elements, counts=counts)

    def _check_wiring(self, layout: Layout) -> None:
        check_wiring(layout, commissioning=True)

    def _known_to_box(self) -> Layout:
        return replace(self.layout, sensors={})

    def _take(self, device: Device, heard: list[events.Event]) -> None:
        super()._take(device, [event for event in heard if not isinstance(event, _FROM_SENSORS)])

    def _refuse(self, note: Note) -> list[Note]:
        self._record([record_of(self.now(), note)])
        return [note]
