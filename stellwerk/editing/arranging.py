"""Moves, turns and reshapes what is drawn."""

from collections.abc import Callable, Collection

from stellwerk.editing.edit import Edit
from stellwerk.editing.laying import METRES_A_STEP
from stellwerk.editing.lines import box_of, extent, on_grid, shifted
from stellwerk.editing.plan import Plan, Thing
from stellwerk.editing.shapes import PORTS, Shape, typed_number, typed_point
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.panel import Point
from stellwerk.model.track import Port, other_end

Move = Callable[[Point], Point]


def shapes_of(plan: Plan, things: Collection[Thing]) -> dict[str, Shape]:
    return {t.name: plan.shapes[t.name] for t in things if t.section in PORTS and t.name in plan.shapes}


def quarter_turn(point: Point) -> Point:
    return -point[1], point[0]


def mirror(point: Point) -> Point:
    return -point[0], point[1]


def move(edit: Edit, things: Collection[Thing], by: Point) -> None:
    _apply(edit, things, lambda point: shifted(point, by))


def turn(edit: Edit, things: Collection[Thing], how: Move) -> None:
    """About their middle. Trains alone are turned round where they stand."""
    plan = edit.plan
    if shapes := list(shapes_of(plan, things).values()):
        left, top, right, bottom = box_of(corner for s in shapes for corner in (s.box[:2], s.box[2:]))
        pivot = on_grid(((left + right) / 2, (top + bottom) / 2) if shapes[1:] else shapes[0].centre)
        _apply(edit, things, lambda point: shifted(how(shifted(point, pivot, -1)), pivot))
        return
    for thing in things:
        if thing.section == "trains" and thing.name in plan.trains:
            edit.put((*thing.path, "facing"), other_end(plan.trains[thing.name].name))


def reshaped(plan: Plan, name: str, corner: Point, to: Point) -> dict[str, Shape]:
    """With one corner or end moved. Track that is linked there comes along."""
    ports = (Port(name, port) for port in plan.shapes[name].ways_out)
    joined = (plan.links[p] for p in ports if p in plan.links and plan.ends[p] == corner)
    names = [name, *(port.element for port in joined if plan.ends.get(port) == corner)]
    return {each: plan.shapes[each].mapped(lambda p: to if p == corner else p) for each in names}


def reshape(edit: Edit, name: str, corner: Point, to: Point) -> None:
    """A length that is still the drawn one follows the drawing. One that was measured stays."""
    plan = edit.plan
    for each, shape in reshaped(plan, name, corner, to).items():
        if not shape.sound or any(line[-2] == line[-1] for line in shape.lines):
            raise UserError(tr("Nothing would be left of that piece of {name}.", name=each))
        old, new = (
            typed_number(round(extent(s.lines[0])) * METRES_A_STEP) for s in (plan.shapes[each], shape)
        )
        if shape.section == "blocks" and plan.keys(plan.element(each)).get("length") == old and new != "0":
            edit.put((*plan.element(each).path, "length"), new)
        edit.draw(each, shape)


def _apply(edit: Edit, things: Collection[Thing], how: Move) -> None:
    plan = edit.plan
    for name, shape in shapes_of(plan, things).items():
        if (moved := shape.mapped(how)) != shape:
            edit.draw(name, moved)
    for thing in things:
        if thing.section == "captions":
            edit.put((*thing.path, "at"), typed_point(how(plan.captions[thing.name].at)))
