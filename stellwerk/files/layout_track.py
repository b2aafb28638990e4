"""The track of a layout file, and what stands beside it and is wired to it."""

from collections.abc import Mapping
from typing import Any, cast

from stellwerk.files.document import Document, Where
from stellwerk.files.layout_schema import LayoutEntry, PointsEntry, UncouplerEntry
from stellwerk.files.text import fold
from stellwerk.files.wiring_schema import DriveEntry, InputEntry
from stellwerk.model.layout import Sensor, Signal, Uncoupler
from stellwerk.model.track import Block, Element, Junction, JunctionKind, Port, Track
from stellwerk.model.wiring import Input, InputBus, Output, OutputBus


class TrackReader:
    """Builds the model from valid entries, and reports what does not fit together to the document."""

    def __init__(self, entry: LayoutEntry, default_speed: float, document: Document) -> None:
        self._entry = entry
        self._speed = default_speed
        self._document = document
        self._elements: dict[str, Element] = {}
        self._shared: set[str] = set()  # names that were given twice

    def track(self) -> Track:
        for name, block in self._entry.blocks.items():
            values: dict[str, Any] = dict(vars(block), speed=block.speed or self._speed)
            if block.neighbour:  # a route can end there, but no way leads in only to come back
                values.update(stop=True, reverse=False)
            if block.platform:
                values["platform"] = low, high = tuple(sorted(block.platform))
                if low == high or high > block.length + 1e-6:
                    cause = f'the platform of "{name}" must lie within its {block.length:g} m.'
                    self._document.problem(("blocks", name, "platform"), cause, [["scale"]])
            self._elements[name] = Block(name, **values)
        for name, points in self._entry.points.items():
            self._junction("points", name, JunctionKind.POINTS, points)
        for name, crossing in self._entry.crossings.items():
            self._junction("crossings", name, JunctionKind(crossing.kind), crossing)
        return Track(self._elements.values(), self._links())

    def signals(self) -> dict[str, Signal]:
        signals: dict[Port, Signal] = {}
        for name, entry in self._entry.signals.items():
            where = ("signals", name, "at")
            if not (at := self._block_end(entry.at, where)):
                self._document.lose(name)
                continue
            if at in signals:
                self._document.problem(where, f'"{at}" already has the signal "{signals[at].name}".')
                self._document.lose(name)
                continue
            signals[at] = Signal(name, at, _output(entry.drive))
        return {signal.name: signal for signal in signals.values()}

    def uncouplers(self, entries: Mapping[str, UncouplerEntry]) -> dict[str, Uncoupler]:
        """Raises UserError."""
        found = {}
        for name, entry in entries.items():
            if at := self._block_end(entry.at, ("uncouplers", name, "at")):
                if entry.inset >= self._elements[at.element].length:
                    self._document.problem(
                        ("uncouplers", name, "inset"), f'"{name}" lies outside "{at.element}".'
                    )
                found[name] = Uncoupler(name, at, entry.inset, _output(entry.drive))
        self._document.raise_problems()
        return found

    def sensors(self) -> dict[str, Sensor]:
        found = {}
        covered: dict[str, str] = {}
        for name, entry in self._entry.sensors.items():
            for index, element in enumerate(entry.covers):
                where = ("sensors", name, "covers", index)
                if self._element(element, where) and covered.setdefault(element, name) != name:
                    cause = (
                        f'"{element}" is already covered by "{covered[element]}". Split it into two blocks.'
                    )
                    self._document.problem(where, cause)
            at = self._port(entry.at, ("sensors", name, "at")) if entry.at else None
            covers = tuple(dict.fromkeys(entry.covers))
            found[name] = Sensor(name, covers, at, entry.counts, _input(entry.input), entry.railcom_forward)
        return found

    def _junction(self, section: str, name: str, kind: JunctionKind, entry: PointsEntry) -> None:
        if name in self._elements:
            cause = f'"{name}" is used twice; blocks, points and crossings share one set of names.'
            self._document.problem((section, name), cause)
            self._shared.add(name)
            return
        speed = entry.speed or self._speed
        diverging = entry.diverging_speed
        if "diverging_speed" not in entry.model_fields_set and entry.speed:
            diverging = min(diverging, entry.speed)
        drive = _output(entry.drive)
        self._elements[name] = Junction(name, kind, entry.length, speed, diverging, entry.throw_time, drive)

    def _links(self) -> list[tuple[Port, Port]]:
        links = []
        linked: dict[Port, int] = {}
        for index, pair in enumerate(self._entry.links):
            one, other = self._port(pair[0], ("links", index, 0)), self._port(pair[1], ("links", index, 1))
            if not one or not other:
                continue
            if one == other:
                self._document.problem(("links", index), f'"{one}" is linked to itself.')
            for port in (one, other):
                if linked.setdefault(port, index) != index:
                    first = self._document.line(("links", linked[port]))
                    self._document.problem(("links", index), f'"{port}" is already linked on line {first}.')
            links.append((one, other))
        return links

    def _element(self, name: str, where: Where) -> Element | None:
        if name not in self._elements:
            cause = f'there is no block, points or crossing "{name}".'
            self._document.unknown(where, name, self._elements, cause)
        return self._elements.get(name)

    def _port(self, text: str, where: Where) -> Port | None:
        name, dot, port = text.rpartition(".")
        if not dot:
            port = self._elements[text].ports[0] if text in self._elements else "a"
            self._document.problem(where, f'"{text}" is no port; write NAME.PORT, such as "{text}.{port}".')
            return None
        if not (element := self._element(name.strip(), where)):
            return None
        if (folded := fold(port)) in element.ports:
            return Port(element.name, folded)
        if element.name not in self._shared:
            cause = f'"{element.name}" has no port "{port}", only {", ".join(element.ports)}.'
            self._document.problem(where, cause + self._document.hint(port, element.ports))
        return None

    def _block_end(self, text: str, where: Where) -> Port | None:
        port = self._port(text, where)
        if port and not isinstance(self._elements[port.element], Block):
            self._document.problem(where, f'"{port}" is not the end of a block.')
            return None
        return port


def _input(entry: InputEntry | None) -> Input | None:
    return Input(cast(InputBus, bus := entry.bus), getattr(entry, bus), entry.invert) if entry else None


def _output(entry: DriveEntry | None) -> Output | None:
    if not entry:
        return None
    straight = entry.straight.upper() if entry.straight else None
    aspects = tuple((main.value, value) for main, value in entry.aspects.items())
    return Output(cast(OutputBus, entry.bus), getattr(entry, entry.bus), entry.invert, straight, aspects)
