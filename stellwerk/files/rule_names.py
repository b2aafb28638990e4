"""The names and values that triggers, conditions and actions share."""

from collections.abc import Collection
from typing import Annotated

from stellwerk.files.rule_clauses import Flawed, Node
from stellwerk.files.text import fold
from stellwerk.files.times import read_time_of_day
from stellwerk.files.values import whole_between
from stellwerk.model.aspects import Main
from stellwerk.model.layout import Layout
from stellwerk.model.rules import LARGEST, PROCEED, THIS_TRAIN, Amount, Rulebook
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds

Counted = Annotated[int, whole_between(-LARGEST, LARGEST)]
ASPECTS = {"stop": Main.HP0.value, PROCEED: PROCEED} | {main.value: main.value for main in Main}
LIES = {lie.value: lie for lie in Lie}


class Names:
    def __init__(self, layout: Layout, declared: Rulebook, whole: bool) -> None:
        """``whole`` is false if some of the declarations could not be read."""
        track = self.track = layout.track
        self.this_train: Node | None = None  # where the present rule needs the train that sets it off
        self._known: dict[str, Collection[str]] = {
            "train": layout.trains,
            "block": track.blocks,
            "block or station": {**track.blocks, **track.stations},
            "element": track.elements,
            "element or station": {**track.elements, **track.stations},
            "points": {name for name, junction in track.junctions.items() if junction.movable},
            "signal": layout.signals,
            "accessory": layout.accessories,
        }
        declarations: dict[str, Collection[str]] = {
            "variable": declared.variables,
            "switch": declared.switches,
            "countdown": declared.countdowns,
            "lock": set(declared.locks),
            "rule or group": declared.enabled,
        }
        self._known |= declarations
        self._incomplete = () if whole else declarations
        self._trains = {*layout.trains, "this train"}

    def one(self, what: str, node: Node) -> str:
        if what in self._incomplete and node.text() not in self._known[what]:
            raise Flawed
        return node.name(what, self._known[what])

    def many(self, what: str, nodes: list[Node]) -> tuple[str, ...]:
        return tuple(self.one(what, node) for node in nodes)

    def elements(self, node: Node) -> tuple[str, ...]:
        """A station stands for all its tracks."""
        names = self.many("element or station", node.some())
        return tuple(
            e for name in names for e in ([name] if name in self.track.elements else self.track.place(name))
        )

    def train(self, node: Node) -> str:
        if node.text() not in self._known["train"] and fold(node.text()) == "this_train":
            self.this_train = self.this_train or node
            return THIS_TRAIN
        return node.name("train", self._trains)

    def amount(self, node: Node) -> Amount:
        text = node.filled().value
        if isinstance(text, str) and text not in self._known["variable"] and text[:1] in "+-−0123456789":
            return int(node.read(Counted))
        return self.one("variable", node)


def time_of_day(node: Node) -> Seconds:
    try:
        return read_time_of_day(node.text())
    except ValueError as error:
        raise node.filled().flaw(f'"{node.label}" {error}.') from None
