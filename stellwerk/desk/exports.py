"""Saving the journal, the guard's findings and the plot. The writing happens off the desk's thread."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from stellwerk.desk.choosers import SaveDialog
from stellwerk.desk.link import Link
from stellwerk.desk.plot.figure import Sheet
from stellwerk.desk.words import counted

if TYPE_CHECKING:
    from stellwerk.desk.plot.canvas import CurvePlot


def export_log(link: Link, parent: QWidget) -> None:
    """The whole journal, whatever the log's filters show."""
    formats = {".csv": "CSV", ".xlsx": "Excel workbook", ".jsonl": "JSON Lines"}
    SaveDialog(link, parent, "Export the log", "log", formats, partial(_journal, link, "record")).show()


def export_findings(link: Link, parent: QWidget) -> None:
    formats = {".bin": "Audit file"}
    SaveDialog(
        link, parent, "Export the guard's findings", "findings", formats, partial(_journal, link, "finding")
    ).show()


def export_plot(link: Link, parent: QWidget, plot: CurvePlot | None, title: str) -> None:
    """As it is on screen now."""
    if not (plot and plot.figure):
        link.told.emit("There is no curve to export yet. Send a train somewhere first.", False)
        return
    sheet = Sheet(plot.figure, plot.run, title, plot.span)

    async def write(path: Path, writer: Callable[[], None]) -> None:
        await asyncio.to_thread(writer)
        link.told.emit(f"Saved the plot as {path}.", False)

    def save(path: Path) -> None:
        from stellwerk.desk.plot.render import plot_writer

        link.start(write(path, plot_writer(sheet, path)))

    SaveDialog(
        link, parent, "Export the plot", "curve", {".png": "PNG", ".svg": "SVG", ".csv": "CSV"}, save
    ).show()


def _journal(link: Link, unit: str, path: Path) -> None:
    async def write() -> None:
        link.told.emit(f"Saving {path}…", False)
        link.told.emit(f"Saved {counted(await link.railway.export(path), unit)} in {path}.", False)

    link.start(write())
