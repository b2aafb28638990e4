"""The lab clock in the header, and the twin's speed."""

from datetime import datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from stellwerk.box.view import View
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Choice, Dialog
from stellwerk.desk.widgets import Looking, button, column, icon, label, row, set_role, tooltip
from stellwerk.files.times import TimeReader
from stellwerk.language import sentence, tr
from stellwerk.model.requests import PauseClock, SetClock
from stellwerk.model.timetable import DAY, time_of_day
from stellwerk.model.units import Seconds
from stellwerk.runtime.paced import PacedRailway

SPEEDS = (1, 2, 5, 10)
_KEPT_UP = 0.85  # of the chosen speed
_STALE: Seconds = 1.0


def wall_clock() -> Seconds:
    now = datetime.now()
    return now.hour * 3600 + now.minute * 60 + now.second + now.microsecond / 1e6


class LabClock(Looking):
    def __init__(self, link: Link) -> None:
        super().__init__(every_ms=200)
        self._link = link
        twin = link.railway if isinstance(link.railway, PacedRailway) else None
        self._pace = twin.pace if twin else None
        self._paused: bool | None = None
        self.face = button(
            "00:00:00", self._open_form, role="clock", tip=tr("The lab clock. Click to set it")
        )
        self.face.ensurePolished()
        self.face.setFixedSize(self.face.sizeHint())  # so that a tick does not lay the window out again
        self.pause = button("", self._toggle)
        self.speed = Choice(tr("Speed of the twin"))
        self.speed.addItems([f"× {speed}" for speed in SPEEDS])
        self.speed.setToolTip(tooltip(tr("How fast time passes on the twin")))
        if twin and not twin.may_hurry:
            self.speed.setEnabled(False)
            self.speed.setToolTip(tooltip(tr("The twin keeps real time, because its neighbouring boxes do")))
        self.speed.setFixedWidth(62)
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.behind = label(role="waiting")
        self.behind.setToolTip(tooltip(tr("The speed that this computer manages")))
        layout = row(self.face, self.pause, self.speed, self.behind)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.speed.setVisible(self._pace is not None)
        self.behind.hide()
        self.speed.activated.connect(self._speed_chosen)
        link.changed.connect(self._show)
        self._show(link.view)

    def look(self) -> None:
        """A delay grows while nothing happens, so a timetable needs a fresh view now and then."""
        link, pace = self._link, self._pace
        if link.view.traffic.timetable and link.clock - link.view.traffic.clock >= _STALE:
            link.catch_up()
        self.face.setText(time_of_day(link.clock))
        if pace:
            behind = pace.speed > 1 and pace.achieved < pace.speed * _KEPT_UP
            self.behind.setText(tr("only × {speed:.1f}", speed=pace.achieved) if behind else "")
            self.behind.setVisible(behind)

    def _show(self, view: View) -> None:
        self.face.setText(time_of_day(view.traffic.clock))
        if (paused := view.traffic.paused) != self._paused:
            self._paused = paused
            wish = tr("Start the clock") if paused else tr("Pause the clock")
            self.pause.setIcon(icon("play" if paused else "pause"))
            self.pause.setAccessibleName(wish)
            self.pause.setToolTip(
                tooltip(wish if paused else tr("Pause the clock. All trains brake to a stand"))
            )
            set_role(self.pause, "warning" if paused else "")
            set_role(self.face, "paused" if paused else "clock")

    def _toggle(self) -> None:
        self._link.ask(PauseClock(not self._paused))

    def _speed_chosen(self, index: int) -> None:
        if self._pace:
            self._pace.set_speed(SPEEDS[index])

    def _open_form(self) -> None:
        for other in self.window().findChildren(ClockForm):
            other.close()
        ClockForm(self.window(), self._link).show()


class ClockForm(Dialog):
    def __init__(self, parent: QWidget, link: Link) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Set the lab clock"))
        self._link = link
        self.time = QLineEdit(time_of_day(link.clock))
        self.time.setAccessibleName(tr("Time of day"))
        self.time.selectAll()
        self.problem = label(role="bad", wrap=True)
        submit = button(tr("Set"), self._submit, role="primary")
        submit.setDefault(True)
        real = button(tr("Real time"), lambda: self.time.setText(time_of_day(wall_clock())))
        advice = tr(
            "Trains with a timetable take it up anew from where they are. The train graph starts afresh."
        )
        column(
            self,
            label(self.windowTitle(), "title"),
            row(self.time, real, grow=self.time),
            label(advice, "muted", wrap=True),
            self.problem,
            row(None, button(tr("Close"), self.close), submit),
            margin=12,
        )
        self.setMinimumWidth(340)
        self.time.setFocus()

    def _submit(self) -> None:
        typed = self.time.text()
        try:
            time = TimeReader([typed]).read(typed)
        except ValueError as error:
            self.problem.setText(tr("It {fault}.", fault=sentence(str(error), "value")))
        else:
            self._link.ask(SetClock(time % DAY))
            self.close()
