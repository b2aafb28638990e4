"""The top of the window: the menus, the lab clock, the state of the box, and the emergency stop."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QLabel, QMenuBar, QSizePolicy

from stellwerk.box.view import Mode, View
from stellwerk.desk import colours
from stellwerk.desk.commissioning.devices import DownWarning
from stellwerk.desk.link import Link
from stellwerk.desk.stop_button import stop_button
from stellwerk.desk.traffic.clock import LabClock
from stellwerk.desk.widgets import ROOMY, Line, button, icon, label, row, set_role
from stellwerk.desk.words import RESUME_KEY
from stellwerk.language import later, tr
from stellwerk.model.requests import EmergencyStop, Resume

_MODES = {
    Mode.OFFLINE: (later("○ Not connected"), "waiting"),
    Mode.STARTING: (later("◐ Starting"), "waiting"),
    Mode.RUNNING: (later("● In service"), "good"),
    Mode.STOPPED: (later("■ Stopped"), "bad"),
}


class Header(QFrame):
    """Not a toolbar, which could be closed, dragged away or folded into an overflow menu."""

    def __init__(self, link: Link, show_devices: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("header")
        self._link = link
        self.menus = QMenuBar(nativeMenuBar=False)
        self.menus.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.down = DownWarning(link, show_devices)
        self.clock = LabClock(link)
        self.mode = label()
        self.resume = button(
            tr("Resume"),
            self._resume,
            "play",
            "resume",
            tr("End the emergency stop. Interrupted journeys will go on."),
        )
        self.resume.setIcon(icon("play", colours.WHITE))
        self.resume.setShortcut(RESUME_KEY)
        self.stop = stop_button(self, self._stop)
        logo = QLabel()
        logo.setPixmap(icon("stellwerk").pixmap(26, 26))
        twin = link.railway.simulated
        badge = label(tr("TWIN"), "twin") if twin else label(tr("HARDWARE"), "hardware")
        badge.setToolTip(tr("A simulated railway") if twin else tr("The real railway"))
        title = Line(link.layout.name, "title")
        layout = row(logo, title, badge, self.menus, None, self.clock, None)
        for part in (self.down, self.mode, self.resume, self.stop):
            layout.addWidget(part)
        layout.setAlignment(badge, Qt.AlignmentFlag.AlignVCenter)
        layout.setSpacing(12)
        layout.setContentsMargins(12, 5, 8, 5)
        self.setLayout(layout)
        self._ornaments = (logo, title)
        self.clock.setVisible(not link.commissioning)
        link.changed.connect(self._show)
        self._show(link.view)

    def resizeEvent(self, event: QResizeEvent) -> None:
        for ornament in self._ornaments:
            ornament.setVisible(self.width() >= ROOMY)
        self.clock.setMinimumWidth(int(self.width() < ROOMY))  # it gives way after the title, before the stop
        self._show(self._link.view)

    def _stop(self) -> None:
        self._link.ask(EmergencyStop())

    def _resume(self) -> None:
        self._link.ask(Resume())

    def _show(self, view: View) -> None:
        text, role = _MODES[view.mode]
        if view.mode is Mode.RUNNING and self._link.commissioning:
            text, role = later("◆ Commissioning"), "waiting"
        self.mode.setText(tr(text))
        set_role(self.mode, role)
        self.mode.setVisible(view.mode is not Mode.STOPPED or self.width() >= ROOMY)
        self.resume.setVisible(view.mode is Mode.STOPPED)
