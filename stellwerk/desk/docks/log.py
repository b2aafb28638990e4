"""The log, with its filters."""

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QWidget

from stellwerk.box.view import View
from stellwerk.desk.docks.log_model import LogModel
from stellwerk.desk.docks.log_parts import LogFilters, log_table
from stellwerk.desk.exports import export_log
from stellwerk.desk.link import Link
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.widgets import button, column, row
from stellwerk.language import tr
from stellwerk.model.records import Record


class Log(QWidget):
    """It follows the newest line, unless the operator has scrolled back."""

    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._panel = panel
        self.model = LogModel(self)
        self.table = log_table(self.model, "8:88:88")
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.filters = LogFilters()
        self.export = button(
            "", lambda: export_log(link, self.window()), "export", tip=tr("Export the whole log")
        )
        column(self, row(self.filters, self.export, grow=self.filters), self.table)
        self._offer_trains(link.view)
        self.filters.changed.connect(self._filter)
        self.table.clicked.connect(self._show_element)
        self.table.activated.connect(self._show_element)
        self.model.modelReset.connect(self.table.scrollToBottom)
        link.recorded.connect(self._add)
        link.changed.connect(self._offer_trains)

    def showEvent(self, event: QShowEvent) -> None:
        self.table.scrollToBottom()

    def _add(self, records: list[Record]) -> None:
        bar = self.table.verticalScrollBar()
        following, last = bar.value() == bar.maximum(), self.model.shown[-1:]
        self.model.add(records)
        give_way()
        if following and self.model.shown[-1:] != last:
            self.table.scrollToBottom()

    def _filter(self) -> None:
        self.model.set_filter(self.filters.wanted)

    def _offer_trains(self, view: View) -> None:
        self.filters.offer(view.trains)

    def _show_element(self, index: QModelIndex) -> None:
        if element := self.model.shown[index.row()].element:
            self._panel.show_element(element)
