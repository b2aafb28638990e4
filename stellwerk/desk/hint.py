"""The line above the panel, which says what to do next."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame

from stellwerk.box.view import Mode, View
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.widgets import Line, row, set_role

_NEWS_MS = 7000


def advice(view: View) -> tuple[str, str]:
    """What to do while nothing is selected, and the role that colours it."""
    if view.alarms:
        return f"{view.alarms[0].note.message} Follow the steps under Alarms.", "bad"
    if view.mode is Mode.STOPPED:
        return (
            "Emergency stop. Press Resume when the track is safe: interrupted journeys will then go on.",
            "bad",
        )
    if view.mode is Mode.OFFLINE:
        return "Waiting for the command station.", "waiting"
    if view.mode is Mode.STARTING:
        return (
            "Stopping every loco, switching the power on and checking the trains against the detectors.",
            "waiting",
        )
    if shunter := next((name for name, train in view.trains.items() if train.throttle is not None), None):
        return (
            f"Drive {shunter} by the throttle under Shunting, or by two clicks. A click throws blue points.",
            "",
        )
    if not any(train.train.loco for train in view.trains.values()):
        return "There is no train to drive. Right-click a block and place one.", ""
    return (
        "Click a train, then the block it should go to. Right-click track, points or a signal for more.",
        "",
    )


class Hint(QFrame):
    """News takes the place of the advice for a few seconds, or until there is other advice."""

    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self.setObjectName("hint")
        self._link, self._panel = link, panel
        self._advice = ("", "")
        self.line = Line()
        self._news = QTimer(self, singleShot=True, interval=_NEWS_MS)
        layout = row(self.line)
        layout.setContentsMargins(14, 0, 8, 0)
        self.setLayout(layout)
        self._news.timeout.connect(self._show_advice)
        link.told.connect(self._tell)
        link.changed.connect(self._update)
        panel.tool_changed.connect(self._update)
        self._update()

    def _tell(self, text: str, bad: bool) -> None:
        self._news.start()
        self._say(text, "bad" if bad else "news")

    def _update(self) -> None:
        tool = self._panel.tool
        wanted = (tool.hint(), "news") if tool else advice(self._link.view)
        if wanted != self._advice:
            self._advice = wanted
            self._show_advice()

    def _show_advice(self) -> None:
        self._news.stop()
        self._say(*self._advice)

    def _say(self, text: str, role: str) -> None:
        self.line.say(text)
        set_role(self, role)
