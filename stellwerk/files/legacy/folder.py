"""Reads all the files of a legacy folder."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from stellwerk.files.json_document import read_json
from stellwerk.files.legacy.barriers import Barrier, read_barriers
from stellwerk.files.legacy.plan import read_links
from stellwerk.files.legacy.schema import LegacyEntry, LocoEntry, PlanEntry
from stellwerk.files.listing import listing
from stellwerk.files.problems import Gathered
from stellwerk.files.schema import salvage_keys
from stellwerk.files.values import typed_name
from stellwerk.model.errors import UserError
from stellwerk.model.track import Port
from stellwerk.model.value import value

_WANTED = "Give a Rocrail plan, or a folder with layout.json, sensors.json and locos/*.json."


@value
class Folder:
    name: str
    plan: PlanEntry
    links: list[tuple[Port, Port]]
    barriers: list[Barrier]
    locos: list[LocoEntry]

    @property
    def unknown_keys(self) -> list[str]:
        plan = self.plan
        entries: list[LegacyEntry] = [plan, *plan.blocks, *plan.points, *plan.connections, *self.locos]
        return sorted({key for entry in entries for key in entry.model_extra or ()})


def read_folder(path: Path) -> Folder:
    """Raises UserError with the file, line and cause."""
    if path.is_file():
        raise UserError(f"{path}: is a file. {_WANTED}")
    files = listing(path)
    for name in ("layout.json", "sensors.json"):
        if name not in files:
            raise UserError(f"{path / name}: there is no such file. {_WANTED}")
    problems = Gathered()
    with problems.apart():
        document = read_json(files["layout.json"])
        plan = salvage_keys(document, PlanEntry)
        links = read_links(plan, document)
        with problems.apart():
            document.raise_problems()
        pins = read_json(files["sensors.json"])
        pins.lose(dict.fromkeys(document.lost_names))
        barriers = read_barriers(pins, plan, links if document.sound else None)
    locos = list(_locos(listing(files["locos"]), problems)) if "locos" in files else []
    problems.raise_problems()
    own_name = os.fsencode(path.resolve().name).decode(errors="replace")
    return Folder(typed_name(plan.name or own_name) or "Imported", plan, links, barriers, locos)


def _locos(files: Mapping[str, Path], problems: Gathered) -> Iterator[LocoEntry]:
    first: dict[str, Path] = {}
    for path in (path for path in files.values() if path.suffix.lower() == ".json"):
        with problems.apart():
            document = read_json(path)
            loco = salvage_keys(document, LocoEntry)
            for key, what in (
                ("Name", f'the name "{loco.name}"'),
                ("DccAddress", f"the address {loco.address}"),
            ):
                if not document.in_doubt([key]) and first.setdefault(what, path) != path:
                    document.problem([key], f"{what} is already used in {first[what].name}.")
            document.raise_problems()
            yield loco
