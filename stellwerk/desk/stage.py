"""The middle of the window: the panel above its docks, or a large view in the place of them all."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.plot.dock import previewed
from stellwerk.desk.traffic.history import History
from stellwerk.desk.widgets import column

if TYPE_CHECKING:
    from stellwerk.desk.editor.page import EditorPage
    from stellwerk.desk.plot.study import Study
    from stellwerk.desk.traffic.graph import GraphPage


class Stage(QWidget):
    turned = Signal(str)  # to "study", "graph", "editor" or "panel"

    def __init__(self, window: QMainWindow, link: Link, panel: TrackPanel, history: History) -> None:
        super().__init__()
        self._window, self._link, self._panel = window, link, panel
        self._history = history
        self._study: Study | None = None
        self._graph: GraphPage | None = None
        self.editor: EditorPage | None = None
        self._page: QWidget = panel
        self._docks: QByteArray | None = None  # how they lay, while they are out of the way
        self._column = column(self, panel, margin=0)

    @property
    def docks_state(self) -> QByteArray:
        """How they lie beside the panel, even while they are out of the way."""
        return self._window.saveState() if self._docks is None else self._docks

    @property
    def studying(self) -> bool:
        return self._page is self._study

    @property
    def editing(self) -> EditorPage | None:
        return self.editor if self._page is self.editor else None

    @property
    def study(self) -> Study:
        if self._study is None:
            from stellwerk.desk.plot.study import Study  # with it comes pyqtgraph

            self._study = Study(self._link, self.show_panel)
            self._column.addWidget(self._study)
            self._study.hide()
        return self._study

    @property
    def graph(self) -> GraphPage:
        if self._graph is None:
            from stellwerk.desk.traffic.graph import GraphPage

            self._graph = GraphPage(self._link, self._history, self.show_panel)
            self._column.addWidget(self._graph)
            self._graph.hide()
        return self._graph

    def show_editor(self, editor: EditorPage) -> None:
        """It takes the place of any other editor."""
        former, self.editor = self.editor, editor
        if editor is not former:
            self._column.addWidget(editor)
        self._turn_to(editor, "editor")
        editor.canvas.setFocus()
        if former and former is not editor:
            former.deleteLater()

    def toggle_graph(self) -> None:
        if self._page is self._graph:
            self.show_panel()
        else:
            self._turn_to(self.graph, "graph")
            self.graph.graph.canvas.setFocus()

    def toggle(self) -> None:
        if self.studying:
            self.show_panel()
        else:
            self._show_study()

    def show_panel(self) -> None:
        if (docks := self._docks) is not None:
            self._docks = None
            self._page.hide()
            self._page = self._panel
            self._panel.show()
            self._panel.view.setFocus()
            self._window.restoreState(docks)
            self.turned.emit("panel")

    def _show_study(self) -> None:
        """Of what the small plot shows."""
        study, preview = self.study, previewed(self._panel)
        if preview:
            study.take(preview)
        else:
            study.follow(self._link.train)
        study.archive.mark(None if preview else self._link.train)
        self._turn_to(study, "study")
        study.styles.table.setFocus()

    def _turn_to(self, page: QWidget, name: str) -> None:
        self._panel.drop_selection()
        if self._docks is None:
            self._docks = self._window.saveState()
        for dock in self._window.findChildren(QDockWidget):
            dock.hide()
        self._page.hide()
        self._page = page
        page.show()
        self.turned.emit(name)
