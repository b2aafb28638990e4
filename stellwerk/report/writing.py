"""From a journal to a finished report."""

from collections.abc import Iterator
from pathlib import Path

from stellwerk.files import document as files
from stellwerk.files.atomic import replacing
from stellwerk.files.layout import read_layout
from stellwerk.journal.export import writer_for
from stellwerk.journal.reader import Reader, Run, reading
from stellwerk.journal.selection import Progress, Selection, check_run, clocked, damaged
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.report import sections
from stellwerk.report.document import Document, Part, Text
from stellwerk.report.figures import Figures
from stellwerk.report.graph import train_graph
from stellwerk.report.html import write_html
from stellwerk.report.traces import Traces


def write_report(journal: Path, target: Path, selection: Selection, progress: Progress) -> Figures:
    """Of the last run, unless one is selected. After any failure ``target`` is as it was before."""
    as_pdf = writer_for(target, journal, {".html": False, ".htm": False, ".pdf": True})
    with reading(journal) as reader, replacing(target) as scratch:
        figures, traces = _gather(reader, journal, selection, progress)
        parts = []
        for part in _parts(figures, traces):
            parts.append(part)
            progress(reader.count, reader.count)
        document = Document(tr("Operating report: {layout}", layout=figures.run.layout), parts)
        if as_pdf:
            from stellwerk.report.pdf import write_pdf

            write_pdf(document, scratch, lambda: progress(reader.count, reader.count))
        else:
            write_html(document, scratch)
        progress(reader.count, reader.count)
    return figures


def _gather(
    reader: Reader, journal: Path, selection: Selection, progress: Progress
) -> tuple[Figures, Traces | None]:
    if not reader.runs:
        raise UserError(f"{journal}: holds no run.")
    check_run(reader, journal, number := selection.run or max(reader.runs))
    figures, traces = Figures(reader.runs[number], len(reader.runs)), _traces(reader.runs[number])
    for line, clock in clocked(reader, journal, number, progress):
        try:
            if wanted := selection.covers(line, clock):
                figures.note(line.record, clock)
            if traces:
                traces.note(line.record, clock, wanted)
        except (LookupError, TypeError, ValueError) as error:
            raise damaged(journal, line.record) from error
    if traces:
        traces.finish()
    return figures, traces


def _traces(run: Run) -> Traces | None:
    try:
        return Traces(read_layout(files.Document(run.source, run.layout)))
    except UserError:
        return None


def _parts(figures: Figures, traces: Traces | None) -> Iterator[Part]:
    yield from sections.summary(figures)
    yield from sections.punctuality(figures)
    yield from sections.energy(figures)
    yield from sections.stop_errors(figures)
    yield from sections.alarms(figures)
    yield from sections.counted_operations(figures)
    yield Text(tr("Train graph"), "heading")
    yield from train_graph(traces) if traces else [Text(tr("The layout in this journal cannot be read."))]
