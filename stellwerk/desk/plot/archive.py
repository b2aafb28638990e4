"""The list of journeys: those under way, and those in the journals."""

from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from stellwerk.desk.choosers import OpenDialog
from stellwerk.desk.latest import Latest
from stellwerk.desk.link import Link
from stellwerk.desk.plot.wording import journey_title
from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import button, column, label, row
from stellwerk.journal.journeys import PastJourney, journeys_in
from stellwerk.language import dated, sentence, tr
from stellwerk.model import news
from stellwerk.model.errors import UserError
from stellwerk.model.records import Record

PAGE = 200  # journeys
_THIS_RUN, _EARLIER_RUNS, _FILE = range(3)


class Found(NamedTuple):
    journeys: list[PastJourney]
    faults: list[str]


def _search(path: Path, beside: bool, words: str, most: int) -> Found:
    """In that journal, or else in the others of its folder, whose names hold their dates."""
    found = Found([], [])
    others = (other for other in path.parent.glob("*.sqlite") if other != path)
    for journal in sorted(others, key=lambda other: other.stem, reverse=True) if beside else [path]:
        try:
            found.journeys.extend(islice(journeys_in(journal, words), most - len(found.journeys)))
        except UserError as error:
            found.faults.append(str(error))
        if len(found.journeys) == most:
            break
    return found


class Archive(QWidget):
    picked = Signal(object)  # a PastJourney, or the name of a train under way

    def __init__(self, link: Link) -> None:
        super().__init__()
        self._link = link
        self._file: Path | None = None
        self._most = PAGE
        self._past: list[PastJourney] = []
        self._present: dict[str, str] = {}  # the destination of each train under way
        self._rows: list[PastJourney | str] = []
        self._chosen: PastJourney | str | None = None
        self._finder = Latest(link, self._found)
        self.source = Choice(tr("Journal"))
        self.source.addItems([tr("This run"), tr("Earlier runs")])
        self.source.setMinimumWidth(120)
        self.words = QLineEdit(placeholderText=tr("Train or destination"), clearButtonEnabled=True)
        self.entries = QListWidget()
        self.entries.setUniformItemSizes(True)
        self.entries.setMinimumHeight(40)
        self.remark = label(role="muted", wrap=True)
        self.older = button(tr("Older journeys"), self._look_further)
        self.older.hide()
        opener = button(tr("Open…"), self._open, tip=tr("Open a journal file"))
        top = row(self.source, self.words, opener, grow=self.words)
        column(self, top, self.entries, self.remark, self.older, margin=0).setSpacing(6)
        self.source.currentIndexChanged.connect(self._look_afresh)
        self.words.textChanged.connect(self._look_afresh)
        self.entries.currentRowChanged.connect(self._pick)
        link.changed.connect(self._follow_trains)
        link.recorded.connect(self._heard)

    def mark(self, chosen: str | None) -> None:
        self._chosen = chosen
        self._fill()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_trains()
        self._link.start(self._look_once_stored())

    def _heard(self, records: list[Record]) -> None:
        ended = self.isVisible() and any(record.code == news.DRIVEN.name for record in records)
        if ended and self.source.currentIndex() == _THIS_RUN:
            self._link.start(self._look_once_stored())

    async def _look_once_stored(self) -> None:
        with suppress(RuntimeError):  # the railway has closed meanwhile
            await self._link.railway.flush()
        self._look()

    def _open(self) -> None:
        OpenDialog(self._link, self.window(), tr("Open a journal"), [".sqlite", ".db"], self._opened).show()

    def _opened(self, path: Path) -> None:
        self._file, self._chosen = path, None
        if self.source.count() <= _FILE:
            self.source.addItem("")
        self.source.setItemText(_FILE, path.name)
        self.source.setCurrentIndex(_FILE)
        self._look_afresh()

    def _look_afresh(self) -> None:
        self._most = PAGE
        self._finder.forget()
        self._follow_trains()
        self._look()

    def _look_further(self) -> None:
        self._most += PAGE
        self._look()

    def _look(self) -> None:
        source = self.source.currentIndex()
        if path := self._file if source == _FILE else self._link.railway.journal_path:
            self._finder.ask(partial(_search, path, source == _EARLIER_RUNS, self.words.text(), self._most))

    def _found(self, found: Found) -> None:
        self._past = found.journeys
        self.older.setVisible(len(found.journeys) == self._most)
        remark = (
            sentence(found.faults[0])
            if found.faults
            else ""
            if found.journeys
            else tr("No past journey is found.")
        )
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self._fill()

    def _follow_trains(self) -> None:
        if self.isVisible():
            trains = self._link.view.trains if self.source.currentIndex() == _THIS_RUN else {}
            present = {n: t.journey.to for n, t in trains.items() if t.journey and not t.journey.finished}
            if present != self._present:
                self._present = present
                self._fill()

    def _fill(self) -> None:
        self._rows = []  # so that nothing is picked meanwhile
        scrolled = self.entries.verticalScrollBar().value()
        self.entries.clear()
        for train, to in self._present.items():
            QListWidgetItem(tr("Under way  {journey}", journey=journey_title(train, to)), self.entries)
        self.entries.addItems([f"{dated(j.ended)}  {journey_title(j.train, j.to)}" for j in self._past])
        rows: list[PastJourney | str] = [*self._present, *self._past]
        if self._chosen and self._chosen in rows:
            self.entries.setCurrentRow(rows.index(self._chosen))
        self.entries.verticalScrollBar().setValue(scrolled)
        self._rows = rows

    def _pick(self, number: int) -> None:
        if 0 <= number < len(self._rows):
            self._chosen = self._rows[number]
            self.picked.emit(self._chosen)
