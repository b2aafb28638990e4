"""The main window: the header, the traffic bar, the hint line, the panel, and three groups of docks."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabWidget, QWidget

from stellwerk.box.view import View
from stellwerk.desk.auxiliary import Confirmation, counters_text
from stellwerk.desk.commissioning.devices import Devices
from stellwerk.desk.commissioning.inputs import Inputs
from stellwerk.desk.commissioning.points import PointsTest
from stellwerk.desk.docks.alarms import Alarms, incidents
from stellwerk.desk.docks.dock import Dock
from stellwerk.desk.docks.instructor import Findings, InstructorMenu
from stellwerk.desk.docks.locking import LockingTable
from stellwerk.desk.docks.log import Log
from stellwerk.desk.docks.rules import Rules
from stellwerk.desk.docks.shunting import Shunting
from stellwerk.desk.docks.train_form import TrainForm
from stellwerk.desk.docks.trains import TrainList
from stellwerk.desk.exports import export_findings, export_log
from stellwerk.desk.header import Header
from stellwerk.desk.hint import Hint
from stellwerk.desk.learning.dock import Learning
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.panel.view import ZOOM_STEP
from stellwerk.desk.plot.dock import PlotDock
from stellwerk.desk.popups import Menu
from stellwerk.desk.stage import Stage
from stellwerk.desk.traffic.bar import TrafficBar
from stellwerk.desk.traffic.board import Board
from stellwerk.desk.traffic.graph import TrainGraph
from stellwerk.desk.traffic.history import History
from stellwerk.desk.widgets import column, label
from stellwerk.desk.words import GRAPH_KEY, STUDY_KEY
from stellwerk.model.requests import Abandon
from stellwerk.runtime.live import LoopRailway

_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_TITLE_BAR = 40  # pixels; its true height is not known until the window is shown


class DeskWindow(QMainWindow):
    def __init__(self, railway: LoopRailway, file: Path) -> None:
        super().__init__()
        link = self.link = Link(railway, file, self)
        self.close_wanted = asyncio.Event()
        self._alarms_seen: set[int] = set()
        self._timetabled = False
        self.setWindowTitle(f"Stellwerk – {link.layout.name} – {'twin' if railway.simulated else 'hardware'}")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.devices = Dock("Devices", partial(Devices, link))
        self.header = Header(link, self.devices.reveal)
        self.setMenuWidget(self.header)
        panel = self.panel = TrackPanel(link)
        self.history = History()
        self._build_centre()
        self.trains = Dock("Trains", partial(TrainList, link, panel))
        self.shunting = Dock("Shunting", partial(Shunting, link, panel))
        self.plot = Dock("Speed curve", partial(PlotDock, link, panel, self.stage.toggle))
        self.graph = Dock("Train graph", partial(TrainGraph, link, self.history, self.stage.toggle_graph))
        self.departures = Dock("Departures", partial(Board, link))
        self.learning = Dock("Learning", partial(Learning, link))
        self.locking = Dock("Locking table", partial(LockingTable, link, panel))
        self.log = Dock("Log", partial(Log, link, panel))
        self.alarms = Dock("Alarms", partial(Alarms, link, panel))
        self.inputs = Dock("Inputs", partial(Inputs, link, panel))
        self.points = Dock("Points", partial(PointsTest, link, panel))
        self._wiring: list[Dock[Any]] = [self.devices, self.inputs, self.points]
        self._groups: list[list[Dock[Any]]] = [
            [self.trains, self.shunting],
            [self.plot, self.graph, self.learning, self.locking, self.alarms],
            [self.log, self.departures],
        ]
        if railway.box.rules:
            self.rules = Dock("Rules", partial(Rules, link))
            self._groups[1].append(self.rules)
        self._build_menus()
        self._arrange_docks()
        if link.commissioning:
            self._show_wiring()
        for dock in self.findChildren(Dock):
            dock.wanted.connect(self.stage.show_panel)
        panel.study_wanted.connect(self.stage.toggle)
        panel.place_wanted.connect(self._open_train_form)
        panel.shunting_wanted.connect(self.shunting.reveal)
        link.changed.connect(self._show)
        QShortcut(QKeySequence("Esc"), self, self._escape)
        self._show(link.view)

    def closeEvent(self, event: QCloseEvent) -> None:
        """The window stays until the trains have been stopped; whoever runs the desk then hides it."""
        self.close_wanted.set()
        event.setAccepted(not self.isVisible())

    def _build_centre(self) -> None:
        self.hint, self.confirmation = Hint(self.link, self.panel), Confirmation(self.link)
        self._line = QStackedWidget()
        self._line.addWidget(self.hint)
        self._line.addWidget(self.confirmation)
        self._line.setFixedHeight(32)
        self.counters = label(role="counters")
        self.counters.setToolTip("Auxiliary operations so far")
        self.panel.add_to_footer(self.counters)
        self.stage = Stage(self, self.link, self.panel, self.history)
        self.stage.turned.connect(self.hint.set_page)
        self.traffic = TrafficBar(self.link, self.stage.toggle_graph)
        centre = QWidget()
        column(centre, self.traffic, self._line, self.stage, margin=0, grow=self.stage)
        self.traffic.setVisible(not self.link.commissioning)
        self.setCentralWidget(centre)

    def _build_menus(self) -> None:
        link, view, bar = self.link, self.panel.view, self.header.menus
        bar.addMenu(menu := Menu(self, "&File"))
        if not link.commissioning:
            menu.add("Load a timetable…", self.traffic.choose_timetable, "Ctrl+T")
            menu.addSeparator()
        menu.add("Export the log…", partial(export_log, link, self), "Ctrl+E")
        menu.add("Export the plot…", self._export_plot)
        menu.add("Export the guard's findings…", partial(export_findings, link, self))
        menu.addSeparator()
        menu.add("Stop the trains and quit", self.close, "Ctrl+Q")
        bar.addMenu(menu := Menu(self, "&View"))
        menu.add("Zoom in", partial(view.zoom_by, ZOOM_STEP), "Ctrl++", "Ctrl+=")
        menu.add("Zoom out", partial(view.zoom_by, 1 / ZOOM_STEP), "Ctrl+-")
        menu.add("Fit the panel to the window", view.fit, "Ctrl+0")
        menu.add("Whole legend", self.panel.toggle_legend, "F1")
        menu.add("Study the speed curve", self.stage.toggle, STUDY_KEY)
        menu.add("Large train graph and departures", self.stage.toggle_graph, GRAPH_KEY)
        menu.addSeparator()
        if instructor := link.railway.instructor:
            bar.addMenu(InstructorMenu(link, instructor, self))
            self.findings = Dock("Twin's findings", partial(Findings, link, instructor))
            self._groups[-1].append(self.findings)
        docks = [dock for group in self._groups for dock in group]
        for number, dock in enumerate(docks, 1):
            menu.add(dock.windowTitle(), dock.reveal, *[f"Ctrl+{number}"] if number < 10 else [])
        menu.add("Devices, inputs and points", self._show_wiring, "Ctrl+D")
        for group, dock in zip(self._groups, self._wiring, strict=True):
            group.append(dock)
        menu.addSeparator()
        movable = menu.addAction("Rearrange the docks")
        movable.setCheckable(True)
        for dock in (*docks, *self._wiring):
            movable.toggled.connect(dock.set_movable)

    def _take_the_screen(self) -> None:
        """The desks of a joint twin stand side by side, where there is room for two."""
        room, z21 = self.screen().availableGeometry(), self.link.layout.hardware.z21
        self.setMinimumSize(960, 600)
        if z21 and z21.twin_part and (half := room.width() // 2) >= self.minimumWidth():
            self.resize(half, room.height() - _TITLE_BAR)
            self.move(room.left() + half * ((z21.twin_part - 1) % 2), room.top())
        else:
            self.resize(room.size())
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _arrange_docks(self) -> None:
        self._take_the_screen()
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setAnimated(False)
        fronts = [group[0] for group in self._groups]
        for front in fronts:
            self.addDockWidget(_BOTTOM, front)
        for front, *behind in self._groups:
            for dock in behind:
                self.tabifyDockWidget(front, dock)
            front.reveal()
        widths = [round(self.width() * share) for share in (0.30, 0.37, 0.33)]
        self.resizeDocks(fronts, widths, Qt.Orientation.Horizontal)
        self.resizeDocks(fronts, [max(260, round(self.height() * 0.32))] * 3, Qt.Orientation.Vertical)

    def _export_plot(self) -> None:
        (self.stage.study if self.stage.studying else self.plot.content).export()

    def _show_wiring(self) -> None:
        for dock in self._wiring:
            dock.reveal()

    def _show(self, view: View) -> None:
        self._line.setCurrentWidget(self.confirmation if view.pending else self.hint)
        self.confirmation.show_view(view)
        self.counters.setText(counters_text(view))
        self.history.note(view)
        before, self._timetabled = self._timetabled, view.traffic.timetable is not None
        if self._timetabled and not before and self.panel.isVisible() and not view.alarms:
            self.graph.reveal()
            self.departures.reveal()
        alarms = {alarm.number for alarm in view.alarms}
        if alarms != self._alarms_seen:
            self.alarms.setWindowTitle(f"■ Alarms ({len(incidents(view))})" if alarms else "Alarms")
            if alarms - self._alarms_seen and not self._binding():
                self.alarms.reveal()
            elif not alarms and self.alarms.in_sight:
                (self.inputs if self.link.commissioning else self.plot).reveal()
            self._alarms_seen = alarms

    def _binding(self) -> bool:
        """The alarm that the triggered sensor raises must not take the page away."""
        return self.inputs.in_sight and self.inputs.content.binding.sensor is not None

    def _escape(self) -> None:
        self.stage.show_panel()
        self.hint.drop_question()
        if self._binding():
            self.inputs.content.binding.abandon()
        self.panel.drop_selection()
        if self.link.view.pending:
            self.link.ask(Abandon())

    def _open_train_form(self, train: str | None, block: str | None) -> None:
        for other in self.findChildren(TrainForm):
            other.close()
        TrainForm(self, self.link, self.panel.scene.plan, train, block).show()
