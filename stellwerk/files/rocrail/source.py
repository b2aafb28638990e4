"""A plan, and what belongs to it in the files beside it."""

import os
from pathlib import Path, PureWindowsPath

from stellwerk.files.listing import listing
from stellwerk.files.quoting import quoted
from stellwerk.files.rocrail.nodes import Node, read_xml
from stellwerk.files.rocrail.remarks import Remarks
from stellwerk.files.values import typed_name
from stellwerk.model.errors import UserError
from stellwerk.model.value import value

_LOCO_FILES = ("lc.xml", "locos.xml", "locs.xml", "loks.xml")


@value
class Source:
    name: str
    plan: Node
    locos: list[Node]
    drivers: dict[str, str]  # of the command stations, by interface id; that of the first is also under ""
    remarks: Remarks


def plan_in(source: Path) -> Path | None:
    """The file itself, or the plan of a Rocrail workspace. None for what may be a legacy folder."""
    if not os.path.isdir(source):  # noqa: PTH112, as that never raises
        return None if source.suffix.lower() == ".json" else source
    files = listing(source)
    return None if "layout.json" in files else files.get("plan.xml")


def read_source(path: Path) -> Source:
    """Raises UserError with the file, line and cause."""
    plan = read_xml(path)
    if plan.tag == "modplan":
        raise UserError(f"{path}: only lists the modules of a modular plan. Import the file of each module.")
    if plan.tag != "plan":
        raise UserError(f"{path}: is no Rocrail plan: it begins with <{plan.tag[:40]}>, not with <plan>.")
    remarks = Remarks()
    try:
        files = listing(path.parent)
    except UserError:
        files = {}
    settings = _beside(files.get("rocrail.ini"), remarks)
    stations = settings.inner("digint")
    drivers = {station.word("iid"): station.word("lib") for station in stations}
    drivers[""] = stations[0].word("lib") if stations else ""
    locos = list(plan.entries("lc"))
    named = PureWindowsPath(settings.word("locs")).name
    other = next((files[name] for name in (named, *_LOCO_FILES) if name in files), None)
    if other and other.name != path.name:
        known = {loco.id for loco in locos}
        if more := [loco for loco in _beside(other, remarks).entries("lc") if loco.id not in known]:
            remarks.filled_in(f"The locos in {quoted(_printable(other.name))}, which lies beside the plan.")
            locos += more
    return Source(plan.name("title") or _printable(path.stem) or "Imported", plan, locos, drivers, remarks)


def _beside(path: Path | None, remarks: Remarks) -> Node:
    """The plan imports without it."""
    if path and path.is_file():
        try:
            return read_xml(path)
        except UserError as error:
            remarks.note(f"A file beside the plan was left out: {quoted(_printable(str(error)))}")
    return Node("", {})


def _printable(name: str) -> str:
    return typed_name(os.fsencode(name).decode(errors="replace"))
