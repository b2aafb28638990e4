"""One step of editing, and how links follow from the drawing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from stellwerk.editing.lines import alike
from stellwerk.editing.plan import Plan, State, Thing
from stellwerk.editing.shapes import PORTS, Shape
from stellwerk.files.editing import Path, TreeEditor
from stellwerk.files.tree import Exact
from stellwerk.model.panel import Point
from stellwerk.model.track import Port

_ORDER = (
    *("format", "name", "scale", "box", "hardware", "network", "settings", *PORTS, "links"),
    *("signals", "uncouplers", "sensors", "accessories", "locos", "trains", "rules", "panel"),
)


def _indented(path: Path) -> bool:
    return len(path) == 1 or (len(path) == 2 and path[0] == "panel")


class Edit(TreeEditor):
    """It works on a copy, so one that raises UserError has changed nothing."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.tree, _indented, _ORDER)
        self.unwritten = plan.state.unwritten
        self._start = self._plan = plan
        self._drawn: set[str] = set()
        self._taken: dict[str, set[str]] = {}
        self._numbers: dict[tuple[str, str], Iterator[int]] = {}

    @property
    def plan(self) -> Plan:
        """As it is now. A change makes it look at every element anew, so loops keep the one they have."""
        if self._plan.tree is not self.tree or self._plan.state.unwritten is not self.unwritten:
            self._plan = Plan(State(self.tree, self.unwritten), self._plan)
        return self._plan

    def new_name(self, section: str, stem: str, wanted: str | None = None) -> str:
        kind = "blocks" if section in PORTS else section
        if kind not in self._taken:
            self._taken[kind] = set(self.plan.sections if section in PORTS else self.plan.names(section))
        names = (f"{stem}{n}" for n in self._numbers.setdefault((kind, stem), count(1)))
        taken = self._taken[kind]
        name = wanted if wanted and wanted not in taken else next(n for n in names if n not in taken)
        taken.add(name)
        return name

    def add(self, section: str, stem: str, keys: Mapping[str, Any], wanted: str | None = None) -> Thing:
        thing = Thing(section, self.new_name(section, stem, wanted))
        self.put(thing.path, dict(keys))
        return thing

    def draw(self, name: str, shape: Shape) -> None:
        """The first change to an automatic drawing writes all of it into the file."""
        unwritten, self.unwritten = self.unwritten, {} if self.unwritten else self.unwritten
        for each, its in {**unwritten, name: shape}.items():
            self.put(("panel", its.section, Exact(each)), its.typed())
        self._drawn.add(name)

    def link(self, one: Port, other: Port) -> None:
        self.put(("links", 1 << 30), [str(one), str(other)])

    def unlink(self, *ports: Port) -> None:
        gone = set(ports)
        self.drop(["links"], [n for n, pair in enumerate(self.plan.pairs) if pair and gone & set(pair)])

    def result(self) -> State:
        if self._drawn:
            self._part_what_was_pulled_apart()
            self._join_what_touches()
        return State(self.finish(), self.unwritten)

    def _part_what_was_pulled_apart(self) -> None:
        """A link between ends that never touched is the user's own, and stays."""
        before = self._start
        self.unlink(
            *(
                one
                for one, other in self.plan.far_links
                if before.links.get(one) == other and before.ends.get(one) == before.ends.get(other)
            )
        )

    def _join_what_touches(self) -> None:
        plan = self.plan
        meeting: dict[Point, list[Port]] = defaultdict(list)
        for port, point in plan.open_ends.items():
            meeting[point].append(port)
        for ports in meeting.values():
            if len(ports) == 2 and any(port.element in self._drawn for port in ports):
                one, other = (plan.shapes[port.element].outwards(port.name) for port in ports)
                if alike(one, other) < 0.1:  # else one lies on top of the other
                    self.link(*ports)
