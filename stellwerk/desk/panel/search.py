"""Finds a train, station, element or signal by its name. It lies over the panel and grabs no key."""

from collections.abc import Iterator
from heapq import nsmallest

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QListWidget

from stellwerk.desk.panel.keyed_view import KeyedView
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.widgets import column, label
from stellwerk.language import later, tr
from stellwerk.model.panel import Caption

_MOST = 7
_WIDTH, _AROUND = 300, 58  # pixels; the latter for all but the list
_Found = tuple[str, str, Target | Caption]  # the name, what it is, and where


class Search(QFrame):
    def __init__(self, view: KeyedView) -> None:
        super().__init__(view)
        self.setObjectName("search")
        self._view = view
        self._found: list[_Found] = []
        self.text = QLineEdit(placeholderText=tr("Train, station, element or signal"))
        self.text.setAccessibleName(tr("Search the panel"))
        self.entries = QListWidget()
        self.entries.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusProxy(self.text)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.none = label(tr("Nothing has such a name."), "muted")
        column(self, self.text, self.entries, self.none)
        self.text.installEventFilter(self)
        self.text.textChanged.connect(self._look)
        self.entries.clicked.connect(self._take)

    def begin(self) -> None:
        self.text.clear()
        self._look()
        self.show()
        self.text.setFocus()

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.FocusOut and QApplication.focusWidget() not in (None, self.text):
            self.hide()
        if not isinstance(event, QKeyEvent):
            return False
        key = event.key()
        if key not in (
            Qt.Key.Key_Escape,
            Qt.Key.Key_Up,
            Qt.Key.Key_Down,
            Qt.Key.Key_Return,
            Qt.Key.Key_Enter,
        ):
            return False
        event.accept()  # so that Esc closes the search, and leaves the selection
        if event.type() is QEvent.Type.KeyPress:
            if key == Qt.Key.Key_Escape:
                self._view.setFocus()
            elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
                self.entries.keyPressEvent(event)
            else:
                self._take()
        return True

    def _everything(self) -> Iterator[_Found]:
        scene = self._view.diagram
        layout = scene.plan.layout
        for name in scene.train_lines:
            if target := scene.train_target(name):
                yield name, later("{name} (train)"), target
        for name in layout.track.blocks:
            yield name, later("{name} (block)"), Target("element", name, name)
        for name, blocks in layout.track.stations.items():
            yield name, later("{name} (station)"), Target("element", blocks[0], blocks[0])
        for caption in scene.plan.captions:
            if caption.text not in layout.track.stations:
                yield caption.text, later("{name} (caption)"), caption
        for name, junction in layout.track.junctions.items():
            kind = later("{name} (points)") if junction.movable else later("{name} (crossing)")
            yield name, kind, Target("element", name, name)
        for name, signal in layout.signals.items():
            yield name, later("{name} (signal)"), Target("signal", name, signal.at.element)
        for name, sensor in layout.reporting.items():
            if sensor.at:
                yield name, later("{name} (sensor)"), Target("sensor", name, sensor.at.element)

    def _look(self) -> None:
        """The very name comes first, then those that begin so, then those that hold every word."""
        typed = self.text.text().strip()
        folded = typed.casefold()
        words = folded.split()

        def rank(found: _Found) -> tuple[bool, ...]:
            name = found[0].casefold()
            return found[0] != typed, name != folded, not name.startswith(folded)

        fitting = (
            found for found in self._everything() if all(word in found[0].casefold() for word in words)
        )
        self._found = nsmallest(_MOST, fitting, key=rank)
        self.entries.clear()
        self.entries.addItems([tr(kind, name=name) for name, kind, _ in self._found])
        self.entries.setCurrentRow(0)
        line = max(1, self.entries.sizeHintForRow(0))
        room = max(1, (self._view.height() - _AROUND) // line)
        self.entries.setFixedHeight(line * min(room, len(self._found)) + 4)
        self.entries.setVisible(bool(self._found))
        self.none.setVisible(not self._found)
        self.setGeometry(self._view.width() - _WIDTH - 8, 8, _WIDTH, 0)
        self.setFixedSize(_WIDTH, self.sizeHint().height())

    def _take(self) -> None:
        target = self._found[self.entries.currentRow()][2] if self._found else None
        if isinstance(target, Caption):
            target = self._view.block_near(target.at)
        elif target and target.kind == "train":
            target = self._view.diagram.train_target(target.name)  # it may have run on, or be gone
        if target:
            self._view.go_to(target)
