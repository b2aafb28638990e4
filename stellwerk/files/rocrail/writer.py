"""A Rocrail plan as the text of a layout file, with what had to be guessed or left out."""

from collections.abc import Iterator

from stellwerk.files.imported import Imported, commented, hardware_comment, links_section, port_text, section
from stellwerk.files.quoting import quoted
from stellwerk.files.rocrail.connectors import pair_connectors
from stellwerk.files.rocrail.detours import Detours
from stellwerk.files.rocrail.directions import Directions
from stellwerk.files.rocrail.elements import invent_blocks, name_elements
from stellwerk.files.rocrail.joints import Tip, join, runs_of
from stellwerk.files.rocrail.lineside import Lineside
from stellwerk.files.rocrail.network import Network
from stellwerk.files.rocrail.nodes import Node
from stellwerk.files.rocrail.panel import panel_lines
from stellwerk.files.rocrail.remarks import Names
from stellwerk.files.rocrail.sheet import label, lay_out
from stellwerk.files.rocrail.source import Source
from stellwerk.files.rocrail.stock import Berth, loco_keys, named_locos, trains
from stellwerk.files.rocrail.wiring import Wiring
from stellwerk.model.track import JunctionKind, Port

_SCALES = {220: "Z", 160: "N", 120: "TT", 87: "H0"}
_BLOCK_METRES, _TILE_METRES = 200, 15
_LONGEST = 100_000  # cm
_LEFT_OUT = {
    "tt": "Turntables are left out, and their tracks end at buffer stops: {}.",
    "co": "Buttons and outputs are left out: {}.",
    "car": "Wagons are left out: {}.",
    "sc": "Schedules are left out: {}.",
    "ac": "Actions are left out: {}.",
}


def write_plan(source: Source, *, split_slips: bool) -> Imported:
    sections = _Writer(source, split_slips).sections()
    said = source.remarks
    lists = said.filled_in.finished(), said.measure.finished(), said.note.finished()
    return commented(
        "Imported from a Rocrail plan, whose tiles say nothing about distance.", *lists, sections
    )


