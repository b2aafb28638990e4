"""Ties sensors, signals and uncouplers to the blocks and junctions."""

from collections.abc import Iterator

from stellwerk.files.rocrail.joints import Run, Tip
from stellwerk.files.rocrail.nodes import Node, by_id
from stellwerk.files.rocrail.remarks import Remarks
from stellwerk.files.rocrail.sheet import Part, label

_BEST_EVENTS = ("occupied", "enter2in", "enter2shortin", "enter2pre", "enter")
_NAMED_SIGNALS = (("signal", "b"), ("exitsignal", "b"), ("signalr", "a"))


class Lineside:
    """A block or junction has one sensor. Any other on the track is among the ``sections``."""

    def __init__(self, plan: Node, runs: list[Run], remarks: Remarks) -> None:
        self.sensors: dict[Node, Part] = {}
        self.signals: dict[Tip, Node] = {}
        self.uncouplers: dict[Node, Tip] = {}
        self._outwards = {tip: steps for run in runs for tip, steps in _from_both_ends(run)}
        self._elements = list(dict.fromkeys(tip.part for tip in self._outwards))
        self._block_ends = [tip for tip in self._outwards if tip.part.is_block]
        self._choose_sensors(plan)
        self._choose_signals(plan)
        self._choose_uncouplers()
        on_track = dict.fromkeys(step.part.node for run in runs for step in run.steps)
        self.sections = {node for node in on_track if node.tag == "fb" and node not in self.sensors}
        used = {*self.sensors, *self.sections, *self.signals.values(), *self.uncouplers}
        for node in plan.entries("fb", "sg"):
            if node in used:
                continue
            if node.tag == "fb":
                remarks.note("Sensors that are not on the track are left out: {}.", label(node))
            elif _is_main(node):
                remarks.note("Signals that stand at no free end of a block are left out: {}.", label(node))
            else:
                remarks.note("Distant and shunting signals are left out: {}.", label(node))
        for node in on_track:
            if node.tag == "sw" and node.word("type") == "decoupler" and node not in used:
                remarks.note("Uncouplers that lie beside no block are left out: {}.", label(node))

    def _choose_sensors(self, plan: Node) -> None:
        """One that the block names, or else the nearest that no other block names."""
        known = by_id(plan.entries("fb"))
        named = {part: [known[n] for n in _sensor_ids(part.node) if n in known] for part in self._elements}
        spoken_for = {node for nodes in named.values() for node in nodes}
        for part, nodes in named.items():
            if node := next((node for node in nodes if node not in self.sensors), None):
                self.sensors[node] = part
        covered = set(self.sensors.values())
        for tip, step in self._nearest_first("fb"):
            node = step.part.node
            if tip.part not in covered and node not in self.sensors and node not in spoken_for:
                self.sensors[node] = tip.part
                covered.add(tip.part)

    def _choose_signals(self, plan: Node) -> None:
        """By where it is drawn, or else by the block that names it."""
        for tip, step in self._nearest_first("sg"):
            if step.port == "b" and _is_main(step.part.node):  # it governs trains that run to its end a
                self.signals.setdefault(tip, step.part.node)
        placed = set(self.signals.values())
        free = {name: n for name, n in by_id(plan.entries("sg")).items() if n not in placed and _is_main(n)}
        for tip in self._block_ends:
            for key, end in _NAMED_SIGNALS:
                name = tip.part.node.name(key)
                if end == tip.port and tip not in self.signals and name in free:
                    self.signals[tip] = free.pop(name)

    def _choose_uncouplers(self) -> None:
        for tip, step in self._nearest_first("sw"):
            if step.part.is_a("sw", "decoupler"):
                self.uncouplers.setdefault(step.part.node, tip)

    def _nearest_first(self, tag: str) -> list[tuple[Tip, Tip]]:
        """Block ends, each with a tile of that kind on the run beyond it."""
        found = [
            (distance, tip, step)
            for tip in self._block_ends
            for distance, step in enumerate(self._outwards[tip])
            if step.part.node.tag == tag
        ]
        return [(tip, step) for _, tip, step in sorted(found, key=lambda each: each[0])]


def _from_both_ends(run: Run) -> Iterator[tuple[Tip, list[Tip]]]:
    yield run.first, run.steps
    if run.last:
        yield run.last, [step.opposite for step in reversed(run.steps)]


def _sensor_ids(node: Node) -> list[str]:
    """The one most likely to cover it comes first."""
    rank = {action: n for n, action in enumerate(_BEST_EVENTS)}
    events = sorted(node.inner("fbevent"), key=lambda event: rank.get(event.word("action"), len(rank)))
    parts = (each.name("fbid") for each in node.inner("section"))
    return [node.name("fbocc"), node.name("fbenterid"), *(event.id for event in events), *parts]


def _is_main(signal: Node) -> bool:
    return signal.word("signal") not in ("distant", "shunting", "blockstate")
