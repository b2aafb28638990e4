"""The drawing that a draft starts from, for the elements that its panel leaves out."""

from stellwerk.drawing import panel_for
from stellwerk.editing.plan import Plan, State
from stellwerk.editing.shapes import PORTS, Shape
from stellwerk.files.tree import Tree
from stellwerk.model.layout import Layout
from stellwerk.model.track import Block, Element, Junction, JunctionKind, Port, Track

_BELOW = 8  # grid units between what the panel draws and what it leaves out


def completed(tree: Tree) -> State:
    plan = Plan(State(tree, {}))
    if not (missing := {name: kind for name, kind in plan.sections.items() if name not in plan.shapes}):
        return plan.state
    free = {Port(name, port) for name, section in missing.items() for port in PORTS[section]}
    links = []
    for pair in plan.pairs:
        if pair and pair[0] != pair[1] and free.issuperset(pair):
            free.difference_update(pair)
            links.append(pair)
    panel = panel_for(Layout("", 1.0, Track((_element(plan, name) for name in missing), links)))
    down = max((shape.box[3] + _BELOW for shape in plan.shapes.values()), default=0.0)
    shapes = {}
    for name, section in missing.items():
        legs = (panel.legs[Port(name, port)] for port in PORTS[section])
        shape = Shape(section, (panel.blocks[name],) if section == "blocks" else tuple(legs))
        shapes[name] = shape.mapped(lambda point: (point[0], point[1] + down))
    return State(tree, shapes)


def _element(plan: Plan, name: str) -> Element:
    """Only what the drawing needs has to be right."""
    thing = plan.element(name)
    keys = plan.keys(thing)
    if thing.section == "blocks":
        station = keys.get("station")
        length = plan.metres(keys.get("length")) or 100.0
        return Block(name, length, 1.0, station if isinstance(station, str) else None)
    kind = JunctionKind.POINTS if thing.section == "points" else JunctionKind.DIAMOND
    return Junction(name, kind, 25.0, 1.0, 1.0)
