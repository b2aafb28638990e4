"""The strip below the header: the switches of automatic operation, and the timetable."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFrame

from stellwerk.box.view import View
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Menu
from stellwerk.desk.traffic.loading import TimetableDialog, end_timetable
from stellwerk.desk.traffic.wording import direction_names, timetable_state
from stellwerk.desk.widgets import Line, button, literal, row, set_role, tooltip
from stellwerk.desk.words import GRAPH_KEY
from stellwerk.language import later, tr
from stellwerk.model.requests import Direction, PassThrough, PauseClock, StopDirection, SwitchAutomatic

_MASTER_TIP = later(
    "Trains with a circuit run by themselves. Switched off, they run on to a station and stay there"
)
_NO_CIRCUIT = later("No train has a circuit. Edit a train to give it one")


class TrafficBar(QFrame):
    def __init__(self, link: Link, toggle_graph: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("traffic")
        self._link = link
        self._shown: object = None
        self.master = button(tr("Automatic: off"), self._switch, "circuit")
        self.directions: dict[Direction, QCheckBox] = {}
        self._names = direction_names(link.layout.track)
        for direction, name in self._names.items():
            tip = f"{name}. " + tr("Without the tick, trains that run this way stay in the next station")
            self.directions[direction] = _tick(name, tip, partial(self._allow, direction))
        self.pass_through = _tick(
            tr("Pass through"),
            tr("Trains run through the places of their circuits without stopping"),
            lambda on: link.ask(PassThrough(on)),
        )
        self.state = Line(role="muted")
        self.start = button(tr("Start"), lambda: link.ask(PauseClock(False)), "play", "primary")
        self.end = button(tr("End"), self._offer_end, "cancel", tip=tr("End the timetable"))
        self.load = button(
            tr("Timetable…"), self.choose_timetable, "timetable", tip=tr("Load a CSV or XLSX file")
        )
        tip = tr("The train graph and the departures, in a large view ({key})", key=GRAPH_KEY)
        self.graph = button(tr("Train graph"), toggle_graph, "graph", tip=tip)
        self.menu = Menu(self)
        switches = (self.master, *self.directions.values(), self.pass_through)
        layout = row(*switches, None, self.state, self.start, self.end, self.load, self.graph)
        layout.setContentsMargins(12, 3, 8, 3)
        layout.setSpacing(10)
        self.setLayout(layout)
        link.changed.connect(self._show)
        self._show(link.view)

    def choose_timetable(self) -> None:
        for other in self.window().findChildren(TimetableDialog):
            other.close()
        TimetableDialog(self._link, self.window()).show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._name_directions()

    def _name_directions(self) -> None:
        """Where room is short, only the tooltip names the stations."""
        measure, ticks = self.fontMetrics().horizontalAdvance, self.directions
        more = sum(measure(literal(name)) - measure(ticks[each].text()) for each, name in self._names.items())
        roomy = self.sizeHint().width() + more <= self.width()
        for direction, name in self._names.items():
            ticks[direction].setText(literal(name if roomy else name.partition(" (")[0]))

    def _switch(self) -> None:
        self._link.ask(SwitchAutomatic(not self._link.view.traffic.automatic))

    def _allow(self, direction: Direction, on: bool) -> None:
        self._link.ask(StopDirection(direction, not on))

    def _offer_end(self) -> None:
        """The menu is the second step that guards against a slip of the mouse."""
        self.menu.empty()
        self.menu.add(tr("End the timetable for all trains"), partial(end_timetable, self._link))
        self.menu.popup(self.end.mapToGlobal(self.end.rect().bottomLeft()))

    def _show(self, view: View) -> None:
        traffic, state = view.traffic, timetable_state(view.traffic)
        usable = traffic.automatic or any(t.train.circuit and t.train.loco for t in view.trains.values())
        shown = (usable, traffic.automatic, traffic.stopped, traffic.pass_through, traffic.paused, state)
        if shown == self._shown:
            return
        self._shown = shown
        self.master.setText(tr("Automatic: on") if traffic.automatic else tr("Automatic: off"))
        self.master.setEnabled(usable)
        self.master.setToolTip(tooltip(tr(_MASTER_TIP if usable else _NO_CIRCUIT)))
        set_role(self.master, "on" if traffic.automatic else "")
        for direction, tick in self.directions.items():
            tick.setChecked(direction not in traffic.stopped)
            tick.setVisible(usable)
        self.pass_through.setChecked(traffic.pass_through)
        self.pass_through.setVisible(usable)
        self.state.say(state)
        self.start.setVisible(traffic.paused and traffic.timetable is not None)
        self.end.setVisible(traffic.timetable is not None)
        self._name_directions()


def _tick(text: str, tip: str, clicked: Callable[[bool], object]) -> QCheckBox:
    tick = QCheckBox(literal(text))
    tick.setToolTip(tooltip(tip))
    tick.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    tick.clicked.connect(lambda: clicked(tick.isChecked()))
    return tick
