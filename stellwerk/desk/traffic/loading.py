"""Choosing a timetable, reading it, and what there is to know before it starts."""

import asyncio
from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QVBoxLayout, QWidget

from stellwerk.box.view import View
from stellwerk.desk.choosers import OpenDialog
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Dialog
from stellwerk.desk.widgets import button, column, label, row
from stellwerk.files.shipped import SCENARIOS, is_shipped
from stellwerk.language import later, message_of, sentence, tr, trn
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.records import Kind
from stellwerk.model.requests import LoadTimetable, PauseClock, SetClock
from stellwerk.model.timetable import Timetable, time_of_day
from stellwerk.model.traffic_notes import BEFORE_THE_START


def end_timetable(link: Link) -> None:
    link.ask(LoadTimetable(Timetable("", ())))


def read_timetable(path: Path, layout: Layout, trains: Iterable[str]) -> Timetable:
    from stellwerk.files.timetable import load_timetable  # the desk starts sooner without it

    return load_timetable(path, layout, trains)


def take_up(link: Link, timetable: Timetable, *, set_clock: bool) -> list[str]:
    """Leaves the clock paused, and gives the warnings. Raises UserError, with nothing changed."""
    driven = {name for name, view in link.view.trains.items() if view.train.loco}
    if call := next((call for call in timetable.calls if call.train not in driven), None):
        text = later('{file}, row {row}: no train "{train}" with a loco is on the layout now.')
        raise UserError(tr(text, file=timetable.name, row=call.row, train=call.train))
    link.ask(PauseClock(True))
    if set_clock:
        if link.view.traffic.timetable:
            end_timetable(link)  # or it would be taken up once more, at the new time
        link.ask(SetClock(timetable.start))
    notes = link.request(LoadTimetable(timetable))
    refused = link.view.traffic.timetable is None
    return [
        message_of(n)
        for n in notes
        if n.code in BEFORE_THE_START or (refused and n.code.kind is Kind.REFUSAL)
    ]


def _sentences(lines: Sequence[str] = (), role: str = "") -> QPlainTextEdit:
    text = QPlainTextEdit("\n".join(lines), readOnly=True)
    text.setProperty("role", role)
    return text


class TimetableDialog(OpenDialog):
    """It stays open, with the rows at fault, until a file has been taken."""

    def __init__(self, link: Link, parent: QWidget) -> None:
        super().__init__(link, parent, tr("Load a timetable"), [".csv", ".xlsx", ".tsv", ".txt"], self._read)
        self.set_clock = QCheckBox(tr("Set the lab clock to just before the first train"))
        self.set_clock.setChecked(True)
        self.problems = _sentences(role="bad")
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertWidget(layout.count() - 1, self.problems)
        layout.insertWidget(layout.count() - 1, self.set_clock)
        self.problems.hide()
        if is_shipped(link.file) and (own := SCENARIOS / f"{link.file.stem}.csv").is_file():
            offer = button(tr("Use this layout's own timetable"), lambda: self._read(own), role="primary")
            layout.insertWidget(1, offer)
        self.resize(600, 460)

    def _read(self, path: Path) -> None:
        self._take(str(path))

    async def _try(self, path: Path) -> None:
        link = self._link
        try:
            timetable = await asyncio.to_thread(read_timetable, path, link.layout, list(link.view.trains))
            warnings = take_up(link, timetable, set_clock=self.set_clock.isChecked())
        except UserError as error:
            self.problems.setPlainText(sentence(str(error).replace(str(path), path.name)))
            self.problems.show()
            self.warning.setText(tr("Nothing was loaded. Mend the file, and press Open again."))
        else:
            Briefing(self.parentWidget() or self, link, timetable, warnings).show()
            self.close()


class Briefing(Dialog):
    """Goes by itself once the clock runs, or the timetable has been ended."""

    def __init__(self, parent: QWidget, link: Link, timetable: Timetable, warnings: Sequence[str]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Ready to start"))
        self._link, self._loaded = link, link.view.traffic.timetable
        times = [time for call in (self._loaded or timetable).calls for time in call.times]
        facts = {
            "file": timetable.name,
            "trains": trn("{n} train", "{n:,} trains", len(timetable.by_train())),
            "calls": trn("{n} call", "{n:,} calls", len(timetable.calls)),
        }
        if times:
            facts |= {"first": time_of_day(min(times)), "last": time_of_day(max(times))}
            summary = tr("{file} has {trains} and {calls}, from {first} to {last}.", **facts)
        else:
            summary = tr("{file} has {trains} and {calls}.", **facts)
        summary += " " + tr("The lab clock is paused at {time}.", time=time_of_day(link.clock))
        warned = trn(
            "{n} warning. It can run all the same.", "{n:,} warnings. It can run all the same.", len(warnings)
        )
        self.verdict = (
            label(warned, "waiting")
            if warnings
            else label(tr("Each train by itself can keep its times."), "good")
        )
        self.warnings = _sentences(warnings, "waiting")
        start = button(tr("Start"), lambda: link.ask(PauseClock(False)), "play", "primary")
        start.setDefault(True)
        column(
            self,
            label(self.windowTitle(), "title"),
            label(summary, wrap=True),
            self.verdict,
            self.warnings,
            row(button(tr("Discard it"), self._discard), None, button(tr("Start later"), self.close), start),
            margin=12,
        )
        self.warnings.setVisible(bool(warnings))
        self.setMinimumWidth(620 if warnings else 440)
        link.changed.connect(self._follow)

    def _discard(self) -> None:
        end_timetable(self._link)
        self._link.ask(PauseClock(False))

    def _follow(self, view: View) -> None:
        if not view.traffic.paused or view.traffic.timetable is not self._loaded:
            self.close()
