"""The trains at the moment that is shown. The chosen one is plotted."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from stellwerk.box.view import Activity, TrainView
from stellwerk.desk import colours
from stellwerk.desk.widgets import tooltip
from stellwerk.desk.words import kmh
from stellwerk.language import later, sentence, tr
from stellwerk.runtime.replay.moments import Moment

_HEADS = (later("Train"), later("At"), later("To"), later("Activity"), later("Speed"))
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_WITH_SPEED = 340  # pixels; a narrower list needs the room for the names


class PastTrains(QTreeWidget):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.train = ""
        self._rows: dict[str, QTreeWidgetItem] = {}
        self._shown: dict[str, tuple[tuple[str, ...], str]] = {}
        self.setAccessibleName(tr("Trains"))
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setIndentation(12)
        self.setHeaderLabels([tr(head) for head in _HEADS])
        self.headerItem().setTextAlignment(len(_HEADS) - 1, _RIGHT)
        self.setStyleSheet("QTreeView::item { padding: 2px 0; }")
        header = self.header()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(24)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for number, texts in ((3, [tr(activity.value) for activity in Activity]), (4, ["888 km/h"])):
            widest = max(map(self.fontMetrics().horizontalAdvance, [*texts, tr(_HEADS[number])]))
            header.setSectionResizeMode(number, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(number, widest + 10)
        self.currentItemChanged.connect(self._picked)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setColumnHidden(len(_HEADS) - 1, self.width() < _WITH_SPEED)
        super().resizeEvent(event)

    def choose(self, name: str) -> None:
        self.train = name
        self._mark()
        self.chosen.emit()

    def show_moment(self, moment: Moment) -> None:
        trains = moment.view.trains
        shown = {name: (_cells(train), moment.waits.get(name, "")) for name, train in trains.items()}
        with QSignalBlocker(self):
            if shown.keys() != self._rows.keys():
                self.clear()
                self._rows, self._shown = {name: QTreeWidgetItem(self) for name in trains}, {}
            for name, line in shown.items():
                if line != self._shown.get(name):
                    _fill(self._rows[name], *line)
        self._shown = shown
        self.train = self.train or next((name for name, view in trains.items() if view.train.loco), "")
        self._mark()

    def _mark(self) -> None:
        if (row := self._rows.get(self.train)) and row is not self.currentItem():
            with QSignalBlocker(self):
                self.setCurrentItem(row)

    def _picked(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.choose((item.parent() or item).text(0))


def _cells(view: TrainView) -> tuple[str, ...]:
    to = view.journey.to if view.journey and not view.journey.finished else ""
    return view.train.name, view.block, to, tr(view.activity.value), kmh(view.speed)


def _fill(item: QTreeWidgetItem, cells: tuple[str, ...], waits: str) -> None:
    for number, text in enumerate(cells):
        if text != item.text(number):
            item.setText(number, text)
            item.setToolTip(number, tooltip(text))
    item.setTextAlignment(len(cells) - 1, _RIGHT)
    if not waits:
        item.takeChildren()
        return
    line = item.child(0) or QTreeWidgetItem(item)
    line.setFlags(Qt.ItemFlag.ItemIsEnabled)
    line.setFirstColumnSpanned(True)
    line.setText(0, sentence(waits))
    line.setToolTip(0, tooltip(line.text(0)))
    line.setForeground(0, QColor(colours.AMBER))
    item.setExpanded(True)
