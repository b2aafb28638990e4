"""The main window: the header, the traffic bar, the hint line, the panel, and three groups of docks."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabWidget, QWidget

from stellwerk.box.view import View
from stellwerk.desk.auxiliary import Confirmation, counters_text
from stellwerk.desk.commissioning.devices import Devices
from stellwerk.desk.docks import contents
from stellwerk.desk.docks.dock import Dock
from stellwerk.desk.docks.instructor import Findings
from stellwerk.desk.docks.log import Log
from stellwerk.desk.docks.tabs import TabRoom
from stellwerk.desk.docks.trains import TrainList
from stellwerk.desk.header import Header
from stellwerk.desk.hint import Hint
from stellwerk.desk.layouts import Layouts
from stellwerk.desk.link import Link
from stellwerk.desk.loop import give_way
from stellwerk.desk.memory import Memory
from stellwerk.desk.menus import build_menus
from stellwerk.desk.opening import Opening
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.plot.dock import PlotDock
from stellwerk.desk.preferences import preferences
from stellwerk.desk.stage import Stage
from stellwerk.desk.traffic.bar import TrafficBar
from stellwerk.desk.traffic.history import History
from stellwerk.desk.widgets import ROOMY, SMALLEST_WINDOW, column, label
from stellwerk.language import later, tr
from stellwerk.model.requests import Abandon
from stellwerk.runtime.live import LoopRailway

_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_TITLE_BAR = 40  # pixels; its true height is not known until the window is shown


class DeskWindow(QMainWindow):
    def __init__(
        self, railway: LoopRailway, file: Path, opening: Opening | None = None, history: History | None = None
    ) -> None:
        super().__init__()
        link = self.link = Link(railway, file, self)
        self._tab_room = TabRoom(self)
        self.close_wanted = asyncio.Event()
        self.rebuild_wanted = False
        self.successor: Opening | None = None
        self.layouts = Layouts(self, opening or Opening(file, railway.layout))
        self._alarms_seen: set[int] = set()
        self._timetabled = False
        kind = tr("twin") if railway.simulated else tr("hardware")
        self.setWindowTitle(" – ".join(("Stellwerk", link.layout.name, kind)))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.devices = Dock(later("Devices"), partial(Devices, link))
        self.header = Header(link, self.devices.reveal)
        self.setMenuWidget(self.header)
        panel = self.panel = TrackPanel(link)
        self.history = history or History()
        self._build_centre()
        self.trains = Dock(later("Trains"), partial(TrainList, link, panel))
        self.shunting = Dock(later("Shunting"), partial(contents.shunting, self))
        self.plot = Dock(later("Speed curve"), partial(PlotDock, link, panel, self.stage.toggle))
        self.graph = Dock(later("Train graph"), partial(contents.graph, self))
        self.departures = Dock(later("Departures"), partial(contents.departures, self))
        self.learning = Dock(later("Learning"), partial(contents.learning, self))
        self.locking = Dock(later("Locking table"), partial(contents.locking, self))
        self.log = Dock(later("Log"), partial(Log, link, panel))
        self.alarms = Dock(later("Alarms"), partial(contents.alarms, self))
        self.inputs = Dock(later("Inputs"), partial(contents.inputs, self))
        self.points = Dock(later("Points"), partial(contents.points, self))
        self.wiring: list[Dock[Any]] = [self.devices, self.inputs, self.points]
        self.groups: list[list[Dock[Any]]] = [
            [self.trains, self.shunting],
            [self.plot, self.graph, self.learning, self.locking, self.alarms],
            [self.log, self.departures],
        ]
        if railway.box.rules:
            self.rules = Dock(later("Rules"), partial(contents.rules, self))
            self.groups[1].append(self.rules)
        if railway.instructor:
            self.findings = Dock(later("Twin's findings"), partial(Findings, link, railway.instructor))
            self.groups[-1].append(self.findings)
        self.docks = [*(dock for group in self.groups for dock in group), *self.wiring]
        self.memory = Memory(self)
        build_menus(self)
        self.arrange_docks()
        self.memory.restore()
        self.log.content.ensurePolished()  # it gathers records, even behind another tab
        panel.guide(not (preferences().now.welcomed or link.commissioning))
        panel.sent.connect(self.memory.welcomed)
        panel.view.setFocus()
        if link.commissioning:
            self.show_wiring()
        for dock in self.docks:
            dock.wanted.connect(self.stage.show_panel)
            dock.visibilityChanged.connect(self._tab_room.soon)
        panel.study_wanted.connect(self.stage.toggle)
        panel.place_wanted.connect(self._open_train_form)
        panel.shunting_wanted.connect(self.shunting.reveal)
        link.changed.connect(self._show)
        QShortcut(QKeySequence("Esc"), self, self._escape)
        self._show(link.view)

    def switch_to(self, opening: Opening) -> None:
        """Stops the trains, closes the railway, and gives way to a window on the other layout."""
        self.successor = opening
        self.close_wanted.set()

    def rebuild(self) -> None:
        """Gives way to a new window on the same railway, whose trains run on."""
        if not self.close_wanted.is_set():
            self.rebuild_wanted = True
            self.close_wanted.set()

    def quit(self) -> None:
        self.successor, self.rebuild_wanted = None, False
        self.close_wanted.set()

    def show_wiring(self) -> None:
        for dock in self.wiring:
            dock.reveal()

    def closeEvent(self, event: QCloseEvent) -> None:
        """The window stays until the trains have been stopped; whoever runs the desk then hides it."""
        self.quit()
        event.setAccepted(not self.isVisible())

    def _build_centre(self) -> None:
        self.hint, self.confirmation = Hint(self.link, self.panel), Confirmation(self.link)
        self._line = QStackedWidget()
        self._line.addWidget(self.hint)
        self._line.addWidget(self.confirmation)
        self._line.setFixedHeight(32)
        self.counters = label(role="counters")
        self.counters.setToolTip(tr("Auxiliary operations so far"))
        self.panel.add_to_footer(self.counters)
        self.stage = Stage(self, self.link, self.panel, self.history)
        self.stage.turned.connect(self._turned)
        self.traffic = TrafficBar(self.link, self.stage.toggle_graph)
        centre = QWidget()
        column(centre, self.layouts.bar, self.traffic, self._line, self.stage, margin=0, grow=self.stage)
        self.traffic.setVisible(not self.link.commissioning)
        self.setCentralWidget(centre)

    @property
    def shares_the_screen(self) -> int:
        """Its number among the desks of a joint twin, or 0."""
        z21 = self.link.layout.hardware.z21
        return (z21 and z21.twin_part) or 0

    def _take_the_screen(self) -> None:
        """The desks of a joint twin stand side by side, where there is room for two."""
        room = self.screen().availableGeometry()
        self.setMinimumSize(*SMALLEST_WINDOW)
        if self.shares_the_screen and (half := room.width() // 2) >= self.minimumWidth():
            self.resize(half, room.height() - _TITLE_BAR)
            self.move(room.left() + half * ((self.shares_the_screen - 1) % 2), room.top())
        else:
            self.resize(room.size())
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def arrange_docks(self) -> None:
        """As at the first start."""
        self.stage.show_panel()
        self._take_the_screen()
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setAnimated(False)
        fronts = [group[0] for group in self.groups]
        for dock in self.docks:
            if self.dockWidgetArea(dock) is not Qt.DockWidgetArea.NoDockWidgetArea:
                dock.setFloating(False)
                self.removeDockWidget(dock)
        for front in fronts:
            self.addDockWidget(_BOTTOM, front)
        for (front, *behind), last in zip(self.groups, self.wiring, strict=True):
            for dock in (*behind, last):
                self.tabifyDockWidget(front, dock)
                if self.isVisible():
                    dock.show()
            front.reveal()
        widths = [round(self.width() * share) for share in (0.33, 0.375, 0.295)]
        self.resizeDocks(fronts, widths, Qt.Orientation.Horizontal)
        height = min(max(260, self.height() * 0.32), self.height() * 0.4)
        self.resizeDocks(fronts, [round(height)] * 3, Qt.Orientation.Vertical)
        self._tab_room.soon()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.counters.setText(counters_text(self.link.view, self.width() < ROOMY))
        self._tab_room.soon()

    def _turned(self, page: str) -> None:
        """The editor has a hint line of its own, and needs the room."""
        self.hint.set_page(page)
        self._line.setVisible(page != "editor")
        self.traffic.setVisible(page != "editor" and not self.link.commissioning)
        self.layouts.show_bar(page != "editor")

    def _show(self, view: View) -> None:
        self._line.setCurrentWidget(self.confirmation if view.pending else self.hint)
        self.confirmation.show_view(view)
        self.counters.setText(counters_text(view, self.width() < ROOMY))
        give_way()
        self.history.note(view)
        before, self._timetabled = self._timetabled, view.traffic.timetable is not None
        if self._timetabled and not before and self.panel.isVisible() and not view.alarms:
            self.graph.reveal()
            self.departures.reveal()
        alarms = {alarm.number for alarm in view.alarms}
        if alarms != self._alarms_seen:
            from stellwerk.desk.docks.alarms import incidents

            self.alarms.setWindowTitle(
                tr("■ Alarms ({n})", n=len(incidents(view))) if alarms else tr("Alarms")
            )
            self._tab_room.soon()
            if alarms - self._alarms_seen and not self._binding():
                self.alarms.reveal()
            elif not alarms and self.alarms.in_sight:
                if self.alarms.isAncestorOf(self.focusWidget()):
                    self.panel.view.setFocus()
                (self.inputs if self.link.commissioning else self.plot).reveal()
            self._alarms_seen = alarms

    def _binding(self) -> bool:
        """The alarm that the triggered sensor raises must not take the page away."""
        return self.inputs.in_sight and self.inputs.content.binding.sensor is not None

    def _escape(self) -> None:
        if self.stage.editing:
            self.stage.editing.escape()
            return
        self.stage.show_panel()
        self.hint.drop_question()
        if self._binding():
            self.inputs.content.binding.abandon()
        self.panel.drop_selection()
        if self.link.view.pending:
            self.link.ask(Abandon())

    def _open_train_form(self, train: str | None, block: str | None) -> None:
        from stellwerk.desk.docks.train_form import TrainForm

        for other in self.findChildren(TrainForm):
            other.close()
        TrainForm(self, self.link, self.panel.scene.plan, train, block).show()
