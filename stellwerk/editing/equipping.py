"""Signals, sensors, captions, locos and trains, and the values of anything."""

from collections.abc import Sequence
from itertools import count
from typing import Any

from stellwerk.editing.edit import Edit
from stellwerk.editing.plan import Thing, some
from stellwerk.editing.references import delete, follow_station
from stellwerk.editing.shapes import typed_number, typed_point
from stellwerk.editing.wiring import plain_address
from stellwerk.files.tree import Step, child, items
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.panel import Point
from stellwerk.model.track import Port

_TRAIN_LENGTH = 40.0
_STOP_MARGIN = 10.0


def set_value(edit: Edit, path: Sequence[Step], value: Any) -> None:
    """None takes the key out, so that its default holds."""
    old = edit.tree.get(*path)
    if value is None:
        edit.drop(path[:-1], path[-1:])
    else:
        edit.put(path, value)
    if path[0] == "blocks" and path[-1] == "station" and isinstance(old, str) and value:
        follow_station(edit, old, value)


def add_signal(edit: Edit, end: Port) -> Thing:
    standing = next((name for name, port in edit.plan.signals.items() if port == end), None)
    return Thing("signals", standing) if standing else edit.add("signals", "S", {"at": str(end)})


def add_caption(edit: Edit, at: Point) -> Thing:
    if edit.unwritten:  # a panel of captions alone would be dropped
        edit.draw(*next(iter(edit.unwritten.items())))
    thing = Thing("captions", str(len(items(child(edit.tree.root, "panel", "captions")))))
    edit.put(thing.path, {"text": tr("Caption"), "at": typed_point(at)})
    return thing


def add_loco(edit: Edit) -> Thing:
    used = {plain_address(str(keys.get("address"))) for _, keys in edit.plan.entries("locos")}
    address = next(address for address in map(str, count(3)) if address not in used)
    return edit.add("locos", tr("Loco") + " ", {"address": address, "max_speed": "100"})


def add_train(edit: Edit, facing: Port | None = None) -> Thing:
    """With a loco that has no train yet, or else a new one. Without ``facing``, in the longest free block."""
    plan = edit.plan
    taken = {port.element: name for name, port in plan.trains.items()}
    lengths = {name: plan.metres(keys.get("length")) or 0.0 for name, keys in plan.entries("blocks")}
    if facing is None:
        if not (free := [name for name in lengths if name not in taken]):
            raise UserError(tr("There is no free block for a train. Draw some track first."))
        facing = Port(max(free, key=lengths.__getitem__), "b")
    if facing.element in taken:
        return Thing("trains", taken[facing.element])
    hauling = [keys.get("loco") for _, keys in plan.entries("trains")]
    loco = next((name for name in plan.names("locos") if name not in hauling), None) or add_loco(edit).name
    room = lengths[facing.element] - (plan.metres(plan.tree.get("settings", "stop_margin")) or _STOP_MARGIN)
    length = typed_number(max(5.0, min(_TRAIN_LENGTH, room // 1)))
    keys = {"loco": loco, "length": length, "at": facing.element, "facing": facing.name}
    return edit.add("trains", tr("Train") + " ", keys)


def add_counter(edit: Edit) -> Thing:
    """At the first block end that has none."""
    plan = edit.plan
    used = [keys.get("at") for _, keys in plan.entries("sensors")]
    ends = (f"{name}.{end}" for name in plan.names("blocks") for end in "ab")
    if not (end := next((end for end in ends if end not in used), None)):
        raise UserError(tr("There is no block end for a sensor. Draw some track first."))
    return edit.add("sensors", "C", {"at": end, "counts": "axles"})


def add_detectors(edit: Edit) -> Thing:
    """One on each element that has none, with no input yet. Gives the first."""
    plan = edit.plan
    if not (bare := [name for name in plan.sections if name not in plan.detectors]):
        raise UserError(tr("There is no track without a detector."))
    made = [edit.add("sensors", "D", {"covers": [name]}) for name in bare]
    return made[0]


def wire_detector(edit: Edit, element: str, wire: Any) -> None:
    """Gives the element an occupancy detector on that input. With None it has none."""
    if (name := edit.plan.detectors.get(element)) is None:
        if wire is not None:
            edit.add("sensors", "D", {"covers": [element], "input": wire})
        return
    sensor = Thing("sensors", name)
    covers = some(edit.plan.keys(sensor).get("covers"))
    if wire is not None:
        edit.put((*sensor.path, "input"), wire)
    elif covers[1:]:
        edit.drop((*sensor.path, "covers"), [covers.index(element)])
    else:
        delete(edit, [sensor])
