"""Saving the journal, its report, the guard's findings and the plot, all off the desk's thread."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QWidget

from stellwerk.desk.choosers import SaveDialog
from stellwerk.desk.link import Link
from stellwerk.desk.plot.figure import Sheet
from stellwerk.language import tr, trc, trn
from stellwerk.model.errors import UserError

if TYPE_CHECKING:
    from stellwerk.desk.plot.canvas import CurvePlot

_Result = dict[str, Any]  # as the command prints it with --json


def export_log(link: Link, parent: QWidget) -> None:
    """By filters of its own, whatever those of the log show."""
    from stellwerk.desk.export_form import ExportForm

    def saved(result: _Result) -> str:
        n, file = result["records"], result["file"]
        return trn("Saved {n} record in {file}.", "Saved {n} records in {file}.", n, file=file)

    formats = {".csv": "CSV", ".xlsx": tr("Excel workbook"), ".jsonl": tr("JSON Lines")}
    form = ExportForm(sorted({*link.view.trains, *link.layout.trains}, key=str.casefold))
    save = partial(_work, link, parent, "export", saved, form.options)
    SaveDialog(link, parent, tr("Export the log"), trc("file name", "log"), formats, save, form).show()


def export_report(link: Link, parent: QWidget) -> None:
    from stellwerk.desk.export_form import ExportForm

    def saved(result: _Result) -> str:
        return tr("Saved the operating report as {file}.", file=result["file"])

    formats, form = {".pdf": "PDF", ".html": tr("Web page")}, ExportForm(None)
    save = partial(_work, link, parent, "report", saved, form.options)
    SaveDialog(link, parent, tr("Operating report"), trc("file name", "report"), formats, save, form).show()


def export_findings(link: Link, parent: QWidget) -> None:
    def saved(result: _Result) -> str:
        n, file = result["records"], result["file"]
        return trn("Saved {n} finding in {file}.", "Saved {n} findings in {file}.", n, file=file)

    title, name = tr("Export the guard's findings"), trc("file name", "findings")
    save = partial(_work, link, parent, "export", saved, list)
    SaveDialog(link, parent, title, name, {".bin": tr("Audit file")}, save).show()


def export_plot(link: Link, parent: QWidget, plot: CurvePlot | None, title: str) -> None:
    """As it is on screen now."""
    if not (plot and plot.figure):
        link.told.emit(tr("There is no curve to export yet. Send a train somewhere first."), False)
        return
    sheet = Sheet(plot.figure, plot.run, title, plot.span)

    async def write(path: Path, writer: Callable[[], None]) -> None:
        await asyncio.to_thread(writer)
        link.told.emit(tr("Saved the plot as {file}.", file=str(path)), False)

    def save(path: Path) -> None:
        from stellwerk.desk.plot.render import plot_writer

        link.start(write(path, plot_writer(sheet, path)))

    formats = {".png": "PNG", ".svg": "SVG", ".csv": "CSV"}
    SaveDialog(link, parent, tr("Export the plot"), trc("file name", "curve"), formats, save).show()


def _work(
    link: Link,
    parent: QWidget,
    command: str,
    saved: Callable[[_Result], str],
    options: Callable[[], list[str]],
    target: Path,
) -> None:
    from stellwerk.desk.jobs import start_job
    from stellwerk.runtime.jobs import Job

    if (journal := link.railway.journal_path) is None:
        raise UserError(tr("This run keeps no journal."))
    job = Job(command, [*options(), f"--output={target}", "--", str(journal)])
    start_job(link, parent, job, target, saved)