class _Writer:
    def __init__(self, source: Source, split_slips: bool) -> None:
        self._source, self._wiring = source, Wiring(source)
        self._remarks = remarks = source.remarks
        self._scale = source.plan.whole("scale")
        if not 1 < self._scale <= 1000:
            self._scale = 87
            remarks.filled_in("The scale, H0.")
        self._sheet = sheet = lay_out(source.plan, remarks, split_slips)
        joints, names = join(sheet.parts, remarks), Names(remarks)
        pair_connectors(sheet.parts, joints, remarks)
        invent_blocks(sheet.parts, joints, remarks)
        name_elements(sheet.parts, names, remarks)
        runs = runs_of(sheet.parts, joints)
        self._lineside = Lineside(source.plan, runs, remarks)
        directions = Directions(source.plan, runs, remarks)
        self._network = Network(joints, self._lineside, directions, Detours(sheet.taken), names)
        for run in runs:
            self._network.add(run)
        self._berths = {
            p.name: Berth(p.node, self._length(p.name, p.node), directions.is_left_only_by_minus(Tip(p, "a")))
            for p in sheet.parts
            if p.is_block
        }
        for node in source.plan.entries(*_LEFT_OUT):
            remarks.note(_LEFT_OUT[node.tag], label(node))

    def sections(self) -> list[list[str]]:
        remarks = self._remarks
        remarks.filled_in("The usual limits: 80 km/h, and 40 km/h over diverging points.")
        locos = named_locos(self._source.locos, remarks)
        placed = trains(locos, self._berths, self._scale, remarks)
        return [
            [f"name: {quoted(self._source.name)}", f"scale: {_SCALES.get(self._scale, f'1:{self._scale}')}"],
            hardware_comment(),
            section(
                "blocks", 'End a was +, and b was −. No route ends where "stop" is false.', self._blocks()
            ),
            section("points", "Diverging was turnout.", self._junctions(points=True)),
            section(
                "crossings", "Lying diverging, a slip takes its curved ways.", self._junctions(points=False)
            ),
            links_section(self._network.links),
            section("signals", "Main signals, by the block end that they govern.", self._signals()),
            section("sensors", "Each is taken to be an occupancy detector.", self._sensors()),
            section("uncouplers", "Each at the nearest block end.", self._uncouplers()),
            section(
                "locos",
                "max_step was V_max, in per cent.",
                (_entry(name, *loco_keys(name, node, remarks)) for name, node in locos.items()),
            ),
            section("trains", "Where the plan has its locos.", (_entry(n, *keys) for n, keys in placed)),
            section("panel", "A tile is 4 units wide.", panel_lines(self._sheet, self._network)),
        ]

    def _cm(self, metres: float) -> int:
        return round(metres * 100 / self._scale)

    def _length(self, name: str, node: Node) -> int:
        parts = (each.whole("len") or node.whole("slen", 30) for each in node.inner("section"))
        if 0 < (given := node.whole("len") or sum(parts)) <= _LONGEST:
            return given
        self._remarks.filled_in(f"A length of {self._cm(_BLOCK_METRES)} cm for blocks that have none.")
        self._remarks.measure("The length of these blocks: {}.", name)
        return self._cm(_BLOCK_METRES)

    def _blocks(self) -> Iterator[str]:
        places = self._source.plan.entries("location")
        stations = {block: place.id for place in places for block in place.names("blocks")}
        covered = {part.name for part in self._lineside.sensors.values()}
        for name, (node, cm, one_way) in self._berths.items():
            if name not in covered and (covered or self._lineside.sections):
                self._remarks.note(
                    "These blocks have no sensor, so trains may stop well short in them: {}.", name
                )
            if node.tag in ("sb", "seltab"):
                self._remarks.note("Staging blocks and fiddle yards became blocks for one train: {}.", name)
            yield _entry(
                name,
                f"length: {cm} cm",
                f"speed: {node.whole('maxkmh')}" if 0 < node.whole("maxkmh") < 1000 else "",
                f"station: {quoted(stations[name])}" if stations.get(name) else "",
                "one_way: b" if one_way else "",
            )
        for each in self._network.sections:
            self._remarks.filled_in(f"{self._cm(_TILE_METRES)} cm a tile for the track between blocks.")
            self._remarks.measure("The length of the track between blocks: {}.", each.name)
            if each.one_way:
                self._remarks.note(
                    "Arrows make this track one-way, so no train comes back over it: {}.", each.name
                )
            length = f"length: {self._cm(_TILE_METRES) * each.tiles} cm"
            yield _entry(each.name, length, "stop: false", f"one_way: {each.one_way}" if each.one_way else "")

    def _junctions(self, *, points: bool) -> Iterator[str]:
        for part in self._sheet.parts:
            if part.is_junction and (part.shape.kind is JunctionKind.POINTS) == points:
                self._remarks.filled_in(f"A length of {self._cm(25)} cm for points and crossings.")
                self._remarks.measure("The length of these points and crossings: {}.", part.name)
                kind = "" if points else f"kind: {part.shape.kind}"
                yield _entry(part.name, kind, f"length: {self._cm(25)} cm", self._wiring.junction(part))

    def _signals(self) -> Iterator[str]:
        signals = {node: tip for tip, node in self._lineside.signals.items()}
        for name, node in self._named(list(signals)):
            yield _entry(name, _at(signals[node]), self._wiring.signal(node, name))

    def _sensors(self) -> Iterator[str]:
        covers = {node: part.name for node, part in self._lineside.sensors.items()}
        covers |= {each.sensor: each.name for each in self._network.sections if each.sensor}
        for name, node in self._named(list(covers)):
            self._remarks.note("Each sensor is taken to detect a train anywhere in the track that it covers.")
            yield _entry(name, f"covers: [{quoted(covers[node])}]", self._wiring.sensor(node, name))

    def _uncouplers(self) -> Iterator[str]:
        for name, node in self._named(list(self._lineside.uncouplers)):
            tip = self._lineside.uncouplers[node]
            inset = min(self._cm(5), self._berths[tip.part.name].cm / 2)
            self._remarks.measure("How far inside its block each uncoupler lies: {}.", name)
            yield _entry(name, _at(tip), f"inset: {inset:g} cm", self._wiring.switch(node, name))

    def _named(self, nodes: list[Node]) -> Iterator[tuple[str, Node]]:
        names = Names(self._remarks)
        own = [names.own(node.id) for node in nodes]
        return ((name or names.instead_of(n.id, n.tag), n) for name, n in zip(own, nodes, strict=True))


def _at(tip: Tip) -> str:
    return f"at: {port_text(Port(tip.part.name, tip.port))}"


def _entry(name: str, *keys: str) -> str:
    return f"{quoted(name)}: {{{', '.join(filter(None, keys))}}}"
