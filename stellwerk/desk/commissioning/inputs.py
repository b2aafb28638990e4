"""Every sensor with what its input gives now, and then the inputs that no sensor is bound to."""

from collections.abc import Iterator, Mapping
from time import monotonic

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHeaderView

from stellwerk.desk import colours
from stellwerk.desk.commissioning.binding import Binding
from stellwerk.desk.commissioning.names import sensor_place, wire_text
from stellwerk.desk.commissioning.readings import Readings, bound_to
from stellwerk.desk.commissioning.rows import Cell, Row, Rows
from stellwerk.desk.docks.table import plain_table
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.panel.scene import Highlight
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.desk.widgets import Line, Looking, column
from stellwerk.desk.words import listed
from stellwerk.language import tr, trc
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Device, Input
from stellwerk.runtime.commissioning import Commissioning, is_active, terminal

AFTERGLOW: Seconds = 1.5  # for which a change stays marked
_NOTHING = Cell("")


class Inputs(Looking):
    """The devices watch their spare inputs only while this is in sight."""

    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__(every_ms=100)
        self._link, self._panel = link, panel
        self._readings = Readings()
        self._listening: set[Device] = set()
        self._changed_at: dict[Input, Seconds] = {}
        self._saved: dict[str, Input | None] = {}
        self._drawn: object = None
        self.model = Rows(self, tr("Sensor"), tr("Where"), tr("Input"), trc("input", "Now"), tr("Changes"))
        self.table = plain_table(self.model)
        header = self.table.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(4, QHeaderView.ResizeMode.Fixed)
        header.resizeSection(4, self.fontMetrics().horizontalAdvance(tr("Changes")) + 12)
        self.binding = Binding(link)
        self.latest = Line(tr("No input has changed yet."), "muted")
        column(self, self.binding, self.table, self.latest, grow=self.table)
        self.table.selectionModel().selectionChanged.connect(self._selected)
        self.binding.saved.connect(self._bound)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.table.clearSelection()
        self._readings.look_away()
        self._listening = set()
        self._link.railway.listen(False)

    def look(self) -> None:
        statuses, now = self._link.railway.statuses, monotonic()
        if statuses.keys() != self._listening:  # a device may have been opened since
            self._listening = set(statuses)
            self._link.railway.listen(True)
        if changed := self._readings.look(statuses):
            self._changed_at |= dict.fromkeys(changed, now)
            self.latest.say_in_place(tr("Last change: {inputs}", inputs=listed(map(self._named, changed))))
            self.binding.heard(changed)
        self._changed_at = {wire: at for wire, at in self._changed_at.items() if now < at + AFTERGLOW}
        state = (self._readings.levels, self._changed_at.copy(), [s.state for s in statuses.values()])
        if state != self._drawn:
            self._drawn = state
            self.model.show_rows(list(self._rows()))

    def _named(self, wire: Input) -> str:
        return f"{wire_text(wire)} ({listed(bound_to(wire, self._link.sensors)) or tr('no sensor')})"

    def _rows(self) -> Iterator[Row]:
        readings, sensors = self._readings, self._link.sensors.values()
        for sensor in sensors:
            place = (Cell(sensor.name), Cell(sensor_place(sensor), colours.MUTED))
            if sensor.input is None:
                yield *place, Cell(tr("not bound"), colours.AMBER), _NOTHING, _NOTHING
            else:
                active = is_active(sensor, readings.levels, readings.statuses)
                yield (
                    *place,
                    self._wire(sensor.name, sensor.input),
                    *self._state(terminal(sensor.input), active),
                )
        bound = {terminal(sensor.input) for sensor in sensors if sensor.input}
        for wire in sorted(readings.levels.keys() - bound, key=self._rank):
            state = self._state(wire, bool(readings.levels[wire]))
            yield Cell(tr("no sensor"), colours.GREY), _NOTHING, Cell(wire_text(wire)), *state

    def _rank(self, wire: Input) -> tuple[object, ...]:
        """Those that have shown life come first."""
        return not (self._readings.changes[wire] or self._readings.levels[wire]), wire.bus, wire.address

    def _wire(self, name: str, wire: Input) -> Cell:
        if (saved := self._saved.get(name, wire)) == wire:
            return Cell(wire_text(wire))
        text = tr("next start: {wire}", wire=wire_text(saved)) if saved else tr("next start: none")
        return Cell(text, colours.AMBER)

    def _state(self, wire: Input, active: bool | None) -> tuple[Cell, Cell]:
        fresh = wire in self._changed_at
        if active is None:
            now = Cell(tr("no reading"), colours.AMBER)
        elif wire.bus == "mqtt" and wire in self._readings.levels:
            total = tr("total {count}", count=self._readings.levels[wire])
            now = Cell(total, colours.ACCENT if fresh else colours.INK)
        elif active:
            now = Cell(tr("■ on"), colours.RED)
        else:
            now = Cell(tr("◩ was on"), colours.ACCENT) if fresh else Cell(tr("□ off"), colours.MUTED)
        return now, Cell(str(self._readings.changes[wire] or ""), colours.ACCENT if fresh else colours.MUTED)

    def _selected(self) -> None:
        sensors = list(self._link.sensors.values())
        rows = [index.row() for index in self.table.selectionModel().selectedRows()]
        sensor = next((sensors[row] for row in rows if row < len(sensors)), None)
        self.binding.choose(sensor)
        self._panel.show_route(_highlights(sensor) if sensor else [])
        if sensor:
            self._panel.show_element(sensor.at.element if sensor.at else sensor.covers[0])

    def _bound(self, wires: Mapping[str, Input | None]) -> None:
        """Goes on to the next sensor that has no input."""
        self._saved |= wires
        self.latest.say("")
        if isinstance(railway := self._link.railway, Commissioning):
            railway.rebind(wires)
        self.model.show_rows(list(self._rows()))
        self.table.clearSelection()
        unbound = (row for row, sensor in enumerate(self._link.sensors.values()) if sensor.input is None)
        if self.isVisible() and (row := next(unbound, None)) is not None:
            self.table.selectRow(row)


def _highlights(sensor: Sensor) -> list[Highlight]:
    return [(sensor.at, Glow.SPOT)] if sensor.at else [(element, Glow.FREE) for element in sensor.covers]
