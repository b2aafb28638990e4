"""Imports a Rocrail plan or a legacy folder into the editor."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from stellwerk.desk.choosers import OpenDialog
from stellwerk.desk.link import Link
from stellwerk.desk.sheets import TextSheet
from stellwerk.files.imported import Imported
from stellwerk.language import sentence, tr
from stellwerk.model.errors import UserError


def choose_source(link: Link, parent: QWidget, edit: Callable[[str], Awaitable[None]]) -> None:
    """A legacy folder is named by any of its JSON files."""

    async def run(path: Path) -> None:
        link.told.emit(tr("Importing {file}…", file=path.name), False)
        try:
            imported = await asyncio.to_thread(_imported, path)
        except UserError as error:  # it may list many problems
            title, text = tr("{file} cannot be imported", file=path.name), sentence(str(error))
        else:
            await edit(imported.text)
            title = tr("Imported from {file}", file=path.name)
            text = _remarks(imported)
        if link.open:
            TextSheet(parent, title, text).show()

    def chosen(path: Path) -> None:
        link.start(run(path))

    title = tr("Import a Rocrail plan, or a legacy folder's layout.json")
    OpenDialog(link, parent, title, [".xml", ".json"], chosen).show()


def _remarks(imported: Imported) -> str:
    parts = [tr("The layout is in the editor and not yet saved. These remarks also head its file.")]
    for heading, remarks in (
        (tr("Filled in:"), imported.filled_in),
        (tr("Measure before you run it on hardware:"), imported.measure),
        (tr("Note:"), imported.notes),
    ):
        if remarks:
            parts.append("\n• ".join((heading, *map(sentence, remarks))))
    return "\n\n".join(parts)


def _imported(path: Path) -> Imported:
    from stellwerk.files.importing import import_source

    return import_source(path.parent if path.suffix.lower() == ".json" else path)
