"""The loco that a train unit fronts: from a legacy file, from an entry of ours, or out of a layout."""

from collections.abc import Mapping
from math import inf
from pathlib import Path
from typing import ClassVar

from stellwerk.files import layout_schema
from stellwerk.files.document import Document
from stellwerk.files.json_document import read_json
from stellwerk.files.layout import find_layout, read_layout
from stellwerk.files.legacy import schema as legacy
from stellwerk.files.schema import salvage, salvage_value, top_value, validate_keys
from stellwerk.files.shipped import LAYOUTS, shipped
from stellwerk.files.text import read_text
from stellwerk.files.values import Name, Speed, listed, typed_name
from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.stock import TOP_STEP
from stellwerk.model.value import value


@value
class UnitLoco:
    name: str
    address: int
    steps: int
    step: int  # at which it runs
    functions_on: tuple[int, ...]
    turned: bool = False  # the unit's forwards is the decoder's backwards


class _Entry(layout_schema.LocoEntry):
    stand_ins: ClassVar = {"address": "1"}

    max_speed: Speed = inf  # a unit goes by steps alone


class _LoneEntry(_Entry):
    format: str | None = None
    name: Name | None = None


def load_loco(file: str, wanted: str | None = None) -> UnitLoco:
    """``file`` may also name a shipped layout. Raises UserError with the file, line and cause."""
    path = find_layout(file) if file.lower() in shipped(LAYOUTS) else Path(file)
    locos = _read(path)
    if not locos:
        raise UserError(f"{path}: holds no DCC loco.")
    if wanted is None and len(locos) > 1:
        raise UserError(f"{path}: holds the locos {listed(list(locos))}. Choose one with --loco NAME.")
    name = next(iter(locos)) if wanted is None else typed_name(wanted)
    if name not in locos:
        hint = did_you_mean(name, locos) or f" It holds {listed(list(locos))}."
        raise UserError(f'{path}: there is no DCC loco "{name}".{hint}')
    return locos[name]


def _read(path: Path) -> Mapping[str, UnitLoco]:
    text = read_text(path)
    if path.suffix.lower() == ".json" or '"dccaddress"' in text.lower():
        loco = _legacy(read_json(path))
        return {loco.name: loco}
    document = Document(text, str(path), opening="address: NUMBER")
    if top_value(document, "blocks") is not None:
        return {
            name: UnitLoco(name, each.address, each.steps, each.max_step, each.functions_on)
            for name, each in read_layout(document).locos.items()
            if not each.start_stop
        }
    if document.root and all(isinstance(value, dict) for value in document.root.values()):
        entries = salvage_value(document, dict[Name, _Entry])
        locos = {name: _ours(name, entry, document, name) for name, entry in entries.items()}
    else:
        lone = salvage(document, _LoneEntry)
        name = lone.name or path.stem
        locos = {name: _ours(name, lone, document)}
    document.raise_problems()
    return locos


def _legacy(document: Document) -> UnitLoco:
    entry = validate_keys(document, legacy.LocoEntry, document.root, None)
    step = min(entry.max_step or 128, TOP_STEP[128])
    return UnitLoco(entry.name, entry.address, 128, step, entry.functions, entry.turned)


def _ours(name: str, entry: _Entry, document: Document, *where: str) -> UnitLoco:
    if entry.max_step and entry.max_step > entry.steps:
        document.problem((*where, "max_step"), f'"{name}" has only {entry.steps} steps.')
    if entry.station == "mqtt":
        document.problem((*where, "station"), f'"{name}" is no DCC loco, so a z21 cannot drive it.')
    step = min(entry.max_step or entry.steps, TOP_STEP[entry.steps])
    return UnitLoco(name, entry.address, entry.steps, step, entry.functions_on)
