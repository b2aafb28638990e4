"""Copy and paste. What is copied is itself the text of a layout, so it goes from one file to another."""

import re
from collections.abc import Collection
from typing import Any

from stellwerk.editing.automatic import completed
from stellwerk.editing.edit import Edit
from stellwerk.editing.lines import box_of, on_grid, shifted
from stellwerk.editing.plan import Plan, State, Thing
from stellwerk.editing.shapes import PORTS
from stellwerk.files.document import Document
from stellwerk.files.tree import parse
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.panel import Point
from stellwerk.model.track import Port

_UNIQUE = ("drive", "neighbour")  # no two things may share these


def copied(plan: Plan, things: Collection[Thing]) -> str:
    """The elements among them, with their signals and the links between them."""
    edit = Edit(Plan(State(parse(Document("format: 1\n", "")), {})))
    names = {thing.name: thing.name for thing in things if thing.section in PORTS}
    _transfer(plan, edit, {name: name for name in plan.sections if name in names}, (0, 0))
    return edit.finish().text


def read_copy(text: str) -> Plan:
    try:
        plan = Plan(completed(parse(Document(text, ""))))
    except UserError:
        plan = None
    if plan is None or not plan.shapes:
        raise UserError(tr("There is no track to paste. Select some and copy it first."))
    return plan


def middle(plan: Plan) -> Point:
    left, top, right, bottom = box_of(p for s in plan.shapes.values() for p in (s.box[:2], s.box[2:]))
    return on_grid(((left + right) / 2, (top + bottom) / 2))


def paste(edit: Edit, copy: Plan, by: Point) -> list[Thing]:
    """Names that are taken get the next free number."""
    names = {name: edit.new_name(section, _stem(name), name) for name, section in copy.sections.items()}
    _transfer(copy, edit, names, by)
    return [Thing(copy.sections[old], new) for old, new in names.items()]


def _transfer(source: Plan, edit: Edit, names: dict[str, str], by: Point) -> None:
    for old, new in names.items():
        edit.put(Thing(source.sections[old], new).path, _shareable(source, source.element(old)))
        edit.draw(new, source.shapes[old].mapped(lambda point: shifted(point, by)))
    for pair in source.pairs:
        if pair and all(port.element in names for port in pair):
            edit.link(*(Port(names[port.element], port.name) for port in pair))
    for name, port in source.signals.items():
        if port.element in names:
            keys = _shareable(source, Thing("signals", name)) | {"at": f"{names[port.element]}.{port.name}"}
            edit.add("signals", _stem(name), keys, name)


def _shareable(plan: Plan, thing: Thing) -> dict[str, Any]:
    return {key: value for key, value in plan.keys(thing).items() if key not in _UNIQUE}


def _stem(name: str) -> str:
    return re.sub(r"\d+$", "", name) if name[-1:].isdigit() else f"{name} "
